//! The tom-tom, and its controller.

use std::ops::RangeInclusive;

use antinode_engine::settings::{ControllerKind, DrumLaw, InstrumentKind};

use super::table::{Field, Row};
use super::{Scope, Table};

const DRUM: Scope = Scope::Instrument(InstrumentKind::Drum);
const LAWS: &[(&str, DrumLaw)] = &[
    ("Smooth", DrumLaw::Smooth),
    ("Linear", DrumLaw::Linear),
    ("Bounded", DrumLaw::Bounded),
    ("Finite Time", DrumLaw::FiniteTime),
    ("As Printed", DrumLaw::AsPrinted),
];

pub(super) fn declare(table: &mut Table) {
    declare_shell(table);
    declare_speaker(table);
    declare_control(table);
}

/// A positive physical quantity, whose id follows from its name.
fn quantity<'a>(table: &'a mut Table, name: &str, range: RangeInclusive<f64>, field: impl Field<f64>) -> Row<'a> {
    table.number(&name.to_lowercase().replace([' ', '-'], "_"), name, range, field).logarithmic()
}

fn declare_shell(table: &mut Table) {
    table.group("Drum", DRUM);
    quantity(table, "Drum Radius", 0.07..=0.45, |s| &mut s.drum.radius_m).unit("m").tip("The radius of the head.");
    quantity(table, "Drum Depth", 0.05..=1.0, |s| &mut s.drum.depth_m)
        .unit("m")
        .tip("The depth of the shell. The air in a shallow one stiffens the first mode.");
    quantity(table, "Drum Tension", 300.0..=10_000.0, |s| &mut s.drum.tension_n_per_m)
        .unit("N/m")
        .tip("The tension of the head.");
    table
        .number("drum_glide", "Drum Glide", -1200.0..=1200.0, |s| &mut s.drum.glide_cents)
        .unit("cents")
        .tip("How sharp a full-velocity stroke starts: 200 to 550 on a tom, 100 on a timpani. Below 0 it starts flat.");
    quantity(table, "Drum Film", 0.1..=2.0, |s| &mut s.drum.film_kg_per_m2)
        .unit("kg/m²")
        .tip("The mass of the head per area, without the air that it moves.");
    quantity(table, "Drum Friction", 0.5..=60.0, |s| &mut s.drum.friction_kg_per_m2_s)
        .unit("kg/m²s")
        .tip("The head's damping. Less makes it ring longer.");
    table
        .number("drum_loss", "Drum Loss", 0.0..=2000.0, |s| &mut s.drum.loss)
        .unit("%")
        .scaled(100.0)
        .fine_near_zero(50.0)
        .tip("How much faster a full-velocity stroke dies at its start than in its tail: about 180 % on a tom.");
    table
        .percent("drum_damping_rise", "Drum Damping Rise", |s| &mut s.drum.damping_rise)
        .tip("How much sooner the upper modes die. At 100 % the damping is proportional to the frequency.");
    table
        .percent("drum_overtones", "Drum Overtones", |s| &mut s.drum.overtone_level)
        .tip("The level of the modes with nodal diameters, which a stroke off the centre brings out.");
    table
        .whole("drum_modes", "Drum Modes", 1..=16, |s| &mut s.drum.modes)
        .tip("How many axisymmetric modes there are. The paper simulates one.");
    table
        .percent("drum_sensor", "Drum Sensor", |s| &mut s.drum.sensor_position)
        .tip("Where the sensor sits, from the centre to the rim. It misses a mode that has a nodal circle there.");
    table
        .switch("drum_pressure_sensor", "Drum Pressure Sensor", |s| &mut s.drum.has_pressure_sensor)
        .tip("Fits the simulated drum with a microphone in its cavity, for the Drum controller.");
}

fn declare_speaker(table: &mut Table) {
    table.group("Drum/Loudspeaker", DRUM);
    quantity(table, "Drum Speaker Area", 0.002..=0.1, |s| &mut s.drum.speaker_area_m2)
        .unit("m²")
        .tip("The area of the cone, Sd.");
    quantity(table, "Drum Speaker Mass", 0.003..=0.3, |s| &mut s.drum.speaker_mass_kg)
        .unit("kg")
        .tip("The moving mass, Mms.");
    quantity(table, "Drum Speaker Stiffness", 100.0..=20_000.0, |s| &mut s.drum.speaker_stiffness_n_per_m)
        .unit("N/m")
        .tip("The stiffness of the suspension, 1 / Cms.");
    quantity(table, "Drum Speaker Resistance", 0.1..=20.0, |s| &mut s.drum.speaker_resistance_ns_per_m)
        .unit("N s/m")
        .tip("The mechanical damping, Rms. The coil is driven by a current, so it adds none.");
    quantity(table, "Drum Speaker Force Factor", 1.0..=30.0, |s| &mut s.drum.force_factor_n_per_a)
        .unit("N/A")
        .tip("The force per ampere, Bl.");
    quantity(table, "Drum Full-Scale Current", 0.1..=200.0, |s| &mut s.drum.full_scale_a)
        .unit("A")
        .tip("The current of a full-scale actuator signal.");
}

fn declare_control(table: &mut Table) {
    table.group("Drum Control", Scope::Controller(ControllerKind::Drum));
    table
        .number("drum_pitch", "Drum Pitch", -1200.0..=1200.0, |s| &mut s.drum_control.pitch_cents)
        .unit("cents")
        .tip("Moves the first membrane mode from its own pitch.");
    quantity(table, "Drum Decay", 1.0 / 64.0..=64.0, |s| &mut s.drum_control.decay_ratio)
        .unit("x")
        .tip("Multiplies the first membrane mode's decay time.");
    table
        .choice("drum_law", "Drum Law", LAWS, |s| &mut s.drum_control.law)
        .tip("Smooth moves that mode alone. The others also take over the loudspeaker's mode; the last two chatter.");
    table
        .whole("drum_mode", "Drum Mode", 0..=16, |s| &mut s.drum_control.mode)
        .tip("Which mode, counted from the lowest, is the first membrane mode. At 0 the controller works it out.");
}
