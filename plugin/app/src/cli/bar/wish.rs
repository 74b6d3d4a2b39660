//! The flags that say what a bar should sound like, and what it is made from.

use antinode::params::parse_quantity;
use antinode_fem::{Material, Tuned, Wish};
use anyhow::Result;

use super::design::{MaterialArgs, metres, numbers};
use super::report::with_progress;

const USUAL_A4_HZ: f64 = 440.0;

#[derive(Clone, Copy)]
pub struct Pitch {
    /// With the usual A4.
    pub hz: f64,
    is_named: bool,
}

impl Pitch {
    pub fn parse(text: &str) -> Result<Self, &'static str> {
        let hz = parse_quantity(text, "Hz").ok_or("expected a note such as F4 or F4+14, or a frequency in Hz")?;
        Ok(Self { hz, is_named: text.trim_start().starts_with(char::is_alphabetic) })
    }

    /// A frequency stays as it is.
    fn hz_with(self, a4_hz: f64) -> f64 {
        if self.is_named { self.hz * a4_hz / USUAL_A4_HZ } else { self.hz }
    }
}

fn reference_hz(text: &str) -> Result<f64, &'static str> {
    let a4_hz = parse_quantity(text, "Hz").filter(|hz| (300.0..=600.0).contains(hz));
    a4_hz.ok_or("the reference is the frequency of A4, from 300 to 600 Hz")
}

#[derive(Clone)]
struct Overtones(Vec<f64>);

fn ratios(text: &str) -> Result<Overtones, &'static str> {
    let numbers: Option<Vec<f64>> = text.split([':', ',']).map(|word| word.trim().parse().ok()).collect();
    match numbers.as_deref() {
        Some(&[1.0]) => Ok(Overtones(Vec::new())),
        Some([first, rest @ ..]) if (1..=2).contains(&rest.len()) => {
            Ok(Overtones(rest.iter().map(|ratio| ratio / first).collect()))
        }
        _ => Err("expected two or three numbers, such as 1:4:10, or 1 for the fundamental alone"),
    }
}

#[derive(clap::Args)]
pub struct WishArgs {
    /// The frequency of A4, for notes that are given by name
    #[arg(long, value_name = "HZ", default_value_t = USUAL_A4_HZ, value_parser = reference_hz)]
    reference: f64,
    /// The first two or three partials; 1 tunes the fundamental alone, with no cut
    #[arg(long, default_value = "1:4:10", value_parser = ratios)]
    ratios: Overtones,
    /// The stock's width and thickness in mm
    #[arg(long, value_name = "W,H", default_value = "36,18", value_parser = numbers::<2>)]
    stock: [f64; 2],
    /// The cut's exponent
    #[arg(long, default_value_t = 4.0)]
    exponent: f64,
    #[command(flatten)]
    pub material: MaterialArgs,
}

impl WishArgs {
    /// Warns if the wish is not met.
    pub fn tune(&self, note: Pitch, material: Material) -> Result<Tuned> {
        let ([width_m, thickness_m], overtones) = (metres(self.stock), self.ratios.0.clone());
        let fundamental_hz = note.hz_with(self.reference);
        let wish = Wish { fundamental_hz, overtones, width_m, thickness_m, exponent: self.exponent, material };
        let tuned = with_progress(|progress| antinode_fem::tune(&wish, progress))?;
        if !tuned.is_reached() {
            let means = if wish.overtones.is_empty() { "length of" } else { "cut of this exponent in" };
            eprintln!(
                "warning: no {means} this stock meets the wish for {fundamental_hz:.1} Hz; this is the nearest bar"
            );
        }
        Ok(tuned)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn notes_are_read_by_name_or_frequency_and_only_names_follow_the_reference() {
        let usual = [("f4", 349.228), ("Bb3", 233.082), ("C#5", 554.365), ("b4", 493.883), ("A4-1200", 220.0)];
        let others = [("A4", 442.0, 442.0), ("A3+100", 415.0, 219.839), ("300 Hz", 442.0, 300.0)];
        for (text, a4_hz, wanted_hz) in usual.map(|(text, hz)| (text, 440.0, hz)).into_iter().chain(others) {
            assert!((Pitch::parse(text).unwrap().hz_with(a4_hz) - wanted_hz).abs() < 1e-3, "{text}");
        }
        assert!(["", "H4", "é", "C", " 4x", "F4+"].iter().all(|text| Pitch::parse(text).is_err()));
    }
}
