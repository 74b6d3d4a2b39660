//! A bar from the side, and the resonances of a measured instrument, whose shape is unknown.

use antinode_engine::instruments::bar::bending_shape;
use antinode_engine::settings::InstrumentKind;
use egui::{Align2, Pos2, Rangef, Rect, Shape, lerp, pos2, vec2};

use super::canvas::Canvas;
use crate::editor::plot::ladder;
use crate::editor::theme;

const STEPS: usize = 48;
/// The nodes of a free bar's first mode, where it rests.
const SUPPORTS: [f32; 2] = [0.224, 0.776];
const THICKNESS: f32 = 15.0;
const SWING: f32 = 13.0;

/// Returns the span of `Strike Position`.
pub fn draw(canvas: &mut Canvas) -> Option<Rangef> {
    let (rect, settings) = (canvas.rect, canvas.desk.settings);
    let is_xylophone = settings.instrument == InstrumentKind::Xylophone;
    let top = rect.center().y - if is_xylophone { 22.0 } else { 12.0 };
    // The paper's extra mode lies beside the fundamental, and shares its shape.
    let bending = |mode: usize| mode.saturating_sub(usize::from(settings.bar.extra_mode && !is_xylophone));
    let faces = |along: f32| {
        let shape = |mode| if bending(mode) < 3 { bending_shape(bending(mode), along.into()) as f32 } else { 0.0 };
        let upper = pos2(lerp(rect.x_range(), along), top + SWING * canvas.displacement(shape));
        let undercut = (1.0 - ((along - 0.5) / 0.24).powi(2)).max(0.0) * if is_xylophone { 0.55 } else { 0.3 };
        [upper, upper + vec2(0.0, THICKNESS * (1.0 - undercut))]
    };
    let slices: Vec<[Pos2; 2]> = (0..=STEPS).map(|step| faces(step as f32 / STEPS as f32)).collect();
    let shaded = theme::WOOD.lerp_to_gamma(theme::WELL, 0.35);
    ladder(&canvas.painter, slices.iter().map(|&[upper, lower]| [(upper, theme::WOOD), (lower, shaded)]));
    let outline = slices.iter().map(|slice| slice[0]).chain(slices.iter().rev().map(|slice| slice[1]));
    canvas.painter.add(Shape::closed_line(outline.collect(), (1.0, theme::WOOD)));
    for along in SUPPORTS {
        canvas.painter.circle_filled(pos2(lerp(rect.x_range(), along), top + THICKNESS + 5.0), 4.5, theme::HOVERED);
    }
    if is_xylophone {
        let tube =
            Rect::from_x_y_ranges(rect.center().x - 15.0..=rect.center().x + 15.0, top + 26.0..=rect.bottom() - 4.0);
        let walls = vec![tube.left_top(), tube.left_bottom(), tube.right_bottom(), tube.right_top()];
        canvas.painter.line(walls, (2.0, theme::FAINT));
    }
    let (positions, ids) = if is_xylophone {
        let xylophone = settings.xylophone;
        ([xylophone.actuator_position, xylophone.sensor_position], ["xylophone_actuator", "xylophone_sensor"])
    } else {
        ([settings.bar.actuator_position, settings.bar.sensor_position], ["bar_actuator", "bar_sensor"])
    };
    let tips = positions.map(|along| faces(along as f32)[1] + vec2(0.0, 2.0));
    let marks = [("Actuator", theme::ACTUATOR), ("Sensor", theme::SENSOR)];
    for (index, (tip, (name, colour))) in tips.into_iter().zip(marks).enumerate() {
        canvas.transducer(tip, colour);
        let lowered = if index == 1 && (tips[0].x - tips[1].x).abs() < 60.0 { 12.0 } else { 0.0 };
        let below = pos2(rect.x_range().shrink(10.0).clamp(tip.x), top + THICKNESS + 22.0 + lowered);
        canvas.label(below, Align2::CENTER_TOP, name, colour);
        canvas.draggable(ids[index], tip + vec2(0.0, 6.0), rect.x_range(), 100.0);
    }
    canvas.mallet(rect.x_range(), top - 16.0);
    Some(rect.x_range())
}

/// A tine for each mode, longer for a lower one.
pub fn draw_twin(canvas: &mut Canvas) -> Option<Rangef> {
    let (rect, count) = (canvas.rect, canvas.desk.prediction.modes.len());
    let name = canvas.desk.stored.as_ref().map_or("No model yet", |model| &model.name);
    let title = crate::editor::layout::one_line(&canvas.painter, name, theme::SMALL, rect.width());
    canvas.painter.galley(rect.center_bottom() - vec2(title.size().x / 2.0, 14.0), title, theme::MUTED);
    let base = rect.bottom() - 22.0;
    canvas.painter.hline(rect.x_range(), base, (4.0, theme::WOOD));
    for mode in 0..count {
        let x = lerp(rect.x_range(), (mode as f32 + 0.5) / count as f32);
        let length = (base - rect.top() - 8.0) * (1.0 - 0.6 * mode as f32 / count as f32);
        let swing = SWING * canvas.motion.get(mode).copied().unwrap_or(0.0);
        let point = |step: u8| f32::from(step) / 8.0;
        let tine = (0..=8).map(point).map(|up| pos2(x + swing * up * up, base - 2.0 - length * up));
        canvas.painter.line(tine.collect(), (3.0, if mode == canvas.desk.mode { theme::ACCENT } else { theme::MUTED }));
    }
    None
}
