//! The limit on bandwidth, and the gain that it allows (equation 12).

use std::f64::consts::{PI, TAU};

use antinode_engine::settings::{AnalogLoop, Settings};
use antinode_lab::collocated::{gain_against_bandwidth, passive_below_hz, widest_phase_deg};

use crate::analogs::{grows, unlimited};
use crate::support::*;

const DELAY: usize = 8;

fn late_damper(gain: f64, bandwidth_hz: f64) -> Settings {
    let mut settings = unlimited(AnalogLoop::Direct, DELAY);
    (settings.analogs.damper_ns_per_m, settings.analogs.bandwidth_hz) = (gain, bandwidth_hz);
    settings
}

/// The least gain at which `-Re(K) coupling^2 / 2m` outweighs a partial's own decay rate.
fn howling_gain(bandwidth_hz: f64) -> f64 {
    let limit = |n: f64| {
        let (x, lag) = (100.0 * n / bandwidth_hz, TAU * 100.0 * n * DELAY as f64 / RATE_HZ);
        0.4 * 0.002 * (1.0 + x * x) / ((x * lag.sin() - lag.cos()) * (0.07 * PI * n).sin().powi(2))
    };
    (1..=10).map(|n| limit(f64::from(n))).filter(|&gain| gain > 0.0).fold(f64::MAX, f64::min)
}

#[test]
fn a_late_damper_howls_at_the_gain_that_its_bandwidth_allows() {
    for bandwidth_hz in [12.5, 50.0, 200.0] {
        let heard = [0.95, 1.05].map(|share| grows(&late_damper(share * howling_gain(bandwidth_hz), bandwidth_hz)));
        assert_eq!(heard, [false, true], "at {bandwidth_hz} Hz");
    }
}

#[test]
fn gain_times_bandwidth_is_constant_well_below_the_partials_that_howl() {
    let bandwidths_hz = [10.0, 20.0, 40.0];
    let gains = gain_against_bandwidth(&late_damper(1.0, 100.0), RATE_HZ, &bandwidths_hz);
    for (gain, bandwidth_hz) in gains.iter().zip(bandwidths_hz) {
        assert!((gain / howling_gain(bandwidth_hz) - 1.0).abs() < 0.03, "{gain} at {bandwidth_hz} Hz");
        assert!((gain * bandwidth_hz / (gains[0] * bandwidths_hz[0]) - 1.0).abs() < 0.1);
    }
}

#[test]
fn a_predicted_damper_behind_the_low_pass_is_the_pseudo_velocity_low_pass() {
    let mut settings = with_delay(paper_string(), 256);
    (settings.analogs.damper_ns_per_m, settings.analogs.bandwidth_hz) = (0.05, 100.0);
    let sound = sound(&settings, 1.3);
    assert_rings(after(&sound, 0.3), (shifted(100.0, 1.639), 1.0173), (0.05, 0.01));
    assert_rings(after(&sound, 0.3), (shifted(500.0, 2.089), 0.8675), (0.05, 0.01));
}

#[test]
fn a_spring_behind_the_low_pass_is_not_passive_and_is_held_below_its_howl() {
    let mut settings = paper_string();
    (settings.analogs.spring_n_per_m, settings.analogs.bandwidth_hz) = (400.0, 2000.0);
    assert!(widest_phase_deg(&settings.analogs) > 90.0 && passive_below_hz(&settings.analogs, 0.0) == 0.0);
    assert!(!grows(&settings));
    settings.analogs.gain_limit = antinode_engine::settings::GainLimit::Off;
    assert!(grows(&settings));
}
