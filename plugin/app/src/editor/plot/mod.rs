//! Plots against frequency: the large one with its handles, and the fit over the measurement.

mod axes;
mod band_handles;
mod callout;
mod fit;
mod mode_handles;
mod notes;
mod trace;

use antinode_engine::dsp::db_from_gain;
use antinode_engine::settings::{ControllerKind, InstrumentKind};
use antinode_lab::session::CurvePoint;
use egui::{Align2, Painter, Pos2, Rect, Sense, Ui, pos2, vec2};
use num_complex::Complex64;

pub use axes::Zoom;
pub use fit::fit_plot;
pub use trace::ladder;

use crate::editor::desk::ear::FLOOR_DB;
use crate::editor::desk::{Desk, Page};
use crate::editor::layout::{region, well};
use crate::editor::{theme, widgets};
use axes::Axes;
use trace::Key;

/// Above the highest peak there is room for a decay twenty times as long.
const HEADROOM_DB: f64 = 26.0;
/// The live spectrum has a point for every this many of the screen's.
const SPECTRUM_STEP: f32 = 2.0;

/// The frequency and level of each natural peak.
fn peaks(desk: &Desk) -> Vec<(f64, f64)> {
    let Some(model) = &desk.prediction.model else { return Vec::new() };
    let frequencies_hz = model.modes[..model.resonances].iter().map(|mode| mode.current.im / std::f64::consts::TAU);
    frequencies_hz.map(|hz| (hz, db_from_gain(model.response(hz).norm()))).collect()
}

pub fn main_plot(ui: &mut Ui, rect: Rect, desk: &mut Desk, zoom: &mut Zoom) {
    let prediction = desk.prediction.clone();
    let (painter, peaks) = (well(ui, rect), peaks(desk));
    let background = widgets::named(ui.interact(rect, ui.make_persistent_id("plot"), Sense::click_and_drag()), "Plot");
    let is_bands = desk.settings.controller == ControllerKind::Bands;
    let band_hz = band_handles::shown(desk).map(|band| desk.settings.bands.bands[band].frequency_hz);
    let axes = zoom.axes(ui, &background, (&peaks, HEADROOM_DB), band_hz.filter(|_| is_bands));

    axes.grid(&painter, !peaks.is_empty());
    let inside = painter.with_clip_rect(axes.rect);
    spectrum(&inside, &axes, desk);
    if prediction.model.is_none() {
        trace::legend(&painter, axes.rect, &[(Key::Area, theme::FAINT, "Sound now")]);
        return invitation(ui, axes.rect, desk);
    }
    let curve = |part: fn(&CurvePoint) -> Complex64| {
        axes.trace(prediction.curve.iter().map(|point| (point.frequency_hz, part(point))))
    };
    mode_handles::shade_reach(&inside, &axes, desk);
    inside.line(curve(|point| point.natural), (1.0, theme::MUTED));
    let mut keys = vec![(Key::Hairline, theme::MUTED, "Natural")];
    // A law that is not linear has no response to predict.
    if prediction.margins.is_some() {
        let controlled = curve(|point| point.controlled);
        trace::fill(&inside, &controlled, axes.rect, theme::ACCENT.gamma_multiply(0.2));
        inside.line(controlled, (1.8, theme::ACCENT));
        keys.push((Key::Line, theme::ACCENT, "Predicted"));
    }
    peaks.iter().for_each(|&(hz, level_db)| _ = inside.circle_filled(axes.at(hz, level_db), 2.0, theme::MUTED));

    keys.extend([(Key::Area, theme::FAINT, "Sound now"), (Key::Diamond, theme::HEARD, "Heard")]);
    if desk.settings.controller == ControllerKind::Modal {
        keys.push((Key::Frame, theme::GOOD, "Reach"));
    }
    if let Some(imitation) = desk.imitator.playing() {
        let wanted = imitation.modes.iter().filter_map(|mode| mode.wanted).chain(imitation.left_out.iter().copied());
        wanted.for_each(|partial| trace::dashes(&inside, axes.x(partial.frequency_hz), axes.rect, theme::ACTUATOR));
        keys.push((Key::Dashes, theme::ACTUATOR, "Target"));
    }
    let mut taken = vec![trace::legend(&painter, axes.rect, &keys)];
    if is_bands {
        band_handles::show(ui, &background, &axes, &peaks, desk, &mut taken);
    }
    mode_handles::show(ui, &axes, desk, &mut taken);
    zoom.reset_button(ui, &axes);
}

/// What `Follow Notes` hears. It takes the place of the main plot, with a view of its own.
pub struct NotesPlot(Zoom);

impl Default for NotesPlot {
    fn default() -> Self {
        Self(Zoom::over(notes::BAND_HZ))
    }
}

impl NotesPlot {
    pub fn show(&mut self, ui: &mut Ui, rect: Rect, desk: &mut Desk) {
        let axes = spectrum_ground(ui, rect, desk, &mut self.0);
        notes::show(ui, &axes, desk);
        self.0.reset_button(ui, &axes);
    }
}

/// The spectrum alone, for while there is no model to show.
pub fn spectrum_plot(ui: &mut Ui, rect: Rect, desk: &Desk, zoom: &mut Zoom) {
    let axes = spectrum_ground(ui, rect, desk, zoom);
    trace::legend(&ui.painter_at(rect), axes.rect, &[(Key::Area, theme::FAINT, "Sound now")]);
    zoom.reset_button(ui, &axes);
}

/// The spectrum, on axes in dB from full scale.
fn spectrum_ground(ui: &mut Ui, rect: Rect, desk: &Desk, zoom: &mut Zoom) -> Axes {
    let painter = well(ui, rect);
    let background = ui.interact(rect, ui.make_persistent_id("spectrum"), Sense::click_and_drag());
    let axes = zoom.axes(ui, &widgets::named(background, "Spectrum"), (&[], 0.0), std::iter::empty());
    axes.grid(&painter, true);
    spectrum(&painter.with_clip_rect(axes.rect), &axes, desk);
    axes
}

/// On its own scale, from full scale at the top.
fn spectrum(painter: &Painter, axes: &Axes, desk: &Desk) {
    let (spectrum, rect) = (&desk.ear.spectrum, axes.rect);
    if !spectrum.is_sounding() {
        return;
    }
    let point = |step: usize| {
        let x = rect.left() + SPECTRUM_STEP * step as f32;
        let level_db = spectrum.level_between(&spectrum.held, axes.hz(x), axes.hz(x + SPECTRUM_STEP));
        pos2(x, rect.top() + (rect.height() + 1.0) * level_db / FLOOR_DB)
    };
    let points: Vec<Pos2> = (0..=(rect.width() / SPECTRUM_STEP) as usize + 1).map(point).collect();
    trace::fill(painter, &points, rect, theme::FAINT.gamma_multiply(0.5));
    painter.line(points, (1.0, theme::FAINT.gamma_multiply(0.5)));
}

/// Says how to get a model, where one is needed.
fn invitation(ui: &mut Ui, rect: Rect, desk: &mut Desk) {
    let (text, button, page) = match desk.settings.instrument {
        InstrumentKind::Live if desk.stored.is_some() => {
            ("This model cannot say how the actuator moves the instrument.", "Measure the instrument", Page::Setup)
        }
        InstrumentKind::Live => {
            ("Measure your instrument to see its resonances here.", "Start the set-up", Page::Setup)
        }
        InstrumentKind::Measured => ("There is no model to play yet.", "Import or measure one", Page::Model),
        _ => return,
    };
    theme::text(ui.painter(), rect.center(), Align2::CENTER_BOTTOM, text, theme::LARGE, theme::TEXT);
    region(ui, "invitation", Rect::from_center_size(rect.center() + vec2(0.0, 28.0), vec2(300.0, 28.0)), |ui| {
        if ui.vertical_centered(|ui| widgets::primary(ui, button)).inner.clicked() {
            desk.page = page;
        }
    });
}
