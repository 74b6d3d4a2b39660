//! From a recorded run of sweeps to a model of the quiet instrument, or to the reason why there is none.

use antinode_engine::live::stimulus::{LOUD_NOISE, SweepReport};
use antinode_engine::model::{Glide, MAX_ROUND_TRIP_S, MODE_SLOTS, ModalModel, Origin};

use super::deconvolve::Deconvolver;
use super::looks::Looks;
use super::ringing::{Nonlinearity, Ringing};
use super::run::Run;
use super::{MeasureError, contrast, doublets};
use crate::fit::arrival::Arrival;
use crate::fit::spectrum::{Spectrum, Tolerance};
use crate::fit::{Fitted, Search, search};

/// The first fit ignores errors of this relative size, which the soft sweep's own glide can reach.
const ROUGH_TOLERANCE: f64 = 0.02;
/// The share of a fit's usual work for the first fit, and that for all the later ones together.
const EFFORT: (f64, f64) = (0.2, 0.65);
/// More harmonic distortion than this bends the fundamental too.
const GREATEST_DISTORTION: f64 = 0.05;
/// The best mode must be known to one part in this many.
const LEAST_CLARITY: f64 = 50.0;
/// Sweeps that differ by more than this at the modes did not hear the same instrument, and only the soft one counts.
const GREATEST_DISAGREEMENT: f64 = 0.15;
/// A model is refused if the sweeps differ by more than this at its modes, and it fits neither of them as well.
const GREATEST_DOUBT: f64 = 0.1;
/// A mode with a longer decay outlasts the tails.
const LONG_DECAY_S: f64 = 1.0;
/// The exponential window's rate once such modes are out of the recording. It lets more of their ring count.
const LIGHT_DAMPING_PER_S: f64 = 0.8;
/// How often the modes are taken out and fitted again, each time known better, if they glide or ring long.
/// A round takes time in proportion to the modes, so an instrument with more than have parameters gets the fewer.
const ROUNDS: (usize, usize) = (3, 2);

/// Fits a model to a finished run of [`Sweeps`](antinode_engine::live::stimulus::Sweeps).
///
/// `sensor[n]` is what step `n` was given and `actuator[n]` is what was really sent for it. The result depends on the
/// arguments alone.
pub fn analyse_sweeps(
    sensor: &[f32],
    actuator: &[f32],
    sample_rate_hz: f64,
    report: &SweepReport,
) -> Result<ModalModel, MeasureError> {
    let run = Run::new(sensor, actuator, sample_rate_hz, report)?;
    let mut deconvolver = Deconvolver::new(&run);
    let looks = Looks::raw(&deconvolver, &run);
    if looks.clear_share() == 0.0 {
        return Err(if report.noise_peak > LOUD_NOISE { MeasureError::TooNoisy } else { MeasureError::NoSignal });
    }
    let arrival = Arrival::of(&looks.both());
    if arrival.range_s.0 > MAX_ROUND_TRIP_S && looks.clear_share() > 0.01 {
        return Err(MeasureError::TooMuchLatency { round_trip_ms: 1e3 * arrival.likeliest_s });
    }
    let distortion = deconvolver.distortion(&deconvolver.impulse(&run.sensor, 1), arrival.likeliest_s);
    if distortion > GREATEST_DISTORTION {
        return Err(MeasureError::Distortion { percent: 100.0 * distortion });
    }
    let plan = Search { arrival, earliest_s: 1.0 / sample_rate_hz, start: None, effort: EFFORT.0 };
    let rough = |spectrum| fit(&Spectrum { tolerance: Tolerance::Relative(ROUGH_TOLERANCE), ..spectrum }, &plan);
    let first = rough(looks.soft()).or_else(|| rough(looks.firm())).ok_or_else(|| looks.why_no_resonance())?;
    let mut model = refined(first.model, &run, &mut deconvolver, &plan)?;

    doublets::number_once(&mut model.modes);
    let round_trip_s = model.interface.round_trip_s;
    model.interface.round_trip_s = within_limit(round_trip_s, sample_rate_hz)
        .ok_or(MeasureError::TooMuchLatency { round_trip_ms: 1e3 * round_trip_s })?;
    (model.interface.sample_rate_hz, model.interface.noise_floor) = (sample_rate_hz, run.noise_floor);
    model.origin = Origin::Measured;
    Ok(model)
}

/// A search that leaves no faint companion beside a mode.
fn fit(spectrum: &Spectrum, plan: &Search) -> Option<Fitted> {
    let fitted = search(spectrum, plan)?;
    match doublets::without_companions(&fitted.model) {
        // With no effort to spend, a search moves poles and adds none.
        Some(plainer) => search(spectrum, &Search { start: Some(&plainer), effort: 0.0, ..*plan }),
        None => Some(fitted),
    }
}

/// Takes what changes with level out of both sweeps, and fits them together.
fn refined(
    mut model: ModalModel,
    run: &Run,
    deconvolver: &mut Deconvolver,
    plan: &Search,
) -> Result<ModalModel, MeasureError> {
    let rings_long = model.modes.iter().any(|mode| mode.decay_s > LONG_DECAY_S);
    if rings_long {
        deconvolver.set_damping(LIGHT_DAMPING_PER_S);
    }
    let (mut effects, mut is_sure) = (Nonlinearity::default(), false);
    let rounds = if model.modes.len() <= MODE_SLOTS { ROUNDS.0 } else { ROUNDS.1 };
    for _ in 0..rounds {
        let ringing = Ringing::of(&model, run.rate_hz);
        effects = contrast::estimate(run, &ringing, effects);
        let looks = Looks::corrected(deconvolver, run, &ringing, effects);
        let agree = looks.disagreement(&model) < GREATEST_DISAGREEMENT;
        let spectrum = if agree { looks.both() } else { looks.soft() };
        let is_enough = agree && !rings_long && effects.glide == Glide::NONE;
        let again = match is_enough {
            // Among many broad modes, a search from the rough fit ends worse than a fresh one.
            true => Search { effort: EFFORT.1, ..*plan },
            false => Search { start: Some(&model), effort: EFFORT.1 / ROUNDS.0 as f64, ..*plan },
        };
        let fitted = fit(&spectrum, &again).ok_or_else(|| looks.why_no_resonance())?;
        model = ModalModel { glide: effects.glide, ..fitted.model };
        is_sure = fitted.clarity > LEAST_CLARITY && looks.doubt(&model) < GREATEST_DOUBT;
        if is_enough {
            break;
        }
    }
    if is_sure && !doublets::has_row(&model.modes) { Ok(model) } else { Err(MeasureError::TooNoisy) }
}

/// The round trip, unless it is too long. One at the very limit may have been measured a hair above it.
pub(super) fn within_limit(round_trip_s: f64, sample_rate_hz: f64) -> Option<f64> {
    ((round_trip_s - MAX_ROUND_TRIP_S) * sample_rate_hz < 0.1).then_some(round_trip_s.min(MAX_ROUND_TRIP_S))
}
