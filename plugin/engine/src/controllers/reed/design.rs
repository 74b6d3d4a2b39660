//! The linear part of the reed's loop: which modes it feels, through which filter, and how late.
//!
//! The predictor removes the round trip, and the design puts back the lag of the paper's rig, so that the instrument
//! is the same on every interface, at every sample rate and on every note.

use std::f64::consts::{PI, TAU};

use arrayvec::ArrayVec;
use num_complex::Complex64;

use super::calibration::Calibration;
use super::low_pass::LowPass;
use crate::dsp::{cis, exp};
use crate::model::{LoopModel, MAX_POLES, sums_of_pairs};
use crate::physics::tube::{Cone, wall_conductance};
use crate::safety::ActuatorPath;
use crate::settings::{InstrumentKind, Settings, TubeDriver};

const CUTOFF_HZ: f64 = 6000.0;
/// The lag of the decoupling in the paper's rig at 48 kHz: a sample of delay, half a sample of hold and 1.707 samples
/// in the low-pass. The flow's difference takes another half.
const DECOUPLING_LAG_S: f64 = 3.207 / 48_000.0;
const FLOW_LAG_S: f64 = 3.707 / 48_000.0;
/// A piston lags by half a sample. Counting it as this many samples keeps the shortest tubes from squealing too.
const PISTON_LAG: f64 = 0.75;
/// The reed feels a mode fully up to the first of these lags (radians), and not at all from the second. Past a
/// quarter turn, the steep part of its curve would feed the mode instead of damping it: that is the squeal.
const FELT_LAGS: (f64, f64) = (0.5, 1.33);
/// A mode is turned back if its phase is further than this from that of a tube.
const WIDEST_PHASE: f64 = PI / 6.0;
/// The most by which the felt modes are scaled to make up for the rest of the model.
const LARGEST_TRIM: f64 = 1.25;
/// No tube is taken to lose less than this share of what its wall takes, and at most this lag (radians) restores it.
const LEAST_LOSS: f64 = 0.95;
const LARGEST_ADDED_LAG: f64 = 0.35;
/// The odd harmonics that pull the pitch. The reed holds them in a square wave with a conductance of the next times
/// zeta squared over the first mode's conductance. That is fitted to the pitches of the paper's tube under a piston.
const HARMONICS: usize = 10;
const HARMONIC_GRIP: f64 = 0.072;

/// What a design depends on, apart from the model.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Hardware {
    /// `None` for a piston.
    cone: Option<Cone>,
    bore_m: f64,
    transposition: f64,
    /// Of the DC blocker before the actuator.
    leak: f64,
}

impl Hardware {
    pub fn new(settings: &Settings, transposition: f64, path: ActuatorPath) -> Self {
        let tube = &settings.tube;
        let has_cone = tube.driver == TubeDriver::Loudspeaker || settings.instrument == InstrumentKind::Live;
        let cone = has_cone.then(|| Cone::new(&tube.speaker, tube.bore_m).transposed(transposition));
        Self { cone, bore_m: tube.bore_m, transposition, leak: path.leak }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Design {
    pub calibration: Calibration,
    /// The predictor's weights. It reads the pressure in units of the actuator.
    pub weights: ArrayVec<Complex64, MAX_POLES>,
    pub low_pass: LowPass,
    /// How many samples after the low-pass the reed and the decoupling take the pressure.
    pub flow_delay: f64,
    pub decoupling_delay: f64,
}

impl Design {
    pub fn new(model: &LoopModel, hardware: Hardware) -> Option<Self> {
        let (rate_hz, ratio) = (model.sample_rate_hz, hardware.transposition);
        let (low_pass, flow_delay, decoupling_delay, lag) = if hardware.cone.is_some() {
            let low_pass = LowPass::new(CUTOFF_HZ * ratio / rate_hz);
            let beyond = |lag_s: f64, taken: f64| (lag_s * rate_hz / ratio - low_pass.delay - taken).max(0.0);
            let flow_delay = beyond(FLOW_LAG_S, 1.0);
            (low_pass, flow_delay, beyond(DECOUPLING_LAG_S, 0.5), flow_delay + low_pass.delay + 1.0)
        } else {
            (LowPass::NONE, 0.0, 0.0, PISTON_LAG)
        };
        let [fully_felt, unfelt] = [FELT_LAGS.0, FELT_LAGS.1].map(|angle| angle * rate_hz / lag);
        let calibration = Calibration::new(model, hardware.cone, unfelt)?;
        let weights = model.modes.iter().enumerate().map(|(index, mode)| {
            let weight = mode.gain * exp(mode.current * calibration.lag_s) / calibration.gain;
            if (calibration.first..model.resonances).contains(&index) {
                let share = ((unfelt - mode.current.im) / (unfelt - fully_felt)).clamp(0.0, 1.0);
                let phase = if share > 0.0 { calibration.air_residue(model, mode).arg() } else { 0.0 };
                weight * share * cis(phase.clamp(-WIDEST_PHASE, WIDEST_PHASE) - phase)
            } else if mode.current.im < model.modes[calibration.first].current.im && mode.current.norm() < unfelt {
                weight
            } else {
                Complex64::ZERO
            }
        });
        let mut design = Self { calibration, weights: weights.collect(), low_pass, flow_delay, decoupling_delay };
        if let Some(cone) = hardware.cone {
            design.match_first_mode(model, cone, hardware);
        }
        design.weights.iter().all(|weight| weight.is_finite()).then_some(design)
    }

    /// Decoupling leaves a small difference of large forces at the playing pitch, so it is made exact there.
    ///
    /// AC coupling in the microphone and the amplifier advances the phase, and decoupling with a lead takes damping
    /// away. If the tube would then lose less than its wall must, the decoupling is delayed.
    fn match_first_mode(&mut self, model: &LoopModel, cone: Cone, hardware: Hardware) {
        let resonance = self.calibration.resonance;
        let s = Complex64::new(0.0, resonance);
        let z = model.z(s);
        let [reading] = self.readings(model, [z]);
        let trim = (self.calibration.response(model, s) / reading).re.clamp(1.0 / LARGEST_TRIM, LARGEST_TRIM);
        self.weights.iter_mut().for_each(|weight| *weight *= trim);

        let path = ActuatorPath { leak: hardware.leak, ..ActuatorPath::default() };
        let loaded = trim * reading * z.sqrt() / path.inverse_response(z);
        let conductance = ((loaded.inv() - 1.0) / cone.impedance(s)).re;
        let least = LEAST_LOSS * wall_conductance(resonance / (TAU * hardware.transposition), hardware.bore_m);
        let per_radian = (Complex64::I / cone.impedance(s)).re;
        if per_radian > 0.0 && conductance < least {
            let lag = ((least - conductance) / per_radian).min(LARGEST_ADDED_LAG);
            self.decoupling_delay += lag / resonance * model.sample_rate_hz;
        }
    }

    /// From the actuator to the predictor's reading, at each point.
    fn readings<const N: usize>(&self, model: &LoopModel, points: [Complex64; N]) -> [Complex64; N] {
        let terms = model.modes.iter().zip(&self.weights).map(|(mode, &weight)| (mode.pole, weight));
        sums_of_pairs(points, terms.filter(|&(_, weight)| weight != Complex64::ZERO))
    }

    /// The reed's flow over the pressure that it feels, at each of two pitches (rad/s) and its odd multiples in turn.
    fn admittances<const N: usize>(&self, model: &LoopModel, decoupling: f64, pitches: [f64; 2]) -> [Complex64; N] {
        let lags = [1.0, -self.decoupling_delay, self.flow_delay];
        let first = pitches.map(|pitch| lags.map(|samples| cis(samples * pitch / model.sample_rate_hz)));
        let mut turns: [_; N] = std::array::from_fn(|at| first[at % 2]);
        for at in 2..N {
            turns[at] = [0, 1, 2].map(|lag| turns[at - 2][lag] * first[at % 2][lag] * first[at % 2][lag]);
        }
        let readings = self.readings(model, turns.map(|[z, ..]| z));
        std::array::from_fn(|at| {
            let [z, decoupled, flowing] = turns[at];
            let drive = (readings[at] * self.low_pass.response(z)).inv();
            let Some(cone) = self.calibration.cone else { return drive };
            (drive - decoupling * decoupled) * flowing / (cone.inertia_s * model.sample_rate_hz * (1.0 - z.conj()))
        })
    }

    /// Where the reed plays, in Hz.
    ///
    /// A flow that depends on the pressure alone does no reactive work, so `sum of n |P_n|^2 Im Y(n w)` is zero.
    /// The harmonics `P_n` are a square wave's, less where the tube is out of tune with them.
    pub fn playing_hz(&self, model: &LoopModel, decoupling: f64, embouchure: f64) -> Option<f64> {
        let numbers = || (0..HARMONICS).map(|index| (2 * index + 1) as f64);
        let top = model.modes.iter().zip(&self.weights).filter(|(_, weight)| weight.norm_sqr() > 0.0);
        let top = top.map(|(mode, _)| mode.current.im).fold(0.0, f64::max);
        let count = numbers().filter(|number| number * self.calibration.resonance < 1.1 * top).count();
        // Of one of the two pitches.
        let work = |admittances: &[Complex64]| {
            let first = admittances[0];
            let grip = HARMONIC_GRIP * embouchure * embouchure / first.re.abs();
            let upper = numbers().zip(admittances.iter().step_by(2)).take(count).skip(1);
            let term =
                |(number, own): (f64, &Complex64)| own.im * grip * grip / (number * (grip + own - first).norm_sqr());
            first.im + upper.map(term).sum::<f64>()
        };
        let mut angular = self.calibration.resonance;
        for has_harmonics in [false, false, false, true, true, true] {
            let pitches = [angular, 1.001 * angular];
            let admittances: &[Complex64] = match has_harmonics {
                true => &self.admittances::<{ 2 * HARMONICS }>(model, decoupling, pitches),
                false => &self.admittances::<2>(model, decoupling, pitches),
            };
            let here = work(admittances);
            let slope = (work(&admittances[1..]) - here) / 0.001;
            angular *= 1.0 - (here / slope).clamp(-0.15, 0.15);
        }
        angular.is_finite().then_some(angular / TAU)
    }
}
