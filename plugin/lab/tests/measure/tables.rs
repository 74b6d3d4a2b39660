//! Reads the reference responses without the importer, so that the fit is tested alone.

use std::path::{Path, PathBuf};

use antinode_engine::Complex64;
use antinode_lab::response::Response;
use serde_json::Value;

/// The header of a UFF-58 data set has this many lines, and the last field but one of the ninth is the step.
const UFF_HEADER_LINES: usize = 13;

pub struct Reference {
    pub path: PathBuf,
    pub band_hz: (f64, f64),
    /// The file's entry in `expected.json`.
    pub expected: Value,
}

pub fn references(folder: &Path) -> Vec<Reference> {
    let all: Value = serde_json::from_str(&std::fs::read_to_string(folder.join("expected.json")).unwrap()).unwrap();
    let reference = |(name, expected): (&String, &Value)| {
        let edge = |index: usize| expected["band_hz"][index].as_f64().unwrap();
        Reference { path: folder.join(name), band_hz: (edge(0), edge(1)), expected: expected.clone() }
    };
    all["files"].as_object().unwrap().iter().map(reference).collect()
}

/// Columns of frequency, real and imaginary part, or one evenly spaced UFF-58 data set in ASCII.
pub fn read(path: &Path) -> Response {
    let numbers = |line: &str| line.split([',', ' ']).filter_map(|field| field.parse().ok()).collect::<Vec<f64>>();
    let mut rows: Vec<Vec<f64>> = std::fs::read_to_string(path).unwrap().lines().map(numbers).collect();
    if path.extension().is_some_and(|extension| extension == "unv") {
        let (count, step_hz, values) = (rows[8][1] as usize, rows[8][4], rows[UFF_HEADER_LINES..].concat());
        rows = (0..count).map(|i| vec![i as f64 * step_hz, values[2 * i], values[2 * i + 1]]).collect();
    }
    let (frequencies_hz, values) =
        rows.iter().filter(|row| row.len() == 3).map(|row| (row[0], Complex64::new(row[1], row[2]))).unzip();
    Response { frequencies_hz, values, has_phase: true, ..Response::default() }
}
