use std::path::PathBuf;
use std::process::{Command, Output};
use std::sync::Arc;

use antinode::instance::Instance;
use antinode::params::Param;
use antinode::processor::Processor;
use antinode_lab::ringdown::{Partial, partial_near};

pub const RATE_HZ: f64 = 48_000.0;
/// The fundamental of Boutin's bar, whose decay time is Q / (pi f).
pub const BAR_HZ: f64 = 495.7;
pub const BAR_DECAY_S: f64 = 72.9 / (std::f64::consts::PI * BAR_HZ);

pub fn param(name: &str) -> Param {
    Param::require(name).unwrap()
}

/// An instance with `NAME=VALUE` settings.
pub fn instance(assignments: &[&str]) -> Arc<Instance> {
    let instance = Arc::new(Instance::default());
    assignments.iter().for_each(|assignment| set(&instance, assignment));
    instance
}

pub fn set(instance: &Instance, assignment: &str) {
    let mut values = instance.params.values();
    let param = values.assign(assignment).unwrap();
    instance.params.set(param, values[param]);
}

/// Output 1, with silent inputs.
pub fn play(processor: &mut Processor, seconds: f64) -> Vec<f32> {
    let mut first = vec![0.0; (seconds * RATE_HZ) as usize];
    let mut second = first.clone();
    processor.process(&mut first, &mut second);
    first
}

pub fn peak(samples: &[f32]) -> f32 {
    assert!(samples.iter().all(|sample| sample.is_finite()));
    samples.iter().fold(0.0, |peak, sample| peak.max(sample.abs()))
}

/// Asserts that a partial lies within a cent of `wanted_hz`, once the attack is over.
#[track_caller]
pub fn assert_pitch(samples: &[f32], rate_hz: f64, wanted_hz: f64) -> Partial {
    let heard = partial_near(&samples[(0.02 * rate_hz) as usize..], rate_hz, wanted_hz, 0.2).expect("a partial");
    let cents = 1200.0 * (heard.frequency_hz / wanted_hz).log2();
    assert!(cents.abs() < 1.0, "{cents:+.2} cents from {wanted_hz} Hz");
    heard
}

/// Changes a few bytes, or cuts the end off.
pub fn mutate(original: &[u8], random: &mut fastrand::Rng) -> Vec<u8> {
    const TOKENS: [&str; 10] = ["1e999", "-1", "1e30", "null", "NaN", "\"\"", "[]", "{}", "0", "99999999999999999999"];
    let mut bytes = original.to_vec();
    for _ in 0..random.usize(1..4) {
        let at = random.usize(..bytes.len());
        match random.u8(..8) {
            0 => bytes.truncate(at + 1),
            1 | 2 => bytes[at] = random.u8(..),
            _ => {
                let is_digit = |byte: &u8| byte.is_ascii_digit() || *byte == b'.';
                let start = at + bytes[at..].iter().position(is_digit).unwrap_or(0);
                let end = start + bytes[start..].iter().take_while(|byte| is_digit(byte)).count();
                bytes.splice(start..end, TOKENS[random.usize(..TOKENS.len())].bytes());
            }
        }
    }
    bytes
}

/// The program, in an empty folder that is also its home.
pub struct Program {
    folder: tempfile::TempDir,
}

impl Program {
    pub fn new() -> Self {
        Self { folder: tempfile::tempdir().unwrap() }
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn output(&self, args: &[&str]) -> Output {
        let mut command = Command::new(env!("CARGO_BIN_EXE_antinode"));
        command.current_dir(self.folder.path()).env("ANTINODE_HOME", self.folder.path()).env_remove("DISPLAY");
        command.args(args).output().unwrap()
    }

    /// Standard output and standard error of a run that must succeed.
    #[track_caller]
    pub fn run(&self, args: &[&str]) -> (String, String) {
        let output = self.output(args);
        let [printed, warned] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        assert!(output.status.success(), "{args:?}: {warned}");
        (printed, warned)
    }

    /// The one line of a run that must fail, print nothing and leave no new file.
    #[track_caller]
    pub fn refusal(&self, args: &[&str]) -> String {
        let files = || self.folder.path().read_dir().unwrap().count();
        let (before, output) = (files(), self.output(args));
        let line = String::from_utf8(output.stderr).unwrap();
        assert!(matches!(output.status.code(), Some(1 | 2)), "{args:?}: {line}");
        assert!(output.stdout.is_empty() && line.starts_with("error: ") && line.lines().count() == 1, "{line}");
        assert_eq!(files(), before, "{args:?} left a file");
        line
    }

    /// The samples and the rate of `antinode render`.
    #[track_caller]
    pub fn render(&self, args: &[&str]) -> (Vec<f32>, f64) {
        self.run(&[&["render", "-o", "out.wav"], args].concat());
        let wav = hound::WavReader::open(self.path("out.wav")).unwrap();
        let rate_hz = f64::from(wav.spec().sample_rate);
        (wav.into_samples().map(Result::unwrap).collect(), rate_hz)
    }
}
