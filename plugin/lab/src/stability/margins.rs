//! Gain and phase margins of any linear law.

use std::f64::consts::TAU;

use antinode_engine::controllers::LinearLaw;
use num_complex::Complex64;

use super::contour::{Contour, real_crossing};
use super::truth::Truth;

/// How far the loop is from howling. A margin is infinite where no change of that kind can make it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Margins {
    pub is_stable: bool,
    /// By how much the loop's gain may rise, and fall.
    pub gain_up_db: f64,
    pub gain_down_db: f64,
    pub phase_deg: f64,
}

pub(super) fn contour_for(truth: &Truth, law: &dyn LinearLaw) -> Contour {
    let mut poles = Vec::new();
    law.features(&mut |pole| poles.push(pole));
    truth.contour(poles, law.delay_s())
}

/// Visits the values at which `curve` is real. Each chord is narrowed down, so the value does not depend on the grid.
pub(super) fn real_values(contour: &Contour, curve: impl Fn(f64) -> Complex64, mut visit: impl FnMut(f64)) {
    let mut before: Option<(f64, Complex64)> = None;
    // The second curve makes the walk follow the phase of the first, however small that is.
    let with_phase = |angular| [1.0 - curve(angular), curve(angular)];
    contour.walk(with_phase, |angular, &[_, value]| {
        let mut low = before.replace((angular, value)).unwrap_or_else(|| {
            visit(value.re);
            (angular, value)
        });
        let mut high = (angular, value);
        if real_crossing(low.1, high.1).is_some_and(|real| real.abs() > 1e-9) {
            for _ in 0..4 {
                let middle = 0.5 * (low.0 + high.0);
                let point = (middle, curve(middle));
                *(if real_crossing(low.1, point.1).is_some() { &mut high } else { &mut low }) = point;
            }
            real_crossing(low.1, high.1).into_iter().for_each(&mut visit);
        }
    });
    before.into_iter().for_each(|(_, last)| visit(last.re));
}

/// The signed factors on the law's gain at which a pole of the closed loop crosses into or out of instability.
pub fn critical_gains(truth: &Truth, law: &dyn LinearLaw) -> Vec<f64> {
    let mut gains = Vec::new();
    let offset = if law.places_poles() { 1.0 } else { 0.0 };
    real_values(
        &contour_for(truth, law),
        |angular| smooth_curve(truth, law, angular),
        |real| gains.push(offset + 1.0 / real),
    );
    gains
}

/// The open loop `L`. A law that places poles may itself have poles anywhere, so there it is `L / (1 - L)`, whose
/// poles are the placed ones.
fn smooth_curve(truth: &Truth, law: &dyn LinearLaw, angular: f64) -> Complex64 {
    let open = truth.response(angular / TAU) * law.response(truth.z(angular), &truth.model);
    if law.places_poles() { open / (1.0 - open) } else { open }
}

pub fn margins(truth: &Truth, law: &dyn LinearLaw) -> Margins {
    let contour = contour_for(truth, law);
    let characteristic = |angular: f64| {
        let z = truth.z(angular);
        let feedback = law.response(z, &truth.model);
        let measured = 1.0 - truth.response(angular / TAU) * feedback;
        [if law.places_poles() { measured / (1.0 - truth.model.response_at(z) * feedback) } else { measured }]
    };

    // |L| = 1 where the smooth curve is on the unit circle, or on the line that L / (1 - L) makes of it.
    let excess = |value: Complex64| if law.places_poles() { value.re + 0.5 } else { value.norm() - 1.0 };
    let (mut phase_deg, mut before) = (f64::INFINITY, None);
    contour.walk(
        |angular| [1.0 - smooth_curve(truth, law, angular)],
        |_, [value]| {
            let to = 1.0 - value;
            if let Some(from) = before.replace(to).filter(|&from| (excess(from) < 0.0) != (excess(to) < 0.0)) {
                let value: Complex64 = from + (to - from) * excess(from) / (excess(from) - excess(to));
                let open = if law.places_poles() { value / (1.0 + value) } else { value };
                phase_deg = phase_deg.min(open.arg().abs().to_degrees());
            }
        },
    );

    let decibels: Vec<f64> =
        critical_gains(truth, law).iter().filter(|&&gain| gain > 1e-3).map(|gain| 20.0 * gain.log10()).collect();
    let nearest = |sign: f64| decibels.iter().map(|db| sign * db).filter(|&db| db > 0.0).fold(f64::INFINITY, f64::min);
    Margins {
        is_stable: contour.encirclement(characteristic).is_none(),
        gain_up_db: nearest(1.0),
        gain_down_db: nearest(-1.0),
        phase_deg,
    }
}
