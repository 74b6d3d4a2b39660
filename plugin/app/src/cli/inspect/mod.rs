//! `antinode inspect`, and the flags that say how to read a file.

mod plots;
mod takes;

use std::path::{Path, PathBuf};

use antinode_lab::import::{self, Column, Content, DecimalMark, ImportOptions, Imported, Setup};
use antinode_lab::take::Take;
use anyhow::{Context, Result, ensure};
use serde_json::{Value, json};

use super::output::{print, print_json};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    input: Input,
    /// Draw the levels over time, and the estimates of a flight recording
    #[arg(long, value_name = "OUT.png")]
    plot: Option<PathBuf>,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
}

#[derive(clap::Args)]
pub struct Input {
    /// Audio (WAV, AIFF, FLAC, MP3, Ogg), a response or a time record (text, MAT, NPY, UFF-58), a model, a raw
    /// measurement or a flight recording
    pub file: PathBuf,
    /// The channel of audio or a time record, from 1 [default: the first that is in use]
    #[arg(long, value_name = "N")]
    channel: Option<usize>,
    /// The channel, or UFF record, that holds the force of a hammer or a shaker; 0 for none [default: found by itself]
    #[arg(long, value_name = "N")]
    force_channel: Option<usize>,
    /// The function in a UFF file, from 1 [default: the first frequency response]
    #[arg(long, value_name = "N")]
    record: Option<usize>,
    /// What the columns of a table hold, from the left, as in hz,db,deg. Each is one of hz, khz, rad/s, cpm, re, im,
    /// complex, db, mag, power, deg, rad, coherence, s, ms, us, signal, force, skip
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    columns: Vec<Column>,
    /// The decimal mark of a text file
    #[arg(long, value_name = "point|comma")]
    decimal: Option<DecimalMark>,
    /// The spacing of the rows of a response that has no frequency column
    #[arg(long, value_name = "HZ", value_parser = hertz)]
    step: Option<f64>,
    /// The frequency of its first row
    #[arg(long, value_name = "HZ", value_parser = hertz, default_value = "0", requires = "step")]
    start: f64,
    /// The sample rate of a time record that has no column of times
    #[arg(long, value_name = "HZ", value_parser = hertz, conflicts_with = "step")]
    rate: Option<f64>,
}

pub fn hertz(text: &str) -> Result<f64, String> {
    let value = text.trim().parse().ok().filter(|value: &f64| value.is_finite() && *value >= 0.0);
    value.ok_or_else(|| "a frequency is a number of hertz, 0 or more".into())
}

impl Input {
    pub fn options(&self) -> ImportOptions {
        ImportOptions {
            channel: self.channel,
            record: self.record,
            columns: self.columns.clone(),
            decimal: self.decimal,
            step_hz: self.step,
            start_hz: self.start,
            ..ImportOptions::default()
        }
    }

    pub fn setup(&self) -> Setup {
        let mut setup = Setup::default();
        (setup.force_channel, setup.rate_hz) = (self.force_channel, self.rate);
        setup
    }

    /// The file's name, safe to print in front of an error.
    pub fn label(&self) -> String {
        import::plain_name(&self.file.file_name().unwrap_or(self.file.as_os_str()).to_string_lossy())
    }

    /// Whether writing to `output` would replace the file.
    pub fn is_at(&self, output: &Path) -> bool {
        super::output::is_same_file(output, &self.file)
    }

    /// Reads the file, and tells the user what was assumed or left out.
    pub fn read(&self, options: &ImportOptions, setup: &Setup) -> Result<Imported> {
        let imported = import::read_with(&self.file, options, setup).with_context(|| self.label())?;
        imported.notes.iter().for_each(|note| eprintln!("note: {note}"));
        Ok(imported)
    }
}

pub fn run(args: Args) -> Result<()> {
    let imported = args.input.read(&args.input.options(), &args.input.setup())?;
    if let Some(path) = &args.plot {
        ensure!(!args.input.is_at(path), "the plot would replace the file that it shows: choose another name");
        plots::save(&imported, path)?;
    }
    let (mut facts, summary) = describe(&imported);
    if !args.json {
        return print(format!("{}: {summary}", args.input.label()));
    }
    facts["format"] = json!(imported.format);
    facts["notes"] = json!(imported.notes);
    print_json(&facts)
}

/// The facts as JSON and in words.
fn describe(imported: &Imported) -> (Value, String) {
    let (format, columns) = (imported.format, imported.columns.iter().map(Column::to_string).collect::<Vec<_>>());
    match &imported.content {
        Content::Signal { audio, .. } if let Some(Take::Flight(facts)) = &imported.take => takes::flight(facts, audio),
        Content::Signal { audio, .. } if let Some(Take::Measurement(facts)) = &imported.take => {
            takes::measurement(facts, audio)
        }
        Content::Signal { audio, channel } => {
            let (rate_hz, channels, samples) = (audio.sample_rate_hz, audio.channels.len(), &audio.channels[*channel]);
            let (frames, seconds) = (samples.len(), samples.len() as f64 / rate_hz);
            let peak = takes::peak(samples);
            let facts = json!({
                "kind": "audio", "points": frames, "sample_rate_hz": rate_hz, "channels": channels,
                "channel": channel + 1, "seconds": seconds, "peak": peak,
                "force_channel": imported.force.map(|force| force + 1), "columns": columns,
            });
            let layout = if channels == 1 { "mono".into() } else { format!("{channels} channels") };
            let length = format!("{frames} frames at {rate_hz:.0} Hz ({seconds:.3} s)");
            (facts, format!("{format}, {layout}, {length}, peak {:.1} dBFS", 20.0 * peak.log10()))
        }
        Content::Response(response) => {
            let (hz, points) = (&response.frequencies_hz, response.values.len());
            let magnitudes = response.values.iter().map(|value| value.norm()).zip(hz);
            let (peak, peak_hz) = magnitudes.fold((0.0, &hz[0]), |best, at| if at.0 > best.0 { at } else { best });
            let (low_hz, high_hz, peak_db) = (hz[0], hz[points - 1], 20.0 * peak.log10());
            let facts = json!({
                "kind": "response", "points": points, "low_hz": low_hz, "high_hz": high_hz,
                "has_phase": response.has_phase, "has_coherence": response.coherence.is_some(),
                "peak_hz": peak_hz, "peak_db": peak_db,
                "columns": columns,
            });
            let phase = if response.has_phase { "with phase" } else { "magnitude only" };
            let coherence = if response.coherence.is_some() { ", with coherence" } else { "" };
            let range = format!("{points} points from {low_hz:.1} to {high_hz:.1} Hz");
            (facts, format!("{format} response, {range}, {phase}{coherence}, peak {peak_db:.1} dB at {peak_hz:.1} Hz"))
        }
        Content::Model(model) => {
            let (modes, points) = (model.modes.len(), model.evidence.points.len());
            let facts = json!({
                "kind": "model", "points": points, "name": model.name, "origin": model.origin, "mode_count": modes,
                "has_phase": model.origin.has_actuator_phase(),
            });
            (facts, format!("{format} \"{}\", {modes} modes, {points} measured points", model.name))
        }
    }
}
