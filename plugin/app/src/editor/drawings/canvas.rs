//! What a drawing is given, and the marks that drawings share.

use egui::{Align2, Color32, CursorIcon, Painter, Pos2, Rangef, Rect, Sense, Shape, Stroke, Ui, Vec2, vec2};

use crate::editor::desk::Desk;
use crate::editor::{theme, widgets};
use crate::params::Param;

pub struct Canvas<'a> {
    pub ui: &'a mut Ui,
    pub painter: Painter,
    pub rect: Rect,
    pub desk: &'a mut Desk,
    /// Each mode's displacement now. Their sizes add up to at most 1.
    pub motion: Vec<f32>,
    /// Where a mark that can be dragged was only clicked. That strikes too.
    pub click: Option<Pos2>,
}

impl Canvas<'_> {
    pub fn displacement(&self, shape: impl Fn(usize) -> f32) -> f32 {
        self.motion.iter().enumerate().filter(|(_, now)| **now != 0.0).map(|(mode, now)| now * shape(mode)).sum()
    }

    pub fn label(&self, at: Pos2, anchor: Align2, text: &str, colour: Color32) {
        theme::text(&self.painter, at, anchor, text, 10.5, colour);
    }

    /// A mark whose tip is at `tip`, from below.
    pub fn transducer(&self, tip: Pos2, colour: Color32) {
        let corners = vec![tip, tip + vec2(6.0, 11.0), tip + vec2(-6.0, 11.0)];
        self.painter.add(Shape::convex_polygon(corners, colour, Stroke::NONE));
    }

    /// Lets the mark at `centre` be dragged along `track`, over which the parameter runs from 0 to `whole`.
    pub fn draggable(&mut self, id: &str, centre: Pos2, track: Rangef, whole: f64) {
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
    pub fn mallet(&mut self, track: Rangef, y: f32) {
        let head = egui::pos2(egui::lerp(track, self.desk.settings.simulation.strike_position as f32), y);
        self.painter.line_segment([head, head + vec2(24.0, -16.0)], (2.0, theme::FAINT));
        self.painter.circle_filled(head, 6.0, theme::TEXT);
        self.draggable("strike_position", head, track, 100.0);
    }
}
