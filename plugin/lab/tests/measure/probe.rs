//! The probe finds today's round trip while the instrument is played, and refuses a rig that has changed.

use std::sync::LazyLock;

use antinode_engine::model::{ModalModel, Origin};
use antinode_lab::measure::{ProbeError, analyse_probe};

use crate::plant::{BAR, MARIMBA, Plant, VIOLIN, string};

static RIGS: LazyLock<[(Plant, ModalModel); 3]> = LazyLock::new(|| {
    [Plant::new(&BAR, 48_000.0, 256.7), Plant::new(&MARIMBA, 48_000.0, 256.7), Plant::new(&VIOLIN, 44_100.0, 230.5)]
        .map(measured)
});

fn measured(plant: Plant) -> (Plant, ModalModel) {
    let model = plant.measure().unwrap();
    (plant, model)
}

/// Struck every half second from before the probe on, far louder than it answers the probe.
fn played(plant: &Plant, first_s: f64) -> Plant {
    Plant { strikes: (-3..3).map(|beat| (first_s + 0.5 * f64::from(beat), 0.01)).collect(), ..plant.clone() }
}

fn assert_found(model: &ModalModel, then: &Plant, today: &Plant) {
    let verdict = today.recheck(model).unwrap_or_else(|error| panic!("{error} {today:?}"));
    let slip = (verdict.round_trip_s - model.interface.round_trip_s) * today.rate_hz;
    assert!((slip - (today.latency - then.latency)).abs() < 0.05, "{slip} {today:?}");
    assert!((verdict.drift_cents - today.drift_cents).abs() < 1.0, "{verdict:?} {today:?}");
    assert!((verdict.gain / today.gain - 1.0).abs() < 0.02, "{verdict:?} {today:?}");
}

#[test]
fn a_slip_is_found_to_a_twentieth_of_a_sample_through_strikes_and_drift() {
    for (plant, model) in RIGS.iter() {
        assert_found(model, plant, plant);
        for (latency, drift_cents, first_s) in [(280.7, 15.0, 0.0), (20.2, -30.0, 0.17), (2190.45, 30.0, 0.33)] {
            assert_found(model, plant, &Plant { latency, drift_cents, gain: 1.1, ..played(plant, first_s) });
        }
    }
}

#[test]
fn a_slip_is_found_on_a_ringing_string_and_on_random_instruments() {
    let plants = (20..24).map(Plant::random).chain([Plant::new(&string(), 48_000.0, 300.3)]);
    for (plant, model) in plants.map(measured) {
        assert_found(
            &model,
            &plant,
            &Plant { latency: plant.latency + 64.0, drift_cents: -22.0, ..played(&plant, 0.2) },
        );
    }
}

#[test]
fn a_noiseless_loop_of_one_sample_is_found() {
    let (plant, model) = measured(Plant { noise: 0.0, hum: (50.0, 0.0), ..Plant::new(&BAR, 22_050.0, 1.0) });
    assert_found(&model, &plant, &plant);
}

#[test]
fn a_model_still_fits_at_another_sample_rate() {
    let verdict = Plant::new(&BAR, 192_000.0, 960.0).recheck(&RIGS[0].1).unwrap();
    assert!((verdict.round_trip_s - 0.005).abs() < 2e-5 && (verdict.gain - 1.0).abs() < 0.02, "{verdict:?}");
}

#[test]
fn each_fault_is_named_while_the_instrument_is_played() {
    for (plant, model) in RIGS.iter() {
        let today = || played(plant, 0.3);
        assert_eq!(Plant { gain: 0.0, ..today() }.recheck(model), Err(ProbeError::NoSignal));
        assert_eq!(Plant { gain: -1.0, ..today() }.recheck(model), Err(ProbeError::InvertedPolarity));
        assert_eq!(Plant { noise: 0.1, ..today() }.recheck(model), Err(ProbeError::TooNoisy));
        assert_eq!(Plant { drift_cents: 200.0, ..today() }.recheck(model), Err(ProbeError::DifferentInstrument));
        let result = Plant { gain: 0.5, ..today() }.recheck(model);
        assert!(matches!(result, Err(ProbeError::GainChanged { change_db }) if (change_db + 6.02).abs() < 0.2));
        let result = Plant { latency: 0.3 * plant.rate_hz, ..today() }.recheck(model);
        assert!(
            matches!(result, Err(ProbeError::TooMuchLatency { round_trip_ms }) if (round_trip_ms - 300.0).abs() < 0.1)
        );
    }
}

#[test]
fn another_instrument_a_cable_or_one_moved_mode_does_not_match() {
    for (index, (plant, model)) in RIGS.iter().enumerate() {
        let mut retuned = plant.clone();
        retuned.modes[0].0 *= 1.06;
        let cable = Plant { modes: Vec::new(), direct: 0.5, ..plant.clone() };
        for today in [&RIGS[(index + 1) % 3].0, &cable, &retuned] {
            assert_eq!(today.recheck(model), Err(ProbeError::DifferentInstrument), "{index}: {today:?}");
        }
    }
}

#[test]
fn an_imported_model_is_told_its_scale_and_sign() {
    let (plant, model) = &RIGS[2];
    let imported = ModalModel { origin: Origin::Response, ..model.clone() };
    assert_found(&imported, plant, &Plant { gain: -0.2, ..played(plant, 0.1) });
    let recorded = ModalModel { origin: Origin::Recording, ..model.clone() };
    assert_eq!(plant.recheck(&recorded), Err(ProbeError::NoActuatorPhase));
    assert_eq!(analyse_probe(model, &[0.0; 10], &[0.0; 10], 48_000.0), Err(ProbeError::Interrupted));
}
