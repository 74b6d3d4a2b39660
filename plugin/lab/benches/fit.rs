//! The time of a measurement's analysis and of a probe's, and the fit beside scikit-rf's vector fitting.
//!
//! The comparison needs the impedance files in `ANTINODE_DATA`, and in `ANTINODE_PYTHON` a Python with scikit-rf.

#[allow(dead_code)]
#[path = "../tests/measure/plant.rs"]
mod plant;
#[path = "../tests/measure/tables.rs"]
mod tables;

use std::f64::consts::PI;
use std::path::PathBuf;
use std::process::Command;
use std::time::Instant;

use antinode_lab::fit::{FitOptions, fit};
use antinode_lab::measure::{analyse_probe, analyse_sweeps};
use plant::Plant;
use serde_json::{Map, Value, json};
use tables::Reference;

/// The result of `work`, and the least of three wall times.
fn timed<T>(work: impl Fn() -> T) -> (T, f64) {
    let once = || {
        let start = Instant::now();
        (work(), start.elapsed().as_secs_f64())
    };
    [once(), once(), once()].into_iter().min_by(|a, b| a.1.total_cmp(&b.1)).unwrap()
}

fn measurement(plant: &Plant) -> Value {
    let (take, report) = plant.sweep();
    let (model, sweeps_s) = timed(|| analyse_sweeps(&take.sensor, &take.actuator, plant.rate_hz, &report).unwrap());
    let take = plant.probe(&model);
    let (_, probe_s) = timed(|| analyse_probe(&model, &take.sensor, &take.actuator, plant.rate_hz).unwrap());
    json!({ "sweeps_s": sweeps_s, "probe_s": probe_s })
}

/// A guitar's open strings under one pickup and one driver, with 14 partials each. All values are assumed.
fn six_strings() -> Vec<plant::Resonance> {
    let partial = |open_hz: f64, number: f64| {
        let hz = open_hz * number * (1.0 + 2e-5 * number * number).sqrt();
        let (rate_per_s, shape) = (0.7 + 1.2e-3 * hz, (0.06 * PI * number).sin() * (0.23 * PI * number).sin());
        (hz, PI * hz / rate_per_s, 60.0 * shape / (hz / 900.0).hypot(1.0) / rate_per_s)
    };
    let open_hz = [82.41, 110.0, 146.83, 196.0, 246.94, 329.63];
    open_hz.into_iter().flat_map(|hz| (1..=14).map(move |number| partial(hz, f64::from(number)))).collect()
}

/// The peer is told its order, which the fit must find for itself.
fn vector_fitting(file: &Reference) -> Option<Value> {
    let output = Command::new(std::env::var_os("ANTINODE_PYTHON")?)
        .arg(concat!(env!("CARGO_MANIFEST_DIR"), "/benches/vector_fit.py"))
        .arg(&file.path)
        .args([
            file.band_hz.0.to_string(),
            file.band_hz.1.to_string(),
            file.expected["vector_fit"]["pole_pairs"].to_string(),
        ])
        .env("OPENBLAS_NUM_THREADS", "1")
        .output();
    serde_json::from_slice(&output.ok()?.stdout).ok()
}

fn comparison(file: &Reference) -> (String, Value) {
    let (response, options) = (tables::read(&file.path), FitOptions { band_hz: Some(file.band_hz) });
    let (model, seconds) = timed(|| fit(&response, &options).unwrap());
    let mut figures = json!({ "seconds": seconds, "relative_error": model.evidence.relative_error });
    match vector_fitting(file) {
        Some(peer) => {
            figures["times_as_fast"] = json!(peer["seconds"].as_f64().map(|peer_s| peer_s / seconds));
            figures["scikit_rf"] = peer;
        }
        None => eprintln!("scikit-rf did not run: ANTINODE_PYTHON must name a Python that has it"),
    }
    (file.path.file_stem().unwrap().to_string_lossy().into_owned(), figures)
}

fn main() {
    let files =
        std::env::var_os("ANTINODE_DATA").map(|data| tables::references(&PathBuf::from(data).join("impedance-gpl")));
    let fits: Map<String, Value> = files.iter().flatten().map(comparison).collect();
    let measure = json!({
        "bar_48_khz": measurement(&Plant::new(&plant::BAR, 48_000.0, 256.7)),
        "bar_192_khz": measurement(&Plant::new(&plant::BAR, 192_000.0, 1000.3)),
        "six_strings": measurement(&Plant::new(&six_strings(), 48_000.0, 256.7)),
        "string_of_64_modes": measurement(&Plant::new(&plant::string(), 48_000.0, 256.7)),
    });
    println!("{}", json!({ "fit": fits, "measure": measure }));
}
