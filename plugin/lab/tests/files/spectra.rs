//! Spectra as analysers export them, under the headers that people give them.

use std::f64::consts::{PI, TAU};

use antinode_lab::import::ImportOptions;
use num_complex::Complex64;

use crate::bench::{Bench, KEY, PLATE, assert_measured, assert_says, fit_with, fitted, mobility};
use crate::samples::{EVEN_COMPLEX, decibels, frequencies_hz, pulse_response, resonator, table, uff, uff_numbers};
use crate::support::{assert_is_resonator, assert_refused, read_bytes, response_of};

#[track_caller]
fn assert_reads(text: &str, has_phase: bool) {
    let case = text.chars().take(90).collect::<String>();
    let imported = read_bytes(text, &ImportOptions::default()).unwrap_or_else(|error| panic!("{error}: {case}"));
    assert_is_resonator(&response_of(imported), has_phase, &case);
}

fn plate(head: &str, damping_per_s: f64, row: impl Fn(Complex64) -> String) -> String {
    let line = |hz: f64| format!("{hz},{}\n", row(mobility(&PLATE, hz, damping_per_s)));
    head.to_owned() + &(40..3000).map(|n| line(0.5 * f64::from(n))).collect::<String>()
}

#[test]
fn prose_is_never_a_header() {
    for remark in [
        "# Swept to 2 kHz, at the bridge, again",
        "% time: 12:00, gain 20 dB, mic 2",
        "Sampled at 48 kHz,,",
        "# kHz range, bridge, hammer",
        "# Frequency response in dB, see notes, kHz scale",
        "# spindle 3000 rpm, real violin, soft tip",
        "# Real guitar, imaginary player, no idea",
        "# Frequency sweep, amplitude 2 V, phase locked",
        "Run 3,14.5,2",
        "Hz,re,im\n# Level low, phase inverted, ok",
        "Hz,re,im\n# bis 5 kHz, Steg, links",
    ] {
        assert_reads(&table(&format!("{remark}\n"), |hz, h| format!("{hz},{},{}", h.re, h.im)), true);
    }
}

#[test]
fn frequencies_are_read_in_the_unit_that_their_name_gives() {
    for (name, scale) in [
        ("Kreisfrequenz [1/s]", TAU),
        ("Angular frequency,a,b\n1/s", TAU),
        ("ω (rad·s⁻¹)", TAU),
        ("Frequency (1/s)", 1.0),
        ("Angular frequency (Hz)", 1.0),
        ("Speed (RPM)", 60.0),
        ("Frequency in cycles per minute", 60.0),
        ("Frequenz (1/min)", 60.0),
        ("Frequency at the bridge (kHz)", 1e-3),
    ] {
        assert_reads(&table(&format!("{name},re,im\n"), |hz, h| format!("{},{},{}", hz * scale, h.re, h.im)), true);
    }
    assert_refused(
        read_bytes(table("f (MHz),dB\n", |hz, _| format!("{hz},1")), &ImportOptions::default()),
        "a unit that is not read",
    );
}

#[test]
fn powers_and_densities_are_told_from_magnitudes_by_their_units() {
    let powers =
        ["PSD (g^2/Hz)", "Autospectrum [Pa²]", "Level ((m/s^2)^2/Hz)", "Leistungsdichte"].map(|name| (name, 2));
    let magnitudes =
        ["ASD (V/√Hz)", "Accelerance (m/s^2/N)", "Amplitude / Pa", "Power spectrum (V rms)"].map(|name| (name, 1));
    for (name, exponent) in powers.into_iter().chain(magnitudes) {
        assert_reads(&table(&format!("Hz,{name}\n"), |hz, h| format!("{hz},{}", h.norm().powi(exponent))), false);
    }
    assert_reads(&table("Hz,PSD (dB/Hz)\n", |hz, h| format!("{hz},{}", decibels(h))), false);
    let record = |function_type, unit: &str, level: fn(Complex64) -> f64| {
        let values = uff_numbers(frequencies_hz().map(resonator).map(level));
        let text = String::from_utf8(uff(function_type, &EVEN_COMPLEX.replacen('5', "2", 1), None, &values)).unwrap();
        text.replacen("NONE                 NONE\n", "Frequency Hz\n", 1).replacen(
            "NONE                 NONE\n",
            unit,
            1,
        )
    };
    assert_reads(&record(9, "Velocity (m/s)^2/Hz\n", |h| h.norm_sqr()), false);
    assert_reads(&record(2, "Pressure Pa\n", |h| h.norm()), false);
    assert_reads(&record(2, "Pressure dB\n", decibels), false);
}

#[test]
fn the_exports_of_pulse_and_open_sound_meter_are_read() {
    assert_reads(&pulse_response(), true);
    assert_reads(&pulse_response().replace('.', ","), true);
    let meter = table("0,*,*,0\n", |hz, h| format!("{hz},{},{},0.9", decibels(h), h.arg().to_degrees()));
    let percent = table("Hz,re,im,Coherence\n", |hz, h| format!("{hz},{},{},90", h.re, h.im));
    for text in [format!("Created with Open Sound Meter\n\n{}", meter.replace(',', "\t")), meter, percent] {
        assert_reads(&text, true);
        assert_eq!(response_of(read_bytes(text, &ImportOptions::default()).unwrap()).coherence, Some(vec![0.9; 300]));
    }
}

#[test]
fn a_phase_of_the_other_sign_and_an_unlabelled_power_are_found_by_the_fit() {
    for (text, note) in [
        (plate("Hz,re,im\n", 0.0, |h| format!("{},{}", h.re, -h.im)), "its sign is reversed"),
        (plate("Hz,abs\n", 0.0, |h| h.norm_sqr().to_string()), "the shape of a power"),
    ] {
        let fitted = fitted(text);
        assert_measured(&fitted, &PLATE, note);
        assert_says(&fitted.notes, note);
    }
}

#[test]
fn an_exponential_window_is_taken_out_of_a_response() {
    // Lines 0.5 Hz apart come from a record of 2 s.
    let text = plate("Hz,re,im\n", 50f64.ln() / 2.0, |h| format!("{},{}", h.re, h.im));
    let fitted = fit_with(text, &ImportOptions::default(), |setup| setup.exponential_window = "2 %".parse().ok());
    assert_measured(&fitted.unwrap(), &PLATE, "window");
}

#[test]
fn a_misread_response_is_refused_or_warned_of() {
    let text = plate("Hz,dB,rad\n", 0.0, |h| format!("{},{}", decibels(h), h.arg().to_degrees()));
    let fitted = fit_with(text, &ImportOptions::default(), |_| {});
    assert!(fitted.map_or(true, |fitted| fitted.warnings.concat().contains("differs from the data")));
}

#[test]
fn a_spectrum_through_a_window_gives_one_mode_a_peak_and_a_warning() {
    let (bench, size) = (Bench { rate_hz: 8000.0, seconds: 1.5 }, 1024);
    let samples = bench.struck(&KEY, &[(0.1, 1.0)]);
    let level = |line: usize| {
        let kernel: Vec<Complex64> = (0..size)
            .map(|n| n as f64 / size as f64)
            .map(|u| Complex64::from_polar((PI * u).sin().powi(2), TAU * line as f64 * u))
            .collect();
        let frame = |x: &[f32]| x.iter().zip(&kernel).map(|(&x, k)| k * f64::from(x)).sum::<Complex64>().norm_sqr();
        10.0 * samples.windows(size).step_by(size / 2).map(frame).sum::<f64>().log10()
    };
    // Audacity leaves out the line at 0 Hz. The other grid could be any analyser's.
    for lines in [1..size / 2, 4..400] {
        let rows: String =
            lines.map(|line| format!("{}\t{}\n", line as f64 * bench.rate_hz / size as f64, level(line))).collect();
        let fitted = fitted(format!("Frequency (Hz)\tLevel (dB)\n{rows}"));
        let modes = &fitted.model.modes;
        let is_bound =
            modes.iter().zip(KEY).all(|(found, (hz, q, _))| (found.frequency_hz - hz).abs() < 0.5 && found.q() < q);
        assert!(modes.len() == 3 && is_bound, "{modes:?}");
        assert_says(&fitted.warnings, "the analyser's window");
    }
}
