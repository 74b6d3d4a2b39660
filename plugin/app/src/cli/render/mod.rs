//! `antinode render`: plays a simulated instrument through the plugin's own parameters and engine.

mod recording;
mod score;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use antinode::files;
use antinode::instance::Instance;
use antinode::params::{Param, Values, parse_quantity};
use antinode::presets::{Library, Preset};
use antinode::processor::Processor;
use antinode_engine::Event;
use antinode_engine::settings::{InstrumentKind, Settings};
use antinode_lab::model_file;
use antinode_lab::session::Severity;
use antinode_lab::wind::import_tube;
use anyhow::{Context, Result, ensure};

use recording::Recording;
use score::Score;

/// The background work is done between blocks, never beside them, so a render always gives the same samples.
const BLOCK_SAMPLES: usize = 256;
/// Played, beyond the glide, before the file starts, so that the controller has settled.
const SETTLING_S: f64 = 0.5;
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

#[derive(clap::Args)]
pub struct Args {
    /// Start from a preset, by name or as a file
    #[arg(long, value_name = "NAME")]
    preset: Option<String>,
    /// Set a parameter, as in "Mode 1 Pitch=100"; may be repeated
    #[arg(long, value_name = "NAME=VALUE")]
    set: Vec<String>,
    /// Play a Standard MIDI File, in place of one strike
    #[arg(long, value_name = "FILE")]
    midi: Option<PathBuf>,
    /// Excite the instrument with a WAV, AIFF or FLAC file, in place of one strike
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

pub fn run(args: Args) -> Result<()> {
    let values = values(&args)?;
    let instance = Arc::new(Instance::default());
    Param::all().for_each(|param| instance.params.set(param, values[param]));
    instance.params.set_snapshots(&values.snapshots);
    if let Some(path) = &args.model {
        let model = model_file::load(path).with_context(|| format!("cannot use the model {}", path.display()))?;
        instance.session.restore(Some(model));
    }
    if let Some(path) = &args.tube {
        let tube = import_tube(path).with_context(|| format!("cannot use the tube {}", path.display()))?;
        instance.session.edit_library(|library| library.tube = Some(tube));
    }
    let rate_hz = f64::from(args.rate);
    let score = args.midi.as_deref().map(Score::read).transpose()?;
    let recording = args.input.as_deref().map(|path| Recording::read(path, rate_hz)).transpose()?;
    let ends_s = [score.as_ref().map(Score::duration_s), recording.as_ref().map(Recording::duration_s)];
    let seconds = args.seconds.unwrap_or(ends_s.into_iter().flatten().fold(0.0, f64::max) + TAIL_S);
    ensure!(seconds <= LONGEST_S, "this would last {seconds:.0} s, past the limit of {LONGEST_S} s; use --seconds");
    refuse_to_overwrite_a_source(&args)?;

    let settings = values.settings();
    let mut player = Player::settled(&instance, &settings, rate_hz, args.signal);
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
    warn(&instance, &settings, peak);
    Ok(())
}

/// The preset, then what `--input`, `--model` and `--tube` imply, then `--set`.
fn values(args: &Args) -> Result<Values> {
    let mut values = match args.preset.as_deref() {
        None => Values::default(),
        Some(path) if path.to_lowercase().ends_with(".json") => Preset::read(Path::new(path))?.values().clone(),
        Some(name) => Library::open().find(name)?.values().clone(),
    };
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
    for assignment in &args.set {
        values.assign(assignment)?;
    }
    Ok(values)
}

fn refuse_to_overwrite_a_source(args: &Args) -> Result<()> {
    let Ok(output) = args.output.canonicalize() else { return Ok(()) };
    let mut sources = [&args.midi, &args.input, &args.model, &args.tube].into_iter().flatten();
    let is_source = sources.any(|source| source.canonicalize().is_ok_and(|source| source == output));
    ensure!(!is_source, "{} is also an input; choose another output", args.output.display());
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

struct Player<'a> {
    instance: &'a Instance,
    processor: Processor,
    rate_hz: f64,
}

impl<'a> Player<'a> {
    fn settled(instance: &'a Arc<Instance>, settings: &Settings, rate_hz: f64, signal: Signal) -> Self {
        let mut player = Self { instance, processor: Processor::new(instance.clone(), rate_hz), rate_hz };
        player.processor.engine.set_signal(match signal {
            Signal::Sound => antinode_engine::Signal::Sound,
            Signal::Sensor => antinode_engine::Signal::Sensor,
            Signal::Actuator => antinode_engine::Signal::Actuator,
        });
        let settling_samples = (SETTLING_S + settings.modal.glide_ms / 1e3) * rate_hz;
        for _ in 0..(settling_samples as usize).div_ceil(BLOCK_SAMPLES) {
            player.process(&mut [0.0; BLOCK_SAMPLES]);
            instance.session.poll();
        }
        player
    }

    fn process(&mut self, samples: &mut [f32]) {
        let second_channel = &mut [0.0; BLOCK_SAMPLES][..samples.len()];
        self.processor.process(samples, second_channel);
    }

    fn play(
        &mut self,
        length: usize,
        score: Score,
        mut recording: Option<Recording>,
        mut write: impl FnMut(f32) -> Result<()>,
    ) -> Result<()> {
        let rate_hz = self.rate_hz;
        let mut events =
            score.events.into_iter().map(|(at_s, event)| ((at_s * rate_hz).round() as usize, event)).peekable();
        for start in (0..length).step_by(BLOCK_SAMPLES) {
            let end = length.min(start + BLOCK_SAMPLES);
            let mut block = match &mut recording {
                Some(recording) => recording.next_block(end - start)?,
                None => vec![0.0; end - start],
            };
            let mut done = 0;
            while let Some((at, event)) = events.next_if(|&(at, _)| at < end) {
                self.process(&mut block[done..at - start]);
                self.processor.midi(event);
                done = at - start;
            }
            self.process(&mut block[done..]);
            self.instance.session.poll();
            block.into_iter().try_for_each(&mut write)?;
        }
        Ok(())
    }
}
