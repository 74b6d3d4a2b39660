//! A string between two bridges, with its sensor and actuator at one place.

use std::f32::consts::PI;

use egui::{Align2, Rangef, Rect, lerp, pos2, vec2};

use super::canvas::Canvas;
use crate::editor::theme;

const STEPS: usize = 96;
const SWING: f32 = 24.0;

/// Returns the span of `Strike Position`.
pub fn draw(canvas: &mut Canvas) -> Option<Rangef> {
    let (track, rest) = (canvas.rect.x_range(), canvas.rect.center().y - 8.0);
    let point = |step: usize| {
        let along = step as f32 / STEPS as f32;
        pos2(lerp(track, along), rest + SWING * canvas.displacement(|mode| (PI * (mode + 1) as f32 * along).sin()))
    };
    canvas.painter.line((0..=STEPS).map(point).collect(), (1.5, theme::TEXT));
    canvas.painter.hline(track.expand(4.0), rest + 36.0, (6.0, theme::WOOD));
    for x in [track.min, track.max] {
        canvas.painter.rect_filled(
            Rect::from_x_y_ranges(x - 3.0..=x + 3.0, rest - 2.0..=rest + 36.0),
            2.0,
            theme::WOOD,
        );
    }

    let tip = pos2(lerp(track, canvas.desk.settings.string.transducer_position as f32), rest + 12.0);
    canvas.transducer(tip + vec2(0.0, 9.0), theme::ACTUATOR);
    canvas.transducer(tip, theme::SENSOR);
    let name = pos2(track.shrink(46.0).clamp(tip.x), rest + 42.0);
    canvas.label(name, Align2::CENTER_TOP, "Sensor and actuator", theme::MUTED);
    canvas.draggable("string_transducer", tip + vec2(0.0, 10.0), track, 100.0);
    canvas.mallet(track, rest - 18.0);
    Some(track)
}
