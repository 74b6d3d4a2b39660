//! Lines, areas and marks on a plot.

use egui::{Align2, Color32, Mesh, Painter, Pos2, Rect, Shape, Stroke, pos2, vec2};

use crate::editor::theme;

#[derive(Clone, Copy)]
pub enum Key {
    Hairline,
    Line,
    Band,
    Area,
    Frame,
    Diamond,
    Dashes,
}

/// Keeps the highest and the lowest point of each column, so that sharp peaks survive and dense curves cost little.
pub fn thinned(points: impl Iterator<Item = Pos2>) -> Vec<Pos2> {
    let points: Vec<Pos2> = points.filter(|point| point.is_finite()).collect();
    let mut kept = Vec::new();
    for column in points.chunk_by(|a, b| a.x.floor() == b.x.floor()) {
        let top = column.iter().fold(column[0], |top, &point| if point.y < top.y { point } else { top });
        let bottom = column.iter().fold(column[0], |bottom, &point| if point.y > bottom.y { point } else { bottom });
        kept.extend(if top.x < bottom.x { [top, bottom] } else { [bottom, top] });
    }
    kept.dedup_by(|a, b| a.distance_sq(*b) < 0.1);
    kept
}

/// The area under a line, fading towards the bottom of `rect`.
pub fn fill(painter: &Painter, points: &[Pos2], rect: Rect, colour: Color32) {
    let shade = |y: f32| colour.gamma_multiply(0.1 + 0.9 * (rect.bottom() - y) / rect.height());
    let rungs = points.iter().map(|point| {
        let y = rect.y_range().clamp(point.y);
        [(pos2(point.x, y), shade(y)), (pos2(point.x, rect.bottom()), shade(rect.bottom()))]
    });
    ladder(painter, rungs);
}

/// Fills the space between successive pairs of points.
pub fn ladder(painter: &Painter, rungs: impl Iterator<Item = [(Pos2, Color32); 2]>) {
    let mut mesh = Mesh::default();
    for (index, rung) in (0..).step_by(2).zip(rungs) {
        rung.into_iter().for_each(|(point, colour)| mesh.colored_vertex(point, colour));
        if index > 0 {
            mesh.add_triangle(index - 2, index - 1, index);
            mesh.add_triangle(index - 1, index, index + 1);
        }
    }
    painter.add(mesh);
}

pub fn diamond(painter: &Painter, centre: Pos2, radius: f32, colour: Color32) {
    let corners = [vec2(0.0, -1.0), vec2(1.0, 0.0), vec2(0.0, 1.0), vec2(-1.0, 0.0)];
    painter.add(Shape::closed_line(corners.map(|corner| centre + radius * corner).into(), Stroke::new(1.5, colour)));
}

/// A dashed line at `x`, over the height of `rect`.
pub fn dashes(painter: &Painter, x: f32, rect: Rect, colour: Color32) {
    painter.extend(Shape::dashed_line(&[pos2(x, rect.top()), pos2(x, rect.bottom())], (1.2, colour), 4.0, 3.0));
}

/// Along the top of `rect`. Returns the room that it takes.
pub fn legend(painter: &Painter, rect: Rect, keys: &[(Key, Color32, &str)]) -> Rect {
    let start = rect.left_top() + vec2(8.0, 13.0);
    let (ground, mut at) = (painter.add(Shape::Noop), start);
    for &(key, colour, name) in keys {
        let sample = Rect::from_center_size(at + vec2(6.0, 0.0), vec2(12.0, 9.0));
        match key {
            Key::Hairline => _ = painter.hline(sample.x_range(), at.y, (1.0, colour)),
            Key::Line => _ = painter.hline(sample.x_range(), at.y, (2.5, colour)),
            Key::Band => _ = painter.hline(sample.x_range(), at.y, (5.0, colour)),
            Key::Frame => _ = painter.rect_stroke(sample, 0.0, (1.0, colour), egui::StrokeKind::Inside),
            Key::Area => _ = painter.rect_filled(sample, 2.0, colour.gamma_multiply(0.45)),
            Key::Dashes => dashes(painter, sample.center().x, sample.expand(1.0), colour),
            Key::Diamond => diamond(painter, sample.center(), 4.5, colour),
        }
        at.x = theme::text(painter, at + vec2(17.0, 0.0), Align2::LEFT_CENTER, name, theme::SMALL, theme::MUTED)
            .right()
            + 12.0;
    }
    let room = Rect::from_two_pos(start, at - vec2(12.0, 0.0)).expand2(vec2(5.0, 9.0));
    painter.set(ground, Shape::rect_filled(room, 4.0, theme::WELL.gamma_multiply(0.85)));
    room
}
