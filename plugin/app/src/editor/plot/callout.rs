//! The figures beside a handle, and the handle's own look.

use egui::text::LayoutJob;
use egui::{Align2, Color32, Painter, Pos2, Rect, Response, TextFormat, Vec2, vec2};

use crate::editor::theme;

pub const HANDLE_RADIUS: f32 = 9.0;

pub fn handle_rect(centre: Pos2) -> Rect {
    Rect::from_center_size(centre, Vec2::splat(2.0 * HANDLE_RADIUS + 2.0))
}

/// Filled while it changes the sound, and hollow otherwise.
pub fn handle(
    painter: &Painter,
    response: &Response,
    number: usize,
    colour: Color32,
    (is_filled, is_selected): (bool, bool),
) {
    let centre = response.rect.center();
    let radius = HANDLE_RADIUS + f32::from(response.hovered() || response.dragged());
    painter.circle(centre, radius, if is_filled { colour } else { theme::WELL }, (1.5, colour));
    if is_selected {
        painter.circle_stroke(centre, radius + 2.5, (if response.has_focus() { 2.0 } else { 1.0 }, theme::TEXT));
    }
    let ink = if is_filled { Color32::BLACK } else { theme::TEXT };
    theme::text(painter, centre, Align2::CENTER_CENTER, number, theme::SMALL, ink);
}

/// Takes the first free place round `centre`. Where there is none, only a callout that `insists` is shown.
pub fn callout(painter: &Painter, centre: Pos2, lines: &[(String, Color32)], insists: bool, taken: &mut Vec<Rect>) {
    let mut job = LayoutJob::default();
    for (index, (line, colour)) in lines.iter().enumerate() {
        let text = if index == 0 { line.clone() } else { format!("\n{line}") };
        job.append(&text, 0.0, TextFormat::simple(theme::font(12.0), *colour));
    }
    let galley = painter.layout_job(job);
    let (padding, bounds) = (vec2(7.0, 4.0), painter.clip_rect());
    let size = galley.size() + 2.0 * padding;
    let away = size / 2.0 + Vec2::splat(HANDLE_RADIUS + 7.0);
    let sides = [(0.0, -1.0), (1.0, -0.6), (-1.0, -0.6), (1.0, 0.0), (-1.0, 0.0), (1.0, 0.8), (-1.0, 0.8), (0.0, 1.0)];
    let places = sides.map(|(x, y)| Rect::from_center_size(centre + away * vec2(x, y), size));
    let mut inside = places.into_iter().filter(|place| bounds.contains_rect(*place));
    let free = inside.clone().find(|place| taken.iter().all(|other| !other.intersects(*place)));
    if let Some(place) = free.or_else(|| inside.next().filter(|_| insists)) {
        painter.rect_filled(place, 4.0, if insists { theme::RAISED } else { theme::CARD }.gamma_multiply(0.92));
        painter.galley(place.min + padding, galley, theme::TEXT);
        taken.push(place.expand(2.0));
    }
}
