//! The tube, its loudspeaker and the reed.

use antinode_engine::settings::{ControllerKind, InstrumentKind, MidiBreath, TubeDriver, TubeShape};

use super::{Role, Scope, Table};

const SHAPES: &[(&str, TubeShape)] = &[("Cylinder", TubeShape::Cylinder), ("Imported", TubeShape::Imported)];
const DRIVERS: &[(&str, TubeDriver)] = &[("Loudspeaker", TubeDriver::Loudspeaker), ("Piston", TubeDriver::Piston)];
const MIDI_BREATHS: &[(&str, MidiBreath)] =
    &[("Replaces", MidiBreath::Replaces), ("Adds", MidiBreath::Adds), ("Ignored", MidiBreath::Ignored)];

pub(super) fn declare(table: &mut Table) {
    declare_tube(table);
    declare_reed(table);
    declare_loudspeaker(table);
}

fn declare_tube(table: &mut Table) {
    table.group("Tube", Scope::Instrument(InstrumentKind::Tube));
    table
        .choice("tube_shape", "Tube Shape", SHAPES, |s| &mut s.tube.shape)
        .tip("A plain cylinder, or the tube imported from a measured impedance.");
    table
        .choice("tube_driver", "Tube Driver", DRIVERS, |s| &mut s.tube.driver)
        .tip("A loudspeaker, which yields to the tube, or an ideal piston, which does not.");
    table
        .number("tube_length", "Tube Length", 10.0..=150.0, |s| &mut s.tube.length_m)
        .unit("cm")
        .scaled(100.0)
        .logarithmic()
        .tip("Length of the cylinder. It sets the tube's own pitch; MIDI notes stay in tune.");
    table
        .percent("tube_brightness", "Tube Brightness", |s| &mut s.tube.brightness)
        .tip("From the pressure at the reed to the brighter sound of the open end. It is outside the loop.");
    table
        .number("speaker_re", "Speaker Re", 1.0..=64.0, |s| &mut s.tube.speaker.resistance_ohm)
        .unit("ohm")
        .logarithmic()
        .tip("Resistance of the simulated voice coil. On a real rig it is part of the measured gain.");
    table
        .number("speaker_bl", "Speaker Bl", 0.5..=30.0, |s| &mut s.tube.speaker.force_factor_tm)
        .unit("T m")
        .logarithmic()
        .tip("Force factor of the simulated voice coil. On a real rig it is part of the measured gain.");
}

fn declare_reed(table: &mut Table) {
    table.group("Reed", Scope::Controller(ControllerKind::Reed));
    table
        .number("reed_breath", "Reed Breath", 0.0..=2.5, |s| &mut s.reed.breath)
        .tip("Gamma: mouth pressure over the pressure that shuts the reed. A note starts near 0.4 and chokes above 1.");
    table
        .number("reed_embouchure", "Reed Embouchure", 0.0..=0.5, |s| &mut s.reed.embouchure)
        .tip("Zeta: how far the reed is open at rest. More speaks sooner and sounds brighter.");
    table
        .choice("reed_midi_breath", "Reed MIDI Breath", MIDI_BREATHS, |s| &mut s.reed.midi_breath)
        .tip("Whether a breath controller or aftertouch replaces Reed Breath, adds to it, or is ignored.");
    table
        .number("reed_full_breath", "Reed Full Breath", 0.4..=2.5, |s| &mut s.reed.full_breath)
        .tip("The breath at the top of a breath controller's or aftertouch's travel.");
    table
        .number("reed_attack", "Reed Attack", 1.0..=1000.0, |s| &mut s.reed.attack_ms)
        .unit("ms")
        .logarithmic()
        .tip("How slowly the breath rises: short is tongued, long swells.");
    table.percent("reed_noise", "Reed Noise", |s| &mut s.reed.noise).tip("Turbulence in the breath.");
    table
        .number("reed_level", "Reed Level", -40.0..=6.0, |s| &mut s.reed.level_db)
        .unit("dB")
        .tip("Loudness, with no change of timbre. At 0 dB the loudest notes fit both the sensor and the actuator.");
    table
        .number("reed_decoupling", "Reed Decoupling", 0.0..=120.0, |s| &mut s.reed.decoupling)
        .unit("%")
        .scaled(100.0)
        .tip("How much of the tube's push on the cone is cancelled. Less plays sharper and needs more breath.");
}

fn declare_loudspeaker(table: &mut Table) {
    table.group("Loudspeaker", Scope::Either(InstrumentKind::Tube, ControllerKind::Reed));
    table
        .number("tube_bore", "Tube Bore", 6.0..=50.0, |s| &mut s.tube.bore_m)
        .unit("mm")
        .scaled(1000.0)
        .logarithmic()
        .role(Role::Wiring)
        .tip("Inner diameter of the tube where the loudspeaker drives it.");
    table
        .number("speaker_mms", "Speaker Mms", 0.5..=100.0, |s| &mut s.tube.speaker.mass_kg)
        .unit("g")
        .scaled(1000.0)
        .logarithmic()
        .role(Role::Wiring)
        .tip("Moving mass, from the data sheet. A heavier cone disturbs the tube less.");
    table
        .number("speaker_sd", "Speaker Sd", 1.0..=100.0, |s| &mut s.tube.speaker.area_m2)
        .unit("cm2")
        .scaled(10_000.0)
        .logarithmic()
        .role(Role::Wiring)
        .tip("Area of the cone, from the data sheet. A smaller cone disturbs the tube much less.");
    table
        .number("speaker_fs", "Speaker Fs", 20.0..=500.0, |s| &mut s.tube.speaker.resonance_hz)
        .unit("Hz")
        .logarithmic()
        .role(Role::Wiring)
        .tip("The loudspeaker's own resonance. It should lie an octave below the lowest note.");
    table
        .number("speaker_qts", "Speaker Qts", 0.2..=5.0, |s| &mut s.tube.speaker.q)
        .logarithmic()
        .role(Role::Wiring)
        .tip("Total Q of the loudspeaker's own resonance, from the data sheet.");
}
