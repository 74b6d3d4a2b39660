//! Berdahl, Smith and Niemeyer (2012): Table I and equations 7, 8 and 13 in the engine's sound, and the stable gains.

mod string;
mod table;

use antinode_engine::dsp::cents_from_ratio;
use antinode_engine::settings::{AnalogLoop, Settings};
use antinode_engine::simulation::Voice;
use antinode_engine::{Engine, Signal};

use super::{Account, Finding, Relation, Row};
use crate::collocated::{PowerCost, largest_simulated_gain, widest_phase_deg};
use string::{Analog, BAND, DAMPER, MASS, NOTCH, PSEUDO_VELOCITY, RATE_HZ, SPRING, pluck, resonance_with, string_with};

pub(super) const ACCOUNT: Account = Account {
    id: "berdahl2012",
    credit: "Berdahl, Smith and Niemeyer (2012), Feedback control of acoustic musical instruments: collocated control \
             using physical analogs",
    findings,
    not_compared: &[
        "The delay of 24 microseconds, which is that of the authors' hardware.",
        "Table I gives directions and no sizes, so the string and the gains are Antinode's own.",
    ],
};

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

/// Bandwidths in Hz, and the largest stable gain of [`DAMPER`] through 8 samples: the least, over the partials, of
/// `2 m sigma (1 + x^2) / (c^2 (x sin wT - cos wT))`, where `x` is a partial's frequency over the bandwidth.
const GAIN_AGAINST_BANDWIDTH: [(f64, f64); 3] = [(10.0, 0.0851), (20.0, 0.0433), (40.0, 0.0224)];

fn findings() -> Vec<Finding> {
    let engine = &mut Engine::new(RATE_HZ).0;
    let ((example, equal_effort), (directions, sizes)) = (power(engine), table::table_one(engine));
    let mut notches = string_with(NOTCH, 1.0).analogs;
    let (band_deg, notch_deg) = (widest_phase_deg(&string_with(BAND, 1.0).analogs), widest_phase_deg(&notches));
    let passive = [("band-pass", band_deg), ("notch", notch_deg)].map(|(name, phase_deg)| {
        Finding::bound("appendix A", format!("widest phase of the {name}"), "deg", (Relation::Below, 90.0), phase_deg)
    });
    (notches.notches[1].frequency_hz, notches.notches[1].depth) = (400.0, 10.0);
    let phases = [
        Row::derived("widest phase of one notch", "deg", 54.9, notch_deg, 0.3),
        Row::derived("widest phase of notches at 300 and 400 Hz", "deg", 97.1, widest_phase_deg(&notches), 0.3),
    ];
    let voice = &mut Voice::new(RATE_HZ);
    [
        example,
        directions,
        passive.to_vec(),
        Finding::derived("equations 1, 4, 9 and 10, on ten modes", sizes),
        Finding::derived("equations 7 and 8", one_resonance(engine)),
        Finding::derived("equations 13 and B13", equal_effort),
        Finding::derived("equation 11, on ten modes", stable_gains(voice)),
        Finding::derived("equations 11 and 12, on ten modes", gain_bandwidth(voice)),
        Finding::derived("equation 10", phases),
    ]
    .concat()
}

fn one_resonance(engine: &mut Engine) -> Vec<Row> {
    let mut rows = Vec::new();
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
    rows
}

/// The damper makes the decay eight times as fast. The spring is the one that pushes as hard on the same motion.
fn power(engine: &mut Engine) -> (Vec<Finding>, Vec<Row>) {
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
    let mut rounded_q = Finding::printed("section IV D", "Q of the guitar's G2, to one digit", "", "800", q);
    rounded_q.row.tolerance = 50.0;
    let printed = vec![
        rounded_q,
        Finding::printed(
            "equation 15",
            "change of pitch that costs a decay 8 times as fast",
            "",
            "0.0044",
            ratio - 1.0,
        ),
        Finding::printed("equation 16", "that change of pitch as an interval", "cents", "7", cents_from_ratio(ratio))
            .missed(
                (7.68, 0.05),
                "The paper divides by a semitone's 0.0595 where a logarithm is due, and rounds the resulting 7.4 down.",
            ),
    ];
    let derived = vec![
        Row::derived("the spring's peak force over the damper's", "", 0.997, force_ratio, 0.02),
        Row::derived("the spring's energy over the damper's", "", 7.96, energy_ratio, 0.16),
        Row::derived("change of pitch for equal energy", "cents", 2.728, cost.same_energy_cents, 0.027),
    ];
    (printed, derived)
}

fn late(analog: Analog, gain: f64, delay: f64) -> Settings {
    let mut settings = string_with(analog, gain);
    (settings.analogs.loop_kind, settings.simulation.latency_ms) = (AnalogLoop::Direct, 1e3 * delay / RATE_HZ);
    settings
}

/// From the engine's own string and law, by the Nyquist criterion.
fn stable_gains(voice: &mut Voice) -> Vec<Row> {
    let row = |(analog, expected, delay): (Analog, f64, Option<f64>)| {
        // Any gain of the right sign would do.
        let tried = 1e-6f64.copysign(expected);
        let (settings, when, share) = match delay {
            Some(delay) => (late(analog, tried, delay), format!("a delay of {delay}"), 0.03),
            None => (string_with(analog, tried), "no delay".to_owned(), 0.01),
        };
        let (quantity, ours) = (
            format!("unstable gain of the {} with {when}", analog.0),
            tried * largest_simulated_gain(voice, &settings),
        );
        Row::derived(quantity, "SI", expected, ours, share * expected.abs())
    };
    let prompt = [(SPRING, -1400.0), (DAMPER, -8.008e-4), (MASS, -1.5647e-4), (PSEUDO_VELOCITY, 0.4446)];
    let cases = [
        &prompt.map(|(analog, gain)| (analog, gain, None))[..],
        &GAIN_AGAINST_DELAY.map(|(delay, damper, _)| (DAMPER, damper, Some(delay))),
        &GAIN_AGAINST_DELAY.map(|(delay, _, band)| (BAND, band, Some(delay))),
        &[(BAND, 0.405, Some(240.0)), (SPRING, 38.25, Some(1.0))],
    ];
    cases.concat().into_iter().map(row).collect()
}

fn gain_bandwidth(voice: &mut Voice) -> [Row; 3] {
    GAIN_AGAINST_BANDWIDTH.map(|(bandwidth_hz, gain)| {
        let mut settings = late(DAMPER, 1.0, 8.0);
        settings.analogs.bandwidth_hz = bandwidth_hz;
        let quantity = format!("unstable damper times a bandwidth of {bandwidth_hz} Hz, with a delay of 8");
        let [expected, ours] = [gain, largest_simulated_gain(voice, &settings)].map(|gain| gain * bandwidth_hz);
        Row::derived(quantity, "N/m", expected, ours, 0.03 * expected)
    })
}
