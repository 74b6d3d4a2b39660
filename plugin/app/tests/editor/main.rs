//! The editor, driven as a user drives it, on a running engine.

mod access;
mod closing;
mod controls;
mod guitar;
mod imitation;
mod journeys;
mod pages;
mod perform;
mod recordings;
mod rig;
mod sound_check;
mod workshop;

use antinode::editor::{DEFAULT_SIZE, EditorContext};
use antinode_lab::ringdown::{Partial, partial_near};
use egui_kittest::Harness;
use rig::{RATE_HZ, Rig};

/// A new instance, on the page that it opens with.
fn fresh() -> Rig {
    Rig::build(EditorContext::default(), DEFAULT_SIZE, Harness::builder())
}

/// The same, on the Play page.
fn open() -> Rig {
    let mut rig = fresh();
    rig.click("Play");
    rig
}

/// Clicks Strike, and measures the partial near a frequency from the output.
fn strike(rig: &mut Rig, near_hz: f64) -> Partial {
    let sound = [rig.click("Strike"), rig.run(0.6)].concat();
    partial_near(&sound, RATE_HZ, near_hz, 0.1).expect("a partial")
}

fn cents(frequency_hz: f64, reference_hz: f64) -> f64 {
    1200.0 * (frequency_hz / reference_hz).log2()
}

fn peak(samples: &[f32]) -> f32 {
    samples.iter().fold(0.0, |peak, sample| sample.abs().max(peak))
}
