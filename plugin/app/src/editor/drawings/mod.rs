//! A drawing of each instrument, moving with its modes in slow motion.

mod bar;
mod drum;
mod string;
mod tube;
mod wiring;

use antinode_engine::Event;
use antinode_engine::instruments::MEDIUM_SOUND;
use antinode_engine::settings::InstrumentKind;
use egui::{Align2, Color32, CursorIcon, Painter, Pos2, Rangef, Rect, Sense, Shape, Stroke, Ui, Vec2, vec2};

pub use wiring::wiring;

use super::desk::Desk;
use super::layout::well;
use super::{theme, widgets};
use crate::params::Param;

/// The lowest mode is drawn at this rate, and each further one faster by this much.
const SLOW_HZ: f64 = 3.0;
const FASTER_HZ: f64 = 1.7;
/// Amplitudes are drawn to this power, so that the motion lasts as long as the sound.
const COMPRESSION: f64 = 0.35;

/// What a drawing is given.
struct Stage<'a> {
    ui: &'a mut Ui,
    painter: Painter,
    rect: Rect,
    desk: &'a mut Desk,
    /// Each mode's displacement now. Their sizes add up to at most 1.
    motion: Vec<f32>,
    /// Where a mark that can be dragged was only clicked. That strikes too.
    click: Option<Pos2>,
}

impl Stage<'_> {
    fn displacement(&self, shape: impl Fn(usize) -> f32) -> f32 {
        self.motion.iter().enumerate().filter(|(_, now)| **now != 0.0).map(|(mode, now)| now * shape(mode)).sum()
    }

    fn label(&self, at: Pos2, anchor: Align2, text: &str, colour: Color32) {
        theme::text(&self.painter, at, anchor, text, 10.5, colour);
    }

    /// A mark whose tip is at `tip`, from below.
    fn transducer(&self, tip: Pos2, colour: Color32) {
        let corners = vec![tip, tip + vec2(6.0, 11.0), tip + vec2(-6.0, 11.0)];
        self.painter.add(Shape::convex_polygon(corners, colour, Stroke::NONE));
    }

    /// Lets the mark at `centre` be dragged along `track`, over which the parameter runs from 0 to `whole`.
    fn draggable(&mut self, id: &str, centre: Pos2, track: Rangef, whole: f64) {
        let Some(param) = Param::find(id) else { return };
        let grip = Rect::from_center_size(centre, Vec2::splat(22.0));
        let response = self.ui.interact(grip, self.ui.make_persistent_id(("grip", id)), Sense::CLICK | Sense::DRAG);
        let per_point = [whole / f64::from(track.max - track.min), 0.0];
        if let Some([value, _]) = widgets::dragged_by(self.ui, &response, [self.desk.edits.get(param), 0.0], per_point)
        {
            self.desk.edits.set(param, value);
        }
        if response.clicked() {
            self.click = response.interact_pointer_pos();
        }
        if response.double_clicked() {
            self.desk.edits.set(param, param.default);
        }
        if response.hovered() || response.dragged() {
            self.painter.circle_stroke(centre, 12.0, (1.0, theme::TEXT));
        }
        let response = response.on_hover_cursor(CursorIcon::ResizeHorizontal);
        widgets::param_menu(self.desk, param, &widgets::named(response, &format!("Drag {}", param.name)));
    }

    /// The mallet at `Strike Position` along `track`, with its head at height `y`.
    fn mallet(&mut self, track: Rangef, y: f32) {
        let head = egui::pos2(egui::lerp(track, self.desk.settings.simulation.strike_position as f32), y);
        self.painter.line_segment([head, head + vec2(24.0, -16.0)], (2.0, theme::FAINT));
        self.painter.circle_filled(head, 6.0, theme::TEXT);
        self.draggable("strike_position", head, track, 100.0);
    }
}

fn motion(desk: &Desk) -> Vec<f32> {
    let levels = desk.telemetry.levels.iter().filter(|_| desk.is_running());
    let sizes = levels.map(|level| (level / MEDIUM_SOUND).min(1.0).powf(COMPRESSION));
    let total = sizes.clone().sum::<f64>().max(1.0);
    let swing = |mode: usize| (std::f64::consts::TAU * (SLOW_HZ + FASTER_HZ * mode as f64) * desk.now_s).cos();
    sizes.enumerate().map(|(mode, size)| if size > 0.01 { (size / total * swing(mode)) as f32 } else { 0.0 }).collect()
}

/// A click strikes the instrument there.
pub fn instrument(ui: &mut Ui, rect: Rect, desk: &mut Desk) {
    let response = ui.interact(rect, ui.make_persistent_id("instrument"), Sense::CLICK | Sense::DRAG);
    let (kind, painter) = (desk.settings.instrument, well(ui, rect));
    let mut stage = Stage { painter, rect: rect.shrink2(vec2(16.0, 6.0)), motion: motion(desk), click: None, ui, desk };
    let position = match kind {
        InstrumentKind::String => string::draw(&mut stage),
        InstrumentKind::Drum => drum::draw(&mut stage),
        InstrumentKind::Tube => tube::draw(&mut stage),
        InstrumentKind::Measured | InstrumentKind::Live => bar::draw_twin(&mut stage),
        InstrumentKind::Bar | InstrumentKind::Xylophone => bar::draw(&mut stage),
    };
    let click = stage.click;
    let is_pressed = ui.input(|input| input.pointer.primary_down() || input.pointer.primary_clicked());
    if let Some(pointer) = response.interact_pointer_pos().filter(|_| is_pressed).or(click) {
        let along = |track: Rangef| f64::from(((pointer.x - track.min) / track.span()).abs().min(1.0));
        desk.hold(Event::Strike { velocity: Event::MEDIUM_VELOCITY, position: position.map(along) });
    }
    widgets::named(response, "Instrument drawing").on_hover_cursor(CursorIcon::PointingHand);
}
