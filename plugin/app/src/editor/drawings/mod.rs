//! A drawing of each instrument, moving with its modes in slow motion.

mod bar;
mod canvas;
mod drum;
mod guitar;
mod string;
mod tube;
mod wiring;

use antinode_engine::Event;
use antinode_engine::instruments::MEDIUM_SOUND;
use antinode_engine::settings::InstrumentKind;
use egui::{CursorIcon, Rangef, Rect, Sense, Ui, vec2};

use canvas::Canvas;
pub use wiring::wiring;

use crate::editor::desk::Desk;
use crate::editor::layout::well;
use crate::editor::widgets;

/// The lowest mode is drawn at this rate, and each further one faster by this much.
const SLOW_HZ: f64 = 3.0;
const FASTER_HZ: f64 = 1.7;
/// Amplitudes are drawn to this power, so that the motion lasts as long as the sound.
const COMPRESSION: f64 = 0.35;

fn size(level: f64, desk: &Desk) -> f64 {
    if desk.is_running() { (level / MEDIUM_SOUND).min(1.0).powf(COMPRESSION) } else { 0.0 }
}

fn swing(index: usize, size: f64, desk: &Desk) -> f64 {
    let phase = std::f64::consts::TAU * (SLOW_HZ + FASTER_HZ * index as f64) * desk.now_s;
    if size > 0.01 { size * phase.cos() } else { 0.0 }
}

fn motion(desk: &Desk) -> Vec<f32> {
    let sizes = desk.telemetry.levels.iter().map(|&level| size(level, desk));
    let total = sizes.clone().sum::<f64>().max(1.0);
    sizes.enumerate().map(|(mode, size)| (swing(mode, size, desk) / total) as f32).collect()
}

fn string_swings(desk: &Desk) -> Vec<f32> {
    let strings = desk.telemetry.strings.iter().enumerate();
    strings.map(|(index, string)| swing(index, size(string.level, desk), desk) as f32).collect()
}

/// A click strikes the instrument there.
pub fn instrument(ui: &mut Ui, rect: Rect, desk: &mut Desk) {
    let response = ui.interact(rect, ui.make_persistent_id("instrument"), Sense::CLICK | Sense::DRAG);
    let (kind, painter) = (desk.settings.instrument, well(ui, rect));
    let mut canvas =
        Canvas { painter, rect: rect.shrink2(vec2(16.0, 6.0)), motion: motion(desk), click: None, ui, desk };
    let position = match kind {
        _ if canvas.desk.settings.is_guitar() => {
            let swings = string_swings(canvas.desk);
            guitar::draw(&mut canvas, &swings)
        }
        InstrumentKind::String => string::draw(&mut canvas),
        InstrumentKind::Drum => drum::draw(&mut canvas),
        InstrumentKind::Tube => tube::draw(&mut canvas),
        InstrumentKind::Measured | InstrumentKind::Live => bar::draw_twin(&mut canvas),
        InstrumentKind::Bar | InstrumentKind::Xylophone => bar::draw(&mut canvas),
    };
    let click = canvas.click;
    let is_pressed = ui.input(|input| input.pointer.primary_down() || input.pointer.primary_clicked());
    if let Some(pointer) = response.interact_pointer_pos().filter(|_| is_pressed).or(click) {
        let along = |track: Rangef| f64::from(((pointer.x - track.min) / track.span()).abs().min(1.0));
        desk.hold(Event::Strike { velocity: Event::MEDIUM_VELOCITY, position: position.map(along) });
    }
    widgets::named(response, "Instrument drawing").on_hover_cursor(CursorIcon::PointingHand);
}
