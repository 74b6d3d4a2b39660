//! `antinode render`: plays a simulated instrument through the plugin's own parameters and engine.

mod player;
mod recording;
mod score;
mod track;

use std::path::PathBuf;
use std::sync::Arc;

use antinode::files;
use antinode::instance::Instance;
use antinode::params::{Param, Values, parse_quantity};
use antinode_engine::Event;
use antinode_engine::settings::{InstrumentKind, Settings};
use antinode_lab::import::fit_impedance;
use antinode_lab::model_file;
use antinode_lab::session::Severity;
use antinode_lab::wind::tube_from_impedance;
use anyhow::{Context, Result, ensure};

use super::controls::Controls;
use super::output::refuse_to_replace;
use player::Player;
use recording::Recording;
use score::Score;

/// How long a strike, or the end of the notes or the input, is left to ring.
const TAIL_S: f64 = 3.0;
/// An hour at the highest rate still fits in a WAV file.
const LONGEST_S: f64 = 3600.0;

#[derive(Clone, Copy, clap::ValueEnum)]
enum Signal {
    /// What a listener hears
    Sound,
    /// What the controller is given
    Sensor,
    /// What the controller sends back
    Actuator,
}

impl From<Signal> for antinode_engine::Signal {
    fn from(signal: Signal) -> Self {
        match signal {
            Signal::Sound => Self::Sound,
            Signal::Sensor => Self::Sensor,
            Signal::Actuator => Self::Actuator,
        }
    }
}

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    controls: Controls,
    /// Play a Standard MIDI File, in place of one strike
    #[arg(long, value_name = "FILE")]
    midi: Option<PathBuf>,
    /// Excite the instrument with a WAV, AIFF, FLAC, MP3 or Ogg file, in place of one strike
    #[arg(long, value_name = "AUDIO")]
    input: Option<PathBuf>,
    /// Play a model from `antinode fit` or the editor, as the instrument Measured
    #[arg(long, value_name = "FILE")]
    model: Option<PathBuf>,
    /// Play a measured input impedance, as the instrument Tube
    #[arg(long, value_name = "FILE")]
    tube: Option<PathBuf>,
    /// The length [default: 3 s past the end of the notes or the input]
    #[arg(long, value_name = "S", value_parser = parse_seconds, allow_negative_numbers = true)]
    seconds: Option<f64>,
    /// The tempo that Movement Sync follows, where there is no MIDI file
    #[arg(long, value_name = "BPM", default_value_t = 120.0, value_parser = parse_tempo, conflicts_with = "midi")]
    tempo: f64,
    /// What to write
    #[arg(long, value_enum, default_value = "sound")]
    signal: Signal,
    /// The sample rate
    #[arg(long, value_name = "HZ", default_value_t = 48_000, value_parser = clap::value_parser!(u32).range(22_050..=192_000))]
    rate: u32,
    /// The file to write: mono WAV in 32-bit floats
    #[arg(short, long, value_name = "OUT.wav")]
    output: PathBuf,
}

fn parse_seconds(text: &str) -> Result<f64> {
    let seconds = parse_quantity(text, "s").filter(|&seconds| seconds > 0.0 && seconds <= LONGEST_S);
    seconds.with_context(|| format!("the length must be above 0 and at most {LONGEST_S} seconds"))
}

fn parse_tempo(text: &str) -> Result<f64> {
    let tempo = text.trim().parse().ok().filter(|tempo| (1.0..=1000.0).contains(tempo));
    tempo.context("the tempo must be from 1 to 1000 beats a minute")
}

pub fn run(args: Args) -> Result<()> {
    let values = args.controls.values(|values| imply(&args, values))?;
    let instance = Arc::new(Instance::default());
    Param::all().for_each(|param| instance.params.set(param, values[param]));
    instance.params.set_snapshots(&values.snapshots);
    if let Some(path) = &args.model {
        let model = model_file::load(path).with_context(|| format!("cannot use the model {}", path.display()))?;
        instance.session.restore(Some(model));
    }
    if let Some(path) = &args.tube {
        let unusable = || format!("cannot use the tube {}", path.display());
        let fitted = fit_impedance(path).with_context(unusable)?;
        let tube = tube_from_impedance(&fitted.model).with_context(unusable)?;
        fitted.notes.iter().for_each(|note| eprintln!("note: {note}"));
        fitted.warnings.iter().for_each(|warning| eprintln!("warning: {warning}"));
        instance.session.edit_library(|library| library.tube = Some(tube));
    }
    let rate_hz = f64::from(args.rate);
    let settings = values.settings();
    let mut score = args.midi.as_deref().map(|path| Score::read(path, settings.perform.is_mpe)).transpose()?;
    let recording = args.input.as_deref().map(|path| Recording::read(path, rate_hz)).transpose()?;
    let ends_s = [score.as_ref().map(Score::duration_s), recording.as_ref().map(Recording::duration_s)];
    let seconds = args.seconds.unwrap_or(ends_s.into_iter().flatten().fold(0.0, f64::max) + TAIL_S);
    ensure!(seconds <= LONGEST_S, "this would last {seconds:.0} s, past the limit of {LONGEST_S} s; use --seconds");
    refuse_to_replace(&args.output, [&args.midi, &args.input, &args.model, &args.tube].into_iter().flatten())?;

    let warnings = score.as_mut().map(|score| std::mem::take(&mut score.warnings)).unwrap_or_default();
    let mut player = Player::settled(&instance, &settings, rate_hz, args.signal.into(), args.tempo);
    if score.is_none() && recording.is_none() {
        player.processor.engine.event(Event::MEDIUM_STRIKE);
    }
    let mut peak = 0.0_f32;
    files::write_atomically(&args.output, |file| {
        let spec = hound::WavSpec {
            channels: 1,
            sample_rate: args.rate,
            bits_per_sample: 32,
            sample_format: hound::SampleFormat::Float,
        };
        let mut wav = hound::WavWriter::new(file, spec)?;
        let length = ((seconds * rate_hz).round() as usize).max(1);
        player.play(length, score.unwrap_or_default(), recording, |sample| {
            peak = peak.max(sample.abs());
            Ok(wav.write_sample(sample)?)
        })?;
        Ok(wav.finalize()?)
    })?;
    warnings.iter().for_each(|warning| eprintln!("warning: {warning}"));
    warn(&instance, &settings, peak);
    Ok(())
}

/// What `--input`, `--model` and `--tube` imply.
fn imply(args: &Args, values: &mut Values) -> Result<()> {
    if args.input.is_some() && values.settings().simulation.input_level == 0.0 {
        values.assign("Input Level=100")?;
    }
    if args.model.is_some() {
        values.assign("Instrument=Measured")?;
    }
    if args.tube.is_some() {
        values.assign("Instrument=Tube")?;
        values.assign("Tube Shape=Imported")?;
    }
    Ok(())
}

fn warn(instance: &Instance, settings: &Settings, peak: f32) {
    let mut messages = instance.session.messages();
    messages.retain(|message| message.severity != Severity::Info);
    messages.dedup_by(|a, b| a.text == b.text);
    messages.iter().for_each(|message| eprintln!("warning: {}", message.text));
    match settings.instrument {
        _ if peak > 1.0 => {
            eprintln!("warning: the peak is {:.1} dB over full scale; lower Output Gain", 20.0 * peak.log10())
        }
        _ if peak > 0.0 => {}
        InstrumentKind::Live => eprintln!("warning: the output is silent, since a render never arms Live"),
        InstrumentKind::Measured if instance.session.stored().is_none() => {
            eprintln!("warning: the output is silent, since Measured needs --model");
        }
        _ => eprintln!("warning: the output is silent"),
    }
}
