//! The figures beside a handle, and the handle's own look.

use egui::text::LayoutJob;
use egui::{Align2, Color32, Painter, Pos2, Rect, Response, StrokeKind, TextFormat, Vec2, vec2};

use crate::editor::theme;

pub const HANDLE_RADIUS: f32 = 9.0;

pub fn handle_rect(centre: Pos2) -> Rect {
    Rect::from_center_size(centre, Vec2::splat(2.0 * HANDLE_RADIUS + 2.0))
}

#[derive(Clone, Copy, PartialEq)]
pub enum Look {
    /// A hollow circle.
    Idle,
    /// A filled one, while it changes the sound.
    Moved,
    /// A square, while it is beyond reach.
    Held,
}

impl Look {
    pub fn of(is_held: bool, is_moved: bool) -> Self {
        match is_moved {
            _ if is_held => Self::Held,
            true => Self::Moved,
            false => Self::Idle,
        }
    }
}

pub fn handle(painter: &Painter, response: &Response, number: usize, look: Look, is_selected: bool) {
    let (centre, is_filled) = (response.rect.center(), look == Look::Moved);
    let radius = HANDLE_RADIUS + f32::from(response.hovered() || response.dragged());
    if look == Look::Held {
        let square = Rect::from_center_size(centre, Vec2::splat(1.8 * radius));
        painter.rect(square, 0.0, theme::WELL, (1.5, theme::WARNING), StrokeKind::Middle);
    } else {
        painter.circle(centre, radius, if is_filled { theme::ACCENT } else { theme::WELL }, (1.5, theme::ACCENT));
    }
    if is_selected {
        let radius = radius + if look == Look::Held { 5.0 } else { 2.5 };
        painter.circle_stroke(centre, radius, (if response.has_focus() { 2.0 } else { 1.0 }, theme::TEXT));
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
