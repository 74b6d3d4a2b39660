//! Part 3: a wired tom that glides, against a second tom that is built as the first is asked to sound.

use std::ops::Range;
use std::path::Path;

use antinode::plot::save_panels;
use antinode_hosted::listen::{cents_between, peak, shifted};
use antinode_hosted::plant::{TOM, TOM_STRETCH};
use antinode_hosted::ring::Ring;
use antinode_hosted::{ModalPlant, Plant, Rig};
use anyhow::Result;

use crate::spectrogram::spectrogram;
use crate::{LATENCY_MS, RATE_HZ, wav, wired};

/// Mode 1's cents, and its ratio of decay time.
type Target = (f64, f64);

const NATURAL: Target = (0.0, 1.0);
const TARGETS: [Target; 3] = [(100.0, 1.0), (-200.0, 1.0), (0.0, 0.25)];
/// Five decay times of mode 1, so that the next stroke finds the head still.
const RING_S: f64 = 2.25;

/// A stroke's strength, and how far it may be from the wanted one in cents and as a ratio of the time to fall.
struct Stroke {
    name: &'static str,
    strength: f64,
    cents: f64,
    fall_ratio: Range<f64>,
}

/// A forte stroke is given more room. It keeps its own pitch and decay for a round trip and more, in which its glide
/// moves by tens of cents.
const STROKES: [Stroke; 2] = [
    Stroke { name: "piano", strength: 0.3, cents: 5.0, fall_ratio: 0.9..1.1 },
    Stroke { name: "forte", strength: 1.0, cents: 15.0, fall_ratio: 0.8..1.25 },
];

/// Each bar of the fill has its own target, which is set while the head still rings.
const FILL: [Target; 4] = [NATURAL, (100.0, 1.0), (-200.0, 1.0), (-200.0, 0.25)];
/// The strengths of a bar's strokes, and the beats until the next.
const BAR: [(f64, f64); 5] = [(0.5, 1.0), (0.3, 0.5), (0.3, 0.5), (0.4, 1.0), (0.9, 5.0)];
/// Eighth notes at 120 beats a minute.
const BEAT_S: f64 = 0.25;
/// Modes 1 and 2: the second should stay where it is.
const SHOWN_HZ: Range<f64> = 70.0..220.0;
/// 170 ms: long enough to show a semitone at this pitch, and short enough to show the glide.
const WINDOW_SAMPLES: usize = 8192;

/// Returns how many strokes missed their target.
pub fn show(folder: &Path) -> Result<usize> {
    let glide_cents = TOM_STRETCH.glide_cents;
    println!("\n3. Live: a tom that starts {glide_cents} cents sharp at forte, behind {LATENCY_MS} ms of latency.");
    let mut rig = wired::measure_and_arm(built_as(NATURAL))?;
    println!("\n  {:31}   {:18}   {:18}   error", "mode 1, until it falls by 20 dB", "wanted", "measured");
    let mut misses = 0;
    for target in TARGETS {
        ask(&mut rig, target);
        for stroke in &STROKES {
            rig.run_paced(0.5);
            rig.plant.strike(stroke.strength);
            let (heard, wanted) = (rig.run_paced(RING_S).sensor, play_alone(target, &[(stroke.strength, RING_S)]));
            misses += usize::from(!judge(stroke.name, stroke, target, &heard, &wanted));
        }
    }

    println!("\n  The last stroke of each bar of a fill:");
    let bar = BAR.map(|(strength, beats)| (strength, beats * BEAT_S));
    let (before, mut after) = (play_alone(NATURAL, &bar.repeat(FILL.len())), Vec::new());
    let mut resting_hz = Vec::new();
    for target in FILL {
        ask(&mut rig, target);
        let (start_s, mut heard) = (after.len() as f64 / RATE_HZ, Vec::new());
        for (strength, seconds) in bar {
            rig.plant.strike(strength);
            heard = rig.run_paced(seconds).sensor;
            after.extend(&heard);
        }
        let wanted = play_alone(target, &bar);
        misses += usize::from(!judge("fill", &STROKES[1], target, &heard, &wanted[wanted.len() - heard.len()..]));
        let end_s = after.len() as f64 / RATE_HZ;
        resting_hz.extend([start_s, end_s].map(|time_s| (time_s, shifted(TOM[0].frequency_hz, target.0))));
    }
    println!("\n  The fill peaks at {:.1} dBFS before and {:.1} dBFS after.", peak_db(&before), peak_db(&after));

    let (wav, png) = (folder.join("tom.wav"), folder.join("tom.png"));
    // As one sound, so that the two keep their levels.
    wav::write(&wav, &[&[&before[..], &after].concat()])?;
    let title = format!("After, through {LATENCY_MS} ms: as it is, +100 cents, -200 cents, and then damped");
    let panels = [
        spectrogram("Before: a fill on a gliding tom", &before, SHOWN_HZ, WINDOW_SAMPLES),
        spectrogram(&title, &after, SHOWN_HZ, WINDOW_SAMPLES).line("wanted pitch of mode 1 at rest", resting_hz),
    ];
    save_panels(&panels, &png)?;
    println!("\nSound:       {}\nSpectrogram: {}", wav.display(), png.display());
    Ok(misses)
}

fn peak_db(sound: &[f32]) -> f32 {
    20.0 * peak(sound).log10()
}

fn ask(rig: &mut Rig<ModalPlant>, (cents, ratio): Target) {
    rig.plugin.set("Mode 1 Pitch", cents);
    rig.plugin.set("Mode 1 Decay", ratio);
}

fn built_as((cents, ratio): Target) -> ModalPlant {
    let mut modes = TOM;
    modes[0].frequency_hz = shifted(TOM[0].frequency_hz, cents);
    modes[0].q *= ratio * modes[0].frequency_hz / TOM[0].frequency_hz;
    ModalPlant::gliding(&modes, TOM_STRETCH, RATE_HZ)
}

/// A tom with no plugin. Each stroke is its strength and the seconds until the next.
fn play_alone(target: Target, strokes: &[(f64, f64)]) -> Vec<f32> {
    let (mut tom, mut sound) = (built_as(target), Vec::new());
    for &(strength, seconds) in strokes {
        tom.strike(strength);
        sound.extend((0..(seconds * RATE_HZ).round() as usize).map(|_| tom.step(0.0)[0] as f32));
    }
    sound
}

/// Prints a row of the table, and returns whether the stroke met its target.
fn judge(label: &str, stroke: &Stroke, (cents, ratio): Target, heard: &[f32], wanted: &[f32]) -> bool {
    let [heard, wanted] = [heard, wanted].map(|sound| Ring::near(sound, RATE_HZ, shifted(TOM[0].frequency_hz, cents)));
    let [heard_hz, wanted_hz] = [&heard, &wanted].map(|ring| ring.mean_pitch_hz(wanted.fall_s()));
    let (error_cents, fall_ratio) = (cents_between(wanted_hz, heard_hz), heard.fall_s() / wanted.fall_s());
    let is_met = error_cents.abs() <= stroke.cents && stroke.fall_ratio.contains(&fall_ratio);
    println!(
        "  {cents:+5} cents, decay x{ratio:<4} {label:7}   {wanted_hz:7.2} Hz {:4.0} ms   {heard_hz:7.2} Hz {:4.0} ms   {error_cents:+6.2} cents {:+5.1} %{}",
        1e3 * wanted.fall_s(),
        1e3 * heard.fall_s(),
        100.0 * (fall_ratio - 1.0),
        if is_met { "" } else { "   missed" },
    );
    is_met
}
