//! Signals with known answers, and files on disk.

use std::f64::consts::TAU;
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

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
