//! Signals with known answers, and files on disk.

use std::f64::consts::TAU;
use std::path::{Path, PathBuf};

use antinode_lab::import::{self, Content, ImportError, ImportOptions, Imported};
use antinode_lab::response::Response;
use tempfile::NamedTempFile;

use crate::samples::{frequencies_hz, resonator};

pub const RATE_HZ: f64 = 48_000.0;

/// A sum of decaying sines, each given by frequency in Hz, decay time in s and amplitude.
pub fn ring(partials: &[(f64, f64, f64)], seconds: f64) -> Vec<f32> {
    let sample = |t: f64| partials.iter().map(|(hz, decay_s, a)| a * (-t / decay_s).exp() * (TAU * hz * t).sin()).sum();
    (0..(seconds * RATE_HZ) as usize).map(|n| sample(n as f64 / RATE_HZ)).map(|x: f64| x as f32).collect()
}

/// Adds white noise of this RMS.
pub fn with_noise(mut samples: Vec<f32>, rms: f32, seed: u64) -> Vec<f32> {
    let mut random = fastrand::Rng::with_seed(seed);
    samples.iter_mut().for_each(|x| *x += rms * 12f32.sqrt() * (random.f32() - 0.5));
    samples
}

pub fn cents(frequency_hz: f64, reference_hz: f64) -> f64 {
    1200.0 * (frequency_hz / reference_hz).log2()
}

pub fn file_with(bytes: impl AsRef<[u8]>) -> NamedTempFile {
    let file = NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    file
}

pub fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/files/fixtures").join(name)
}

pub fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(unit).collect()
}

/// Asserts an error of one line that holds `cause`.
#[track_caller]
pub fn assert_refused<T>(result: Result<T, impl std::fmt::Display>, cause: &str) {
    let Err(error) = result else { panic!("accepted, but expected an error with {cause:?}") };
    let message = error.to_string();
    assert!(message.contains(cause) && !message.contains(char::is_control), "{message:?} lacks {cause:?}");
}

pub fn read_bytes(bytes: impl AsRef<[u8]>, options: &ImportOptions) -> Result<Imported, ImportError> {
    import::read(file_with(bytes), options)
}

#[track_caller]
pub fn response_of(imported: Imported) -> Response {
    let Content::Response(response) = imported.content else { panic!("not a response") };
    response
}

/// Asserts the response of [`resonator`] at each of [`frequencies_hz`], or its magnitude, to a part in 10⁴.
#[track_caller]
pub fn assert_is_resonator(response: &Response, has_phase: bool, case: &str) {
    assert_eq!((response.values.len(), response.has_phase), (frequencies_hz().count(), has_phase), "{case}");
    for ((&hz, &value), true_hz) in response.frequencies_hz.iter().zip(&response.values).zip(frequencies_hz()) {
        let truth = if has_phase { resonator(true_hz) } else { resonator(true_hz).norm().into() };
        assert!((hz / true_hz - 1.0).abs() < 1e-5 && (value / truth - 1.0).norm() < 1e-4, "{case}: {value} at {hz} Hz");
    }
}
