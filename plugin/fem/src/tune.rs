//! Tuning a bar: the length and cut for a note and its overtones, or the modulus for a measured fundamental.

use antinode_engine::dsp::{cents_from_ratio, ratio_from_cents};
use faer::Mat;
use faer::linalg::solvers::Solve;

use crate::error::{length_within, within};
use crate::progress::{part, report};
use crate::{Cut, Error, Geometry, Material, Progress, Request, Result, bar_modes, quietly};

/// What a bar should sound like, and the stock it is made from.
#[derive(Clone, Debug, PartialEq)]
pub struct Wish {
    pub fundamental_hz: f64,
    /// The second partial, or the second and third, over the fundamental: `[4.0, 10.0]` for 1:4:10.
    /// With none, the bar gets no cut.
    pub overtones: Vec<f64>,
    pub width_m: f64,
    pub thickness_m: f64,
    /// Of the cut.
    pub exponent: f64,
    pub material: Material,
}

/// The nearest bar to a [`Wish`].
#[derive(Clone, Debug, PartialEq)]
pub struct Tuned {
    pub geometry: Geometry,
    /// The fundamental, then each overtone that was wished for.
    pub partials_hz: Vec<f64>,
    /// How far each lies above its wish.
    pub errors_cents: Vec<f64>,
}

impl Tuned {
    /// Whether the fundamental is within 1 cent of the wish, and the overtones within 5.
    pub fn is_reached(&self) -> bool {
        self.errors_cents[0].abs() <= 1.0 && self.errors_cents.iter().all(|error| error.abs() <= 5.0)
    }
}

/// The thinnest that tuning leaves a bar, over its full thickness: less would break under a mallet.
const THINNEST: f64 = 0.15;
/// When a wish cannot be met, the lower partials count for more.
const WEIGHTS: [f64; 3] = [30.0, 6.0, 1.0];
const MAX_ROUNDS: usize = 12;
const CLOSE_CENTS: f64 = 0.3;
const STEP: &str = "Tuning the bar";

/// The lowest `count` partials. The rough mesh is several times as quick, and a few cents sharp.
fn partials_hz(geometry: &Geometry, material: &Material, count: usize, is_rough: bool) -> Result<Vec<f64>> {
    let mesh = if is_rough { Request { order: 3, refinement: 0.6, ..Request::default() } } else { Request::default() };
    // Longitudinal modes and those that bend the bar across can lie between the partials, and in a stubby bar they
    // mix with them. So a partial is the next mode of its symmetry that has at least this share of a beam's motion.
    for (modes, least_share) in [(count + 2, 0.3), (2 * count + 4, 0.1)] {
        let request = Request { count: modes, centre_line_only: true, ..mesh };
        let solved = bar_modes(geometry, material, &request, &mut quietly)?;
        let partial = |index: usize| {
            let of_symmetry = solved.modes.iter().filter(|mode| mode.symmetry.odd[0] == (index % 2 == 1));
            of_symmetry.filter(|mode| mode.beam_share > least_share).nth(index / 2).map(|mode| mode.frequency_hz)
        };
        if let Some(found) = (0..count).map(partial).collect() {
            return Ok(found);
        }
    }
    Err(Error::Refused("the bar is too short for its width to have a beam's partials: use narrower stock".into()))
}

impl Wish {
    fn check(&self) -> Result<()> {
        within("the fundamental", self.fundamental_hz, 20.0, 8000.0, "Hz")?;
        within("the number of overtones to tune", self.overtones.len() as f64, 0.0, 2.0, "")?;
        let mut below = 1.0;
        for &ratio in &self.overtones {
            within("the ratios must rise: the next", ratio, below + 0.01, 100.0, "")?;
            below = ratio;
        }
        length_within("the bar's width", self.width_m, 0.003, 0.5)?;
        length_within("the bar's thickness", self.thickness_m, 0.001, 0.2)?;
        self.material.check()
    }

    /// The bar for the logarithms of its length, and of the cut's length and thickness over the bar's.
    fn geometry(&self, logarithms: [f64; 3]) -> Geometry {
        let [length_m, span, remaining] = logarithms.map(f64::exp);
        let cut = Cut { length_m: span * length_m, thickness_m: remaining * self.thickness_m, exponent: self.exponent };
        let cut = (!self.overtones.is_empty()).then_some(cut);
        Geometry { length_m, width_m: self.width_m, thickness_m: self.thickness_m, cut }
    }

    /// On the fine mesh, or on the rough one less its `bias_cents`.
    fn attempt(&self, logarithms: [f64; 3], bias_cents: Option<[f64; 3]>) -> Result<Tuned> {
        let geometry = self.geometry(logarithms);
        let partials_hz = partials_hz(&geometry, &self.material, 1 + self.overtones.len(), bias_cents.is_some())?;
        let ratios = [1.0].iter().chain(&self.overtones).zip(bias_cents.unwrap_or_default());
        let error = |(found_hz, (ratio, bias))| cents_from_ratio(found_hz / (ratio * self.fundamental_hz)) - bias;
        let errors_cents = partials_hz.iter().copied().zip(ratios).map(error).collect();
        Ok(Tuned { geometry, partials_hz, errors_cents })
    }

    fn bounds(&self) -> [(f64, f64); 3] {
        let stubbiest_m = (2.5 * self.thickness_m).max(1.5 * self.width_m);
        [(stubbiest_m, stubbiest_m.max(4.0)), (0.25, 0.95), (THINNEST, 0.99)].map(|(low, high)| (low.ln(), high.ln()))
    }

    fn bounded(&self, logarithms: [f64; 3]) -> [f64; 3] {
        let bounds = self.bounds();
        [0, 1, 2].map(|axis| logarithms[axis].max(bounds[axis].0).min(bounds[axis].1))
    }

    /// Corrects the fundamental by the length alone. It falls a little slower than the square of the length.
    fn lengthened(&self, [length, span, remaining]: [f64; 3], tuned: &Tuned) -> [f64; 3] {
        self.bounded([length + ratio_from_cents(tuned.errors_cents[0]).ln() / 1.85, span, remaining])
    }

    /// A thin beam's length for the note, with a cut that deepens with the second partial's ratio.
    fn first_guess(&self) -> [f64; 3] {
        let remaining = self.overtones.first().map_or(1.0, |second| (2.6 / second).powf(2.3).clamp(0.2, 0.9));
        let speed_m_s = (self.material.young_pa[0] / self.material.density_kg_m3).sqrt();
        [(0.95 * speed_m_s * remaining * self.thickness_m / self.fundamental_hz).sqrt(), 0.43, remaining].map(f64::ln)
    }
}

/// Finds the length and the cut that meet a wish.
/// A wish that cannot be met gets the nearest bar that has the right fundamental: see [`Tuned::is_reached`].
pub fn tune(wish: &Wish, progress: Progress) -> Result<Tuned> {
    wish.check()?;
    let mut at = wish.bounded(wish.first_guess());
    let mut best = if wish.overtones.is_empty() { wish.attempt(at, None)? } else { carve(wish, &mut at, progress)? };
    for _ in 0..6 {
        let next = wish.lengthened(at, &best);
        if best.errors_cents[0].abs() > CLOSE_CENTS && next != at {
            report(progress, STEP, 0.9)?;
            (at, best) = (next, wish.attempt(next, None)?);
        }
    }
    report(progress, STEP, 1.0).map(|()| best)
}

/// Descends on the rough mesh, and again wherever the fine one shows that it was biased.
fn carve(wish: &Wish, at: &mut [f64; 3], progress: Progress) -> Result<Tuned> {
    let mut bias_cents = [0.0; 3];
    let mut rough = descend(wish, at, bias_cents, &mut part(progress, 0.0, 0.7))?;
    let mut best = wish.attempt(*at, None)?;
    for pass in [0.7, 0.8] {
        let surprises = rough.errors_cents.iter().zip(&best.errors_cents).map(|(rough, fine)| rough - fine);
        if surprises.clone().all(|surprise| surprise.abs() < CLOSE_CENTS) {
            break;
        }
        bias_cents.iter_mut().zip(surprises).for_each(|(bias, surprise)| *bias += surprise);
        rough = descend(wish, at, bias_cents, &mut part(progress, pass, pass + 0.1))?;
        best = wish.attempt(*at, None)?;
    }
    Ok(best)
}

/// Levenberg and Marquardt's method within bounds, on the rough mesh.
fn descend(wish: &Wish, at: &mut [f64; 3], bias_cents: [f64; 3], progress: Progress) -> Result<Tuned> {
    const PROBE: f64 = 0.02;
    const LONGEST_STEP: f64 = 0.35;
    let misfit =
        |tuned: &Tuned| Mat::from_fn(tuned.errors_cents.len(), 1, |row, _| WEIGHTS[row] * tuned.errors_cents[row]);
    let attempt = |at| wish.attempt(at, Some(bias_cents));
    let mut best = attempt(*at)?;
    let mut caution = 100.0;
    for round in 0..MAX_ROUNDS {
        let (residual, done) = (misfit(&best), 1.0 - 0.7_f64.powi(round as i32));
        if best.errors_cents.iter().all(|error| error.abs() < CLOSE_CENTS) {
            break;
        }
        let mut slopes = Mat::zeros(residual.nrows(), 3);
        for (axis, (low, high)) in wish.bounds().into_iter().enumerate() {
            report(progress, STEP, done)?;
            let step = if at[axis] + PROBE > high { -PROBE } else { PROBE };
            let mut probe = *at;
            probe[axis] += step;
            // Where the next bar cannot be solved, this dimension stays as it is.
            let Ok(probed) = attempt(probe) else { continue };
            let slope = (misfit(&probed) - &residual) / step;
            let uphill = (slope.transpose() * &residual)[(0, 0)];
            let is_held = (at[axis] <= low && uphill > 0.0) || (at[axis] >= high && uphill < 0.0);
            if !is_held {
                slopes.col_mut(axis).copy_from(slope.col(0));
            }
        }
        for _ in 0..4 {
            report(progress, STEP, done)?;
            let normal = slopes.transpose() * &slopes + Mat::<f64>::identity(3, 3) * caution;
            let step = normal.partial_piv_lu().solve(slopes.transpose() * &residual);
            let scale = (LONGEST_STEP / step.norm_max()).min(1.0);
            let mut next = wish.bounded([0, 1, 2].map(|axis| at[axis] - scale * step[(axis, 0)]));
            // The valley of the right fundamental is narrow and curved: return to it before judging the step.
            let trial = attempt(next).and_then(|trial| {
                next = wish.lengthened(next, &trial);
                attempt(next)
            });
            match trial {
                Ok(trial) if misfit(&trial).norm_l2() < residual.norm_l2() => {
                    (*at, best, caution) = (next, trial, caution / 10.0);
                    break;
                }
                _ => caution = (caution * 20.0).max(1e5),
            }
        }
        if misfit(&best).norm_l2() > 0.98 * residual.norm_l2() {
            break;
        }
    }
    Ok(best)
}

/// The material with its longitudinal modulus changed so that the bar has the measured fundamental,
/// as Ulveczki and Rucz match each of their bars.
pub fn fit_modulus(geometry: &Geometry, material: &Material, measured_hz: f64, progress: Progress) -> Result<Material> {
    const ROUNDS: usize = 12;
    let mut fitted = *material;
    let mut found_hz = partials_hz(geometry, material, 1, false)?[0];
    within("for this bar and material, the measured fundamental", measured_hz, found_hz / 2.0, found_hz * 2.0, "Hz")?;
    // How the frequency goes with the modulus: as its root in a thin beam, and slower with shear.
    let mut power = 0.5;
    for round in 0..ROUNDS {
        report(progress, "Fitting the modulus", 1.0 - 0.5_f64.powi(round as i32))?;
        if cents_from_ratio(found_hz / measured_hz).abs() < 0.02 {
            return report(progress, "Fitting the modulus", 1.0).map(|()| fitted);
        }
        let factor = (measured_hz / found_hz).powf(1.0 / power);
        fitted.young_pa[0] *= factor;
        let before_hz = std::mem::replace(&mut found_hz, partials_hz(geometry, &fitted, 1, false)?[0]);
        power = ((found_hz / before_hz).ln() / factor.ln()).clamp(0.1, 0.6);
    }
    Err(Error::Refused(format!("no longitudinal modulus gives this bar a fundamental of {measured_hz} Hz")))
}
