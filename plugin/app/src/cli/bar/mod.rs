//! `antinode bar`: the xylophone workshop. Lengths are typed in millimetres; everything else, and all JSON, is SI.

mod design;
mod modes;
mod plots;
mod reach;
mod reduce;
mod report;
mod share;
mod strike;
mod tuning;
mod wish;

use antinode_fem::MATERIALS;
use anyhow::Result;
use serde_json::json;

use super::output::{print, print_json};
use report::Report;

#[derive(clap::Args)]
pub struct Args {
    #[command(subcommand)]
    command: Command,
    /// Print JSON
    #[arg(long, global = true)]
    json: bool,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Find the modes of a free bar
    Modes(modes::Args),
    /// Find the length and the cut for a note and its overtones
    Tune(tuning::TuneArgs),
    /// Fit the modulus along the grain to a measured fundamental
    Modulus(tuning::ModulusArgs),
    /// Tune a resonator under a bar, or find the pitch of a given one
    Resonator(tuning::ResonatorArgs),
    /// Put one resonator under several bars, and compare their notes
    Share(share::Args),
    /// Strike the coupled model of mallet, bar and air
    Strike(strike::Args),
    /// Reduce a bar to a model that plays in real time, and show where transducers work
    Reduce(reduce::Args),
    /// Compute the bars of the factory xylophone
    Factory(reduce::FactoryArgs),
    /// List the named materials
    Materials,
}

pub fn run(args: Args) -> Result<()> {
    let report = match args.command {
        Command::Modes(args) => modes::run(args),
        Command::Tune(args) => tuning::tune(args),
        Command::Modulus(args) => tuning::modulus(args),
        Command::Resonator(args) => tuning::resonator(args),
        Command::Share(args) => share::run(args),
        Command::Strike(args) => strike::run(args),
        Command::Reduce(args) => reduce::run(args),
        Command::Factory(args) => reduce::factory(args),
        Command::Materials => Ok(materials()),
    }?;
    if args.json { print_json(&report.json) } else { print(report.lines.join("\n")) }
}

fn materials() -> Report {
    let json = MATERIALS.map(|named| json!({"name": named.name, "source": named.source, "material": named.material}));
    let lines =
        MATERIALS.map(|named| format!("{}\n  {}\n  {}", named.name, design::flag_of(&named.material), named.source));
    Report { json: json.to_vec().into(), lines: lines.into() }
}
