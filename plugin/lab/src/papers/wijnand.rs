//! Wijnand et al. (2019): the drum's constants and poles, and section VI on the engine's own drum and law.

use std::f64::consts::{PI, TAU};

use antinode_engine::controllers::drum::{FiniteTimeLaw, Jet};
use antinode_engine::dsp::NormalEquations;
use antinode_engine::instruments::drum::{Body, GAMMA, Groups, PerMembraneMode, Spectrum, State};
use antinode_engine::settings::{DrumLaw, DrumSettings};
use num_complex::Complex64;

use super::{Account, Finding, Row};

/// Section VI: the step, when control begins, and the gains of equation 14.
const STEP: f64 = 0.01;
const CONTROL_FROM: f64 = 15.0;
const PRESSURE_GAINS: (f64, f64) = (0.1, 0.0005);
/// The controlled ringing is measured between these times.
const MEASURED: (f64, f64) = (20.0, 60.0);

pub(super) const ACCOUNT: Account = Account {
    id: "wijnand2019",
    credit: "Wijnand, d'Andréa-Novel, Fabre, Hélie, Rosier and Roze (2019), Active control of the axisymmetric vibration \
             modes of a tom-tom drum",
    findings,
    not_compared: &[
        "B, kappa, gamma, beta 1, beta 2, zeta and xi: the default drum was built to have them.",
        "The results of section VI, which are given only as figures.",
    ],
};

fn findings() -> Vec<Finding> {
    let drum = |modes: usize| Groups::new(&DrumSettings { modes, ..DrumSettings::default() });
    let (one, four) = (drum(1), drum(4));
    let printed = vec![
        Finding::printed(
            "section VI",
            "lambda 1, the root of equation 8 for the printed B",
            "",
            "3.08",
            one.first().lambda,
        ),
        Finding::printed("section VI", "alpha, from the printed B", "", "1.33", one.alpha),
    ];
    [
        printed,
        Finding::derived("equations 7, 8 and 13", modes(&one, &four)),
        Finding::derived("equation 13", free_poles(&one, &four)),
        Finding::derived("equations 13 to 16, run as in section VI", section_six(&one)),
    ]
    .concat()
}

fn modes(one: &Groups, four: &Groups) -> Vec<Row> {
    let mut rows = vec![
        Row::derived("chi 1", "", 0.69739, one.first().chi, 1e-4),
        Row::derived("K 11", "", 5.9508, stiffness(one), 1e-4),
    ];
    let modes = [(3.07617, 1.41123), (5.59621, -0.74514), (8.67205, 0.43928), (11.7986, -0.31252)];
    for (number, (mode, (lambda, g))) in (1..).zip(four.modes.iter().zip(modes)) {
        rows.push(Row::derived(format!("lambda {number}"), "", lambda, mode.lambda, 1e-4));
        rows.push(Row::derived(format!("g {number}"), "", g, mode.g, 1e-4));
    }
    rows
}

fn free_poles(one: &Groups, four: &Groups) -> Vec<Row> {
    let mut rows = Vec::new();
    let free = [(0.0462, 0.6940, 59.18), (0.0499, 3.1130, 265.49)];
    for (number, (pole, (decay, frequency, hz))) in (1..).zip(Spectrum::new(one).poles.iter().zip(free)) {
        let name = |what: &str| format!("One membrane mode, resonance {number}: {what}");
        rows.push(Row::derived(name("decay rate"), "", decay, -pole.s.re, 1e-3));
        rows.push(Row::derived(name("frequency"), "", frequency, pole.s.im, 1e-3));
        rows.push(Row::derived(name("on a 12-inch drum"), "Hz", hz, pole.s.im * one.rate_per_s / TAU, 0.002 * hz));
    }
    let free = [0.6782, 3.1129, 5.5977, 8.6721, 11.7985];
    for (number, (pole, frequency)) in (1..).zip(Spectrum::new(four).poles.iter().zip(free)) {
        rows.push(Row::derived(format!("Four membrane modes, resonance {number}"), "", frequency, pole.s.im, 1e-3));
    }
    rows
}

fn section_six(drum: &Groups) -> Vec<Row> {
    let (printed, mended) = (Run::new(drum, DrumLaw::AsPrinted), Run::new(drum, DrumLaw::FiniteTime));
    let (printed_pole, mended_pole) = (printed.pole(), mended.pole());
    let captured = mended.errors.iter().rposition(|error| error.abs() > 1e-4).map_or(f64::NAN, |n| n as f64 * STEP);
    let residual = printed.residual.max(mended.residual);
    vec![
        Row::derived("Target of equation 14: frequency", "", 2.5944, target(drum).im, 1e-3),
        Row::derived("Target of equation 14: decay rate", "", 0.0520, -target(drum).re, 1e-3),
        Row::derived("Displacement at t = 5", "", -0.02579, printed.displacements[index(5.0)], 5e-4),
        Row::derived("Displacement at t = 15", "", -0.04702, printed.displacements[index(15.0)], 5e-4),
        Row::derived("Equation 16 as printed: frequency", "", 2.582, printed_pole.im, 0.005),
        Row::derived("Equation 16 as printed: decay rate", "", 0.0597, -printed_pole.re, 0.002),
        Row::derived(
            "Equation 16 as printed: displacement at t = 30",
            "",
            0.04086,
            printed.displacements[index(30.0)],
            5e-4,
        ),
        Row::derived("Equation 16 as printed: error after t = 20", "", 6.5e-4, printed.worst_error(20.0), 1e-5),
        Row::derived("With the missing term: frequency", "", 2.594, mended_pole.im, 0.005),
        Row::derived("With the missing term: decay rate", "", 0.0519, -mended_pole.re, 0.002),
        Row::derived(
            "With the missing term: displacement at t = 30",
            "",
            0.06902,
            mended.displacements[index(30.0)],
            5e-4,
        ),
        Row::derived("With the missing term: the error is under 1e-4 from t", "", 16.31, captured, 0.02),
        Row::derived("With the missing term: error after t = 17", "", 0.0, mended.worst_error(17.0), 2e-6),
        Row::derived("Power balance: largest residual of a step", "", 0.0, residual, 1e-12),
    ]
}

fn index(time: f64) -> usize {
    (time / STEP).round() as usize
}

/// `K_11`.
fn stiffness(drum: &Groups) -> f64 {
    drum.first().lambda.powi(2) - (drum.alpha * drum.first().g).powi(2)
}

/// The first mode's acceleration per unit of pressure.
fn pressure_gain(drum: &Groups) -> f64 {
    drum.alpha * drum.first().g / (drum.kappa * GAMMA)
}

/// The pole that equation 14 gives the head.
fn target(drum: &Groups) -> Complex64 {
    let rate = 0.5 * (drum.first().xi + pressure_gain(drum) * PRESSURE_GAINS.1);
    Complex64::new(-rate, (stiffness(drum) + pressure_gain(drum) * PRESSURE_GAINS.0 - rate * rate).sqrt())
}

/// What the law is given when the states are measured perfectly.
fn jet(body: &Body, state: &State) -> Jet {
    let (drum, [z, velocity]) = (body.groups(), [state.displacement[0], state.velocity[0]]);
    let next = |x: f64, rate: f64, pressure: f64| {
        pressure_gain(drum) * pressure - stiffness(drum) * x - drum.first().xi * rate
    };
    let rates = State { displacement: state.velocity, position: drum.beta2 * state.momentum, ..*state };
    let acceleration = next(z, velocity, body.pressure(state));
    let jerk = next(velocity, acceleration, body.pressure(&rates));
    [z, velocity, acceleration, jerk].map(|x| x * drum.beta2 / (drum.beta1 * GAMMA * pressure_gain(drum)))
}

/// The paper's simulation: one membrane mode, struck to a velocity of -1.
struct Run {
    displacements: Vec<f64>,
    /// The loudspeaker's distance from its reference.
    errors: Vec<f64>,
    /// The largest gap between a step's change of energy, and the power put in less that lost.
    residual: f64,
}

impl Run {
    fn new(drum: &Groups, kind: DrumLaw) -> Self {
        let (body, poles) = (Body::new(drum, STEP), Spectrum::new(drum).poles);
        let law = FiniteTimeLaw::new(kind, drum, [poles[0].s, poles[1].s], target(drum), STEP);
        let mut run = Self { displacements: Vec::new(), errors: Vec::new(), residual: 0.0 };
        let mut state = State::default();
        state.velocity[0] = -1.0;
        for n in 0..=index(MEASURED.1) {
            let (before, jet) = (state, jet(&body, &state));
            run.displacements.push(state.displacement[0]);
            run.errors.push(law.error(&jet)[0]);
            let current = if n >= index(CONTROL_FROM) { law.current(&jet) } else { 0.0 };
            body.step(&mut state, current, 0.0, &PerMembraneMode::default());
            let velocity = 0.5 * (before.velocity[0] + state.velocity[0]);
            let momentum = 0.5 * (before.momentum + state.momentum);
            let lost = drum.first().xi * (drum.kappa * velocity).powi(2) + drum.zeta * momentum * momentum;
            let gained = (body.energy(&state) - body.energy(&before)) / STEP;
            run.residual = run.residual.max((gained + lost - momentum * current).abs());
        }
        run
    }

    fn worst_error(&self, from: f64) -> f64 {
        self.errors[index(from)..].iter().fold(0.0, |worst, error| error.abs().max(worst))
    }

    /// From straight lines through the times and the logarithms of the displacement's peaks, two to a period.
    fn pole(&self) -> Complex64 {
        let sizes: Vec<f64> = self.displacements[index(MEASURED.0)..].iter().map(|z| z.abs()).collect();
        let peaks = (1..sizes.len() - 1).filter(|&n| sizes[n] > sizes[n - 1] && sizes[n] > sizes[n + 1]);
        let (mut phases, mut levels) = (NormalEquations::<2>::default(), NormalEquations::<2>::default());
        for (count, n) in peaks.enumerate() {
            phases.add([n as f64 * STEP, 1.0], PI * count as f64, 1.0);
            levels.add([n as f64 * STEP, 1.0], sizes[n].ln(), 1.0);
        }
        Complex64::new(levels.solve(f64::MIN_POSITIVE)[0], phases.solve(f64::MIN_POSITIVE)[0])
    }
}
