//! Part 4: a phrase on the simulated guitar, as it is and with `Follow Notes` sustaining it.

use std::ops::Range;
use std::path::Path;

use antinode::plot::save_panels;
use antinode_hosted::Plugin;
use antinode_hosted::host::Action;
use antinode_hosted::listen::peak;
use anyhow::Result;

use crate::spectrogram::spectrogram;
use crate::{LATENCY_MS, RATE_HZ, wav};

/// The keys that go down together, and the seconds until the next. No open string shares these pitches: one that
/// does rings in sympathy, and can hold a bent note back.
const PHRASE: [(&str, &[u8], f64); 6] = [
    ("F2", &[41], 0.5),
    ("C3", &[48], 0.5),
    ("D#3, bent to F3", &[51], 3.0),
    ("C3", &[48], 0.5),
    ("A#2", &[46], 2.0),
    ("F minor", &[41, 48, 56], 3.5),
];
/// A hand stops each note this long before the next.
const GAP_S: f64 = 0.06;
/// When the wheel rises to its top, which is a whole tone.
const BEND_S: Range<f64> = 1.8..2.3;
const CENTRED_AT_S: f64 = 4.0;
/// A bend arrives in this many messages, about as a wheel sends it.
const BEND_STEPS: u16 = 64;
/// Notes that last this long have fallen by over 10 dB without control, and are judged.
const LONG_S: f64 = 2.0;
/// A note's start and its end are each heard for this long.
const HEARD_S: f64 = 0.2;
/// A sustained note ends no further below its start, in dB.
const SUSTAINED_DB: f64 = -6.0;
/// The silence after the phrase, and when in it the sound must have fallen below -40 dBFS.
const REST_S: (f64, f64) = (1.0, 0.3);
const SILENT: f32 = 1e-2;
/// The lowest three partials of most notes.
const SHOWN_HZ: Range<f64> = 60.0..1000.0;
/// 85 ms: a semitone shows at these pitches, and so does the bend.
const WINDOW_SAMPLES: usize = 4096;

/// Returns how many notes were not sustained, or not stopped.
pub fn show(folder: &Path) -> Result<usize> {
    println!("\n4. The simulated guitar through {LATENCY_MS} ms, with Follow Notes sustaining partials 1 and 2.");
    let before = play(&[]);
    let after = play(&[("Follow Notes", "On"), ("Mode 1 Sustain", "24"), ("Mode 2 Sustain", "16")]);

    println!("\n  {:28}   {:>9}   {:>9}", "from a note's start to its end", "before", "after");
    let (mut start_s, mut misses) = (0.0, 0);
    for (name, _, seconds) in PHRASE {
        if seconds >= LONG_S {
            let last_s = start_s + seconds - GAP_S - HEARD_S;
            let [free_db, held_db] = [&before, &after].map(|sound| level_db(sound, last_s) - level_db(sound, start_s));
            let verdict = if held_db < SUSTAINED_DB { "   missed" } else { "" };
            println!("  {name:22} {seconds:5.1} s   {free_db:+6.1} dB   {held_db:+6.1} dB{verdict}");
            misses += usize::from(held_db < SUSTAINED_DB);
        }
        start_s += seconds;
    }
    misses += usize::from(peak(&after[((start_s + REST_S.1) * RATE_HZ) as usize..]) > SILENT);

    let (wav, png) = (folder.join("guitar.wav"), folder.join("guitar.png"));
    // As one sound, so that the two keep their levels.
    wav::write(&wav, &[&[&before[..], &after].concat()])?;
    let title = format!("After, through {LATENCY_MS} ms: partials 1 and 2 of each note are sustained");
    let panels = [
        spectrogram("Before: a melody with a bend, and a chord", &before, SHOWN_HZ, WINDOW_SAMPLES),
        spectrogram(&title, &after, SHOWN_HZ, WINDOW_SAMPLES),
    ];
    save_panels(&panels, &png)?;
    println!("\nSound:       {}\nSpectrogram: {}", wav.display(), png.display());
    Ok(misses)
}

fn play(settings: &[(&str, &str)]) -> Vec<f32> {
    let mut plugin = Plugin::new(RATE_HZ);
    plugin.set("Simulated Latency", LATENCY_MS);
    for (name, value) in [("Instrument", "String"), ("String Model", "Guitar")].iter().chain(settings) {
        plugin.set(name, value);
    }
    let mut send =
        |at_s: f64, message: [u8; 3]| plugin.audio.schedule((at_s * RATE_HZ) as usize, Action::Midi(message));
    let mut start_s = 0.0;
    for (_, keys, seconds) in PHRASE {
        for &key in keys {
            send(start_s, [0x90, key, 90]);
            send(start_s + seconds - GAP_S, [0x80, key, 0]);
        }
        start_s += seconds;
    }
    for step in 0..BEND_STEPS {
        let at_s = BEND_S.start + (BEND_S.end - BEND_S.start) * f64::from(step) / f64::from(BEND_STEPS);
        send(at_s, [0xE0, 127, 64 + (64 * step / BEND_STEPS) as u8]);
    }
    send(CENTRED_AT_S, [0xE0, 0, 64]);
    plugin.play(start_s + REST_S.0)
}

fn level_db(sound: &[f32], from_s: f64) -> f64 {
    let heard = &sound[(from_s * RATE_HZ) as usize..][..(HEARD_S * RATE_HZ) as usize];
    10.0 * (heard.iter().map(|&sample| f64::from(sample).powi(2)).sum::<f64>() / heard.len() as f64).log10()
}
