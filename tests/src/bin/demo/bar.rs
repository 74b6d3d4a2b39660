//! Parts 1 and 2: a bar, simulated by the plugin and then wired to it.

use std::f64::consts::PI;
use std::ops::Range;
use std::path::Path;

use antinode::plot::save_panels;
use antinode_hosted::listen::{self, cents_between, shifted};
use antinode_hosted::plant::BAR;
use antinode_hosted::{ModalPlant, Plugin};
use antinode_lab::ringdown::Partial;
use anyhow::Result;

use crate::spectrogram::spectrogram;
use crate::{LATENCY_MS, RATE_HZ, wav, wired};

/// Cents, and ratio of decay time, for each strike.
const TARGETS: [(f64, f64); 5] = [(0.0, 1.0), (0.0, 6.0), (100.0, 2.0), (200.0, 1.0), (-200.0, 1.0)];
const STRIKE_S: f64 = 1.2;
/// The simulated bar is played by notes, each of which transposes it. This one is B4.
const KEY: u16 = 71;
const KEY_HZ: f64 = 493.883_301;
/// Mode 1, with room for every target.
const SHOWN_HZ: Range<f64> = 380.0..640.0;
/// 85 ms, about the length of a natural strike.
const WINDOW_SAMPLES: usize = 4096;

/// One of the two parts.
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

/// Returns how many strikes missed their target.
pub fn show(folder: &Path) -> Result<usize> {
    let takes = [simulated_bar(), measured_rig()?];
    let (wav, png) = (folder.join("demo.wav"), folder.join("demo.png"));
    wav::write(&wav, &[&takes[0].sound, &takes[1].sound])?;
    let titles = ["The simulated bar under automation".to_owned(), format!("A measured bar, through {LATENCY_MS} ms")];
    let panel = |part: usize| {
        spectrogram(&titles[part], &takes[part].sound, SHOWN_HZ, WINDOW_SAMPLES)
            .line("wanted pitch of mode 1", takes[part].wanted.iter().copied())
    };
    save_panels(&[0, 1].map(panel), &png)?;
    println!("\nSound:       {}\nSpectrogram: {}", wav.display(), png.display());
    Ok(takes.iter().map(|take| take.misses).sum())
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
    let mut rig = wired::measure_and_arm(ModalPlant::new(&BAR, RATE_HZ))?;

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
