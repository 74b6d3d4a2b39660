//! Whether two builds of the program render the same sound.

use std::path::Path;
use std::process::Command;

use anyhow::{Result, ensure};

use crate::workspace::{output, run};

/// The largest difference that is allowed, against the peak.
const LIMIT_DB: f64 = -100.0;
const SECONDS: &str = "1";

pub fn preset_names(program: &Path) -> Result<Vec<String>> {
    Ok(serde_json::from_str(&output(Command::new(program).args(["presets", "--json"]))?)?)
}

/// Renders each preset into `folder` with both, and prints how far they differ.
pub fn compare(ours: &Path, theirs: impl Fn() -> Command, presets: &[String], folder: &Path) -> Result<()> {
    let mut unlike = Vec::new();
    for preset in presets {
        let render = |mut program: Command, name: &str| -> Result<Vec<f32>> {
            let file = folder.join(name);
            run(program.args(["render", "--preset", preset, "--seconds", SECONDS, "-o"]).arg(&file))?;
            Ok(hound::WavReader::open(file)?.samples().collect::<Result<_, _>>()?)
        };
        let difference_db = difference_db(&render(Command::new(ours), "ours.wav")?, &render(theirs(), "thé irs.wav")?);
        println!("{difference_db:7.1} dB  {preset}");
        if difference_db > LIMIT_DB {
            unlike.push(preset.as_str());
        }
    }
    ensure!(unlike.is_empty(), "these presets differ by more than {LIMIT_DB} dB: {}", unlike.join(", "));
    Ok(())
}

/// Infinite if the sounds cannot be compared: one is silent, shorter, or no number.
fn difference_db(ours: &[f32], theirs: &[f32]) -> f64 {
    let peak = ours.iter().fold(0.0_f32, |peak, sample| peak.max(sample.abs()));
    if peak == 0.0 || ours.len() != theirs.len() || !ours.iter().chain(theirs).all(|sample| sample.is_finite()) {
        return f64::INFINITY;
    }
    let largest = ours.iter().zip(theirs).fold(0.0_f32, |largest, (a, b)| largest.max((a - b).abs()));
    20.0 * f64::from(largest / peak).log10()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_thousandth_of_the_peak_is_60_db_down_and_silence_is_like_nothing() {
        assert!((difference_db(&[0.5, 0.0], &[0.5, 0.0005]) + 60.0).abs() < 1e-3);
        for (ours, theirs) in [(0.0, 0.0), (0.5, f32::NAN)] {
            assert!(difference_db(&[ours], &[theirs]) > LIMIT_DB);
        }
    }
}
