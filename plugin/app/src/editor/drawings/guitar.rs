//! The guitar from above, with its bridge on the left and its low E at the bottom, as in a tablature.

use std::f32::consts::PI;

use antinode_engine::instruments::guitar::{DRIVER_M, FRETS, PICKING_M, PICKUP_M, SCALE_M, STRING_COUNT};
use egui::{Align2, Color32, Rangef, Rect, lerp, pos2};

use super::canvas::Canvas;
use crate::editor::theme;

const STEPS: usize = 32;
const STRING_PITCH: f32 = 12.0;
const SWING: f32 = 5.0;
const FINGERBOARD: Color32 = Color32::from_rgb(0x3a, 0x29, 0x1c);

/// `swings` is each string's displacement now, from -1 to 1. Returns the span of `Strike Position`.
pub fn draw(canvas: &mut Canvas, swings: &[f32]) -> Option<Rangef> {
    let (track, top) = (canvas.rect.x_range(), canvas.rect.top() + 27.0);
    let x = |from_bridge_m: f64| lerp(track, (from_bridge_m / SCALE_M) as f32);
    let fret_x = |fret: f64| x(SCALE_M * (-fret / 12.0).exp2());
    let across = Rangef::new(top, top + STRING_PITCH * (STRING_COUNT - 1) as f32).expand(6.0);
    let block = |x: f32, half: f32, colour| {
        canvas.painter.rect_filled(Rect::from_x_y_ranges(x - half..=x + half, across), 2.0, colour);
    };

    let neck = Rect::from_x_y_ranges(fret_x(f64::from(FRETS)) - 3.0..=track.max, across);
    canvas.painter.rect_filled(neck, 0.0, FINGERBOARD);
    for fret in 1..=FRETS {
        canvas.painter.vline(fret_x(f64::from(fret)), across, (1.0, theme::WOOD.gamma_multiply(0.6)));
    }
    [track.min, track.max].into_iter().for_each(|end| block(end, 2.5, theme::WOOD));
    for (from_bridge_m, name, colour) in [(PICKUP_M, "Pickup", theme::SENSOR), (DRIVER_M, "Driver", theme::ACTUATOR)] {
        block(x(from_bridge_m), 4.0, colour);
        canvas.label(pos2(x(from_bridge_m), across.max + 3.0), Align2::CENTER_TOP, name, theme::MUTED);
    }
    for fret in [3, 5, 7, 9, 12] {
        let at = pos2(fret_x(f64::from(fret) - 0.5), across.max + 3.0);
        canvas.label(at, Align2::CENTER_TOP, &fret.to_string(), theme::FAINT);
    }

    for (index, (string, swing)) in canvas.desk.telemetry.strings.iter().zip(swings).enumerate() {
        let (rest, fret) = (top + STRING_PITCH * (STRING_COUNT - 1 - index) as f32, f64::from(string.fret));
        let point = |step: usize| {
            let along = step as f32 / STEPS as f32;
            pos2(lerp(track.min..=fret_x(fret), along), rest + SWING * swing * (PI * along).sin())
        };
        let points = (0..=STEPS).map(point).chain((string.fret > 0).then_some(pos2(track.max, rest)));
        canvas.painter.line(points.collect(), (2.0 - 0.22 * index as f32, theme::TEXT));
        if string.fret > 0 {
            canvas.painter.circle_filled(pos2(fret_x(fret - 0.4), rest), 4.5, theme::ACCENT);
        }
    }
    let picking = Rangef::new(x(PICKING_M.0), x(PICKING_M.1));
    canvas.mallet(picking, top - 13.0);
    Some(picking)
}
