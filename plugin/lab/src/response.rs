//! A frequency response, measured or imported, on its way to being fitted.

use num_complex::Complex64;

/// Points by strictly rising frequency, all finite.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Response {
    pub frequencies_hz: Vec<f64>,
    /// Real and positive when `has_phase` is false.
    pub values: Vec<Complex64>,
    pub has_phase: bool,
    /// From 0 to 1 at each point, where the source gives it.
    pub coherence: Option<Vec<f64>>,
    /// The values lie at `s = damping_per_s + j 2 pi f`, after an exponential window of this rate.
    pub damping_per_s: f64,
}

impl Response {
    /// The share of its power that changes from point to point: 1 for noise, and near 0 for peaks many points wide.
    pub(crate) fn roughness(&self) -> f64 {
        let bends = self.values.windows(3).map(|three| (three[0] - 2.0 * three[1] + three[2]).norm_sqr() / 6.0);
        bends.sum::<f64>() / self.values.iter().map(Complex64::norm_sqr).sum::<f64>()
    }

    /// Names the first promise of this type that the data breaks.
    pub(crate) fn check(&self) -> Result<(), &'static str> {
        let (count, coherence) = (self.frequencies_hz.len(), self.coherence.as_deref());
        if self.values.len() != count || coherence.is_some_and(|coherence| coherence.len() != count) {
            return Err("its columns differ in length");
        }
        let mut reals = self.frequencies_hz.iter().chain(coherence.unwrap_or_default());
        if !reals.all(|x| x.is_finite()) || !self.values.iter().all(|value| value.norm_sqr().is_finite()) {
            return Err("it holds a value that is not a finite number");
        }
        if !self.frequencies_hz.is_sorted_by(|a, b| a < b) {
            return Err("its frequencies do not rise");
        }
        if !(0.0..f64::INFINITY).contains(&self.damping_per_s) {
            return Err("its exponential window does not decay");
        }
        Ok(())
    }
}
