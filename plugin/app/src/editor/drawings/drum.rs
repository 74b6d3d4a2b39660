//! A tom-tom cut through its middle: the head, the shell, and the loudspeaker that closes it.

use std::f32::consts::PI;

use egui::{Align2, Rangef, Shape, pos2, vec2};

use super::canvas::Canvas;
use crate::editor::theme;

const STEPS: i32 = 32;
const SWING: f32 = 14.0;

/// Returns the span of `Strike Position`, from the centre to the rim.
pub fn draw(canvas: &mut Canvas) -> Option<Rangef> {
    let (rect, drum) = (canvas.rect, canvas.desk.settings.drum);
    let (centre, head) = (rect.center().x, rect.top() + 36.0);
    let radius = (520.0 * drum.radius_m as f32).clamp(44.0, rect.width() / 2.0 - 40.0);
    let floor = (head + 300.0 * drum.depth_m as f32).clamp(head + 40.0, rect.bottom() - 6.0);
    let point = |step: i32| {
        let out = step as f32 / STEPS as f32;
        // A sketch of the round modes: each has one more ring, and is largest at the centre.
        let shape = |mode: usize| (PI * (mode as f32 + 0.5) * out).cos() / (1.0 + mode as f32 * out.abs()).sqrt();
        pos2(centre + radius * out, head + SWING * canvas.displacement(shape))
    };
    let cone = 0.5 * radius;
    for side in [-1.0, 1.0] {
        let x = centre + side * radius;
        canvas
            .painter
            .line(vec![pos2(x, head - 4.0), pos2(x, floor), pos2(centre + side * cone, floor)], (4.0, theme::WOOD));
    }
    canvas.painter.line((-STEPS..=STEPS).map(point).collect(), (2.0, theme::TEXT));

    let push = 8.0
        * canvas.desk.telemetry.actuator_peak.min(1.0).sqrt() as f32
        * canvas.motion.first().map_or(0.0, |now| now.signum());
    let corners = [(-cone, 0.0), (-10.0, push - 14.0), (10.0, push - 14.0), (cone, 0.0)];
    let speaker = corners.map(|(x, y)| pos2(centre + x, floor + y));
    canvas.painter.add(Shape::line(speaker.into(), (2.5, theme::ACTUATOR)));
    canvas.label(pos2(centre, floor - 18.0), Align2::CENTER_BOTTOM, "Loudspeaker", theme::ACTUATOR);
    // The sensor is drawn on the side that the mallet leaves free.
    let sensor = point(-(STEPS as f32 * drum.sensor_position as f32).round() as i32) + vec2(0.0, 2.0);
    canvas.transducer(sensor, theme::SENSOR);
    canvas.label(
        pos2(sensor.x.max(centre - radius + 28.0) - 8.0, head - 14.0),
        Align2::RIGHT_BOTTOM,
        "Sensor",
        theme::SENSOR,
    );
    canvas.draggable("drum_sensor", sensor + vec2(0.0, 6.0), Rangef { min: centre, max: centre - radius }, 100.0);
    let track = Rangef::new(centre, centre + radius);
    canvas.mallet(track, head - 15.0);
    Some(track)
}
