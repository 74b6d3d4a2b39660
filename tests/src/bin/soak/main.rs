//! Plays a wired bar and then a gliding tom through the built CLAP for a long time, with everything that can go wrong
//! on stage, and prints what it saw as JSON. It is a program of its own so that no other test disturbs its memory.
//!
//! Usage: `soak SECONDS SEED`

mod concert;
mod stops;
mod tally;

use antinode_hosted::plant::{BAR, Stretch, TOM, TOM_STRETCH};
use anyhow::{Context, Result};
use fastrand::Rng;

use concert::Instrument;
use stops::Log;

const RATE_HZ: f64 = 48_000.0;

const INSTRUMENTS: [Instrument; 2] = [
    // At the ceiling the bar would reach 18 times a strike's peak.
    Instrument {
        name: "bar",
        modes: &BAR,
        stretch: Stretch { glide_cents: 0.0, loss: 0.0 },
        strike: 0.2,
        howl_over_strike: 5.0,
    },
    // The sensor clips at 4 times a forte stroke's peak.
    Instrument { name: "tom", modes: &TOM, stretch: TOM_STRETCH, strike: 1.0, howl_over_strike: 2.5 },
];

fn main() -> Result<()> {
    let argument = |place| std::env::args().nth(place).context("usage: soak SECONDS SEED");
    let (seconds, mut random): (f64, _) = (argument(1)?.parse()?, Rng::with_seed(argument(2)?.parse()?));
    let home = std::env::temp_dir().join(format!("antinode-soak-{}", std::process::id()));
    // SAFETY: no other thread has started yet.
    unsafe { std::env::set_var("ANTINODE_HOME", &home) };

    let (mut figures, mut log, mut is_worth_keeping) = (serde_json::Map::new(), Log::new(&home), false);
    for instrument in INSTRUMENTS {
        let mut seen = concert::play(&instrument, seconds / INSTRUMENTS.len() as f64, &mut random);
        let stops = log.new_stops()?;
        is_worth_keeping |= !stops.by_guards.is_empty() || stops.watchdog_cuts > 0;
        seen["stops_by_player"] = stops.by_player.into();
        seen["stops_by_guards"] = stops.by_guards.into();
        seen["refused_arms"] = stops.refused_arms.into();
        seen["watchdog_cuts"] = stops.watchdog_cuts.into();
        figures.insert(instrument.name.to_owned(), seen);
    }
    println!("{}", serde_json::Value::from(figures));
    if is_worth_keeping {
        eprintln!("The flight recorder's log and takes are in {}", home.display());
    } else {
        std::fs::remove_dir_all(home)?;
    }
    Ok(())
}
