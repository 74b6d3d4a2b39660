//! The four steps of Boutin, Besnainou and Polack (2015), from a wanted peak to a band.
//!
//! I: centre the band on the wanted frequency. II: make the loop's phase zero there. III: choose the gain
//! `1/|G| - 1/height`, which gives the closed loop `G / (1 - G H)` the wanted height. IV: choose Q for the width.

use num_complex::Complex64;

use crate::settings::BandSettings;

/// The band that gives the closed loop a peak of `height` at `frequency_hz`, where the open loop is `response`.
pub fn peak_band(frequency_hz: f64, height: f64, q: f64, response: Complex64) -> BandSettings {
    BandSettings {
        frequency_hz,
        q,
        gain: 1.0 / response.norm() - 1.0 / height,
        phase_deg: response.arg().to_degrees().rem_euclid(360.0),
        ..BandSettings::default()
    }
}

/// A peak moved from `old_hz` to `new_hz`, and the paper's second filter, which lowers what is left of the old one to
/// `old_height`. Each band is designed on the loop that the other has closed, in turn, until they agree.
pub fn moved_peak_bands(
    (new_hz, new_height, new_q): (f64, f64, f64),
    (old_hz, old_height, old_q): (f64, f64, f64),
    response: impl Fn(f64) -> Complex64,
) -> [BandSettings; 2] {
    let closed_by = |band: &BandSettings, hz: f64| {
        let detuning = Complex64::new(1.0, band.q * (hz / band.frequency_hz - band.frequency_hz / hz));
        let feedback = band.gain * Complex64::cis(-band.phase_deg.to_radians() * hz / band.frequency_hz) / detuning;
        response(hz) / (1.0 - response(hz) * feedback)
    };
    let mut bands = [peak_band(new_hz, new_height, new_q, response(new_hz)), BandSettings::default()];
    for _ in 0..32 {
        bands[1] = peak_band(old_hz, old_height, old_q, closed_by(&bands[0], old_hz));
        bands[1].gain = bands[1].gain.min(0.0);
        bands[0] = peak_band(new_hz, new_height, new_q, closed_by(&bands[1], new_hz));
    }
    bands
}
