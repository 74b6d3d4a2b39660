//! Walks along the frequency axis in steps fine enough for a loop's resonances and its delay.

use std::f64::consts::{PI, TAU};

use arrayvec::ArrayVec;
use num_complex::Complex64;

use super::paced::pause;
use crate::model::{MAX_MODES, MAX_POLES};

/// A step covers this share of the distance to the nearest pole.
const STEP_SHARE: f64 = 0.4;
/// A step is halved, at most so many times, while any curve turns by more than about 45 degrees in it.
const HALVINGS: u32 = 8;
/// While a curve is within this distance of 1, its delay cannot take it round zero, and need not be followed.
const HARMLESS: f64 = 0.2;
/// The model's, and for each mode a target, an observer's pole and two drifted ones. A hand-set law has fewer.
const MOST_POLES: usize = MAX_POLES + 4 * MAX_MODES;

/// The frequencies to cover, and what is known to happen there. All in rad/s.
pub struct Contour {
    /// By rising frequency.
    poles: ArrayVec<Complex64, MOST_POLES>,
    delay_s: f64,
    band: (f64, f64),
}

impl Contour {
    /// From nearly zero to half the sample rate.
    pub(super) fn new(features: impl FnOnce(&mut dyn FnMut(Complex64)), delay_s: f64, sample_rate_hz: f64) -> Self {
        let mut poles = ArrayVec::<Complex64, MOST_POLES>::new();
        features(&mut |pole| _ = poles.try_push(Complex64::new(pole.re, pole.im.abs())));
        poles.sort_unstable_by(|a, b| a.im.total_cmp(&b.im));
        Self { poles, delay_s, band: (0.01, 0.9999 * PI * sample_rate_hz) }
    }

    pub(super) fn narrow_to(&mut self, (low, high): (f64, f64)) {
        self.band = (self.band.0.max(low), self.band.1.min(high));
    }

    fn clearance(&self, angular: f64) -> f64 {
        let split = self.poles.partition_point(|pole| pole.im < angular);
        let mut nearest = angular + 1.0;
        let mut consider = |pole: &Complex64| {
            nearest = nearest.min((pole - Complex64::new(0.0, angular)).norm_sqr().sqrt());
            (pole.im - angular).abs() < nearest
        };
        let _ = self.poles[split..].iter().all(&mut consider) | self.poles[..split].iter().rev().all(&mut consider);
        nearest.max(1e-7 * angular)
    }

    /// Calls `visit(angular, values)` by rising frequency, for `N` curves that rest at 1 where nothing happens.
    pub async fn walk<const N: usize>(
        &self,
        curves: impl Fn(f64) -> [Complex64; N],
        mut visit: impl FnMut(f64, &[Complex64; N]),
    ) {
        let mut here = (self.band.0, curves(self.band.0));
        visit(here.0, &here.1);
        let mut ahead = ArrayVec::<_, { HALVINGS as usize + 1 }>::new();
        while here.0 < self.band.1 {
            let mut step = STEP_SHARE * self.clearance(here.0);
            if here.1.iter().any(|value| (value - 1.0).norm_sqr() > HARMLESS * HARMLESS) {
                step = step.min(TAU / 16.0 / self.delay_s);
            }
            let next = (here.0 + step).min(self.band.1);
            ahead.push((next, curves(next), 0));
            while let Some((angular, values, halvings)) = ahead.pop() {
                pause().await;
                let turns_sharply = |(from, to): (&Complex64, &Complex64)| {
                    let turn = to * from.conj();
                    turn.re < turn.im.abs()
                };
                if halvings < HALVINGS && here.1.iter().zip(&values).any(turns_sharply) {
                    let middle = 0.5 * (here.0 + angular);
                    ahead.extend([(angular, values, halvings + 1), (middle, curves(middle), halvings + 1)]);
                } else {
                    here = (angular, values);
                    visit(angular, &values);
                }
            }
        }
    }

    /// If any curve goes round zero, a frequency at which it passed behind it.
    pub async fn encirclement<const N: usize>(&self, curves: impl Fn(f64) -> [Complex64; N]) -> Option<f64> {
        let first = curves(self.band.0);
        let mut before = first;
        let mut windings = [(0, 0.0); N];
        let mut broken = None;
        self.walk(curves, |angular, values| {
            for ((from, to), (count, at)) in before.iter().zip(values).zip(&mut windings) {
                if !to.is_finite() {
                    broken = Some(angular);
                } else if real_crossing(*from, *to).is_some_and(|real| real < 0.0) {
                    if *count == 0 {
                        *at = angular;
                    }
                    *count += if to.im < 0.0 { 1 } else { -1 };
                }
            }
            before = *values;
        })
        .await;
        // A curve that starts or ends behind zero closes round it through its mirror image.
        let behind = |values: [Complex64; N], angular| values.iter().any(|value| value.re < 0.0).then_some(angular);
        let open = behind(first, self.band.0).or(behind(before, self.band.1));
        windings.iter().find(|(count, _)| *count != 0).map(|(_, at)| *at).or(open).or(broken)
    }
}

/// Where the chord between two points crosses the real axis, if it does.
pub(super) fn real_crossing(from: Complex64, to: Complex64) -> Option<f64> {
    ((from.im < 0.0) != (to.im < 0.0)).then(|| from.re + (to.re - from.re) * from.im / (from.im - to.im))
}
