//! The modal controller: its macros, then each mode.

use antinode_engine::model::MODE_SLOTS;
use antinode_engine::settings::{ControllerKind, Scale};

use super::{Scope, Table};

const SCOPE: Scope = Scope::Controller(ControllerKind::Modal);
const SCALES: &[(&str, Scale)] = &[
    ("Chromatic", Scale::Chromatic),
    ("Major", Scale::Major),
    ("Minor", Scale::Minor),
    ("Pentatonic", Scale::Pentatonic),
    ("Whole Tone", Scale::WholeTone),
];
const NOTE_NAMES: [&str; 12] = ["C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B"];

pub(super) fn declare(table: &mut Table) {
    declare_macros(table);
    declare_playing(table);
    (0..MODE_SLOTS).for_each(|mode| declare_mode(table, mode));
}

fn declare_macros(table: &mut Table) {
    let roots: Vec<(&str, u8)> = NOTE_NAMES.into_iter().zip(0..).collect();
    table.group("Modal/Macros", SCOPE);
    table
        .number("transpose", "Transpose", -1200.0..=1200.0, |s| &mut s.modal.transpose_cents)
        .unit("cents")
        .tip("Moves the pitch of every mode.");
    table
        .number("decay", "Decay", 1.0 / 64.0..=64.0, |s| &mut s.modal.decay_ratio)
        .unit("x")
        .logarithmic()
        .tip("Multiplies the decay time of every mode.");
    table
        .percent("harmonic_pull", "Harmonic Pull", |s| &mut s.modal.harmonic_pull)
        .tip("Pulls each mode towards a whole multiple of mode 1.");
    table
        .percent("scale_snap", "Scale Snap", |s| &mut s.modal.scale_snap)
        .tip("Pulls each mode towards the nearest note of the scale.");
    table.choice("scale", "Scale", SCALES, |s| &mut s.modal.scale).tip("The notes that modes snap to.");
    table.choice("scale_root", "Scale Root", &roots, |s| &mut s.modal.scale_root).tip("The scale's first note.");
    table
        .switch("morph_enabled", "Morph Enabled", |s| &mut s.modal.morph_enabled)
        .tip("Plays the blend of the two snapshots in place of the modes' own controls.");
    table.percent("morph", "Morph", |s| &mut s.modal.morph).tip("From the first snapshot to the second.");
}

fn declare_playing(table: &mut Table) {
    table.group("Modal/Playing", SCOPE);
    table
        .number("glide", "Glide", 0.0..=5000.0, |s| &mut s.modal.glide_ms)
        .unit("ms")
        .fine_near_zero(20.0)
        .tip("The time that a change of pitch or decay takes.");
    table
        .number("glide_amount", "Glide Amount", 0.0..=200.0, |s| &mut s.modal.glide_amount)
        .unit("%")
        .scaled(100.0)
        .tip("The drop in pitch that a drum or a string has after a hard stroke: from none, through its own, to doubled.");
    table
        .switch("notes_steer", "Notes Steer", |s| &mut s.modal.steer_in_simulation)
        .tip("In simulation, notes retune one instrument, as they do in Live, instead of each striking its own.");
    table
        .number("bend_range", "Bend Range", 0.0..=12.0, |s| &mut s.modal.bend_range_semitones)
        .unit("semitones")
        .tip("How far the pitch wheel moves the instrument.");
    table
        .number("playing_level", "Playing Level", -90.0..=0.0, |s| &mut s.modal.playing_level_db)
        .unit("dB")
        .tip("The least sensor level for which reach is worked out. In Live, louder strokes take its place.");
    table.switch("follow_notes", "Follow Notes", |s| &mut s.modal.follow_notes).tip(
        "Hears which notes are sounding, and makes Mode n partial n of each. For Live, and for the simulated guitar.",
    );
}

fn declare_mode(table: &mut Table, mode: usize) {
    let number = mode + 1;
    let id = |what: &str| format!("mode{number}_{what}");
    let name = |what: &str| format!("Mode {number} {what}");
    table.group(&format!("Modal/Mode {number}"), SCOPE);
    table
        .number(&id("pitch"), &name("Pitch"), -1200.0..=1200.0, move |s| &mut s.modal.modes[mode].pitch_cents)
        .unit("cents")
        .tip("Pitch, relative to the mode as measured.");
    table
        .number(&id("decay"), &name("Decay"), 1.0 / 64.0..=64.0, move |s| &mut s.modal.modes[mode].decay_ratio)
        .unit("x")
        .logarithmic()
        .tip("Decay time, as a ratio to the mode's own.");
    table
        .percent(&id("sustain"), &name("Sustain"), move |s| &mut s.modal.modes[mode].sustain)
        .tip("The level at which the mode is held in self-oscillation. At 0 it decays.");
}
