//! A loudspeaker's Thiele-Small data from measured responses, as Buys, Sharp and Laney (2014) fit their figure 4.
//!
//! With `x = s / (2 pi Fs)` and the band-pass `B(Q) = (x / Q) / (x^2 + x / Q + 1)`, their equations 1 to 4 give
//!
//! ```text
//! velocity / voltage = Bl Qts / (Re Mms 2 pi Fs) B(Qts) / (1 + s Le / Re)
//! impedance          = Re + Bl^2 Qms / (Mms 2 pi Fs) B(Qms) + coil x^n
//! ```
//!
//! A real coil has eddy currents, which make `n` less than 1. Only magnitudes are fitted: as the paper notes, a
//! measured phase has a lag that the model lacks.

use std::f64::consts::TAU;

use antinode_engine::settings::Loudspeaker;
use num_complex::Complex64;

use super::WindError;
use super::magnitudes::{Fitted, LEAST_POINTS, averaged, best_fit};
use crate::response::Response;

/// A fit that misses by more, as a root mean square, is of something else than a loudspeaker in free air.
const WORST_MISFIT_DB: f64 = 1.0;

/// What a measurement says of a loudspeaker.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SpeakerFit {
    /// `displacement`, `velocity`, `acceleration` or `impedance`.
    pub quantity: &'static str,
    pub resonance_hz: f64,
    /// Qts.
    pub q: f64,
    /// Only from an impedance.
    pub resistance_ohm: Option<f64>,
    /// `Bl^2 / Mms` from an impedance, and otherwise `Bl / (Re Mms)`.
    pub strength: f64,
    pub misfit_db: f64,
    /// What was fitted: hertz, and the measured and the fitted size.
    pub points: Vec<[f64; 3]>,
}

fn band_pass(x: f64, q: f64) -> Complex64 {
    Complex64::new(1.0, q * (x - 1.0 / x)).inv()
}

impl SpeakerFit {
    /// From the cone's displacement, velocity or acceleration per volt, in SI units. Its shape tells which.
    pub fn of_motion(response: &Response) -> Result<Self, WindError> {
        let points = averaged(response)?;
        let fit_as = |(quantity, order): (&'static str, i32)| {
            let shape = move |&[hz, q, peak, coil]: &[f64; 4], at_hz: f64| {
                // The coil's corner lies well above the resonance; else a velocity could pass for a displacement.
                let (x, lag) = (at_hz / hz.exp(), 0.25 * coil.sin());
                peak.exp() * band_pass(x, q.exp()).norm() * x.powi(order) / (lag * x).hypot(1.0)
            };
            let Fitted { values: [resonance_hz, q, peak, _], misfit_db, points } =
                best_fit(&points, &shape, |hz, size| [hz.ln(), 0.0, size.ln(), 0.1]);
            let strength = peak * (TAU * resonance_hz).powi(1 - order) / q;
            Self { quantity, resonance_hz, q, resistance_ohm: None, strength, misfit_db, points }
        };
        let [first, others @ ..] = [("displacement", -1), ("velocity", 0), ("acceleration", 1)].map(fit_as);
        // Each has fitted the band round its own resonance, so one whose resonance is out of sight says nothing.
        let rank = |fit: &Self| if fit.check().is_ok() { fit.misfit_db } else { 1e3 + fit.misfit_db };
        let best = others.into_iter().fold(first, |best, fit| if rank(&fit) < rank(&best) { fit } else { best });
        best.check().map(|()| best)
    }

    /// From the electrical impedance in ohms.
    pub fn of_impedance(response: &Response) -> Result<Self, WindError> {
        let points = averaged(response)?;
        let shape = |&[hz, q, peak, resistance, coil, power]: &[f64; 6], at_hz: f64| {
            let x = at_hz / hz.exp();
            let coil = coil.exp() * Complex64::new(0.0, x).powf(0.75 + 0.25 * power.sin());
            (resistance.exp() + peak.exp() * band_pass(x, q.exp()) + coil).norm()
        };
        let least = points.iter().map(|point| point[1]).fold(f64::MAX, f64::min);
        let start = |hz: f64, size: f64| [hz, 3.0, size - 0.9 * least, least, 0.01 * least, 1.0].map(f64::ln);
        let Fitted { values: [resonance_hz, mechanical_q, peak, resistance, ..], misfit_db, points } =
            best_fit(&points, &shape, start);
        let (q, strength) = (mechanical_q / (1.0 + peak / resistance), peak * TAU * resonance_hz / mechanical_q);
        let fit = Self {
            quantity: "impedance",
            resonance_hz,
            q,
            resistance_ohm: Some(resistance),
            strength,
            misfit_db,
            points,
        };
        fit.check().map(|()| fit)
    }

    fn check(&self) -> Result<(), WindError> {
        let refuse = |cause: String| Err(WindError::NotASpeaker(cause));
        let sizes = || self.points.iter().map(|point| point[2]);
        let has_both_sides = self.points.first().is_some_and(|first| first[0] < 0.8 * self.resonance_hz)
            && self.points.last().is_some_and(|last| last[0] > 1.25 * self.resonance_hz);
        // A resonance that changes the curve by less than twice the misfit allowed could be anywhere.
        let range_db = 20.0 * (sizes().fold(0.0, f64::max) / sizes().fold(f64::MAX, f64::min)).log10();
        let is_shown = has_both_sides && range_db > 2.0 * WORST_MISFIT_DB && (0.05..50.0).contains(&self.q);
        if !is_shown || self.points.len() < LEAST_POINTS {
            return refuse("it does not show a resonance with both its sides".into());
        }
        if self.misfit_db > WORST_MISFIT_DB {
            return refuse(format!(
                "one resonance misses it by {:.1} dB; measure off the tube, in free air",
                self.misfit_db
            ));
        }
        Ok(())
    }

    /// `speaker` with what the fits say of it. One fit alone leaves one number open: Mms is then kept if `keeps_mass`,
    /// and otherwise Bl. An impedance gives the resonance, and a motion beside it Bl and Mms.
    pub fn apply(fits: &[Self], mut speaker: Loudspeaker, keeps_mass: bool) -> Loudspeaker {
        let find = |is_impedance: bool| fits.iter().find(|fit| fit.resistance_ohm.is_some() == is_impedance);
        let (impedance, motion) = (find(true), find(false));
        let Some(main) = impedance.or(motion) else { return speaker };
        (speaker.resonance_hz, speaker.q) = (main.resonance_hz, main.q);
        speaker.resistance_ohm = main.resistance_ohm.unwrap_or(speaker.resistance_ohm);
        let Loudspeaker { resistance_ohm, force_factor_tm, mass_kg, .. } = speaker;
        let force_factor_tm = match (impedance, motion) {
            (Some(impedance), Some(motion)) => {
                // The coil's inductance moves a motion's resonance and its Q a little, but not its top.
                let top = |fit: &Self| fit.strength * fit.q / fit.resonance_hz;
                top(impedance) / (top(motion) * resistance_ohm)
            }
            (Some(impedance), None) if keeps_mass => (impedance.strength * mass_kg).sqrt(),
            (None, Some(motion)) if keeps_mass => motion.strength * resistance_ohm * mass_kg,
            _ => force_factor_tm,
        };
        let pull = if impedance.is_some() { force_factor_tm.powi(2) } else { force_factor_tm / resistance_ohm };
        Loudspeaker { force_factor_tm, mass_kg: pull / main.strength, ..speaker }
    }
}
