//! Pages are laid out by cutting rectangles, so that they fill any window exactly.

use std::sync::Arc;

use egui::text::{LayoutJob, TextWrapping};
use egui::{Align, Align2, Color32, Galley, Layout, Painter, Rect, RichText, ScrollArea, Ui, UiBuilder};

use super::theme;

/// The window's width and height in logical pixels.
pub const DEFAULT_SIZE: [u32; 2] = [1120, 720];
pub const SMALLEST_SIZE: [u32; 2] = [920, 600];

pub const GAP: f32 = 8.0;
pub const PADDING: f32 = 10.0;

/// Takes a strip from a rectangle, and leaves the rest.
pub trait Cut {
    fn cut_top(&mut self, height: f32) -> Rect;
    fn cut_bottom(&mut self, height: f32) -> Rect;
    fn cut_left(&mut self, width: f32) -> Rect;
    fn cut_right(&mut self, width: f32) -> Rect;
}

impl Cut for Rect {
    fn cut_top(&mut self, height: f32) -> Rect {
        let strip;
        (strip, *self) = self.split_top_bottom_at_y((self.top() + height.round()).min(self.bottom()));
        strip
    }

    fn cut_bottom(&mut self, height: f32) -> Rect {
        let strip;
        (*self, strip) = self.split_top_bottom_at_y((self.bottom() - height.round()).max(self.top()));
        strip
    }

    fn cut_left(&mut self, width: f32) -> Rect {
        let strip;
        (strip, *self) = self.split_left_right_at_x((self.left() + width.round()).min(self.right()));
        strip
    }

    fn cut_right(&mut self, width: f32) -> Rect {
        let strip;
        (*self, strip) = self.split_left_right_at_x((self.right() - width.round()).max(self.left()));
        strip
    }
}

fn child(ui: &mut Ui, name: &str, rect: Rect, layout: Layout) -> Ui {
    let mut child = ui.new_child(UiBuilder::new().id_salt(name).max_rect(rect).layout(layout));
    child.shrink_clip_rect(rect.expand(3.0));
    child
}

/// Widgets from the top of `rect` down.
pub fn region<R>(ui: &mut Ui, name: &str, rect: Rect, show: impl FnOnce(&mut Ui) -> R) -> R {
    show(&mut child(ui, name, rect, Layout::top_down(Align::Min)))
}

/// Widgets from the left of `rect`.
pub fn row<R>(ui: &mut Ui, name: &str, rect: Rect, show: impl FnOnce(&mut Ui) -> R) -> R {
    show(&mut child(ui, name, rect, Layout::left_to_right(Align::Center)))
}

/// A region that scrolls if it must. Returns the height of its content.
pub fn scrolling(ui: &mut Ui, name: &str, rect: Rect, show: impl FnOnce(&mut Ui)) -> f32 {
    region(ui, name, rect, |ui| ScrollArea::vertical().auto_shrink(false).show(ui, show).content_size.y)
}

/// Paints a card, and returns the room inside it.
pub fn card(ui: &Ui, rect: Rect) -> Rect {
    ui.painter().rect_filled(rect, theme::RADIUS, theme::CARD);
    rect.shrink(PADDING)
}

/// Paints the ground of a plot or a drawing, and returns a painter that stays within it.
pub fn well(ui: &Ui, rect: Rect) -> Painter {
    ui.painter().rect_filled(rect, theme::RADIUS, theme::WELL);
    ui.painter_at(rect)
}

pub fn heading(ui: &mut Ui, text: &str) {
    ui.label(RichText::new(text).size(theme::LARGE).color(theme::TEXT));
}

pub fn caption(ui: &mut Ui, text: &str) {
    ui.label(RichText::new(text.to_uppercase()).size(10.5).extra_letter_spacing(0.8).color(theme::FAINT));
}

/// Text of any length, cut short to fit.
pub fn one_line(painter: &Painter, text: &str, size: f32, width: f32) -> Arc<Galley> {
    let mut job = LayoutJob::simple_singleline(text.to_owned(), theme::font(size), Color32::PLACEHOLDER);
    job.wrap = TextWrapping::truncate_at_width(width);
    painter.layout_job(job)
}

/// One line of a table. A cell is its text, its colour, and its right edge as a share of the width; the first starts
/// at the left.
pub fn table_row(painter: &Painter, rect: Rect, cells: &[(&str, Color32, f32)]) {
    for (index, &(text, colour, edge)) in cells.iter().enumerate() {
        let (x, anchor) = match index {
            0 => (rect.left(), Align2::LEFT_CENTER),
            _ => (rect.left() + edge * rect.width(), Align2::RIGHT_CENTER),
        };
        theme::text(painter, egui::pos2(x, rect.center().y), anchor, text, 12.0, colour);
    }
}
