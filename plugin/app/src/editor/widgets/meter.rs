//! Level meters and progress bars.

use antinode_engine::dsp::db_from_gain;
use egui::{Align2, Color32, Rect, Role, Sense, Ui, WidgetInfo, vec2};

use crate::editor::{theme, words};

const RANGE_DB: f64 = 84.0;
const TICK_DB: f64 = 12.0;
/// From here up, a peak is about to clip.
const HOT_DB: f64 = -1.0;

/// How far along a meter a level lies.
pub fn meter_share(level_db: f64) -> f32 {
    (1.0 + level_db / RANGE_DB).clamp(0.0, 1.0) as f32
}

pub fn meter(ui: &Ui, rect: Rect, name: &str, peak: f64, colour: Color32) {
    let (painter, level_db) = (ui.painter(), db_from_gain(peak));
    let x = |level_db: f64| rect.left() + rect.width() * meter_share(level_db);
    painter.rect_filled(rect, 2.0, theme::RAISED);
    if x(level_db) > rect.left() {
        painter.rect_filled(rect.with_max_x(x(level_db)), 2.0, if level_db > HOT_DB { theme::WARNING } else { colour });
    }
    for tick in 1..(RANGE_DB / TICK_DB) as i32 {
        painter.vline(x(-TICK_DB * f64::from(tick)), rect.y_range(), (1.0, theme::BACKGROUND));
    }
    super::spoken(ui, rect, name, format!("{name}: {}", words::level(peak)))
        .on_hover_text(format!("{name}: the peak level, up to full scale, in steps of {TICK_DB} dB."));
}

/// Takes the rest of the line.
pub fn progress_bar(ui: &mut Ui, text: &str, done: f64) {
    let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width(), theme::ROW_HEIGHT), Sense::hover());
    response.widget_info(|| WidgetInfo::labeled(Role::ProgressIndicator, true, text));
    let filled = rect.with_max_x(rect.left() + rect.width() * done.clamp(0.0, 1.0) as f32);
    ui.painter().rect_filled(rect, 4.0, theme::WELL);
    ui.painter().rect_filled(filled, 4.0, theme::ACCENT.gamma_multiply(0.45));
    theme::text(ui.painter(), rect.center(), Align2::CENTER_CENTER, text, 12.0, theme::TEXT);
}
