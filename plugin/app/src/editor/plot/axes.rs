//! Frequency across, with note names, and level up.

use antinode_engine::dsp::{hz_from_note, note_from_hz};
use egui::{Align2, Button, Painter, Pos2, Rect, Response, Ui, pos2, vec2};
use num_complex::Complex64;

use crate::editor::{theme, widgets, words};

const AUDIBLE_HZ: (f64, f64) = (20.0, 20_000.0);
/// The room on either side of the resonances, and the narrowest view, as ratios of frequency.
const ROOM: f64 = 1.7;
const NARROWEST: f64 = 1.06;
/// A view that follows the resonances spans at least this ratio.
const NARROWEST_FITTED: f64 = 8.0;
const ZOOM_PER_NOTCH: f64 = 0.82;
const KEY_POINTS: f32 = 40.0;
/// The room below the lowest peak, and the bounds on the whole span.
const LEGROOM_DB: f64 = 22.0;
const SPAN_DB: (f64, f64) = (66.0, 110.0);

#[derive(Clone, Copy)]
pub struct Axes {
    pub rect: Rect,
    band_hz: (f64, f64),
    /// The level that is labelled 0 dB, and those at the top and the bottom.
    reference_db: f64,
    top_db: f64,
    bottom_db: f64,
}

impl Axes {
    pub fn x(&self, hz: f64) -> f32 {
        self.rect.left() + ((hz / self.band_hz.0).log2() / self.octaves_per_point()) as f32
    }

    pub fn hz(&self, x: f32) -> f64 {
        self.band_hz.0 * (f64::from(x - self.rect.left()) * self.octaves_per_point()).exp2()
    }

    /// Finite even for silence.
    pub fn y(&self, level_db: f64) -> f32 {
        let y = self.rect.top() + ((self.top_db - level_db) / self.db_per_point()) as f32;
        y.max(self.rect.top() - 1000.0).min(self.rect.bottom() + 1000.0)
    }

    pub fn at(&self, hz: f64, level_db: f64) -> Pos2 {
        pos2(self.x(hz), self.y(level_db))
    }

    pub fn octaves_per_point(&self) -> f64 {
        (self.band_hz.1 / self.band_hz.0).log2() / f64::from(self.rect.width())
    }

    pub fn db_per_point(&self) -> f64 {
        (self.top_db - self.bottom_db) / f64::from(self.rect.height())
    }

    /// The magnitude of a response that is given by rising frequency.
    pub fn trace(&self, points: impl Iterator<Item = (f64, Complex64)>) -> Vec<Pos2> {
        let (low, high) = (self.band_hz.0 / 1.1, self.band_hz.1 * 1.1);
        let near = points.filter(|(hz, _)| (low..high).contains(hz));
        super::trace::thinned(near.map(|(hz, value)| self.at(hz, 10.0 * value.norm_sqr().log10())))
    }

    pub fn grid(&self, painter: &Painter, shows_levels: bool) {
        let rect = self.rect;
        let semitone = (1.0 / 12.0 / self.octaves_per_point()) as f32;
        for note in note_from_hz(self.band_hz.0).ceil() as i32..=note_from_hz(self.band_hz.1) as i32 {
            let (x, is_black) = (self.x(hz_from_note(note.into())), words::is_black_key(note));
            let is_named = note % 12 == 0
                || (semitone > 7.0 && note % 12 == 7)
                || (semitone > 24.0 && !is_black)
                || semitone > 32.0;
            if is_named || (semitone > 7.0 && !is_black) {
                let colour = if note % 12 == 0 { theme::RAISED } else { theme::GRID.gamma_multiply(0.7) };
                painter.vline(x, rect.y_range(), (1.0, colour));
            }
            if is_named && rect.x_range().shrink(10.0).contains(x) {
                let at = pos2(x, rect.top() - 3.0);
                theme::text(painter, at, Align2::CENTER_BOTTOM, words::note_name(note), theme::SMALL, theme::MUTED);
            }
        }
        for hz in self.round_frequencies_hz() {
            let name = if hz < 1000.0 { format!("{hz} Hz") } else { format!("{} kHz", hz / 1000.0) };
            let at = pos2(self.x(hz), rect.bottom());
            painter.vline(at.x, at.y..=at.y + 3.0, (1.0, theme::FAINT));
            theme::text(painter, at + vec2(0.0, 4.0), Align2::CENTER_TOP, name, theme::SMALL, theme::FAINT);
        }
        let step_db = if 12.0 / self.db_per_point() < 24.0 { 24.0 } else { 12.0 };
        for level_db in (-10..=3).map(|step| step_db * f64::from(step)) {
            let y = self.y(self.reference_db + level_db);
            if rect.y_range().shrink(8.0).contains(y) {
                painter.hline(rect.x_range(), y, (1.0, theme::GRID));
                let name = if level_db == 0.0 { "0 dB".to_owned() } else { words::signed(level_db, 0) };
                if shows_levels {
                    theme::text(painter, pos2(rect.right() + 4.0, y), Align2::LEFT_CENTER, name, 10.5, theme::FAINT);
                }
            }
        }
    }

    /// The roundest frequencies whose labels keep clear of one another.
    fn round_frequencies_hz(&self) -> Vec<f64> {
        let mut chosen: Vec<f64> = Vec::new();
        let roundest = [10, 50, 20, 30].into_iter().chain((40..100).step_by(10)).chain((15..100).step_by(5));
        let is_narrow = self.band_hz.1 / self.band_hz.0 < 2.5;
        for digits in roundest.chain((10..100).filter(|_| is_narrow)) {
            for hz in [1, 10, 100, 1000].map(|power| f64::from(digits * power)) {
                let is_clear = chosen.iter().all(|&other| (self.x(other) - self.x(hz)).abs() > 58.0);
                if is_clear && self.rect.x_range().shrink(22.0).contains(self.x(hz)) {
                    chosen.push(hz);
                }
            }
        }
        chosen
    }
}

/// Which frequencies are in view: all the resonances, until the user zooms.
#[derive(Default)]
pub struct Zoom {
    /// What is in view in place of the resonances.
    fixed_hz: Option<(f64, f64)>,
    fitted_hz: Option<(f64, f64)>,
    chosen_hz: Option<(f64, f64)>,
}

impl Zoom {
    pub(super) fn over(band_hz: (f64, f64)) -> Self {
        Self { fixed_hz: Some(band_hz), ..Self::default() }
    }

    /// The wheel zooms and a drag pans, as the arrow keys do. `peaks` are frequencies and levels.
    pub(super) fn axes(
        &mut self,
        ui: &Ui,
        background: &Response,
        (peaks, headroom_db): (&[(f64, f64)], f64),
        also_hz: impl Iterator<Item = f64>,
    ) -> Axes {
        // The view stays still under a handle that is being dragged.
        if self.fitted_hz.is_none() || !ui.input(|input| input.pointer.any_down()) {
            self.fitted_hz = Some(fitted_hz(peaks, also_hz));
        }
        let levels = || peaks.iter().map(|peak| peak.1).filter(|level| level.is_finite());
        let (reference_db, top_db, span_db) = match (levels().reduce(f64::max), levels().reduce(f64::min)) {
            (Some(highest), Some(lowest)) => (
                highest,
                highest + headroom_db,
                (headroom_db + highest - lowest + LEGROOM_DB).clamp(SPAN_DB.0, SPAN_DB.1),
            ),
            _ => (0.0, 0.0, -f64::from(crate::editor::desk::ear::FLOOR_DB)),
        };
        let outer = background.rect;
        let mut axes = Axes {
            rect: Rect::from_min_max(outer.min + vec2(6.0, 21.0), outer.max - vec2(32.0, 21.0)),
            band_hz: self.chosen_hz.or(self.fixed_hz).or(self.fitted_hz).unwrap_or(AUDIBLE_HZ),
            reference_db,
            top_db,
            bottom_db: top_db - span_db,
        };
        let keys = widgets::arrow_keys(ui, background);
        widgets::focus_ring(ui, background);
        let notches = widgets::wheel_notches(ui, background) + keys.y;
        let pan = if self.chosen_hz.is_some() { background.drag_delta().x - KEY_POINTS * keys.x } else { 0.0 };
        if notches != 0.0 || pan != 0.0 {
            let centre = background.hover_pos().unwrap_or(outer.center()).x;
            let octaves = (axes.band_hz.1 / axes.band_hz.0).log2();
            let widest = (AUDIBLE_HZ.1 / AUDIBLE_HZ.0).log2();
            let span = (octaves * ZOOM_PER_NOTCH.powf(notches.into())).clamp(NARROWEST.log2(), widest);
            let low = axes.hz(centre - pan - (centre - axes.rect.left()) * (span / octaves) as f32);
            let low = low.min(AUDIBLE_HZ.1 / span.exp2()).max(AUDIBLE_HZ.0);
            axes.band_hz = (low, low * span.exp2());
            self.chosen_hz = Some(axes.band_hz);
        }
        axes
    }

    pub(super) fn reset_button(&mut self, ui: &mut Ui, axes: &Axes) {
        if self.chosen_hz.is_some() {
            let rect = Rect::from_min_size(axes.rect.right_top() + vec2(-78.0, 32.0), vec2(74.0, theme::ROW_HEIGHT));
            let button = ui.place(rect, Button::new("Show all")).on_hover_text("Zoom out to all the resonances.");
            if button.clicked() {
                self.chosen_hz = None;
            }
        }
    }
}

fn fitted_hz(peaks: &[(f64, f64)], also_hz: impl Iterator<Item = f64>) -> (f64, f64) {
    let (Some(first), Some(last)) = (peaks.first(), peaks.last()) else { return AUDIBLE_HZ };
    let room = ROOM.max((NARROWEST_FITTED * first.0 / last.0).sqrt());
    let around = (first.0 / room, last.0 * room);
    let (low, high) = also_hz.fold(around, |(low, high), hz| (low.min(hz / 1.1), high.max(hz * 1.1)));
    (low.clamp(AUDIBLE_HZ.0 / 2.0, AUDIBLE_HZ.1 / 4.0), high.clamp(AUDIBLE_HZ.0 * 2.0, AUDIBLE_HZ.1 * 1.2))
}
