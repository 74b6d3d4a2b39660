//! `antinode bar tune`, `modulus` and `resonator`.

use antinode_fem::fit_modulus;
use anyhow::{Context, Result};
use serde_json::json;

use super::design::{BarArgs, NoteArgs, flag_of, shape_flags};
use super::report::{Report, with_progress};
use super::wish::{Pitch, WishArgs};

#[derive(clap::Args)]
pub struct TuneArgs {
    /// A note such as F4, C#5 or Bb3, with cents as in F4+14, or a frequency in Hz
    #[arg(long, value_parser = Pitch::parse)]
    note: Pitch,
    #[command(flatten)]
    wish: WishArgs,
}

pub fn tune(args: TuneArgs) -> Result<Report> {
    let tuned = args.wish.tune(args.note, args.wish.material.material()?)?;
    let (size, cut) = shape_flags(&tuned.geometry);
    let mut lines = vec![format!("--size {size}{}", cut.as_ref().map_or(String::new(), |cut| format!(" --cut {cut}")))];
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
    #[arg(long, value_name = "HZ", value_parser = Pitch::parse)]
    measured: Pitch,
}

pub fn modulus(args: ModulusArgs) -> Result<Report> {
    let design = args.bar.design()?;
    let fitted = with_progress(|progress| fit_modulus(&design.geometry, &design.material, args.measured.hz, progress))?;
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
