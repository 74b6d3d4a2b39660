//! The last few seconds of sound, scrolling to the left.

use egui::{Align2, Color32, ColorImage, Rect, Sense, TextureHandle, TextureOptions, Ui, pos2};

use crate::editor::desk::ear::{COLUMN_S, FLOOR_DB, Spectrum};
use crate::editor::layout::well;
use crate::editor::theme;

const COLUMNS: usize = 256;
const ROWS: usize = 256;
const BAND_HZ: (f64, f64) = (50.0, 12_800.0);
const LOUDEST_DB: f32 = -15.0;
/// From quiet to loud, rising in lightness.
const SHADES: [Color32; 5] =
    [theme::WELL, Color32::from_rgb(0x14, 0x33, 0x5c), Color32::from_rgb(0, 0x72, 0xb2), theme::ACCENT, theme::TEXT];

#[derive(Default)]
pub struct Spectrogram {
    /// A ring of columns.
    texture: Option<TextureHandle>,
    next: usize,
}

fn shade(level_db: f32) -> Color32 {
    let place = ((level_db - FLOOR_DB) / (LOUDEST_DB - FLOOR_DB)).clamp(0.0, 0.999) * (SHADES.len() - 1) as f32;
    SHADES[place as usize].lerp_to_gamma(SHADES[place as usize + 1], place.fract())
}

impl Spectrogram {
    pub fn show(&mut self, ui: &Ui, rect: Rect, spectrum: &Spectrum) {
        let texture = self.texture.get_or_insert_with(|| {
            ui.ctx().load_texture(
                "spectrogram",
                ColorImage::filled([COLUMNS, ROWS], theme::WELL),
                TextureOptions::LINEAR,
            )
        });
        let edge_hz = |row: usize| BAND_HZ.1 * (BAND_HZ.0 / BAND_HZ.1).powf(row as f64 / ROWS as f64);
        for levels in &spectrum.columns {
            let pixels = (0..ROWS).map(|row| shade(spectrum.level_between(levels, edge_hz(row + 1), edge_hz(row))));
            texture.set_partial([self.next, 0], ColorImage::new([1, ROWS], pixels.collect()), TextureOptions::LINEAR);
            self.next = (self.next + 1) % COLUMNS;
        }

        let (painter, inside) = (well(ui, rect), rect.shrink(2.0).with_min_x(rect.left() + 44.0));
        let seam = self.next as f32 / COLUMNS as f32;
        let (older, newer) = inside.split_left_right_at_fraction(1.0 - seam);
        painter.image(texture.id(), older, Rect::from_min_max(pos2(seam, 0.0), pos2(1.0, 1.0)), Color32::WHITE);
        painter.image(texture.id(), newer, Rect::from_min_max(pos2(0.0, 0.0), pos2(seam, 1.0)), Color32::WHITE);
        for (hz, name) in [(100.0, "100 Hz"), (1000.0, "1 kHz"), (5000.0, "5 kHz")] {
            let y = inside.top() + inside.height() * ((BAND_HZ.1 / hz).ln() / (BAND_HZ.1 / BAND_HZ.0).ln()) as f32;
            painter.hline(inside.x_range(), y, (1.0, theme::FAINT.gamma_multiply(0.15)));
            theme::text(&painter, pos2(rect.left() + 5.0, y), Align2::LEFT_CENTER, name, 10.5, theme::FAINT);
        }
        let span_s = COLUMNS as f64 * COLUMN_S;
        ui.interact(rect, ui.make_persistent_id("spectrogram"), Sense::hover())
            .on_hover_text(format!("The last {span_s:.0} s of sound: time runs to the right, and brighter is louder."));
    }
}
