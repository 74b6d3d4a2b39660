//! `antinode bar tune`, `modulus` and `resonator`.

use antinode_engine::dsp::hz_from_note;
use antinode_fem::{Wish, fit_modulus};
use anyhow::{Context, Result};
use serde_json::json;

use super::design::{BarArgs, MaterialArgs, NoteArgs, flag_of, metres, numbers};
use super::report::{Report, with_progress};

#[derive(clap::Args)]
pub struct TuneArgs {
    /// A note such as F4, C#5 or Bb3, or a frequency in Hz
    #[arg(long, value_parser = pitch_hz)]
    note: f64,
    /// The first two or three partials
    #[arg(long, default_value = "1:4:10", value_parser = ratios)]
    ratios: Overtones,
    /// The stock's width and thickness in mm
    #[arg(long, value_name = "W,H", default_value = "36,18", value_parser = numbers::<2>)]
    stock: [f64; 2],
    /// The cut's exponent
    #[arg(long, default_value_t = 4.0)]
    exponent: f64,
    #[command(flatten)]
    material: MaterialArgs,
}

#[derive(Clone)]
struct Overtones(Vec<f64>);

fn pitch_hz(text: &str) -> Result<f64, &'static str> {
    let text = text.trim().to_lowercase();
    let named = || {
        let letter = "c d ef g a b".find(text.chars().next().filter(char::is_ascii_alphabetic)?)?;
        let (octave, shift) = [("#", 1), ("♯", 1), ("b", -1), ("♭", -1), ("", 0)]
            .into_iter()
            .find_map(|(sign, shift)| Some((text[1..].strip_prefix(sign)?, shift)))?;
        Some(hz_from_note(f64::from(12 * (i32::from(octave.parse::<i8>().ok()?) + 1) + letter as i32 + shift)))
    };
    text.trim_end_matches("hz")
        .trim()
        .parse()
        .ok()
        .or_else(named)
        .ok_or("expected a note such as F4, or a frequency in Hz")
}

fn ratios(text: &str) -> Result<Overtones, &'static str> {
    let numbers: Option<Vec<f64>> = text.split([':', ',']).map(|word| word.trim().parse().ok()).collect();
    match numbers.as_deref() {
        Some([first, rest @ ..]) if (1..=2).contains(&rest.len()) => {
            Ok(Overtones(rest.iter().map(|ratio| ratio / first).collect()))
        }
        _ => Err("expected two or three numbers, such as 1:4:10"),
    }
}

pub fn tune(args: TuneArgs) -> Result<Report> {
    let [width_m, thickness_m] = metres(args.stock);
    let (overtones, material) = (args.ratios.0, args.material.material()?);
    let wish = Wish { fundamental_hz: args.note, overtones, width_m, thickness_m, exponent: args.exponent, material };
    let tuned = with_progress(|progress| antinode_fem::tune(&wish, progress))?;
    if !tuned.is_reached() {
        eprintln!("warning: no cut of this exponent in this stock meets the wish; this is the nearest bar");
    }
    let cut = tuned.geometry.cut.context("the tuned bar has no cut")?;
    let [length, span, left] = [tuned.geometry.length_m, cut.length_m, cut.thickness_m].map(|length_m| length_m * 1e3);
    let [width, thickness] = args.stock;
    let (size, cut) = (format!("{length:.3},{width},{thickness}"), format!("{span:.3},{left:.4},{}", cut.exponent));
    let mut lines = vec![format!("--size {size} --cut {cut}")];
    let partials = tuned.partials_hz.iter().zip(&tuned.errors_cents);
    lines.extend(partials.map(|(frequency_hz, error)| format!("{frequency_hz:10.2} Hz {error:+8.1} cents")));
    let json = json!({
        "reached": tuned.is_reached(),
        "geometry": tuned.geometry,
        "size": size,
        "cut": cut,
        "partials_hz": tuned.partials_hz,
        "errors_cents": tuned.errors_cents,
    });
    Ok(Report { json, lines })
}

#[derive(clap::Args)]
pub struct ModulusArgs {
    #[command(flatten)]
    bar: BarArgs,
    /// The real bar's fundamental in Hz
    #[arg(long, value_name = "HZ", value_parser = pitch_hz)]
    measured: f64,
}

pub fn modulus(args: ModulusArgs) -> Result<Report> {
    let design = args.bar.design()?;
    let fitted = with_progress(|progress| fit_modulus(&design.geometry, &design.material, args.measured, progress))?;
    let (modulus_pa, flag) = (fitted.young_pa[0], flag_of(&fitted));
    let change = 100.0 * (modulus_pa / design.material.young_pa[0] - 1.0);
    let lines = vec![format!("E1 is {:.3} GPa ({change:+.1} %).", modulus_pa / 1e9), format!("--material {flag}")];
    Ok(Report { json: json!({"modulus_pa": modulus_pa, "material": flag}), lines })
}

#[derive(clap::Args)]
pub struct ResonatorArgs {
    #[command(flatten)]
    note: NoteArgs,
}

pub fn resonator(args: ResonatorArgs) -> Result<Report> {
    let found = args.note.resonance()?.context("there is no resonator: give --tube or --box")?;
    let json = json!({
        "resonator": found.resonator,
        "frequency_hz": found.frequency_hz,
        "q": found.q,
        "bar_hz": found.bar_hz,
        "detuning_cents": found.detuning_cents(),
        "tuned": found.is_tuned(),
        "coupling": found.coupling,
    });
    let lines = vec![
        format!("--depth {:.2}", found.resonator.depth_m * 1e3),
        format!("It rings at {:.2} Hz with a Q of {:.1}.", found.frequency_hz, found.q),
        format!(
            "That is {:+.1} cents from the bar, whose pitch in air is {:.2} Hz.",
            found.detuning_cents(),
            found.bar_hz
        ),
    ];
    Ok(Report { json, lines })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn notes_are_read_by_name_or_frequency() {
        for (text, wanted_hz) in
            [("A4", 440.0), ("f4", 349.228), ("Bb3", 233.082), ("C#5", 554.365), ("b4", 493.883), ("300 Hz", 300.0)]
        {
            assert!((pitch_hz(text).unwrap() - wanted_hz).abs() < 1e-3, "{text}");
        }
        assert!(["", "H4", "é", "C", " 4x"].iter().all(|text| pitch_hz(text).is_err()));
    }
}
