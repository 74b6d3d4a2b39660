//! `antinode fit`

use std::path::PathBuf;

use antinode_engine::model::{Glide, MODE_SLOTS, ModalModel, Mode, Origin};
use antinode_lab::import::{Content, ExponentialWindow, Fitted, ImportOptions};
use antinode_lab::model_file;
use anyhow::{Context, Result, ensure};
use serde_json::{Value, json};

use super::inspect::{Input, hertz};
use super::output::{print, print_json};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    input: Input,
    /// Fit only this range of frequencies, in Hz
    #[arg(long, value_name = "LOW:HIGH", value_parser = band)]
    band: Option<(f64, f64)>,
    /// The audio is an impulse response through the actuator, not a recording of a strike
    #[arg(long)]
    impulse_response: bool,
    /// Take an analyser's exponential window out of the damping: its time constant (0.2, 200ms) or its end value (1%)
    #[arg(long, value_name = "TIME|PERCENT")]
    exponential_window: Option<ExponentialWindow>,
    /// Save the model to this file
    #[arg(short, long, value_name = "MODEL")]
    output: Option<PathBuf>,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
}

fn band(text: &str) -> Result<(f64, f64), String> {
    let (low, high) = text.split_once(':').ok_or("a band is LOW:HIGH in Hz, such as 100:2000")?;
    let (low_hz, high_hz) = (hertz(low)?, hertz(high)?);
    if low_hz < high_hz { Ok((low_hz, high_hz)) } else { Err("the lower frequency comes first".into()) }
}

pub fn run(args: Args) -> Result<()> {
    let options = ImportOptions { band_hz: args.band, impulse_response: args.impulse_response, ..args.input.options() };
    let mut setup = args.input.setup();
    setup.exponential_window = args.exponential_window;
    let imported = args.input.read(&options, &setup)?;
    if let Some(output) = &args.output {
        let is_source = !matches!(imported.content, Content::Model(_)) && args.input.is_at(output);
        ensure!(!is_source, "the model would replace the file that it is fitted to: choose another name for -o");
    }
    let Fitted { model, notes, warnings, .. } = imported.fit(&options).with_context(|| args.input.label())?;
    notes.iter().for_each(|note| eprintln!("note: {note}"));
    warnings.iter().for_each(|warning| eprintln!("warning: {warning}"));
    if let Some(output) = &args.output {
        model_file::save(output, &model).with_context(|| format!("{output:?}"))?;
    }
    let notes = [imported.notes, notes, warnings.clone()].concat();
    if args.json { print_json(&as_json(&model, &notes, &warnings)) } else { print(as_table(&model)) }
}

/// Each mode with the `n` of its `Mode n` parameters, if it has them.
fn numbered(model: &ModalModel) -> impl Iterator<Item = (&Mode, Option<usize>)> {
    let mut slots = 1..=MODE_SLOTS;
    model.modes.iter().map(move |mode| (mode, mode.chosen.then(|| slots.next()).flatten()))
}

fn decibels(amplitude: f64) -> f64 {
    20.0 * amplitude.abs().max(f64::MIN_POSITIVE).log10()
}

/// The height of a mode's peak in the data. The residues of a recording are made up for its twin, and do not tell it.
fn height(model: &ModalModel, mode: &Mode) -> f64 {
    let heard = |mode: &Mode| mode.strike.abs() * mode.decay_s;
    match model.origin {
        Origin::Recording => heard(mode) / model.modes.iter().map(heard).fold(0.0, f64::max),
        _ => mode.peak().norm(),
    }
}

fn as_json(model: &ModalModel, notes: &[String], warnings: &[String]) -> Value {
    let mode = |(mode, slot): (&Mode, Option<usize>)| {
        json!({
            "frequency_hz": mode.frequency_hz, "q": mode.q(), "decay_s": mode.decay_s,
            "peak_db": decibels(height(model, mode)), "strike_db": decibels(mode.strike),
            "confidence": mode.confidence, "slot": slot,
        })
    };
    json!({
        "modes": numbered(model).map(mode).collect::<Vec<_>>(),
        "origin": model.origin,
        "has_phase": model.origin.has_actuator_phase(),
        "relative_error": model.evidence.relative_error,
        "round_trip_s": model.interface.round_trip_s,
        "glide": model.glide,
        "notes": notes,
        "warnings": warnings,
    })
}

fn as_table(model: &ModalModel) -> String {
    let row = |(mode, slot): (&Mode, Option<usize>)| {
        let level_db = decibels(if model.origin == Origin::Recording { mode.strike } else { mode.peak().norm() });
        let (slot, Mode { frequency_hz, decay_s, confidence, .. }) = (slot.map_or("-".into(), |n| n.to_string()), mode);
        format!("{slot:>4}  {frequency_hz:12.2}  {:8.1}  {decay_s:8.4}  {level_db:8.1}  {confidence:10.2}\n", mode.q())
    };
    let rows: String = numbered(model).map(row).collect();
    let error_percent = 100.0 * model.evidence.relative_error;
    let verdict = match model.origin {
        Origin::Recording => {
            "It can be played, but not used in Live: a recording does not show what an actuator does.".into()
        }
        Origin::Magnitude => "It can be played, but not used in Live: the response has no phase.".into(),
        _ => format!("The delay is {:.3} ms.", 1e3 * model.interface.round_trip_s),
    };
    let head = "Mode  Frequency Hz         Q   Decay s  Level dB  Confidence";
    let glide = if model.glide == Glide::NONE { "" } else { " Its pitch and decay change with the level." };
    format!("{head}\n{rows}\nThe model differs from the data by {error_percent:.1} %. {verdict}{glide}")
}
