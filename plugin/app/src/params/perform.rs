//! The controls of the first page, and what moves them.

use antinode_engine::settings::{HARMONIC_CHOICES, Movement, Pace};

use super::{Role, Scope, Table};

const MOVEMENTS: &[(&str, Movement)] = &[
    ("Off", Movement::Off),
    ("Arpeggio Up", Movement::ArpeggioUp),
    ("Arpeggio Down", Movement::ArpeggioDown),
    ("Arpeggio Up and Down", Movement::ArpeggioUpAndDown),
    ("Arpeggio Random", Movement::ArpeggioRandom),
    ("Sweep Harmonics", Movement::SweepHarmonics),
    ("Sweep Pitch", Movement::SweepPitch),
    ("Sweep Ring", Movement::SweepRing),
];

const PACES: &[(&str, Pace)] = &[
    ("Free", Pace::Free),
    ("8 Bars", Pace::EightBars),
    ("4 Bars", Pace::FourBars),
    ("2 Bars", Pace::TwoBars),
    ("1 Bar", Pace::Bar),
    ("1/2", Pace::Half),
    ("1/4 Dotted", Pace::DottedQuarter),
    ("1/4", Pace::Quarter),
    ("1/8 Dotted", Pace::DottedEighth),
    ("1/4 Triplet", Pace::QuarterTriplet),
    ("1/8", Pace::Eighth),
    ("1/8 Triplet", Pace::EighthTriplet),
    ("1/16", Pace::Sixteenth),
];

pub(super) fn declare(table: &mut Table) {
    table.group("Perform", Scope::Always);
    table
        .number("ring", "Ring", -100.0..=100.0, |s| &mut s.perform.ring)
        .unit("%")
        .scaled(100.0)
        .tip("From muted (-100), through the instrument's own ring (0), to an endless note (100).");
    table
        .number("harmonics", "Harmonics", 0.0..=4.0, |s| &mut s.perform.harmonics)
        .marked(&HARMONIC_CHOICES)
        .tip("Which harmonics ring: the fundamental, the octave, the odd ones, the even ones, all, or a blend.");
    table
        .number("pitch", "Pitch", -1200.0..=1200.0, |s| &mut s.perform.pitch_cents)
        .unit("cents")
        .fine_near_zero(100.0)
        .tip("Moves the pitch of the whole instrument, as far as it can go.");
    table
        .number("swell", "Swell", 0.0..=10_000.0, |s| &mut s.perform.swell_s)
        .unit("ms")
        .scaled(1000.0)
        .fine_near_zero(200.0)
        .tip("The time in which an endless note grows by 40 dB. At 0 it grows as fast as it can.");
    declare_movement(table);
    declare_following(table);
}

fn declare_movement(table: &mut Table) {
    table
        .choice("movement", "Movement", MOVEMENTS, |s| &mut s.perform.movement.shape)
        .tip("What moves by itself: an arpeggio of harmonics, or a slow sweep.");
    table
        .choice("movement_sync", "Movement Sync", PACES, |s| &mut s.perform.movement.pace)
        .tip("Locks a step or a sweep to the host's tempo and position. Free uses Movement Rate.");
    table
        .number("movement_rate", "Movement Rate", 0.02..=20.0, |s| &mut s.perform.movement.rate_hz)
        .unit("Hz")
        .logarithmic()
        .tip("Steps or sweeps a second, while Movement Sync is Free.");
    table
        .percent("movement_depth", "Movement Depth", |s| &mut s.perform.movement.depth)
        .tip("How much moves. In full, a sweep of pitch goes a semitone each way.");
}

fn declare_following(table: &mut Table) {
    table.group("Perform/Following", Scope::Always);
    table
        .number("stroke_pitch", "Stroke to Pitch", -1200.0..=1200.0, |s| &mut s.perform.following.stroke_cents)
        .unit("cents")
        .fine_near_zero(100.0)
        .tip("What the hardest stroke adds to Pitch. A soft one adds less.");
    table
        .number("stroke_ring", "Stroke to Ring", -100.0..=100.0, |s| &mut s.perform.following.stroke_ring)
        .unit("%")
        .scaled(100.0)
        .tip("What the hardest stroke adds to Ring. A soft one adds less.");
    table
        .number("time_pitch", "Time to Pitch", -1200.0..=1200.0, |s| &mut s.perform.following.time_cents)
        .unit("cents")
        .fine_near_zero(100.0)
        .tip("What is added to Pitch, little by little, after each stroke.");
    table
        .number("time_ring", "Time to Ring", -100.0..=100.0, |s| &mut s.perform.following.time_ring)
        .unit("%")
        .scaled(100.0)
        .tip("What is added to Ring, little by little, after each stroke.");
    table
        .number("time_span", "Time Span", 0.05..=20.0, |s| &mut s.perform.following.time_s)
        .unit("s")
        .logarithmic()
        .tip("How long after a stroke Time to Pitch and Time to Ring have arrived.");
    table
        .whole("movement_span", "Movement Span", 2..=8, |s| &mut s.perform.movement.span)
        .tip("The highest harmonic that an arpeggio or a sweep of harmonics visits.");
    table.switch("mpe", "MPE", |s| &mut s.perform.is_mpe).role(Role::Wiring).tip(
        "Gives each note on channels 2 to 16 its own bend of 48 semitones and its own pressure, for a keyboard or a \
         host that does not announce MPE.",
    );
}
