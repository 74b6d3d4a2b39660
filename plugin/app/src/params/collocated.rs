//! The string, and the mechanical analogs.

use antinode_engine::settings::{
    ANALOG_BAND_COUNT, AnalogLoop, AnalogsSettings, ControllerKind, FURTHER_PAIR_COUNT, GainLimit, InstrumentKind,
    NOTCH_COUNT, PseudoVelocityForm, SensorKind, StringModel,
};

use super::table::{Field, Row};
use super::{Role, Scope, Table};

const ANALOGS: Scope = Scope::Controller(ControllerKind::Analogs);
const LOOPS: &[(&str, AnalogLoop)] = &[("Predicted", AnalogLoop::Predicted), ("Direct", AnalogLoop::Direct)];
const LIMITS: &[(&str, GainLimit)] =
    &[("Always", GainLimit::Always), ("Live Only", GainLimit::LiveOnly), ("Off", GainLimit::Off)];
const FORMS: &[(&str, PseudoVelocityForm)] =
    &[("Integral", PseudoVelocityForm::Integral), ("Low-Pass", PseudoVelocityForm::LowPass)];
const SENSORS: &[(&str, SensorKind)] = &[
    ("Displacement", SensorKind::Displacement),
    ("Velocity", SensorKind::Velocity),
    ("Acceleration", SensorKind::Acceleration),
];
const STRING_MODELS: &[(&str, StringModel)] = &[("Single", StringModel::Single), ("Guitar", StringModel::Guitar)];

pub(super) fn declare(table: &mut Table) {
    declare_string(table);
    (0..FURTHER_PAIR_COUNT).for_each(|pair| declare_pair(table, pair));
    declare_analogs(table);
    (0..ANALOG_BAND_COUNT).for_each(|band| declare_band(table, band));
    (0..NOTCH_COUNT).for_each(|notch| declare_notch(table, notch));
}

fn damping<'a>(table: &'a mut Table, id: &str, name: &str, field: impl Field<f64>) -> Row<'a> {
    table.number(id, name, -100.0..=100.0, field).unit("N s/m").fine_near_zero(1e-4)
}

fn frequency<'a>(table: &'a mut Table, id: &str, name: &str, field: impl Field<f64>) -> Row<'a> {
    table.number(id, name, 20.0..=20_000.0, field).unit("Hz").logarithmic()
}

fn declare_string(table: &mut Table) {
    table.group("String", Scope::Instrument(InstrumentKind::String));
    table
        .number("string_pitch", "String Pitch", 20.0..=2000.0, |s| &mut s.string.pitch_hz)
        .unit("Hz")
        .logarithmic()
        .tip("The open string's fundamental. A note stops the string to its own pitch.");
    table
        .number("string_glide", "String Glide", 0.0..=1200.0, |s| &mut s.string.glide_cents)
        .unit("cents")
        .fine_near_zero(10.0)
        .tip("How sharp a full-velocity pluck starts: 3 to 10 on a guitar's upper strings, and 30 on its lowest.");
    table
        .number("string_decay", "String Decay", 0.05..=20.0, |s| &mut s.string.decay_s)
        .unit("s")
        .logarithmic()
        .tip("The time the open string's fundamental takes to fall to 1/e.");
    table
        .number("string_loss", "String Loss", 0.0..=2000.0, |s| &mut s.string.loss)
        .unit("%")
        .scaled(100.0)
        .fine_near_zero(50.0)
        .tip("How much faster a full-velocity pluck dies at its start than in its tail.");
    table
        .number("string_damping_rise", "String Damping Rise", 0.0..=1.0, |s| &mut s.string.damping_rise)
        .fine_near_zero(0.01)
        .tip("How much sooner the upper partials die: partial n, 1 + rise (n² - 1) times as fast as the first.");
    table
        .number("string_stiffness", "String Stiffness", 0.0..=0.05, |s| &mut s.string.inharmonicity)
        .fine_near_zero(1e-5)
        .tip("The inharmonicity B, which sharpens the upper partials: about 0.00005 on a guitar, 0.0005 on a piano.");
    table.whole("string_partials", "String Partials", 1..=64, |s| &mut s.string.partials).tip("How many modes ring.");
    table
        .number("string_mass", "String Modal Mass", 0.1..=100.0, |s| &mut s.string.modal_mass_kg)
        .unit("g")
        .scaled(1000.0)
        .logarithmic()
        .tip("Half the string's mass. A heavier string yields less to the actuator.");
    table
        .percent("string_transducer", "String Transducer Position", |s| &mut s.string.transducer_position)
        .tip("Where the sensor and the actuator sit. A partial with a node there cannot be controlled.");
    table
        .number("string_width", "String Transducer Width", 0.0..=50.0, |s| &mut s.string.transducer_width)
        .unit("%")
        .scaled(100.0)
        .tip("The stretch that each sensor and actuator covers. They miss a partial whose whole wave fits into it.");
    table
        .switch("string_release_mute", "String Release Mute", |s| &mut s.string.mutes_on_release)
        .tip("Damps a string when its key and the pedal are up.");
    table
        .choice("string_model", "String Model", STRING_MODELS, |s| &mut s.string.model)
        .tip("A single string for each note, as set above, or a six-string guitar with frets, a pickup and a driver.");
    table
        .switch("guitar_picking", "Guitar Picking", |s| &mut s.string.is_picked)
        .tip("Off, a key stops a string without plucking it, and Follow Notes swells that note from silence.");
    table
        .switch("guitar_palm", "Guitar Palm", |s| &mut s.string.has_palm)
        .tip("Damps the strings that are not being played, so that the driver cannot set them ringing.");
}

fn declare_pair(table: &mut Table, pair: usize) {
    let number = pair + 2;
    let id = |what: &str| format!("string_pair{number}_{what}");
    let name = |what: &str| format!("String Pair {number} {what}");
    table.group(&format!("String/Pair {number}"), Scope::Instrument(InstrumentKind::String));
    table
        .percent(&id("position"), &name("Position"), move |s| &mut s.string.pairs[pair].position)
        .tip("Where a further sensor and actuator sit, with their own spring, damper and mass, and no delay.");
    table
        .number(&id("spring"), &name("Spring"), 0.0..=10_000.0, move |s| &mut s.string.pairs[pair].spring_n_per_m)
        .unit("N/m")
        .fine_near_zero(10.0)
        .tip("Raises the partials that move at this pair, mainly the lowest.");
    table
        .number(&id("damper"), &name("Damper"), 0.0..=1.0, move |s| &mut s.string.pairs[pair].damper_ns_per_m)
        .unit("N s/m")
        .fine_near_zero(1e-4)
        .tip("Shortens the partials that move at this pair. At the middle, it leaves the octave.");
    table
        .number(&id("mass"), &name("Mass"), 0.0..=0.01, move |s| &mut s.string.pairs[pair].mass_kg)
        .unit("kg")
        .fine_near_zero(1e-6)
        .tip("Lowers the partials that move at this pair, mainly the upper ones.");
}

fn declare_analogs(table: &mut Table) {
    table.group("Analogs", ANALOGS);
    table
        .number("analog_spring", "Analog Spring", -10_000.0..=10_000.0, |s| &mut s.analogs.spring_n_per_m)
        .unit("N/m")
        .fine_near_zero(10.0)
        .tip("A spring at the transducer. It raises mainly the lowest partials; a negative one lowers them.");
    damping(table, "analog_damper", "Analog Damper", |s| &mut s.analogs.damper_ns_per_m)
        .tip("A damper at the transducer. It shortens every decay; a negative one lengthens them.");
    table
        .number("analog_mass", "Analog Mass", -0.01..=0.01, |s| &mut s.analogs.mass_kg)
        .unit("kg")
        .fine_near_zero(1e-6)
        .tip("A mass at the transducer. It lowers mainly the upper partials; a negative one raises them.");
    damping(table, "analog_notched", "Analog Notched Damper", |s| &mut s.analogs.notched_ns_per_m)
        .tip("A second damper, which spares the partials inside the notches.");
    damping(table, "analog_pseudo", "Analog Pseudo-Velocity", |s| &mut s.analogs.pseudo_velocity_ns_per_m)
        .tip("Damping that falls with frequency, so that it acts mainly on the lowest partials.");
    frequency(table, "analog_pseudo_frequency", "Analog Pseudo-Velocity Frequency", |s| {
        &mut s.analogs.pseudo_velocity_hz
    })
    .tip("Where the integral form equals a damper of its gain, and the corner of the low-pass form.");
    table
        .choice("analog_pseudo_form", "Analog Pseudo-Velocity Form", FORMS, |s| &mut s.analogs.pseudo_velocity_form)
        .tip("The integral of the displacement keeps the pitch. The low-pass is passive, and raises it a little.");
    table
        .choice("analog_loop", "Analog Loop", LOOPS, |s| &mut s.analogs.loop_kind)
        .tip("Predicted sees through the round trip once there is a model. Direct needs a loop of microseconds.");
    table
        .number("analog_loop_bandwidth", "Analog Bandwidth", 10.0..=AnalogsSettings::UNLIMITED_HZ, |s| {
            &mut s.analogs.bandwidth_hz
        })
        .unit("Hz")
        .logarithmic()
        .tip("A low-pass on the whole force, off at 20 kHz. Far below a howling partial, half of it allows twice the gain.");
    table
        .choice("analog_gain_limit", "Analog Gain Limit", LIMITS, |s| &mut s.analogs.gain_limit)
        .tip("When all gains are scaled down together to below where the model says that the loop turns unstable.");
    table
        .choice("analog_sensor", "Analog Sensor", SENSORS, |s| &mut s.analogs.sensor)
        .role(Role::Wiring)
        .tip("What the sensor measures. Full scale is taken to be 1 mm, 1 m/s or 1000 m/s².");
    table
        .number("analog_force", "Analog Full-Scale Force", 0.01..=100.0, |s| &mut s.analogs.full_scale_n)
        .unit("N")
        .logarithmic()
        .role(Role::Wiring)
        .tip("The actuator's force at full scale, which makes the gains true SI values.");
}

fn declare_band(table: &mut Table, band: usize) {
    let number = band + 1;
    let id = |what: &str| format!("analog_band{number}_{what}");
    let name = |what: &str| format!("Analog Band {number} {what}");
    table.group(&format!("Analogs/Band {number}"), ANALOGS);
    frequency(table, &id("frequency"), &name("Frequency"), move |s| &mut s.analogs.bands[band].frequency_hz)
        .tip("The centre of the band-pass.");
    table
        .number(&id("q"), &name("Q"), 0.1..=1000.0, move |s| &mut s.analogs.bands[band].q)
        .logarithmic()
        .tip("The band's frequency divided by its width.");
    damping(table, &id("gain"), &name("Gain"), move |s| &mut s.analogs.bands[band].gain_ns_per_m)
        .tip("Damps the partials near the band's frequency; a negative gain sustains them. 0 turns the band off.");
}

fn declare_notch(table: &mut Table, notch: usize) {
    let number = notch + 1;
    let id = |what: &str| format!("analog_notch{number}_{what}");
    let name = |what: &str| format!("Analog Notch {number} {what}");
    table.group(&format!("Analogs/Notch {number}"), ANALOGS);
    frequency(table, &id("frequency"), &name("Frequency"), move |s| &mut s.analogs.notches[notch].frequency_hz)
        .tip("The frequency that the notched damper spares.");
    table
        .number(&id("q"), &name("Q"), 0.1..=100.0, move |s| &mut s.analogs.notches[notch].q)
        .logarithmic()
        .tip("A higher Q makes the notch narrower.");
    table
        .number(&id("depth"), &name("Depth"), 1.0..=1000.0, move |s| &mut s.analogs.notches[notch].depth)
        .unit("x")
        .logarithmic()
        .tip("The damping at the notch's frequency is divided by this. 1 turns the notch off.");
}
