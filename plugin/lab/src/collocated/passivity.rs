//! The analogs' impedance, and whether it can only take energy out (the paper's appendix A).

use std::f64::consts::TAU;

use antinode_engine::controllers::analogs::PSEUDO_VELOCITY_LEAK;
use antinode_engine::settings::{AnalogsSettings, PseudoVelocityForm};
use num_complex::Complex64;

/// The frequencies that are searched, in so many equal ratios, and more closely round each filter.
const BAND_HZ: (f64, f64) = (1.0, 100_000.0);
const POINTS: usize = 1000;
const POINTS_PER_FILTER: i32 = 100;

/// `K(s)`: the force with which the analogs resist a velocity, in N s/m.
pub fn impedance(analogs: &AnalogsSettings, frequency_hz: f64) -> Complex64 {
    let s = Complex64::new(0.0, TAU * frequency_hz);
    let at = |centre_hz: f64| s / (TAU * centre_hz);
    let band_pass = |centre_hz: f64, q: f64| (1.0 + q * (at(centre_hz) + at(centre_hz).inv())).inv();
    let bands = analogs.bands.iter().map(|band| band.gain_ns_per_m * band_pass(band.frequency_hz, band.q));
    let notches =
        analogs.notches.iter().map(|notch| 1.0 - (1.0 - 1.0 / notch.depth) * band_pass(notch.frequency_hz, notch.q));
    let pseudo_velocity = match analogs.pseudo_velocity_form {
        PseudoVelocityForm::Integral => -(at(analogs.pseudo_velocity_hz) + PSEUDO_VELOCITY_LEAK).powi(-2),
        PseudoVelocityForm::LowPass => (at(analogs.pseudo_velocity_hz) + 1.0).inv(),
    };
    let parts = analogs.mass_kg * s + analogs.damper_ns_per_m + analogs.spring_n_per_m / s;
    let filters = analogs.notched_ns_per_m * notches.product::<Complex64>() + bands.sum::<Complex64>();
    let lag = analogs.low_pass_hz().map_or(Complex64::ONE, |bandwidth_hz| at(bandwidth_hz) + 1.0);
    (parts + filters + analogs.pseudo_velocity_ns_per_m * pseudo_velocity) / lag
}

fn frequencies_hz(analogs: &AnalogsSettings) -> Vec<f64> {
    let (low, high) = BAND_HZ;
    let mut all: Vec<f64> = (0..=POINTS).map(|point| low * (high / low).powf(point as f64 / POINTS as f64)).collect();
    let bands = analogs.bands.iter().filter(|band| band.gain_ns_per_m != 0.0).map(|band| (band.frequency_hz, band.q));
    let notches = analogs.notches.iter().filter(|notch| notch.depth != 1.0 && analogs.notched_ns_per_m != 0.0);
    for (centre_hz, q) in bands.chain(notches.map(|notch| (notch.frequency_hz, notch.q * notch.depth))) {
        // Evenly spaced in the filter's own phase.
        let detuning = |point: i32| (3.1 * (f64::from(point) / f64::from(POINTS_PER_FILTER) - 0.5)).tan() / (2.0 * q);
        all.extend((0..=POINTS_PER_FILTER).map(|point| centre_hz * detuning(point).asinh().exp()));
    }
    all.sort_by(f64::total_cmp);
    all
}

/// The furthest that the force turns from the velocity. The analogs are positive real if it is at most 90 degrees.
///
/// A negative spring or mass stays at 90 degrees and yet gives out energy, so either counts as 180.
pub fn widest_phase_deg(analogs: &AnalogsSettings) -> f64 {
    if analogs.spring_n_per_m < 0.0 || analogs.mass_kg < 0.0 {
        return 180.0;
    }
    let phase = |frequency_hz: f64| (impedance(analogs, frequency_hz) + 0.0).arg().abs().to_degrees();
    frequencies_hz(analogs).into_iter().map(phase).fold(0.0, f64::max)
}

/// The frequency up to which the analogs take energy out of every mode when their force comes `delay_s` late.
///
/// It is 0 if they feed even the lowest, and infinite if they feed none. For a damper it is a quarter of `1 / delay_s`.
pub fn passive_below_hz(analogs: &AnalogsSettings, delay_s: f64) -> f64 {
    let feeds = |hz: &f64| (impedance(analogs, *hz) * Complex64::cis(-TAU * hz * delay_s)).re < 0.0;
    let frequencies = frequencies_hz(analogs);
    match frequencies.iter().position(feeds) {
        None => f64::INFINITY,
        Some(0) => 0.0,
        Some(first) => {
            let halve = |(low, high): (f64, f64), _| {
                let middle = 0.5 * (low + high);
                if feeds(&middle) { (low, middle) } else { (middle, high) }
            };
            (0..20).fold((frequencies[first - 1], frequencies[first]), halve).0
        }
    }
}
