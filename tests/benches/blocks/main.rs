//! What users run, through the built CLAP, with the events inside the timed part: the time of each block.
//!
//! Arguments choose cases by name. Without any, all run, and the headline figures are printed too.

mod instruments;
mod live;
mod timing;
mod voices;

use serde_json::{Map, Value, json};

use timing::Load;

/// A live run takes seconds, and one of voices a tenth of that.
const LIVE_RUNS: usize = 7;
const VOICE_RUNS: usize = 25;

type Run = fn() -> Vec<f64>;
const LIVE: [(&str, Run); 9] = [
    ("plate", live::plate),
    ("plate_with_one_lane", live::plate_with_one_lane),
    ("plate_with_sixteen_lanes", live::plate_with_sixteen_lanes),
    ("string", live::string),
    ("mishaps", live::mishaps),
    ("preset", live::preset),
    ("model", live::model),
    ("fingering", live::fingering),
    ("guitar", live::guitar),
];

fn table(loads: &[(&str, Load)]) -> Value {
    loads.iter().map(|(name, load)| (name.to_string(), load.json())).collect::<Map<_, _>>().into()
}

/// The cases take turns, so that a busy spell of the machine does not fall on all runs of one.
fn measure<Case>(
    cases: &[(&'static str, Case)],
    runs: usize,
    run: impl Fn(&Case) -> Vec<f64>,
) -> Vec<(&'static str, Load)> {
    let rounds: Vec<Vec<_>> = (0..runs).map(|_| cases.iter().map(|(_, case)| run(case)).collect()).collect();
    let load = |index: usize| Load::of(rounds.iter().map(|round| &round[index][..]));
    cases.iter().enumerate().map(|(index, (name, _))| (*name, load(index))).collect()
}

fn main() {
    let chosen: Vec<String> = std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    let is_chosen = |group: &str, name: &str| chosen.is_empty() || chosen.contains(&format!("{group}.{name}"));
    let live: Vec<_> = LIVE.into_iter().filter(|(name, _)| is_chosen("live", name)).collect();
    let voices: Vec<_> = voices::CASES.into_iter().filter(|(name, _)| is_chosen("voices", name)).collect();
    let (live, voices) = (measure(&live, LIVE_RUNS, |run| run()), measure(&voices, VOICE_RUNS, voices::struck_at_once));

    let mut figures = json!({ "blocks": { "live": table(&live), "voices": table(&voices) } });
    if chosen.is_empty() {
        let mean = |name: &str| live.iter().find(|case| case.0 == name).map(|case| case.1.mean);
        let slowest = |loads: &[(&str, Load)]| loads.iter().map(|case| case.1.slowest).fold(0.0, f64::max);
        figures["live_share"] = mean("plate").into();
        figures["guitar_share"] = mean("guitar").into();
        figures["worst_block_share"] = slowest(&live).into();
        figures["worst_voices_block_share"] = slowest(&voices).into();
    }
    println!("{figures}");
}
