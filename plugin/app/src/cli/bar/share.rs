//! `antinode bar share`: one resonator under several bars.

use std::f64::consts::PI;

use antinode_engine::dsp::cents_from_ratio;
use antinode_fem::{Geometry, Sharing};
use anyhow::{Context, Result};
use serde_json::json;

use super::design::{CavityArgs, first_modes, geometry, numbers, shape_flags};
use super::report::{Report, with_progress};
use super::wish::{Pitch, WishArgs};

#[derive(Clone, Copy)]
enum Bar {
    Tuned(Pitch),
    Given(Geometry),
}

fn bar(text: &str) -> Result<Bar, &'static str> {
    let plain = numbers::<3>(text).map(|size| geometry(size, None));
    let cut = numbers::<6>(text).map(|[l, w, h, cut @ ..]| geometry([l, w, h], Some(cut)));
    let bar = plain.or(cut).map(Bar::Given).or_else(|_| Pitch::parse(text).map(Bar::Tuned));
    bar.map_err(|_| "expected a note such as F4, or the three numbers of --size, or those and the three of --cut")
}

#[derive(clap::Args)]
pub struct Args {
    /// One for each bar, in their order: a note to tune it to, or L,W,H in mm with or without the cut's
    /// LENGTH,THICKNESS,EXPONENT after them
    #[arg(long, value_name = "NOTE|SIZE", value_parser = bar, required = true, num_args = 1..)]
    bar: Vec<Bar>,
    /// The air between neighbouring bars, in mm
    #[arg(long, value_name = "MM", default_value_t = 6.0)]
    spacing: f64,
    #[command(flatten)]
    cavity: CavityArgs,
    #[command(flatten)]
    wish: WishArgs,
}

pub fn run(args: Args) -> Result<Report> {
    let resonator = args.cavity.resonator().context("there is no resonator: give --tube or --box")?;
    let (material, spacing_m) = (args.wish.material.material()?, args.spacing / 1e3);
    Sharing::check(args.bar.len(), spacing_m, &resonator)?;
    let solve = |bar: &Bar| match *bar {
        Bar::Tuned(note) => first_modes(&args.wish.tune(note, material)?.geometry, &material),
        Bar::Given(geometry) => first_modes(&geometry, &material),
    };
    let bars = args.bar.iter().map(solve).collect::<Result<Vec<_>>>()?;
    let mut sharing = Sharing { bars: &bars, spacing_m, resonator };
    if args.cavity.depth.is_none() {
        sharing.resonator = with_progress(|progress| sharing.tuned(progress))?;
    }
    let ensemble = with_progress(|progress| sharing.solve(progress))?;

    let (outcomes, frequency_hz) = (ensemble.outcomes(), ensemble.resonator.frequency_hz);
    let q = PI * frequency_hz * ensemble.resonator.decay_s;
    let loudest = outcomes.iter().map(|outcome| outcome.exposure).fold(0.0, f64::max);
    let mut lines = vec![
        format!("--depth {:.2}", sharing.resonator.depth_m * 1e3),
        format!("It rings at {frequency_hz:.2} Hz with a Q of {q:.1}."),
        "    bar Hz    cents  coupling  decay ms  alone ms  to resonator  to neighbours  level dB  bar".to_owned(),
    ];
    let mut entries = Vec::new();
    for ((bar, (own, coupling)), outcome) in bars.iter().zip(&ensemble.bars).zip(outcomes) {
        let (cents, level_db) =
            (cents_from_ratio(frequency_hz / own.frequency_hz), 10.0 * (outcome.exposure / loudest).log10());
        let (size, cut) = shape_flags(&bar.geometry);
        lines.push(format!(
            "{:10.2} {cents:+8.0} {coupling:9.4} {:9.1} {:9.1} {:11.1} % {:12.2} % {level_db:9.1}  {size}{}",
            own.frequency_hz,
            outcome.decay_s * 1e3,
            own.decay_s * 1e3,
            outcome.resonator_share * 100.0,
            outcome.neighbours_share * 100.0,
            cut.map_or(String::new(), |cut| format!(",{cut}")),
        ));
        entries.push(json!({
            "geometry": bar.geometry, "bar_hz": own.frequency_hz, "detuning_cents": cents, "coupling": coupling,
            "decay_s": outcome.decay_s, "decay_alone_s": own.decay_s, "resonator_share": outcome.resonator_share,
            "neighbours_share": outcome.neighbours_share, "level_db": level_db,
        }));
    }
    let poles = ensemble.poles()?.into_iter();
    let modes: Vec<_> =
        poles.map(|pole| json!({"frequency_hz": pole.im / (2.0 * PI), "decay_s": -1.0 / pole.re})).collect();
    let json =
        json!({"resonator": sharing.resonator, "frequency_hz": frequency_hz, "q": q, "bars": entries, "modes": modes});
    Ok(Report { json, lines })
}
