//! Measured responses, against the modes on which vector fitting and LSCF agree.

use std::path::PathBuf;

use antinode_engine::model::Mode;
use antinode_lab::fit::{FitOptions, fit};

use crate::tables::{Reference, read, references};

fn folder(name: &str) -> Vec<Reference> {
    references(&PathBuf::from(std::env::var("ANTINODE_DATA").unwrap()).join(name))
}

#[test]
#[ignore = "needs ANTINODE_DATA"]
fn every_confirmed_mode_is_found_with_and_without_a_band() {
    let mut checked = 0;
    for file in folder("frf").into_iter().chain(folder("impedance-gpl")) {
        for band_hz in [Some(file.band_hz), None] {
            let model = fit(&read(&file.path), &FitOptions { band_hz }).unwrap();
            for expected in
                file.expected["modes"].as_array().unwrap().iter().filter(|mode| mode["frequency_confirmed"] == true)
            {
                let (hz, q) = (expected["frequency_hz"].as_f64().unwrap(), expected["q"].as_f64().unwrap());
                let distance = |mode: &&Mode| (mode.frequency_hz / hz - 1.0).abs();
                let nearest = model.modes.iter().min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap();
                let has_q = expected["q_confirmed"] == false || (nearest.q() / q - 1.0).abs() < 0.25;
                assert!(
                    nearest.chosen && distance(&nearest) < 0.005 && has_q,
                    "{:?} {band_hz:?}: {nearest:?}",
                    file.path
                );
                checked += 1;
            }
        }
    }
    assert_eq!(checked, 2 * 60);
}

#[test]
#[ignore = "needs ANTINODE_DATA"]
fn a_tube_has_only_its_resonances_and_less_error_than_vector_fitting() {
    for file in folder("impedance-gpl") {
        let model = fit(&read(&file.path), &FitOptions { band_hz: Some(file.band_hz) }).unwrap();
        assert_eq!(
            model.modes.iter().filter(|mode| mode.chosen).count(),
            file.expected["modes"].as_array().unwrap().len()
        );
        assert!(model.evidence.relative_error < file.expected["vector_fit"]["relative_rms_error"].as_f64().unwrap());
    }
}
