//! The two-filter shift of Boutin, Besnainou and Polack (2015), in one click.

use std::f64::consts::TAU;

use antinode_engine::controllers::bands::moved_peak_bands;
use antinode_engine::dsp::{cents_from_ratio, gain_from_db};
use antinode_engine::safety::ActuatorPath;
use antinode_engine::settings::{BAND_COUNT, BandSettings};
use egui::{Button, Rect, Ui, vec2};
use num_complex::Complex64;

use super::Panel;
use crate::editor::desk::{Desk, band_param};
use crate::editor::layout::row;

pub const SECOND_FILTER: Panel = Panel { least_width: 76.0, show };

/// What is left of the old peak, relative to its natural height, and the Q of the band that cuts it.
const OLD_PEAK_DB: f64 = -20.0;
const OLD_PEAK_Q: f64 = 20.0;
/// Any nearer, the two bands would fight over one peak.
const LEAST_SHIFT_CENTS: f64 = 30.0;

fn show(ui: &mut Ui, rect: Rect, desk: &mut Desk) {
    let design = design(desk);
    let button = Button::new("Cancel\nold peak").min_size(vec2(rect.width().min(120.0), 44.0));
    let response = row(ui, "second filter", rect, |ui| ui.add_enabled(design.is_ok(), button));
    let response = response.accessible_name("Cancel old peak").on_hover_text(
        "Boutin's two-filter shift: sets this band's gain and phase for a peak at its frequency, and a second band \
         to cut what is left of the nearest resonance.",
    );
    match design {
        Err(obstacle) => _ = response.on_disabled_hover_text(obstacle),
        Ok(bands) if response.clicked() => bands.iter().for_each(|(index, band)| set_band(desk, *index, band)),
        Ok(_) => {}
    }
}

/// The selected band and its partner, with their places.
fn design(desk: &Desk) -> Result<[(usize, BandSettings); 2], &'static str> {
    let bands = &desk.settings.bands.bands;
    let band = bands[desk.band];
    let frequencies_hz = desk.prediction.modes.iter().map(|mode| mode.natural.frequency_hz);
    let nearest_hz =
        frequencies_hz.min_by(|a, b| (a - band.frequency_hz).abs().total_cmp(&(b - band.frequency_hz).abs()));
    let (model, old_hz) = desk.prediction.model.as_ref().zip(nearest_hz).ok_or("Measure the instrument first.")?;
    if cents_from_ratio(band.frequency_hz / old_hz).abs() < LEAST_SHIFT_CENTS {
        return Err("First drag the band from the resonance to the pitch that you want.");
    }
    let others = || (0..BAND_COUNT).rev().filter(|&index| index != desk.band && !bands[index].align);
    let cutting = others()
        .find(|&index| bands[index].gain < 0.0 && cents_from_ratio(bands[index].frequency_hz / old_hz).abs() < 5.0);
    let partner =
        cutting.or(others().find(|&index| bands[index].gain == 0.0)).ok_or("All the other bands are in use.")?;

    let rate_hz = model.sample_rate_hz;
    let path =
        if desk.is_live() { ActuatorPath::live(&desk.settings.wiring, rate_hz) } else { ActuatorPath::default() };
    let response = |hz: f64| model.response(hz) / path.inverse_response(Complex64::cis(TAU * hz / rate_hz));
    let height = response(old_hz).norm();
    let new = (band.frequency_hz, height * gain_from_db(band.height_db), band.q);
    let [moved, cut] = moved_peak_bands(new, (old_hz, height * gain_from_db(OLD_PEAK_DB), OLD_PEAK_Q), response);
    let is_sound = [moved, cut].iter().all(|band| band.gain.is_finite() && band.phase_deg.is_finite());
    is_sound.then_some([(desk.band, moved), (partner, cut)]).ok_or("No pair of bands can make this shift.")
}

fn set_band(desk: &mut Desk, index: usize, band: &BandSettings) {
    let values = [("frequency", band.frequency_hz), ("q", band.q), ("gain", band.gain), ("phase", band.phase_deg)];
    for (what, value) in values.into_iter().chain([("delay", 0.0), ("align", 0.0)]) {
        desk.edits.set(band_param(index, what), value);
    }
}
