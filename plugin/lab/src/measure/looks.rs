//! The response as each sweep shows it, and the two weighed into one.

use std::f64::consts::TAU;

use antinode_engine::model::{Glide, ModalModel};
use num_complex::Complex64;

use super::deconvolve::Deconvolver;
use super::record::mean;
use super::ringing::{Nonlinearity, Ringing};
use super::run::Run;
use super::{MeasureError, noise};
use crate::fit::poles::Rational;
use crate::fit::spectrum::{Spectrum, Tolerance};

/// The relative error that is left unmodelled: about the ripple of a converter's filter.
const TOLERANCE: f64 = 0.0015;
/// No point counts as known better than this share of the response's RMS. A simulated instrument has no noise, and
/// following its response 150 dB down would split its modes.
const FINEST: f64 = 5e-5;
/// No real instrument glides exactly by the law, so this share of what was taken out for it counts as error.
const GLIDE_DOUBT: f64 = 0.3;
/// The local mean of the sweeps' squared difference reaches this many times its expected value by chance.
const CHANCE: f64 = 3.0;
/// A point with this many times the power of its noise is signal.
const CLEAR_POWER: f64 = 25.0;
/// A flat response weaker than this is crosstalk inside the interface, not a cable.
const CROSSTALK: f64 = 1e-3;

struct Look {
    values: Vec<Complex64>,
    /// Those of steady noise alone, and with all else that makes a point unsure.
    steady: Vec<f64>,
    variances: Vec<f64>,
}

pub struct Looks {
    omegas: Vec<f64>,
    damping_per_s: f64,
    /// A spectrum's variances are this many times those of a single point, so that they average as if independent.
    redundancy: f64,
    soft: Look,
    firm: Look,
}

impl Looks {
    /// Of the recording as it is.
    pub fn raw(deconvolver: &Deconvolver, run: &Run) -> Self {
        Self::of(deconvolver, &run.sensor, run.silence_end)
    }

    /// With `ringing` as it sounded replaced by its quiet modes.
    pub fn corrected(deconvolver: &Deconvolver, run: &Run, ringing: &Ringing, effects: Nonlinearity) -> Self {
        let minus = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a - b).collect::<Vec<_>>();
        let heard = ringing.heard(&run.actuator, effects);
        let mut looks = Self::of(deconvolver, &minus(&run.sensor, &heard), run.silence_end);
        let modes = ringing.response(looks.damping_per_s, &looks.omegas);
        let unbent = Nonlinearity { glide: Glide::NONE, ..effects };
        let glided = (effects != unbent).then(|| minus(&heard, &ringing.heard(&run.actuator, unbent)));
        for (part, look) in [&mut looks.soft, &mut looks.firm].into_iter().enumerate() {
            look.values.iter_mut().zip(&modes).for_each(|(value, modes)| *value += modes);
            let Some(glided) = &glided else { continue };
            let response = deconvolver.response(&deconvolver.impulse(glided, part));
            let powers: Vec<f64> = response.iter().map(|change| (GLIDE_DOUBT * change).norm_sqr()).collect();
            for ((variance, power), around) in
                look.variances.iter_mut().zip(&powers).zip(noise::local(&powers, &looks.omegas))
            {
                *variance += if part == 0 { *power } else { power.max(around) };
            }
        }
        if glided.is_some() {
            // What the law has missed lies in the firm sweep.
            let excess = noise::local(&looks.excess(), &looks.omegas);
            looks.firm.variances.iter_mut().zip(excess).for_each(|(sum, excess)| *sum += noise::LINE * excess.max(0.0));
        }
        looks
    }

    fn of(deconvolver: &Deconvolver, sensor: &[f64], silence_end: usize) -> Self {
        let steady = noise::steady(deconvolver, &sensor[..silence_end]);
        let [soft, firm] = [0, 1].map(|part| {
            let impulse = deconvolver.impulse(sensor, part);
            let variances = noise::with_lines(deconvolver, &impulse, &steady[part]);
            Look { values: deconvolver.response(&impulse), steady: steady[part].clone(), variances }
        });
        let (damping_per_s, redundancy) = (deconvolver.damping_per_s(), deconvolver.redundancy());
        Self { omegas: deconvolver.omegas(), damping_per_s, redundancy, soft, firm }
    }

    fn spectrum(&self, values: Vec<Complex64>, variances: Vec<f64>) -> Spectrum {
        let (omegas, tolerance) = (self.omegas.clone(), Tolerance::Relative(TOLERANCE));
        let mut spectrum = Spectrum { omegas, values, variances, damping_per_s: self.damping_per_s, tolerance };
        let least = (FINEST * spectrum.rms()).powi(2);
        spectrum.variances.iter_mut().for_each(|variance| *variance = (*variance * self.redundancy).max(least));
        spectrum
    }

    pub fn soft(&self) -> Spectrum {
        self.spectrum(self.soft.values.clone(), self.soft.variances.clone())
    }

    pub fn firm(&self) -> Spectrum {
        self.spectrum(self.firm.values.clone(), self.firm.variances.clone())
    }

    /// The squared difference of the sweeps, less what their variances account for.
    fn excess(&self) -> Vec<f64> {
        let (soft, firm) = (&self.soft, &self.firm);
        let at =
            |i: usize| (soft.values[i] - firm.values[i]).norm_sqr() - CHANCE * (soft.variances[i] + firm.variances[i]);
        (0..self.omegas.len()).map(at).collect()
    }

    /// The mean of the sweeps, each by its weight. Where they differ by more than noise, it is no surer than that.
    pub fn both(&self) -> Spectrum {
        let (soft, firm) = (&self.soft, &self.firm);
        let weighed = |(i, excess): (usize, &f64)| {
            let share = firm.variances[i] / (soft.variances[i] + firm.variances[i]);
            let value = firm.values[i] + share * (soft.values[i] - firm.values[i]);
            (value, share * soft.variances[i] + noise::LINE * excess.max(0.0))
        };
        let (values, variances) = noise::local(&self.excess(), &self.omegas).iter().enumerate().map(weighed).unzip();
        self.spectrum(values, variances)
    }

    /// How far the sweeps differ from each other beyond their noise, as a share of the peaks of the chosen modes.
    pub fn disagreement(&self, model: &ModalModel) -> f64 {
        self.share_of_peaks(model, &self.excess())
    }

    /// How far `model` is from being borne out, as the same share: by the sweeps' agreeing, or by its fitting either.
    /// Only steady noise is an excuse here.
    pub fn doubt(&self, model: &ModalModel) -> f64 {
        let (soft, firm, fitted) = (&self.soft, &self.firm, Rational::of(model, self.damping_per_s));
        let mut modelled = fitted.along(self.damping_per_s, &self.omegas);
        modelled
            .iter_mut()
            .zip(&self.omegas)
            .for_each(|(value, omega)| *value *= Complex64::cis(-omega * fitted.delay_s));
        let distance = |(look, other): (&Look, &Vec<Complex64>)| {
            let miss = |i: usize| (look.values[i] - other[i]).norm_sqr() - CHANCE * look.steady[i];
            self.share_of_peaks(model, &(0..other.len()).map(miss).collect::<Vec<_>>())
        };
        [(soft, &firm.values), (soft, &modelled), (firm, &modelled)].map(distance).into_iter().fold(f64::MAX, f64::min)
    }

    fn share_of_peaks(&self, model: &ModalModel, powers: &[f64]) -> f64 {
        let index = |omega: f64| self.omegas.partition_point(|&other| other < omega);
        let peaks = model.modes.iter().filter(|mode| mode.chosen).flat_map(|mode| {
            let offset = mode.pole() - self.damping_per_s.max(2.0);
            index(offset.im + offset.re)..index(offset.im - offset.re)
        });
        let add = |sums: (f64, f64), i: usize| (sums.0 + powers[i], sums.1 + self.soft.values[i].norm_sqr());
        let (power, signal) = peaks.fold((0.0, 0.0), add);
        (power.max(0.0) / signal).sqrt()
    }

    /// The share of the points that stand clear of their noise.
    pub fn clear_share(&self) -> f64 {
        let both = self.both();
        let points = both.values.iter().zip(&both.variances);
        let clear = points.filter(|(value, variance)| value.norm_sqr() * self.redundancy > CLEAR_POWER * **variance);
        clear.count() as f64 / self.omegas.len() as f64
    }

    pub fn why_no_resonance(&self) -> MeasureError {
        let spectrum = self.firm();
        let octave = |k: i32| {
            let low = TAU * 100.0 * 2_f64.powi(k);
            mean(&spectrum.values[spectrum.indices(low, 2.0 * low)].iter().map(|v| v.norm()).collect::<Vec<_>>())
        };
        let (least, most) = (0..5).map(octave).fold((f64::MAX, 0.0_f64), |(a, b), level| (a.min(level), b.max(level)));
        match (most < 1.25 * least, most < CROSSTALK) {
            (true, true) => MeasureError::NoSignal,
            _ if self.clear_share() < 0.1 => MeasureError::TooNoisy,
            (true, false) => MeasureError::DirectPath,
            (false, _) => MeasureError::NoResonance,
        }
    }
}
