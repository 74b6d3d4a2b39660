//! `antinode loop`: measures the closed loop through input 2, to show what control really does.

mod report;

use std::path::{Path, PathBuf};

use antinode::files;
use antinode_engine::model::ModalModel;
use antinode_engine::settings::Settings;
use antinode_lab::closed_loop::{Forecast, SimulatedRig};
use antinode_lab::import::{self, Content, ImportOptions};
use antinode_lab::model_file;
use anyhow::{Context, Result, bail, ensure};

use super::controls::Controls;
use super::output::print;
use report::ReportArgs;

const USUAL_RATE_HZ: f64 = 48_000.0;

#[derive(clap::Args)]
pub struct Args {
    #[command(subcommand)]
    command: Command,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Write the sweep to play into input 2 while armed, with Input 2 at Summing
    Sweep {
        #[command(flatten)]
        rig: Rig,
        /// The sample rate [default: that of the measurement]
        #[arg(long, value_name = "HZ")]
        rate: Option<u32>,
        /// The file to write: mono WAV in 32-bit floats
        #[arg(short, long, value_name = "SWEEP.wav")]
        output: PathBuf,
    },
    /// Set a recording of the sensor during that sweep beside the prediction and the open loop
    Compare {
        /// Input 1, as it came from the interface
        recording: PathBuf,
        /// Its channel, from 1 [default: the first that is in use]
        #[arg(long, value_name = "N")]
        channel: Option<usize>,
        /// What was played into input 2
        #[arg(long, value_name = "SWEEP.wav")]
        sweep: PathBuf,
        #[command(flatten)]
        rig: Rig,
        #[command(flatten)]
        report: ReportArgs,
    },
    /// Do all of it on a built-in instrument, wired as a real one: measure, arm, sweep and compare
    Simulate {
        #[command(flatten)]
        controls: Controls,
        #[command(flatten)]
        report: ReportArgs,
    },
}

#[derive(clap::Args)]
struct Rig {
    /// The instrument's model, as exported from the editor
    #[arg(long, value_name = "FILE")]
    model: PathBuf,
    #[command(flatten)]
    controls: Controls,
}

impl Rig {
    fn load(&self) -> Result<(ModalModel, Settings)> {
        let model = model_file::load(&self.model);
        Ok((
            model.with_context(|| format!("cannot use the model {}", self.model.display()))?,
            self.controls.settings()?,
        ))
    }
}

fn forecast(model: &ModalModel, settings: &Settings, rate_hz: f64) -> Result<Forecast> {
    let forecast = Forecast::new(model, settings, rate_hz)?;
    forecast.notes().iter().for_each(|note| eprintln!("note: {note}"));
    Ok(forecast)
}

/// The samples and their rate.
fn read(path: &Path, channel: Option<usize>) -> Result<(Vec<f32>, f64)> {
    let imported = import::read(path, &ImportOptions { channel, ..ImportOptions::default() });
    let imported = imported.with_context(|| format!("cannot read {}", path.display()))?;
    imported.notes.iter().for_each(|note| eprintln!("note: {note}"));
    let Content::Signal { mut audio, channel } = imported.content else { bail!("{} is not audio", path.display()) };
    Ok((audio.channels.swap_remove(channel), audio.sample_rate_hz))
}

fn write_sweep(rig: &Rig, rate_hz: Option<u32>, output: &Path) -> Result<()> {
    super::output::refuse_to_replace(output, [&rig.model])?;
    let (model, settings) = rig.load()?;
    let measured_hz = Some(model.interface.sample_rate_hz).filter(|&rate_hz| rate_hz > 0.0);
    let rate_hz = rate_hz.map(f64::from).or(measured_hz).unwrap_or(USUAL_RATE_HZ).round();
    let sweep = forecast(&model, &settings, rate_hz)?.sweep()?;
    files::write_atomically(output, |file| {
        let sample_format = hound::SampleFormat::Float;
        let spec = hound::WavSpec { channels: 1, sample_rate: rate_hz as u32, bits_per_sample: 32, sample_format };
        let mut wav = hound::WavWriter::new(file, spec)?;
        sweep.iter().try_for_each(|&sample| wav.write_sample(sample))?;
        Ok(wav.finalize()?)
    })?;
    let peak_db = 20.0 * sweep.iter().fold(0.0, |peak: f32, sample| peak.max(sample.abs())).log10();
    print(format_args!(
        "Wrote {:.1} s at {rate_hz} Hz and {peak_db:.0} dBFS. Set Input 2 to Summing, arm, play all of it into input 2 \
         at that level, and record input 1.",
        sweep.len() as f64 / rate_hz
    ))
}

pub fn run(args: Args) -> Result<()> {
    match args.command {
        Command::Sweep { rig, rate, output } => write_sweep(&rig, rate, &output),
        Command::Compare { recording, channel, sweep, rig, report } => {
            report
                .plot
                .iter()
                .try_for_each(|plot| super::output::refuse_to_replace(plot, [&recording, &sweep, &rig.model]))?;
            let (model, settings) = rig.load()?;
            let ((sweep, rate_hz), (recording, recorded_hz)) = (read(&sweep, None)?, read(&recording, channel)?);
            ensure!(
                rate_hz == recorded_hz,
                "the sweep is at {rate_hz} Hz and the recording at {recorded_hz} Hz: write the sweep with --rate {recorded_hz}"
            );
            report.show(&forecast(&model, &settings, rate_hz)?.compare(&sweep, &recording)?)
        }
        Command::Simulate { controls, report } => {
            let mut settings = controls.settings()?;
            // A simulated sensor has no gain.
            settings.wiring.input_gain_db = 0.0;
            let mut rig = SimulatedRig::new(&settings, USUAL_RATE_HZ)?;
            let forecast = forecast(&rig.model, &settings, USUAL_RATE_HZ)?;
            let sweep = forecast.sweep()?;
            report.show(&forecast.compare(&sweep, &rig.record(&sweep)?)?)
        }
    }
}
