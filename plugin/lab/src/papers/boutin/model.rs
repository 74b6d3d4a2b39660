//! Section 3.3: the four-step design on the first mode, with constant phases.

use antinode_engine::controllers::bands::peak_band;
use antinode_engine::dsp::gain_from_db;
use antinode_engine::settings::BandSettings;
use num_complex::Complex64;

use super::summit::{DOWN_HZ, FIRST_HZ, HEIGHT, PHASE_DEG, Summit, UP_HZ, band_pass, summit, worst};
use crate::papers::Relation::{Above, Below};
use crate::papers::{Finding, Row};

const PLACE: &str = "section 3.3";

/// The band for a wanted peak, and the peak that it gives in the paper's model of one mode with constant phases.
fn with_constant_phase(hz: f64, height_db: f64, q: f64) -> (BandSettings, Summit) {
    let peak = Complex64::from_polar(HEIGHT, PHASE_DEG.to_radians());
    let mode = |at_hz: f64| peak * band_pass(at_hz, FIRST_HZ, 72.9);
    let band = peak_band(hz, HEIGHT * gain_from_db(height_db), q, mode(hz));
    let gain = Complex64::from_polar(band.gain, -band.phase_deg.to_radians());
    (
        band,
        summit(|at_hz| (mode(at_hz).inv() - gain * band_pass(at_hz, hz, q)).norm_sqr().sqrt().recip(), hz, 30.0, 0.005),
    )
}

/// Shifts of up to 6 % either way, in per cent, each with its wanted frequency and its peak.
fn shifts(q: f64) -> Vec<(f64, f64, Summit)> {
    let shift = |step: i32| {
        let percent = f64::from(step) / 10.0;
        let hz = FIRST_HZ * (1.0 + percent / 100.0);
        (percent, hz, with_constant_phase(hz, 0.0, q).1)
    };
    (-60..=60).map(shift).collect()
}

pub fn shifted_peaks() -> Vec<Finding> {
    let [low, usual, high] = [7.5, 10.0, 12.5].map(shifts);
    let largest = |error: fn(f64, &Summit) -> f64| {
        let errors = usual.iter().map(|(percent, hz, summit)| (error(*hz, summit), percent.abs()));
        errors.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or((f64::NAN, f64::NAN))
    };
    let (height_db, height_at) = largest(|_, summit| summit.height_db.abs());
    let (percent, percent_at) = largest(|hz, summit| summit.percent_from(hz));
    let narrowest = |most_percent: f64| {
        let shifts = low.iter().chain(&usual).chain(&high).filter(|shift| shift.0.abs() <= most_percent);
        -worst(shifts.map(|shift| -shift.2.width_hz))
    };
    let widest_q = |percent: f64| {
        let width = |q: f64| (q, with_constant_phase(FIRST_HZ * (1.0 + percent / 100.0), 0.0, q).1.width_hz);
        let widths = (0..130).map(|step| width(1.04_f64.powi(step)));
        widths.max_by(|a, b| a.1.total_cmp(&b.1)).map_or(f64::NAN, |widest| widest.0)
    };
    const FLAT_WIDTH: &str = "The maximum is flat: at the printed Q the peak is within 3 % of its greatest width.";
    vec![
        Finding::printed(PLACE, "shifts at Q 10: worst error of height", "dB", "5.3", height_db).missed(
            (5.17, 0.02),
            "This is the first mode alone. The paper's model has two more, whose heights it gives only in a figure.",
        ),
        Finding::printed(PLACE, "the shift with the worst height", "%", "2", height_at),
        Finding::printed(PLACE, "shifts at Q 10: worst error of frequency", "%", "0.53", percent),
        Finding::printed(PLACE, "the shift with the worst frequency", "%", "1.4", percent_at)
            .missed((1.6, 0.05), "The maximum is flat: at 1.4 % the error is 0.52 % too."),
        Finding::printed(PLACE, "Q of the widest peak, for a shift of 6 %", "", "7", widest_q(6.0))
            .missed((8.3, 0.7), FLAT_WIDTH),
        Finding::printed(PLACE, "Q of the widest peak, for a shift of 1.4 %", "", "62", widest_q(1.4))
            .missed((47.0, 4.0), FLAT_WIDTH),
        Finding::bound(PLACE, "shifts at Q 7.5 to 12.5: least width", "Hz", (Above, 3.0), narrowest(6.0)),
        Finding::bound(PLACE, "shifts under 0.3 %: least width", "Hz", (Above, 6.0), narrowest(0.31)),
    ]
}

/// The examples of figure 8.
pub fn examples() -> Vec<Finding> {
    let split = with_constant_phase(FIRST_HZ, -15.0, 20.0).1;
    let semitones = [UP_HZ, DOWN_HZ].map(|hz| (hz, with_constant_phase(hz, 0.0, 100.0).1));
    let percent = worst(semitones.iter().map(|(hz, summit)| summit.percent_from(*hz)));
    let height_db = worst(semitones.iter().map(|(_, summit)| summit.height_db.abs()));
    vec![
        Finding::printed(PLACE, "a semitone at Q 100: error of frequency", "%", "0", percent),
        Finding::bound(PLACE, "a semitone at Q 100: error of height", "dB", (Below, 0.1), height_db),
        Finding::bound(PLACE, "-15 dB at Q 20: error of height", "dB", (Above, 3.9), split.height_db + 15.0),
        Finding::bound(PLACE, "-15 dB at Q 20: error of frequency", "%", (Above, 2.7), split.percent_from(FIRST_HZ)),
    ]
}

pub fn designs() -> Vec<Row> {
    let mut rows = Vec::new();
    for (name, hz, height_db, q, [gain, peak_hz, peak_db, width_hz]) in [
        ("+15 dB", FIRST_HZ, 15.0, 3.0, [9.965, 495.70, 15.00, 1.18]),
        ("+15 dB", FIRST_HZ, 15.0, 100.0, [9.965, 495.70, 15.00, 0.54]),
        ("-15 dB", FIRST_HZ, -15.0, 0.001, [-56.04, 495.70, -15.00, 38.2]),
        ("-15 dB", FIRST_HZ, -15.0, 3.0, [-56.04, 495.70, -15.00, 49.3]),
        ("a semitone up", UP_HZ, 0.0, 10.0, [90.72, 523.69, 2.23, 3.76]),
        ("a semitone down", DOWN_HZ, 0.0, 10.0, [90.72, 469.21, 2.23, 3.38]),
        ("a semitone up", UP_HZ, 0.0, 100.0, [90.72, 525.15, 0.03, 0.63]),
        ("a semitone down", DOWN_HZ, 0.0, 100.0, [90.72, 467.90, 0.03, 0.56]),
    ] {
        let (band, summit) = with_constant_phase(hz, height_db, q);
        let quantity = |what: &str| format!("first mode alone, {name}, Q {q}: {what}");
        rows.extend([
            Row::derived(quantity("gain"), "", gain, band.gain, 1e-3 * gain.abs()),
            Row::derived(quantity("peak"), "Hz", peak_hz, summit.frequency_hz, 0.1),
            Row::derived(quantity("height"), "dB", peak_db, summit.height_db, 0.1),
            Row::derived(quantity("width"), "Hz", width_hz, summit.width_hz, 0.03 * width_hz),
        ]);
    }
    rows
}
