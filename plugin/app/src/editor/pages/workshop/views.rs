//! The bar's profile, and its modes.

use antinode_fem::{BarMode, Cavity, Design, Geometry, Kind};
use egui::{Align2, Color32, Painter, Pos2, Rect, Role, Sense, Shape, StrokeKind, Ui, WidgetInfo, pos2, vec2};

use crate::editor::layout::{Cut, well};
use crate::editor::plot::ladder;
use crate::editor::{theme, widgets, words};

const ALONG: usize = 41;
const ACROSS: usize = 5;
/// The largest displacement is drawn as this share of the length, at this rate.
const SWING: f64 = 0.07;
const SWING_HZ: f64 = 0.6;
const COLUMNS: usize = 4;

/// One mode, as it is drawn.
pub struct Sketch {
    frequency_hz: f64,
    kind: Kind,
    nodes_m: Vec<f64>,
    /// Width over length.
    aspect: f64,
    /// The top's displacement, row by row, with its largest at 1.
    top: Vec<[f64; 3]>,
}

impl Sketch {
    pub fn new(mode: &BarMode, geometry: &Geometry) -> Self {
        let top = mode.top_surface(ALONG, ACROSS);
        let largest = top.iter().flatten().fold(f64::MIN_POSITIVE, |largest, part| part.abs().max(largest));
        Self {
            frequency_hz: mode.frequency_hz,
            kind: mode.kind,
            nodes_m: mode.nodes_m(),
            aspect: geometry.width_m / geometry.length_m,
            top: top.into_iter().map(|point| point.map(|part| part / largest)).collect(),
        }
    }

    /// The top seen from above and in front, displaced by `swing` from -1 to 1.
    fn draw(&self, painter: &Painter, rect: Rect, swing: f64, colour: Color32) {
        let scale = (f64::from(rect.width()) / (1.0 + 0.5 * self.aspect + 2.0 * SWING))
            .min(f64::from(rect.height()) / (0.6 * self.aspect + 2.0 * SWING));
        let at = |along: usize, across: usize| {
            let [dx, dy, dz] = self.top[across * ALONG + along].map(|part| part * swing * SWING);
            let x = along as f64 / (ALONG - 1) as f64 - 0.5 + dx;
            let y = self.aspect * (across as f64 / (ACROSS - 1) as f64 - 0.5) + dy;
            rect.center() + vec2((x + 0.5 * y) as f32, -(0.6 * y + dz) as f32) * scale as f32
        };
        for across in 1..ACROSS {
            let shade = |along: usize, across: usize| {
                let size = self.top[across * ALONG + along].iter().map(|part| part * part).sum::<f64>().sqrt();
                (at(along, across), colour.gamma_multiply(0.12 + 0.6 * size.min(1.0) as f32))
            };
            ladder(painter, (0..ALONG).map(|along| [shade(along, across - 1), shade(along, across)]));
        }
        let edge = (0..ALONG).map(|along| at(along, 0)).chain((0..ALONG).rev().map(|along| at(along, ACROSS - 1)));
        painter.add(Shape::closed_line(edge.collect(), (1.0, colour)));
    }
}

fn title(painter: &Painter, rect: Rect, text: &str) {
    theme::text(painter, rect.min + vec2(10.0, 8.0), Align2::LEFT_TOP, text, theme::BODY, theme::MUTED);
}

/// From the side and to scale, with the cords at the nodes of `fundamental`.
pub fn profile(ui: &Ui, rect: Rect, design: &Design, fundamental: Option<&Sketch>) {
    let (painter, bar) = (well(ui, rect), design.geometry);
    title(&painter, rect, "Profile");
    let room = rect.shrink(14.0).with_min_y(rect.top() + 48.0);
    let height_m = bar.thickness_m + design.resonator.map_or(0.0, |tube| tube.gap_m + tube.depth_m);
    let scale = (f64::from(room.width()) / bar.length_m).min(f64::from(room.height()) / height_m);
    let at = |x_m: f64, down_m: f64| room.center() + vec2(x_m as f32, (down_m - height_m / 2.0) as f32) * scale as f32;

    let places_m = (0..=120).map(|step| bar.length_m * (f64::from(step) / 120.0 - 0.5));
    let faces: Vec<[Pos2; 2]> = places_m.map(|x_m| [at(x_m, 0.0), at(x_m, bar.thickness_at(x_m))]).collect();
    ladder(&painter, faces.iter().map(|face| face.map(|point| (point, theme::WOOD))));
    let outline = [faces[120][0], faces[0][0]].into_iter().chain(faces.iter().map(|face| face[1]));
    painter.add(Shape::closed_line(outline.collect(), (1.0, theme::WOOD)));
    let mut length = format!("{:.1} mm", 1000.0 * bar.length_m);
    if let Some(&node_m) = fundamental.and_then(|mode| mode.nodes_m.last()) {
        for x_m in [-node_m, node_m] {
            painter.circle_filled(at(x_m, bar.thickness_at(x_m) / 2.0), 2.5, theme::WELL);
        }
        length += &format!(", cords {:.1} mm apart", 2000.0 * node_m);
    }
    theme::text(&painter, at(0.0, 0.0) - vec2(0.0, 4.0), Align2::CENTER_BOTTOM, length, theme::SMALL, theme::FAINT);
    if let Some(tube) = design.resonator
        && let Cavity::Tube { radius_m } = tube.cavity
    {
        let mouth_m = bar.thickness_m + tube.gap_m;
        let walls = [(-radius_m, mouth_m), (-radius_m, height_m), (radius_m, height_m), (radius_m, mouth_m)];
        painter.line(walls.map(|(x_m, down_m)| at(x_m, down_m)).into(), (2.0, theme::FAINT));
        let (beside, depth) = (at(radius_m, mouth_m + tube.depth_m / 2.0), format!("{:.1} mm", 1000.0 * tube.depth_m));
        theme::text(&painter, beside + vec2(6.0, 0.0), Align2::LEFT_CENTER, depth, theme::SMALL, theme::FAINT);
    }
}

pub fn shape(ui: &Ui, rect: Rect, mode: Option<&Sketch>, now_s: f64) {
    let painter = well(ui, rect);
    let Some(mode) = mode else { return title(&painter, rect, "Mode shape") };
    let (note, hertz) = (words::note(mode.frequency_hz), words::hertz(mode.frequency_hz));
    title(&painter, rect, &format!("Mode shape: {note} · {hertz} · {}", mode.kind.name()));
    // It lingers at its extremes, where the shape can be read.
    let swing = (3.0 * (std::f64::consts::TAU * SWING_HZ * now_s).cos()).tanh();
    mode.draw(&painter, rect.shrink(12.0).with_min_y(rect.top() + 30.0), swing, theme::ACCENT);
    ui.ctx().request_repaint_after_secs(0.03);
}

/// A tile for each mode. They are dimmed while they belong to an earlier bar.
pub fn modes(ui: &Ui, rect: Rect, sketches: &[Sketch], selected: &mut usize, is_current: bool) {
    if sketches.is_empty() {
        let text = if is_current { "This bar has no modes to show." } else { "Finding the modes…" };
        theme::text(&well(ui, rect), rect.center(), Align2::CENTER_CENTER, text, theme::BODY, theme::FAINT);
    }
    let mut painter = ui.painter().clone();
    painter.multiply_opacity(if is_current { 1.0 } else { 0.5 });
    let grid = rect.expand(2.0);
    let size = grid.size() / vec2(COLUMNS as f32, sketches.len().div_ceil(COLUMNS) as f32);
    for (index, mode) in sketches.iter().enumerate() {
        let corner = grid.min + size * vec2((index % COLUMNS) as f32, (index / COLUMNS) as f32);
        let tile = Rect::from_min_size(corner, size).shrink(2.0);
        let (response, hertz) = (
            ui.interact(tile, ui.make_persistent_id(("sketch", index)), Sense::click()),
            words::hertz(mode.frequency_hz),
        );
        let name = format!("{hertz}, {}", mode.kind.name());
        response.widget_info(|| WidgetInfo::selected(Role::RadioButton, true, index == *selected, &name));
        if response.clicked() {
            *selected = index;
        }
        let outline = if index == *selected { theme::ACCENT } else { theme::CARD };
        painter.rect(
            tile,
            theme::RADIUS,
            if response.hovered() { theme::RAISED } else { theme::CARD },
            (1.0, outline),
            StrokeKind::Inside,
        );
        widgets::focus_ring(ui, &response);

        let mut inside = tile.shrink2(vec2(8.0, 4.0));
        let (upper, lower) = (inside.cut_top(17.0), inside.cut_bottom(15.0));
        let ratio = format!("{:.2} ×", mode.frequency_hz / sketches[0].frequency_hz);
        theme::text(&painter, upper.left_center(), Align2::LEFT_CENTER, hertz, theme::BODY, theme::TEXT);
        theme::text(&painter, upper.right_center(), Align2::RIGHT_CENTER, ratio, theme::SMALL, theme::MUTED);
        theme::text(
            &painter,
            pos2(lower.left(), lower.center().y),
            Align2::LEFT_CENTER,
            mode.kind.name(),
            theme::SMALL,
            theme::FAINT,
        );
        mode.draw(&painter, inside, 1.0, if mode.kind == Kind::Vertical { theme::ACCENT } else { theme::FAINT });
    }
}
