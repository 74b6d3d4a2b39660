//! Sixteen voices of a simulated instrument, struck in one sample.

use antinode::params::Param;
use antinode::presets;
use antinode_hosted::Plugin;
use antinode_hosted::host::Action;
use antinode_hosted::listen::peak;

use crate::timing::{shares, start_stopwatch};

const RATE_HZ: f64 = 48_000.0;
const BLOCK: usize = 64;
const VOICES: u16 = 16;
/// No note of a chord is in the one before, so every voice is built anew.
const LOWEST_KEYS: [u16; 4] = [36, 55, 37, 72];
const CHORD_S: f64 = 0.4;

/// A factory preset, and what is set on top of it. Each also gets 5 ms of latency.
pub type Case = (&'static str, &'static [(&'static str, &'static str)]);
pub const CASES: [(&str, Case); 8] = [
    ("bar", ("Wine Glass", &[])),
    ("bar_bands", ("Semitone Up (Boutin)", &[("Band 1 Align", "On")])),
    ("xylophone", ("Xylophone into Marimba", &[])),
    ("string", ("Steel String", &[("Decay", "2"), ("Transpose", "10")])),
    ("string_analogs", ("Palm Mute", &[])),
    ("drum", ("Singing Drum", &[])),
    ("gliding_drum", ("Floor Tom, No Glide", &[])),
    ("reed", ("Woody Clarinet", &[])),
];

/// Returns the share of its period that each block took.
pub fn struck_at_once(&(preset, changes): &Case) -> Vec<f64> {
    let mut plugin = Plugin::new(RATE_HZ);
    let preset = presets::factory().into_iter().find(|other| other.name == preset).expect("a factory preset");
    for param in Param::all() {
        let hosted = plugin.controls.parameter(&param.name);
        plugin
            .audio
            .schedule(0, Action::Set(hosted.id, hosted.max * f64::from(param.position(preset.values()[param]))));
    }
    [("Simulated Latency", "5")].iter().chain(changes).for_each(|(name, value)| plugin.set(name, value));
    start_stopwatch(&mut plugin);
    let silence = vec![0.0; plugin.samples(CHORD_S)];
    plugin.play_in_blocks(&silence, &[BLOCK]);
    for lowest in LOWEST_KEYS {
        (lowest..lowest + VOICES).for_each(|key| plugin.note_after(0, key));
        assert!(peak(&plugin.play_in_blocks(&silence, &[BLOCK])[0]) > 0.01, "nothing sounds");
        (lowest..lowest + VOICES).for_each(|key| plugin.audio.schedule(0, Action::Midi([0x80, key as u8, 0])));
    }
    assert_eq!(plugin.audio.heap_calls, 0);
    shares(&mut plugin, BLOCK)
}
