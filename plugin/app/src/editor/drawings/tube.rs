//! A tube closed by a loudspeaker, with the pressure along it.

use std::f32::consts::PI;

use egui::{Align2, Rangef, Rect, Shape, Stroke, lerp, pos2, vec2};

use super::canvas::Canvas;
use crate::editor::plot::ladder;
use crate::editor::theme;

const STEPS: usize = 64;
const BORE: f32 = 20.0;

pub fn draw(canvas: &mut Canvas) -> Option<Rangef> {
    let (rect, axis) = (canvas.rect, canvas.rect.center().y);
    let tube = Rangef::new(rect.left() + 34.0, rect.right());
    let pressure = |step: usize| {
        let along = step as f32 / STEPS as f32;
        let pressure = canvas.displacement(|mode| (PI * (mode as f32 + 0.5) * along).cos());
        pos2(lerp(tube, along), axis - (BORE - 3.0) * pressure)
    };
    let (wave, shade) = ((0..=STEPS).map(pressure).collect::<Vec<_>>(), theme::ACCENT.gamma_multiply(0.25));
    ladder(&canvas.painter, wave.iter().map(|&point| [(point, shade), (pos2(point.x, axis), shade)]));
    canvas.painter.line(wave, (1.5, theme::ACCENT));
    for side in [-1.0, 1.0] {
        canvas.painter.hline(tube, axis + side * BORE, (3.0, theme::WOOD));
    }

    let cone = [(0.0, -BORE), (0.0, BORE), (-18.0, 7.0), (-18.0, -7.0)].map(|(x, y)| pos2(tube.min + x, axis + y));
    canvas.painter.add(Shape::convex_polygon(cone.into(), theme::ACTUATOR, Stroke::NONE));
    canvas.painter.rect_filled(
        Rect::from_center_size(pos2(tube.min - 25.0, axis), vec2(12.0, 22.0)),
        2.0,
        theme::ACTUATOR,
    );
    canvas.label(pos2(rect.left(), axis - BORE - 6.0), Align2::LEFT_BOTTOM, "Loudspeaker", theme::ACTUATOR);
    let microphone = pos2(tube.min + 14.0, axis + BORE);
    canvas.transducer(microphone, theme::SENSOR);
    canvas.label(microphone + vec2(0.0, 14.0), Align2::CENTER_TOP, "Microphone", theme::SENSOR);
    canvas.label(pos2(rect.right(), axis - BORE - 6.0), Align2::RIGHT_BOTTOM, "Open end", theme::FAINT);
    None
}
