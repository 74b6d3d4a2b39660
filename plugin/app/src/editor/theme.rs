//! The colours and type of the editor.
//!
//! The accents are from Okabe and Ito's palette for colour-blind readers, and no meaning rests on colour alone.

use egui::{Align2, Color32, Context, CornerRadius, FontId, Painter, Pos2, Rect, Stroke, TextStyle, Theme, vec2};

pub const BACKGROUND: Color32 = Color32::from_rgb(0x12, 0x15, 0x1b);
pub const CARD: Color32 = Color32::from_rgb(0x1c, 0x21, 0x2a);
/// Behind plots and drawings.
pub const WELL: Color32 = Color32::from_rgb(0x0b, 0x0e, 0x13);
pub const RAISED: Color32 = Color32::from_rgb(0x2c, 0x34, 0x41);
pub const HOVERED: Color32 = Color32::from_rgb(0x3b, 0x46, 0x57);
pub const GRID: Color32 = Color32::from_rgb(0x1e, 0x24, 0x2e);

pub const TEXT: Color32 = Color32::from_rgb(0xf0, 0xf3, 0xf7);
pub const MUTED: Color32 = Color32::from_rgb(0xb4, 0xbe, 0xcc);
pub const FAINT: Color32 = Color32::from_rgb(0x84, 0x90, 0xa2);

/// What the controller does, and what can be moved.
pub const ACCENT: Color32 = Color32::from_rgb(0x56, 0xb4, 0xe9);
pub const HEARD: Color32 = Color32::from_rgb(0xf0, 0xe4, 0x42);
pub const WARNING: Color32 = Color32::from_rgb(0xe6, 0x9f, 0x00);
pub const DANGER: Color32 = Color32::from_rgb(0xd5, 0x5e, 0x00);
pub const GOOD: Color32 = Color32::from_rgb(0x1f, 0xc2, 0x95);
pub const SENSOR: Color32 = GOOD;
pub const ACTUATOR: Color32 = Color32::from_rgb(0xcc, 0x79, 0xa7);
pub const WOOD: Color32 = Color32::from_rgb(0xb9, 0x83, 0x55);

pub const SMALL: f32 = 11.5;
pub const BODY: f32 = 13.0;
pub const LARGE: f32 = 16.0;
pub const RADIUS: f32 = 6.0;
pub const ROW_HEIGHT: f32 = 24.0;

pub fn font(size: f32) -> FontId {
    FontId::proportional(size)
}

pub fn text(painter: &Painter, at: Pos2, anchor: Align2, text: impl ToString, size: f32, colour: Color32) -> Rect {
    painter.text(at, anchor, text, font(size), colour)
}

pub fn text_width(painter: &Painter, text: &str, size: f32) -> f32 {
    painter.layout_no_wrap(text.to_owned(), font(size), TEXT).size().x
}

/// The largest whole size up to `size` at which `text` is no wider than `width`.
pub fn size_to_fit(painter: &Painter, text: &str, size: f32, width: f32) -> f32 {
    size.floor().min((size.floor() * width / text_width(painter, text, size.floor())).floor())
}

pub fn install(context: &Context) {
    context.set_theme(Theme::Dark);
    // Those keys are the host's.
    context.options_mut(|options| options.zoom_with_keyboard = false);
    context.all_styles_mut(|style| {
        let sizes = [
            (TextStyle::Small, SMALL),
            (TextStyle::Body, BODY),
            (TextStyle::Button, BODY),
            (TextStyle::Heading, LARGE),
        ];
        style.text_styles.extend(sizes.map(|(style, size)| (style, font(size))));
        style.spacing.item_spacing = vec2(6.0, 5.0);
        style.spacing.button_padding = vec2(10.0, 3.0);
        style.spacing.interact_size = vec2(24.0, ROW_HEIGHT);
        style.spacing.tooltip_width = 320.0;
        style.spacing.combo_height = 400.0;
        style.spacing.scroll =
            egui::style::ScrollStyle { bar_width: 4.0, foreground_color: true, ..egui::style::ScrollStyle::solid() };
        style.interaction.selectable_labels = false;

        let visuals = &mut style.visuals;
        (visuals.panel_fill, visuals.window_fill, visuals.extreme_bg_color) = (BACKGROUND, CARD, WELL);
        (visuals.warn_fg_color, visuals.error_fg_color, visuals.faint_bg_color) = (WARNING, DANGER, GRID);
        visuals.weak_text_color = Some(FAINT);
        visuals.window_stroke = Stroke::new(1.0, HOVERED);
        visuals.selection.bg_fill = CARD.lerp_to_gamma(ACCENT, 0.35);
        visuals.selection.stroke = Stroke::new(1.0, TEXT);
        let widgets = &mut visuals.widgets;
        let looks = [
            (&mut widgets.noninteractive, CARD, MUTED, Stroke::new(1.0, RAISED)),
            (&mut widgets.inactive, RAISED, TEXT, Stroke::NONE),
            (&mut widgets.hovered, HOVERED, TEXT, Stroke::NONE),
            (&mut widgets.active, HOVERED, TEXT, Stroke::new(2.0, TEXT)),
            (&mut widgets.open, HOVERED, TEXT, Stroke::NONE),
        ];
        for (look, fill, ink, outline) in looks {
            (look.bg_fill, look.weak_bg_fill, look.bg_stroke) = (fill, fill, outline);
            (look.fg_stroke.color, look.corner_radius, look.expansion) = (ink, CornerRadius::same(4), 0.0);
        }
    });
}
