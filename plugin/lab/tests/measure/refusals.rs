//! Each thing that can be wrong with a rig gets its own answer.

use antinode_engine::live::stimulus::{SweepOutcome, SweepReport};
use antinode_lab::measure::{MeasureError, analyse_sweeps};

use crate::plant::{BAR, Plant, VIOLIN};

fn bar() -> Plant {
    Plant::new(&BAR, 22_050.0, 120.4)
}

#[test]
fn a_pulled_cable_is_no_signal_and_ends_the_run_early() {
    for noise in [0.0, 1e-4] {
        let plant = Plant { gain: 0.0, noise, hum: (50.02, noise), ..bar() };
        assert!((plant.sweep().1.end as f64) < 9.0 * plant.rate_hz);
        assert_eq!(plant.measure(), Err(MeasureError::NoSignal));
    }
}

#[test]
fn a_blow_that_clips_stops_the_sweep_at_once() {
    let plant = Plant { strikes: vec![(6.0, 0.5)], ..bar() };
    assert!((plant.sweep().1.end as f64) < 6.03 * plant.rate_hz);
    assert_eq!(plant.measure(), Err(MeasureError::Clipping));
}

#[test]
fn a_saturating_actuator_is_distortion_and_a_slight_bend_is_not() {
    // The third harmonic of tanh(a sin x) is 12 % at a = 1.5 and 0.5 % at a = 0.25.
    let result = Plant { saturation: 6.0, ..bar() }.measure();
    assert!(
        matches!(result, Err(MeasureError::Distortion { percent }) if (10.0..14.0).contains(&percent)),
        "{result:?}"
    );
    let model = Plant { saturation: 1.0, ..bar() }.measure().unwrap();
    assert_eq!(model.modes.iter().filter(|mode| mode.chosen).count(), 3);
}

#[test]
fn a_loud_room_or_a_played_instrument_is_too_noisy() {
    assert_eq!(Plant { noise: 0.02, ..bar() }.measure(), Err(MeasureError::TooNoisy));
    let strikes = (10..56).map(|beat| (0.5 * f64::from(beat), 0.05)).collect();
    assert_eq!(Plant { strikes, ..bar() }.measure(), Err(MeasureError::TooNoisy));
}

#[test]
fn a_slow_interface_is_told_its_round_trip() {
    for ms in [52.0, 150.0, 500.0] {
        let result = Plant::new(&VIOLIN, 22_050.0, ms * 22.05).measure();
        assert!(
            matches!(result, Err(MeasureError::TooMuchLatency { round_trip_ms }) if (round_trip_ms - ms).abs() < 1.0)
        );
    }
}

#[test]
fn a_cable_and_a_dead_spot_have_no_model() {
    let cable = Plant { modes: Vec::new(), direct: 0.7, ..bar() };
    assert_eq!(cable.measure(), Err(MeasureError::DirectPath));
    assert_eq!(Plant { low_pass_hz: 300.0, ..cable }.measure(), Err(MeasureError::NoResonance));
}

#[test]
fn a_recording_that_is_cut_or_spoilt_is_interrupted() {
    let (mut take, report) = bar().sweep();
    let analyse = |sensor: &[f32], report| analyse_sweeps(sensor, &take.actuator, 22_050.0, &report);
    assert_eq!(analyse(&take.sensor[..report.second_start], report), Err(MeasureError::Interrupted));
    let empty = SweepReport { outcome: SweepOutcome::Complete, ..SweepReport::default() };
    assert_eq!(analyse(&[], empty), Err(MeasureError::Interrupted));
    take.sensor[100_000] = f32::NAN;
    assert_eq!(analyse(&take.sensor, report), Err(MeasureError::Interrupted));
}
