//! Berdahl, Smith and Niemeyer (2012): Table I and equations 7, 8 and 13 in the engine's sound, and the stable gains.

use antinode_engine::dsp::cents_from_ratio;
use antinode_engine::link::{Library, Limits};
use antinode_engine::settings::{
    AnalogLoop, AnalogsSettings, ControllerKind, InstrumentKind, Settings, StringSettings,
};
use antinode_engine::simulation::{Scene, Voice};
use antinode_engine::{Engine, Event, Performance, Signal};

use super::Row;
use crate::collocated::{PowerCost, largest_stable_gain, widest_phase_deg};
use crate::ringdown::{Partial, partial_near};
use crate::stability::Truth;

const RATE_HZ: f64 = 48_000.0;
/// A pluck is listened to between these times, once the observer and the filters have settled.
const HEARD_S: (f64, f64) = (0.3, 1.3);
const MODES: [f64; 5] = [1.0, 2.0, 3.0, 5.0, 7.0];
const NOT_MEASURED: Partial = Partial { frequency_hz: f64::NAN, decay_s: f64::NAN, amplitude: f64::NAN };

/// One of the paper's controllers: its name, and how a gain sets it.
type Analog = (&'static str, fn(&mut AnalogsSettings, f64));
const SPRING: Analog = ("spring", |analogs, gain| analogs.spring_n_per_m = gain);
const DAMPER: Analog = ("damper", |analogs, gain| analogs.damper_ns_per_m = gain);
const MASS: Analog = ("mass", |analogs, gain| analogs.mass_kg = gain);
const NOTCH: Analog = ("notch at 300 Hz", |analogs, gain| analogs.notched_ns_per_m = gain);
const PSEUDO_VELOCITY: Analog = ("pseudo-velocity", |analogs, gain| analogs.pseudo_velocity_ns_per_m = gain);
const BAND: Analog = ("band-pass at 200 Hz", |analogs, gain| {
    (analogs.bands[0].frequency_hz, analogs.bands[0].gain_ns_per_m) = (200.0, gain);
});

/// The paper gives each row's direction. These are the cents and the decay times of [`MODES`] that its equations give.
#[rustfmt::skip]
const TABLE_ONE: [(Analog, f64, [f64; 5], [f64; 5]); 12] = [
    (SPRING, 40.0, [4.056, 3.875, 3.584, 2.759, 1.792], [2.5; 5]),
    (SPRING, -40.0, [-4.297, -4.08, -3.74, -2.811, -1.784], [2.5; 5]),
    (DAMPER, 0.005, [0.0; 5], [1.927, 1.172, 0.747, 0.419, 0.345]),
    (DAMPER, -0.0005, [0.0; 5], [2.577, 2.820, 3.267, 4.962, 6.656]),
    (MASS, 1e-5, [-0.413, -1.583, -3.301, -6.968, -8.44], [2.501, 2.505, 2.510, 2.521, 2.524]),
    (MASS, -1e-5, [0.411, 1.556, 3.203, 6.764, 8.812], [2.499, 2.496, 2.491, 2.481, 2.474]),
    (BAND, 0.02, [-0.044, 0.043, 0.206, 0.104, 0.061], [2.497, 0.424, 2.419, 2.472, 2.485]),
    (BAND, -0.002, [0.004, 0.0, -0.021, -0.01, -0.006], [2.500, 4.599, 2.508, 2.503, 2.502]),
    (NOTCH, 0.005, [0.097, 0.277, 0.0, -0.491, -0.366], [1.978, 1.635, 2.027, 0.645, 0.415]),
    (NOTCH, -0.0005, [-0.01, -0.028, 0.0, 0.049, 0.036], [2.568, 2.640, 2.560, 3.507, 5.031]),
    (PSEUDO_VELOCITY, 0.05, [-0.571, -0.139, -0.058, -0.017, -0.006], [0.639, 0.655, 0.694, 0.838, 1.100]),
    (PSEUDO_VELOCITY, -0.005, [0.064, 0.016, 0.006, 0.002, 0.001], [3.513, 3.478, 3.378, 3.118, 2.865]),
];

/// Samples of delay, and the largest stable gains of [`DAMPER`] and [`BAND`].
const GAIN_AGAINST_DELAY: [(f64, f64, f64); 8] = [
    (1.0, 11.76, 0.670),
    (4.0, 2.787, 0.1495),
    (8.0, 1.123, 0.0783),
    (12.0, 0.0907, 0.0570),
    (14.0, 0.00463, 0.0516),
    (64.0, 0.001377, 0.0258),
    (128.0, 0.001053, 0.00450),
    (256.0, 0.00200, 0.0481),
];

pub(super) fn rows() -> Vec<Row> {
    let (mut engine, mut rows) = (Engine::new(RATE_HZ).0, Vec::new());
    table_one(&mut engine, &mut rows);
    one_resonance(&mut engine, &mut rows);
    power(&mut engine, &mut rows);
    stable_gains(&mut rows);
    rows
}

fn string_with((_, set): Analog, gain: f64) -> Settings {
    let (instrument, controller) = (InstrumentKind::String, ControllerKind::Analogs);
    let mut settings = Settings { instrument, controller, string: StringSettings::PAPER, ..Settings::default() };
    set(&mut settings.analogs, gain);
    settings
}

/// The paper's model of a resonance: 1 g at 100 Hz, ringing for 2.5 s.
fn resonance_with(analog: Analog, gain: f64) -> Settings {
    let string = StringSettings { partials: 1, transducer_position: 0.5, ..StringSettings::PAPER };
    Settings { string, ..string_with(analog, gain) }
}

/// Plucks, and returns a way to measure the partial near a frequency.
fn pluck(engine: &mut Engine, settings: &Settings, signal: Signal) -> impl Fn(f64) -> Partial + use<> {
    engine.set_settings(settings);
    engine.set_signal(signal);
    engine.reset();
    engine.event(Event::MEDIUM_STRIKE);
    let mut samples = vec![0.0; (HEARD_S.1 * RATE_HZ) as usize];
    let mut second = samples.clone();
    engine.process(&mut samples, &mut second);
    samples.drain(..(HEARD_S.0 * RATE_HZ) as usize);
    move |near_hz| partial_near(&samples, RATE_HZ, near_hz, 0.06).unwrap_or(NOT_MEASURED)
}

fn table_one(engine: &mut Engine, rows: &mut Vec<Row>) {
    for (analog, gain, cents, decays_s) in TABLE_ONE {
        let near = pluck(engine, &string_with(analog, gain), Signal::Sound);
        let partials = MODES.map(|mode| near(100.0 * mode));
        let name =
            |index: usize, what: &str| format!("Table I, {} {gain:+}: {what} of mode {}", analog.0, MODES[index]);
        let pitches = (0..MODES.len()).map(|index| {
            let ours = cents_from_ratio(partials[index].frequency_hz / (100.0 * MODES[index]));
            Row::derived(name(index, "pitch"), "cents", cents[index], ours, 0.05)
        });
        let decays = (0..MODES.len()).map(|index| {
            Row::derived(name(index, "decay"), "s", decays_s[index], partials[index].decay_s, 0.01 * decays_s[index])
        });
        // Every mode of the quantity that the row is about, and the worst of the other.
        let (pitches, decays): (Vec<_>, Vec<_>) = (pitches.collect(), decays.collect());
        let (main, other) = if [SPRING.0, MASS.0].contains(&analog.0) { (pitches, decays) } else { (decays, pitches) };
        let miss = |row: &Row| ((row.ours - row.paper) / row.tolerance).abs();
        rows.extend(main.into_iter().chain(other.into_iter().max_by(|a, b| miss(a).total_cmp(&miss(b)))));
    }
}

fn one_resonance(engine: &mut Engine, rows: &mut Vec<Row>) {
    let cases = [
        ("a spring", [82.9047, 0.0, 0.0], 110.0, 2.5),
        ("a damper", [0.0, 0.0056, 0.0], 100.0, 0.3125),
        ("a mass", [0.0, 0.0, 0.000_21], 90.9091, 3.025),
        ("all three", [197.392, 0.0024, 0.0002], 111.803, 0.75),
    ];
    for (name, [spring, damper, mass], frequency_hz, decay_s) in cases {
        let mut settings = resonance_with(SPRING, spring);
        (settings.analogs.damper_ns_per_m, settings.analogs.mass_kg) = (damper, mass);
        let ours = pluck(engine, &settings, Signal::Sound)(frequency_hz);
        let row = |equation: u8, unit, paper: f64, ours| {
            Row::derived(format!("Equation {equation} with {name}"), unit, paper, ours, 0.001 * paper)
        };
        rows.extend([row(7, "Hz", frequency_hz, ours.frequency_hz), row(8, "s", decay_s, ours.decay_s)]);
    }
}

/// The damper makes the decay eight times as fast. The spring is the one that pushes as hard on the same motion.
fn power(engine: &mut Engine, rows: &mut Vec<Row>) {
    const DAMPING: f64 = 0.0056;
    let mut run = |settings: Settings| {
        let [motion, force] = [Signal::Sensor, Signal::Actuator].map(|signal| pluck(engine, &settings, signal)(100.0));
        (motion, force.amplitude / motion.amplitude)
    };
    let (free, _) = run(resonance_with(DAMPER, 0.0));
    let (damped, damper_force) = run(resonance_with(DAMPER, DAMPING));
    let (raised, spring_force) = run(resonance_with(SPRING, DAMPING * std::f64::consts::TAU * free.frequency_hz));
    let (ratio, q) = (raised.frequency_hz / free.frequency_hz, std::f64::consts::PI * free.frequency_hz * free.decay_s);
    let (force_ratio, cost) = (spring_force / damper_force, PowerCost::new(q, free.decay_s / damped.decay_s));
    let energy_ratio = force_ratio.powi(2) * raised.decay_s / damped.decay_s;
    rows.extend([
        Row::printed("Equation 14: Q of the guitar's G2", "", 800.0, q, 20.0),
        Row::printed(
            "Equation 15: the change of pitch that costs a decay 8 times as fast",
            "",
            0.0044,
            ratio - 1.0,
            1e-4,
        ),
        Row::printed("Equation 16: the same", "cents", 7.0, cents_from_ratio(ratio), 1.0),
        Row::derived("Equation 13: the spring's peak force over the damper's", "", 0.997, force_ratio, 0.02),
        Row::derived("Equation 13: the spring's energy over the damper's", "", 7.96, energy_ratio, 0.16),
        Row::derived("Equation 13 for equal energy", "cents", 2.728, cost.same_energy_cents, 0.027),
    ]);
}

/// From the engine's own string and law, by the Nyquist criterion.
fn stable_gains(rows: &mut Vec<Row>) {
    let mut voice = Voice::new(RATE_HZ);
    let mut row = |analog: Analog, paper: f64, delay: Option<f64>| {
        // Any gain of the right sign would do.
        let tried = 1e-6f64.copysign(paper);
        let mut settings = string_with(analog, tried);
        if let Some(delay) = delay {
            (settings.analogs.loop_kind, settings.simulation.latency_ms) = (AnalogLoop::Direct, 1e3 * delay / RATE_HZ);
        }
        let (performance, library) = (&Performance::default(), &Library::default());
        let scene = Scene { settings: &settings, performance, library, limits: &Limits::NONE, changed: true };
        voice.start(None, None, &scene);
        let (controllers, context) = voice.control(&scene);
        let largest = |model| tried * largest_stable_gain(&Truth::exact(model), &controllers.analogs);
        let when = delay.map_or("no delay".to_owned(), |delay| format!("a delay of {delay}"));
        let (ours, share) =
            (context.model.cloned().map_or(f64::NAN, largest), if delay.is_some() { 0.03 } else { 0.01 });
        let quantity = format!("Unstable gain of the {} with {when}", analog.0);
        rows.push(Row::derived(quantity, "SI", paper, ours, share * paper.abs()));
    };
    for (analog, gain) in [(SPRING, -1400.0), (DAMPER, -8.008e-4), (MASS, -1.5647e-4), (PSEUDO_VELOCITY, 0.4446)] {
        row(analog, gain, None);
    }
    GAIN_AGAINST_DELAY.iter().for_each(|&(delay, damper, _)| row(DAMPER, damper, Some(delay)));
    GAIN_AGAINST_DELAY.iter().for_each(|&(delay, _, band)| row(BAND, band, Some(delay)));
    row(BAND, 0.405, Some(240.0));
    row(SPRING, 38.25, Some(1.0));

    let mut analogs = string_with(NOTCH, 1.0).analogs;
    rows.push(Row::derived("Widest phase of one notch", "deg", 54.9, widest_phase_deg(&analogs), 0.3));
    (analogs.notches[1].frequency_hz, analogs.notches[1].depth) = (400.0, 10.0);
    rows.push(Row::derived("Widest phase of notches at 300 and 400 Hz", "deg", 97.1, widest_phase_deg(&analogs), 0.3));
}
