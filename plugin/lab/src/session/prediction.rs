//! What the present settings will do to the instrument at its own pitch.

use std::f64::consts::TAU;

use antinode_engine::controllers::bands::Tuning;
use antinode_engine::controllers::modal::{Goal, Modal, Reach, Restraint, Shift, WIDEST_CENTS, WIDEST_OCTAVES, wishes};
use antinode_engine::controllers::{Context, Controller, Controllers};
use antinode_engine::model::{LoopMode, LoopModel};
use antinode_engine::settings::{BAND_COUNT, ControllerKind};
use num_complex::Complex64;

use crate::collocated::Figures;
use crate::stability::{self, Margins, Truth};

/// The curves cover this band with this many points, and have more round each resonance.
const BAND_HZ: (f64, f64) = (20.0, 20_000.0);
const POINTS: usize = 400;
const POINTS_PER_POLE: usize = 21;
const OUTLINE_ROWS: usize = 24;

/// A pitch and a decay time (to 1/e). A growing partial has a negative decay.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Partial {
    pub frequency_hz: f64,
    pub decay_s: f64,
}

impl From<Complex64> for Partial {
    fn from(pole: Complex64) -> Self {
        Self { frequency_hz: pole.im / TAU, decay_s: -1.0 / pole.re }
    }
}

/// One `Mode n`, under the modal controller's settings.
#[derive(Clone, Debug, PartialEq)]
pub struct ModeView {
    /// What `Mode n Pitch` and `Mode n Decay` are relative to.
    pub measured: Partial,
    /// With drift.
    pub natural: Partial,
    /// With the macros counted.
    pub wished: Partial,
    /// The same within reach, and why it differs.
    pub held: Partial,
    pub restraint: Option<Restraint>,
    /// The lowest and highest pitch at a series of rising decay times.
    pub reach: Vec<(Partial, Partial)>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct CurvePoint {
    pub frequency_hz: f64,
    /// From the actuator to the sensor, without and with the controller.
    pub natural: Complex64,
    pub controlled: Complex64,
    /// `G K`. The loop is at the edge of stability where this is 1.
    pub open_loop: Complex64,
}

/// Empty while there is no model.
#[derive(Clone, Debug, Default)]
pub struct Prediction {
    /// The whole loop, with its round trip.
    pub model: Option<LoopModel>,
    pub modes: Vec<ModeView>,
    pub curve: Vec<CurvePoint>,
    /// `None` and empty for a law that is not linear.
    pub margins: Option<Margins>,
    pub poles: Vec<Partial>,
    /// Each band as asked, with aligned bands worked out, and as limited. Only under `Bands`.
    pub bands: Option<[(Tuning, Tuning); BAND_COUNT]>,
    /// What a hand-set law's gain has been multiplied by to keep it stable, if it had to be.
    pub held_loop_gain: Option<f64>,
    /// Only under `Analogs`.
    pub analogs: Option<Figures>,
    /// Only under `Drum`: which of `modes` it takes for the first membrane mode, and what it does with it.
    pub drum: Option<(usize, Goal)>,
}

impl Prediction {
    pub(super) fn new(controllers: &mut Controllers, context: &Context, truth: &Truth) -> Self {
        let (model, kind) = (&truth.model, context.settings.controller);
        controllers.modal.start(context);
        let wishes = wishes(&context.settings.modal, context.performance, model);
        let views = model.slot_modes().zip(controllers.modal.goals()).zip(wishes).enumerate();
        let modes = views.map(|(slot, ((mode, goal), wish))| ModeView {
            measured: mode.measured.into(),
            natural: mode.current.into(),
            wished: Shift { cents: wish.pitch_cents, octaves: wish.decay_ratio.log2() }
                .applied_to(mode.measured)
                .into(),
            held: goal.held.applied_to(mode.current).into(),
            restraint: goal.restraint,
            reach: Modal::reach(context, slot).map_or_else(Vec::new, |reach| outline(&reach, mode)),
        });
        let modes = modes.collect();

        controllers.get(kind).start(context);
        let band = |index: usize| (controllers.bands.wanted()[index], controllers.bands.tunings()[index]);
        let bands = (kind == ControllerKind::Bands).then(|| std::array::from_fn(band));
        let analogs = (kind == ControllerKind::Analogs).then(|| Figures::new(&controllers.analogs, context, truth));
        let drum = (kind == ControllerKind::Drum).then(|| (controllers.drum.slot(), controllers.drum.goal()));
        let law = controllers.get(kind).linear();
        let poles = law.map_or_else(Vec::new, |law| stability::closed_loop_poles(model, law));
        let curve = frequencies_hz(model, &poles).into_iter().map(|frequency_hz| {
            let (natural, z) = (model.response(frequency_hz), model.z(Complex64::new(0.0, TAU * frequency_hz)));
            let open_loop = natural * law.map_or(Complex64::ZERO, |law| law.response(z, model));
            CurvePoint { frequency_hz, natural, controlled: natural / (1.0 - open_loop), open_loop }
        });
        Self {
            model: Some(model.clone()),
            modes,
            curve: curve.collect(),
            margins: law.map(|law| stability::margins(truth, law)),
            poles: poles.into_iter().map(Partial::from).collect(),
            bands,
            analogs,
            drum,
            held_loop_gain: Some(context.limits.loop_gain).filter(|&gain| gain < 1.0),
        }
    }
}

fn outline(reach: &Reach, mode: &LoopMode) -> Vec<(Partial, Partial)> {
    let held = |cents: f64, octaves: f64| reach.hold(Shift { cents, octaves }).0;
    let (shortest, longest) = (held(0.0, -WIDEST_OCTAVES).octaves, held(0.0, WIDEST_OCTAVES).octaves);
    let row = |row: usize| {
        let octaves = shortest + (longest - shortest) * row as f64 / OUTLINE_ROWS as f64;
        [-WIDEST_CENTS, WIDEST_CENTS].map(|cents| Partial::from(held(cents, octaves).applied_to(mode.current))).into()
    };
    (0..=OUTLINE_ROWS).map(row).collect()
}

fn frequencies_hz(model: &LoopModel, poles: &[Complex64]) -> Vec<f64> {
    let (low, high) = (BAND_HZ.0, BAND_HZ.1.min(0.45 * model.sample_rate_hz));
    let mut frequencies: Vec<f64> =
        (0..=POINTS).map(|point| low * (high / low).powf(point as f64 / POINTS as f64)).collect();
    let natural = model.modes[..model.resonances].iter().map(|mode| mode.current);
    let mut sharp: Vec<Complex64> =
        natural.chain(poles.iter().copied()).filter(|pole| pole.re.abs() < 0.03 * pole.im).collect();
    sharp.sort_by(|a, b| a.im.total_cmp(&b.im));
    sharp.dedup();
    for pole in sharp {
        // Evenly spaced in the resonance's own phase.
        let angle = |point: usize| 3.0 * (point as f64 / (POINTS_PER_POLE - 1) as f64 - 0.5);
        frequencies.extend((0..POINTS_PER_POLE).map(|point| (pole.im + pole.re * angle(point).tan()) / TAU));
    }
    frequencies.retain(|hz| (low..=high).contains(hz));
    frequencies.sort_by(f64::total_cmp);
    frequencies
}
