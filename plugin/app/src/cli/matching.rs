//! `antinode match`

use std::path::PathBuf;

use antinode::imitation;
use antinode::params::Values;
use antinode::presets::Preset;
use antinode_lab::imitation::{Imitation, ImitationError, ModeMatch, Outcome, Pitch, Stage, imitate};
use antinode_lab::import::Fitted;
use antinode_lab::model_file;
use antinode_lab::session::Partial;
use anyhow::{Context, Result, anyhow, ensure};
use serde_json::{Value, json};

use super::controls::Controls;
use super::inspect::Input;
use super::output::{print, print_json, refuse_to_replace};

#[derive(clap::Args)]
#[command(mut_arg("file", |file| file.value_name("TARGET").help(TARGET_HELP)))]
pub struct Args {
    #[command(flatten)]
    target: Input,
    #[command(flatten)]
    controls: Controls,
    /// The instrument that imitates: a model from `antinode fit` or the editor, as the instrument Measured
    #[arg(long, value_name = "FILE")]
    model: Option<PathBuf>,
    /// Go to the target's own pitch, in place of keeping the instrument's fundamental
    #[arg(long)]
    pitch: bool,
    /// The preset to write
    #[arg(short, long, value_name = "PRESET.json")]
    output: PathBuf,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
}

const TARGET_HELP: &str = "What to imitate: a recording of a stroke, a model, or any other file that `fit` takes";

pub fn run(args: Args) -> Result<()> {
    let imply =
        |values: &mut Values| args.model.iter().try_for_each(|_| values.assign("Instrument=Measured").map(drop));
    let current = args.controls.values(imply)?;
    let load =
        |path: &PathBuf| model_file::load(path).with_context(|| format!("cannot use the model {}", path.display()));
    let model = args.model.as_ref().map(load).transpose()?;
    refuse_to_replace(&args.output, &args.model)?;
    ensure!(!args.target.is_at(&args.output), "{} is also an input; choose another output", args.output.display());
    let options = args.target.options();
    let imported = args.target.read(&options, &args.target.setup())?;
    let Fitted { model: target, notes, warnings, .. } = imported.fit(&options).with_context(|| args.target.label())?;
    notes.iter().for_each(|note| eprintln!("note: {note}"));
    warnings.iter().for_each(|warning| eprintln!("warning: {warning}"));

    let pitch = if args.pitch { Pitch::Target } else { Pitch::Own };
    let stage = Stage::new(&current.settings(), model.as_ref(), Default::default());
    let result = imitate(&target, &stage, pitch).map_err(|error| match error {
        ImitationError::NoModes => anyhow!("the instrument has no modes to move: give a measured one with --model"),
        _ => anyhow!("{}: {error}", args.target.label()),
    })?;
    let mut preset = Preset::capture(&imitation::name(&imported.name), &imitation::values(&current, &result, pitch));
    preset.description = format!("{} Morph runs from the instrument to the target.", result.summary());
    preset.write(&args.output)?;
    let notes = [imported.notes, notes, warnings].concat();
    if args.json { print_json(&as_json(&preset, &result, &notes)) } else { print(as_table(&result)) }
}

fn outcome(mode: &ModeMatch) -> &'static str {
    match mode.outcome {
        Outcome::Matched => "matched",
        Outcome::Near(_) => "near",
        Outcome::Damped => "damped",
        _ => "untouched",
    }
}

fn as_json(preset: &Preset, result: &Imitation, notes: &[String]) -> Value {
    let partial = |at: Partial| json!({ "frequency_hz": at.frequency_hz, "decay_s": at.decay_s });
    let mode = |(slot, mode): (usize, &ModeMatch)| {
        json!({
            "slot": slot, "outcome": outcome(mode), "reason": mode.reason(),
            "natural": partial(mode.natural), "wanted": mode.wanted.map(partial), "held": partial(mode.held),
            "error_cents": mode.error().map(|error| error.0), "decay_ratio": mode.error().map(|error| error.1),
        })
    };
    json!({
        "name": preset.name,
        "summary": result.summary(),
        "transposition_cents": result.transposition_cents,
        "modes": (1..).zip(&result.modes).map(mode).collect::<Vec<_>>(),
        "left_out": result.left_out.iter().copied().map(partial).collect::<Vec<_>>(),
        "notes": notes,
    })
}

fn as_table(result: &Imitation) -> String {
    let cells = |at: Option<Partial>| {
        at.map_or(format!("{:>9}  {:>8}", "-", "-"), |at| format!("{:9.2}  {:8.4}", at.frequency_hz, at.decay_s))
    };
    let mut lines = vec!["Mode  Wanted Hz   Decay s    Held Hz   Decay s  Result".to_owned()];
    let mut reasons: Vec<(String, Vec<String>)> = Vec::new();
    for (slot, mode) in (1..).zip(&result.modes) {
        let verdict = mode.shortfall().unwrap_or_else(|| outcome(mode).to_owned());
        lines.push(format!("{slot:>4}  {}  {}  {verdict}", cells(mode.wanted), cells(Some(mode.held))));
        let Some(reason) = mode.reason() else { continue };
        match reasons.iter_mut().find(|(known, _)| *known == reason) {
            Some((_, slots)) => slots.push(slot.to_string()),
            None => reasons.push((reason, vec![slot.to_string()])),
        }
    }
    lines.extend(result.left_out.iter().map(|&at| format!("   -  {}  {}  left out", cells(Some(at)), cells(None))));
    lines.push(format!("\n{}", result.summary()));
    lines.extend(reasons.iter().map(|(reason, slots)| format!("Mode {}: {reason}", slots.join(", "))));
    lines.extend(result.left_out.first().map(|_| format!("Left out: {}", Imitation::LEFT_OUT)));
    lines.join("\n")
}
