//! The fitted model over what was measured.

use std::f64::consts::TAU;
use std::sync::Arc;

use antinode_engine::dsp::db_from_gain;
use antinode_engine::model::{MODE_SLOTS, ModalModel};
use egui::{Align2, Color32, Id, Rect, Sense, Ui, vec2};
use num_complex::Complex64;

use super::Zoom;
use super::trace::{self, Key};
use crate::editor::layout::well;
use crate::editor::{theme, widgets};

/// A model without evidence is drawn at this many points in each octave from 20 Hz up, and at its peaks.
const POINTS_PER_OCTAVE: u32 = 96;

const HEADROOM_DB: f64 = 14.0;

/// Worked out once for each model.
struct Curves {
    model: Arc<ModalModel>,
    fitted: Vec<(f64, Complex64)>,
    peaks: Vec<(f64, f64)>,
}

impl Curves {
    fn new(model: Arc<ModalModel>) -> Self {
        let response = |hz: f64| model.undelayed_response(Complex64::new(model.evidence.damping_per_s, TAU * hz));
        let mut frequencies_hz: Vec<f64> = model.evidence.points.iter().map(|point| point.frequency_hz).collect();
        if frequencies_hz.is_empty() {
            let grid = (0..10 * POINTS_PER_OCTAVE)
                .map(|point| 20.0 * (f64::from(point) / f64::from(POINTS_PER_OCTAVE)).exp2());
            frequencies_hz.extend(grid.chain(model.modes.iter().map(|mode| mode.frequency_hz)));
            frequencies_hz.sort_by(f64::total_cmp);
        }
        let peak = |hz: f64| (hz, db_from_gain(response(hz).norm()));
        let peaks = model.modes.iter().map(|mode| peak(mode.frequency_hz)).collect();
        Self { fitted: frequencies_hz.into_iter().map(|hz| (hz, response(hz))).collect(), peaks, model }
    }
}

pub fn fit_plot(ui: &mut Ui, rect: Rect, model: &Arc<ModalModel>, zoom: &mut Zoom) {
    let id = Id::unique("fit");
    let kept = ui.data(|data| data.get_temp::<Arc<Curves>>(id)).filter(|curves| Arc::ptr_eq(&curves.model, model));
    let curves = kept.unwrap_or_else(|| Arc::new(Curves::new(model.clone())));
    ui.data_mut(|data| data.insert_temp(id, curves.clone()));

    let painter = well(ui, rect);
    let background = widgets::named(ui.interact(rect, id, Sense::click_and_drag()), "Fit over the measurement");
    let axes = zoom.axes(ui, &background, (&curves.peaks, HEADROOM_DB), std::iter::empty());
    axes.grid(&painter, true);
    let (inside, points) = (painter.with_clip_rect(axes.rect), &model.evidence.points);
    inside.line(
        axes.trace(points.iter().map(|point| (point.frequency_hz, point.response))),
        (5.0, theme::FAINT.gamma_multiply(0.55)),
    );
    inside.line(axes.trace(curves.fitted.iter().copied()), (1.5, theme::ACCENT));
    let mut keys = vec![(Key::Line, theme::ACCENT, "Model")];
    if !points.is_empty() {
        keys.insert(0, (Key::Band, theme::FAINT, "Measured"));
    }
    if points.iter().any(|point| point.coherence < 1.0) {
        // From 0 at the bottom to 1 at a sixth of the height.
        let y = |coherence: f64| axes.rect.bottom() - axes.rect.height() * coherence as f32 / 6.0;
        let line = points.iter().map(|point| egui::pos2(axes.x(point.frequency_hz), y(point.coherence)));
        inside.line(trace::thinned(line), (1.0, theme::GOOD.gamma_multiply(0.7)));
        keys.push((Key::Hairline, theme::GOOD, "Coherence"));
    }

    let mut numbers = 1..=MODE_SLOTS;
    for (mode, &(hz, level_db)) in model.modes.iter().zip(&curves.peaks) {
        let peak = axes.at(hz, level_db);
        if let Some(number) = mode.chosen.then(|| numbers.next()).flatten() {
            inside.circle_filled(peak - vec2(0.0, 14.0), 8.0, theme::ACCENT);
            theme::text(&inside, peak - vec2(0.0, 14.0), Align2::CENTER_CENTER, number, 10.5, Color32::BLACK);
        } else {
            inside.circle_stroke(peak - vec2(0.0, 8.0), 3.0, (1.0, theme::MUTED));
        }
    }
    trace::legend(&painter, axes.rect, &keys);
    zoom.reset_button(ui, &axes);
}
