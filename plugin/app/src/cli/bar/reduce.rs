//! `antinode bar reduce` and `factory`.

use std::path::PathBuf;

use antinode_engine::instruments::xylophone::modal_model;
use antinode_engine::settings::XylophoneSettings;
use antinode_fem::{FACTORY_NOTES, factory_note, playable_bar};
use antinode_lab::model_file;
use anyhow::{Result, ensure};
use serde_json::json;

use super::design::{NoteArgs, check_output};
use super::plots;
use super::reach::reach;
use super::report::{Report, with_progress};
use antinode::files;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    note: NoteArgs,
    /// The sensor's place, in per cent of the length from one end
    #[arg(long, value_name = "PERCENT", default_value_t = 100.0 * XylophoneSettings::default().sensor_position)]
    sensor: f64,
    /// The actuator's place, likewise
    #[arg(long, value_name = "PERCENT", default_value_t = 100.0 * XylophoneSettings::default().actuator_position)]
    actuator: f64,
    /// Write the model from actuator to sensor, which loads as a measured one does
    #[arg(short, long, value_name = "MODEL")]
    output: Option<PathBuf>,
    /// Draw how strongly a transducer meets each partial along the bar, and the model's response
    #[arg(long, value_name = "PNG")]
    plot: Option<PathBuf>,
}

pub fn run(args: Args) -> Result<Report> {
    let places = [("sensor", args.sensor), ("actuator", args.actuator)];
    for (name, percent) in places {
        ensure!((0.0..=100.0).contains(&percent), "the {name}'s place must be from 0 to 100 %, not {percent}");
    }
    [&args.output, &args.plot].into_iter().flatten().try_for_each(|path| check_output(path))?;
    let design = args.note.design()?;
    let bar = with_progress(|progress| playable_bar(&design, progress))?;
    let (sensor_position, actuator_position) = (args.sensor / 100.0, args.actuator / 100.0);
    let settings = XylophoneSettings { sensor_position, actuator_position, resonator_cents: 0.0 };
    let model = modal_model(&bar, &settings, &format!("Bar of {:.1} Hz", bar.pitch_hz()));
    if let Some(path) = &args.output {
        model_file::save(path, &model)?;
    }
    if let Some(path) = &args.plot {
        plots::transducers(&bar, &model, path)?;
    }

    let weakest = |percent: &u8| reach(&bar, f64::from(*percent) / 100.0).into_iter().fold(1.0, f64::min);
    let best = (0..=50).max_by(|a, b| weakest(a).total_cmp(&weakest(b))).unwrap_or(0);
    let mut lines = vec![format!("{:>10} {:>9} {:>8}", "Hz", "decay ms", "peak dB")];
    for mode in &model.modes {
        let (peak_db, role) = (20.0 * mode.peak().norm().log10(), if mode.chosen { "  partial" } else { "" });
        lines.push(format!("{:10.2} {:9.1} {peak_db:8.1}{role}", mode.frequency_hz, mode.decay_s * 1e3));
    }
    for (name, percent) in places.into_iter().chain([("best place", f64::from(best))]) {
        let shares: Vec<_> = reach(&bar, percent / 100.0).iter().map(|share| format!("{:.0}", 100.0 * share)).collect();
        lines.push(format!(
            "The {name}, at {percent} %, meets the first partials with {} % of their most.",
            shares.join(", ")
        ));
    }
    let json = json!({"design": design, "bar": bar, "modes": model.modes, "best_position": f64::from(best) / 100.0});
    Ok(Report { json, lines })
}

#[derive(clap::Args)]
pub struct FactoryArgs {
    /// Where to write them; the build reads assets/xylophone.jsonl
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
}

pub fn factory(args: FactoryArgs) -> Result<Report> {
    check_output(&args.output)?;
    let count = FACTORY_NOTES.len();
    let notes = with_progress(|progress| {
        let solve =
            |(index, note)| factory_note(note, &mut |step, done| progress(step, (index as f64 + done) / count as f64));
        FACTORY_NOTES.enumerate().map(solve).collect::<Result<Vec<_>, _>>()
    })?;
    let lines = notes.iter().map(serde_json::to_string).collect::<Result<Vec<_>, _>>()?;
    files::write_bytes_atomically(&args.output, (lines.join("\n") + "\n").as_bytes())?;
    Ok(Report {
        json: json!({"bars": count}),
        lines: vec![format!("Wrote {count} bars to {}.", args.output.display())],
    })
}
