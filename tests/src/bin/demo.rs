//! `cargo xtask demo`: retunes a bar through the built CLAP, and writes the sound and its spectrogram to a folder.

use std::f64::consts::PI;
use std::path::{Path, PathBuf};

use antinode::plot::{Cell, Plot, save_panels};
use antinode_hosted::listen::{self, cents_between, shifted};
use antinode_hosted::plant::BAR;
use antinode_hosted::{ModalPlant, Plugin, Rig};
use antinode_lab::model_file;
use antinode_lab::ringdown::Partial;
use anyhow::{Context, Result, ensure};
use realfft::RealFftPlanner;

const RATE_HZ: f64 = 48_000.0;
const LATENCY_MS: f64 = 5.0;
/// Cents, and ratio of decay time, for each strike.
const TARGETS: [(f64, f64); 5] = [(0.0, 1.0), (0.0, 6.0), (100.0, 2.0), (200.0, 1.0), (-200.0, 1.0)];
const STRIKE_S: f64 = 1.2;
/// The simulated bar is played by notes, each of which transposes it. This one is B4.
const KEY: u16 = 71;
const KEY_HZ: f64 = 493.883_301;

const WINDOW_SAMPLES: usize = 4096;
const SHOWN_HZ: [f64; 2] = [380.0, 640.0];
const SHOWN_DB: f64 = 50.0;

/// One half of the demo.
#[derive(Default)]
struct Take {
    sound: Vec<f32>,
    /// The wanted pitch against time.
    wanted: Vec<(f64, f64)>,
    misses: usize,
}

impl Take {
    fn add_strike(&mut self, natural_hz: f64, (cents, ratio): (f64, f64), heard: Partial, sound: &[f32]) {
        let (wanted_hz, wanted_s) = (shifted(natural_hz, cents), BAR[0].q / (PI * natural_hz) * ratio);
        let (error_cents, decay_ratio) = (cents_between(wanted_hz, heard.frequency_hz), heard.decay_s / wanted_s);
        println!(
            "  {cents:+5} cents, decay x{ratio}   {wanted_hz:7.2} Hz {:4.0} ms   {:7.2} Hz {:4.0} ms   {error_cents:+6.2} cents {:+5.1} %",
            1e3 * wanted_s,
            heard.frequency_hz,
            1e3 * heard.decay_s,
            100.0 * (decay_ratio - 1.0),
        );
        self.misses += usize::from(error_cents.abs() > 1.0 || (decay_ratio - 1.0).abs() > 0.1);
        self.wanted.push((self.now_s(), wanted_hz));
        self.sound.extend(sound);
        self.wanted.push((self.now_s(), wanted_hz));
    }

    fn now_s(&self) -> f64 {
        self.sound.len() as f64 / RATE_HZ
    }
}

fn print_heading() {
    println!("\n  {:21}   {:18}   {:18}   error", "mode 1", "wanted", "measured");
}

fn main() -> Result<()> {
    let folder = PathBuf::from(std::env::args_os().nth(1).context("usage: demo FOLDER")?);
    std::fs::create_dir_all(&folder)?;
    let takes = [simulated_bar(), measured_rig()?];
    let (wav, png) = (folder.join("demo.wav"), folder.join("demo.png"));
    write_wav(&wav, &takes)?;
    let titles = ["The simulated bar under automation".to_owned(), format!("A measured bar, through {LATENCY_MS} ms")];
    save_panels(&[0, 1].map(|part| spectrogram(&titles[part], &takes[part])), &png)?;
    println!("\nSound:       {}\nSpectrogram: {}", wav.display(), png.display());
    let misses: usize = takes.iter().map(|take| take.misses).sum();
    ensure!(misses == 0, "{misses} strikes missed their target by over 1 cent or 10 % of the decay time");
    Ok(())
}

fn simulated_bar() -> Take {
    println!("\n1. The plugin's simulated bar, played by notes, with Mode 1 Pitch and Mode 1 Decay automated.");
    print_heading();
    let (mut plugin, mut take) = (Plugin::new(RATE_HZ), Take::default());
    for (cents, ratio) in TARGETS {
        plugin.set("Mode 1 Pitch", cents);
        plugin.set("Mode 1 Decay", ratio);
        // Left out of the sound: the last strike glides to the new target and dies away.
        plugin.play(4.0);
        plugin.note_after(0, KEY);
        let sound = plugin.play(STRIKE_S);
        take.add_strike(KEY_HZ, (cents, ratio), listen::partial(&sound, RATE_HZ, shifted(KEY_HZ, cents)), &sound);
    }

    // One long ring, swept up by three semitones and back.
    let (sweep_s, steps) = (3.0, 1000);
    plugin.set("Mode 1 Pitch", 0);
    plugin.set("Mode 1 Decay", 32);
    plugin.play(0.2);
    plugin.note_after(0, KEY);
    for share in (0..=steps).map(|step| f64::from(step) / f64::from(steps)) {
        let cents = 300.0 * (PI * share).sin().powi(2);
        plugin.set_after(plugin.samples(share * sweep_s), "Mode 1 Pitch", cents);
        take.wanted.push((take.now_s() + share * sweep_s, shifted(KEY_HZ, cents)));
    }
    take.sound.extend(plugin.play(sweep_s));
    plugin.set("Mode 1 Decay", 1);
    take.sound.extend(plugin.play(0.5));
    take
}

fn measured_rig() -> Result<Take> {
    println!("\n2. Live: a bar simulated outside the plugin, behind an interface with {LATENCY_MS} ms of latency.");
    let mut rig = Rig::new(Plugin::new(RATE_HZ), ModalPlant::new(&BAR, RATE_HZ), LATENCY_MS);
    let sweeps = rig.measure();
    let swept_s = sweeps.actuator.iter().rposition(|&sample| sample != 0.0).unwrap_or(0) as f64 / RATE_HZ;
    let model = model_file::from_json(&rig.plugin.controls.model().context("the measurement gave no model")?)?;
    let modes: Vec<String> =
        model.modes.iter().map(|mode| format!("{:.1} Hz (Q {:.0})", mode.frequency_hz, mode.q())).collect();
    println!("\n  Measure took {swept_s:.0} s and found a round trip of {:.2} ms,", 1e3 * model.interface.round_trip_s);
    println!("  and modes at {}. Then Arm:", modes.join(", "));
    rig.arm();

    print_heading();
    let mut take = Take::default();
    for (cents, ratio) in TARGETS {
        rig.plugin.set("Mode 1 Pitch", cents);
        rig.plugin.set("Mode 1 Decay", ratio);
        let (heard, mut recording) = rig.listen(shifted(BAR[0].frequency_hz, cents), ratio * BAR[0].decay_s());
        recording.append(rig.run(STRIKE_S));
        take.add_strike(BAR[0].frequency_hz, (cents, ratio), heard, &recording.sensor[..rig.plugin.samples(STRIKE_S)]);
    }
    Ok(take)
}

/// The takes one after the other, each brought to a peak of -6 dBFS.
fn write_wav(path: &Path, takes: &[Take]) -> Result<()> {
    let sample_format = hound::SampleFormat::Float;
    let spec = hound::WavSpec { channels: 1, sample_rate: RATE_HZ as u32, bits_per_sample: 32, sample_format };
    let mut wav = hound::WavWriter::create(path, spec)?;
    for take in takes {
        let gain = 0.5 / listen::peak(&take.sound);
        take.sound.iter().try_for_each(|sample| wav.write_sample(gain * sample))?;
    }
    Ok(wav.finalize()?)
}

fn spectrogram(title: &str, take: &Take) -> Plot {
    // Padding each Hann window to four times its length draws the ridges smoothly.
    let (size, hop) = (4 * WINDOW_SAMPLES, WINDOW_SAMPLES / 8);
    let (fft, bin_hz) = (RealFftPlanner::<f64>::new().plan_fft_forward(size), RATE_HZ / size as f64);
    let mut cells = Vec::new();
    for centre in (0..take.sound.len()).step_by(hop) {
        let (mut frame, mut spectrum) = (fft.make_input_vec(), fft.make_output_vec());
        for (index, slot) in frame[..WINDOW_SAMPLES].iter_mut().enumerate() {
            let sample = (centre + index).checked_sub(WINDOW_SAMPLES / 2).and_then(|at| take.sound.get(at));
            *slot = f64::from(*sample.unwrap_or(&0.0)) * (PI * index as f64 / WINDOW_SAMPLES as f64).sin().powi(2);
        }
        fft.process(&mut frame, &mut spectrum).expect("the buffers are the transform's own");
        cells.extend(((SHOWN_HZ[0] / bin_hz) as usize..=(SHOWN_HZ[1] / bin_hz) as usize).map(|bin| {
            let corner = |at: usize, side: f64| (at as f64 / RATE_HZ, (bin as f64 + side) * bin_hz);
            Cell { corners: [corner(centre, -0.5), corner(centre + hop, 0.5)], darkness: spectrum[bin].norm() }
        }));
    }
    let loudest = cells.iter().map(|cell| cell.darkness).fold(0.0, f64::max);
    for cell in &mut cells {
        cell.darkness = (1.0 + 20.0 * (cell.darkness / loudest).log10() / SHOWN_DB).max(0.0);
    }
    let plot = Plot::new(title, "Time (s)", "Frequency (Hz)").y_range(SHOWN_HZ[0]..SHOWN_HZ[1]).shade(cells);
    plot.line("wanted pitch of mode 1", take.wanted.iter().copied())
}
