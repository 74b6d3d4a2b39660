//! Instruments with known modes on a test bench: struck, hammered or shaken, and recorded with noise.

use std::f64::consts::{PI, TAU};

use antinode_engine::model::ModalModel;
use antinode_lab::import::{self, Fitted, ImportError, ImportOptions, Setup};
use num_complex::Complex64;

use crate::support::{file_with, with_noise};

/// Each mode's frequency in Hz, its Q and the height of its peak.
pub type Modes = [(f64, f64, f64)];

pub const PLATE: [(f64, f64, f64); 3] = [(143.0, 28.0, 0.6), (371.0, 45.0, 1.0), (1130.0, 70.0, 0.4)];
pub const KEY: [(f64, f64, f64); 3] = [(262.0, 180.0, 1.0), (788.0, 240.0, 0.5), (1590.0, 210.0, 0.7)];
/// What the table does when it is knocked.
pub const TABLE: [(f64, f64, f64); 2] = [(505.0, 14.0, 1.0), (1290.0, 19.0, 0.8)];

fn pole(&(hz, q, _): &(f64, f64, f64)) -> Complex64 {
    Complex64::new(-PI * hz / q, TAU * hz)
}

/// The response at `s = damping_per_s + j 2 pi hz`.
pub fn mobility(modes: &Modes, hz: f64, damping_per_s: f64) -> Complex64 {
    let s = Complex64::new(damping_per_s, TAU * hz);
    modes.iter().map(|mode| -pole(mode).re * mode.2 * ((s - pole(mode)).inv() + (s - pole(mode).conj()).inv())).sum()
}

#[derive(Clone, Copy)]
pub struct Bench {
    pub rate_hz: f64,
    pub seconds: f64,
}

impl Bench {
    pub fn signal(self, at: impl Fn(f64) -> f64) -> Vec<f32> {
        (0..(self.seconds * self.rate_hz) as usize).map(|n| at(n as f64 / self.rate_hz) as f32).collect()
    }

    /// Strokes, each given by its time and its strength. The modes' heights are their amplitudes.
    pub fn struck(self, modes: &Modes, strokes: &[(f64, f64)]) -> Vec<f32> {
        let ring = |t: f64| modes.iter().map(|mode| 0.2 * mode.2 * (pole(mode) * t.max(0.0)).exp().im).sum::<f64>();
        self.signal(|t| strokes.iter().map(|(at_s, strength)| strength * ring(t - at_s)).sum())
    }

    /// The force of blows that last 0.5 ms.
    pub fn hammer(self, blows: &[(f64, f64)]) -> Vec<f32> {
        let blow = |t: f64| (PI * (t / 5e-4).clamp(0.0, 1.0)).sin().powi(2);
        self.signal(|t| blows.iter().map(|(at_s, strength)| 0.7 * strength * blow(t - at_s)).sum())
    }

    /// The motion under a force, by the trapezoid rule on each mode's impulse response, scaled to a peak of 0.4.
    pub fn driven(self, modes: &Modes, force: &[f32]) -> Vec<f32> {
        let mut motion = vec![0.0; force.len()];
        for mode in modes {
            let (turn, mut state) = ((pole(mode) / self.rate_hz).exp(), Complex64::ZERO);
            for (y, &x) in motion.iter_mut().zip(force) {
                state = state * turn + f64::from(x);
                *y -= pole(mode).re * mode.2 * (state.re - 0.5 * f64::from(x));
            }
        }
        let peak = motion.iter().fold(0.0, |peak: f64, y| y.abs().max(peak));
        motion.iter().map(|y| (0.4 * y / peak) as f32).collect()
    }

    /// A WAV file of these channels, each with noise of this RMS.
    pub fn record(self, channels: &[&[f32]], noise: f32) -> Vec<u8> {
        let noisy = |(samples, seed): (&&[f32], u64)| with_noise(samples.to_vec(), noise, seed);
        let channels: Vec<Vec<f32>> = channels.iter().zip(1..).map(noisy).collect();
        let frames = (0..channels[0].len()).flat_map(|n| channels.iter().flat_map(move |x| x[n].to_le_bytes()));
        let mut bytes = crate::samples::wave("RIFF", 3, channels.len() as u16, 32, &frames.collect::<Vec<_>>());
        bytes[24..28].copy_from_slice(&(self.rate_hz as u32).to_le_bytes());
        bytes
    }
}

pub fn mixed(a: &[f32], b: &[f32]) -> Vec<f32> {
    a.iter().zip(b).map(|(a, b)| a + b).collect()
}

/// The notes are those of reading and of fitting.
pub fn fit_with(
    bytes: impl AsRef<[u8]>,
    options: &ImportOptions,
    set: impl Fn(&mut Setup),
) -> Result<Fitted, ImportError> {
    let mut setup = Setup::default();
    set(&mut setup);
    let imported = import::read_with(file_with(bytes), options, &setup)?;
    let mut fitted = imported.fit(options)?;
    fitted.notes.extend(imported.notes);
    Ok(fitted)
}

#[track_caller]
pub fn fitted(bytes: impl AsRef<[u8]>) -> Fitted {
    fit_with(bytes, &ImportOptions::default(), |_| {}).unwrap()
}

/// Asserts that exactly these modes have numbers, within 0.1 % in frequency and 8 % in Q.
#[track_caller]
pub fn assert_numbered(model: &ModalModel, modes: &Modes, case: &str) {
    let found: Vec<_> =
        model.modes.iter().filter(|mode| mode.chosen).map(|mode| (mode.frequency_hz, mode.q())).collect();
    let is_right = |((hz, q), mode): (&(f64, f64), &(f64, f64, f64))| {
        (hz / mode.0 - 1.0).abs() < 1e-3 && (q / mode.1 - 1.0).abs() < 0.08
    };
    assert!(found.len() == modes.len() && found.iter().zip(modes).all(is_right), "{case}: {found:?}");
}

/// Asserts these modes, with their peaks in proportion within 1 dB, and no warning.
#[track_caller]
pub fn assert_measured(fitted: &Fitted, modes: &Modes, case: &str) {
    assert_numbered(&fitted.model, modes, case);
    let chosen = fitted.model.modes.iter().filter(|mode| mode.chosen);
    let scales: Vec<f64> = chosen.zip(modes).map(|(found, mode)| found.peak().norm() / mode.2).collect();
    assert!(scales.iter().all(|scale| (scale / scales[0]).log10().abs() < 0.05), "{case}: {scales:?}");
    assert!(fitted.warnings.is_empty(), "{case}: {:?}", fitted.warnings);
}

#[track_caller]
pub fn assert_says(notes: &[String], words: &str) {
    assert!(notes.iter().any(|note| note.contains(words)), "{notes:?} lacks {words:?}");
}
