//! Where a loop's curve crosses the real axis, and so at which gains it turns unstable.

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::contour::{Contour, real_crossing};
use super::truth::Truth;
use crate::feedback::LinearLaw;

pub fn contour_for(truth: &Truth, law: &(impl LinearLaw + ?Sized)) -> Contour {
    truth.contour(|visit| law.features(visit), law.delay_s())
}

/// Visits the values at which `curve` is real. Each chord is narrowed down, so the value does not depend on the grid.
pub(super) async fn real_values(contour: &Contour, curve: impl Fn(f64) -> Complex64, mut visit: impl FnMut(f64)) {
    let mut before: Option<(f64, Complex64)> = None;
    // The second curve makes the walk follow the phase of the first, however small that is.
    let with_phase = |angular| {
        let value = curve(angular);
        [1.0 - value, value]
    };
    let narrow_down = |angular, &[_, value]: &[Complex64; 2]| {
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
    };
    contour.walk(with_phase, narrow_down).await;
    before.into_iter().for_each(|(_, last)| visit(last.re));
}

/// Visits the signed factors on the law's gain at which a pole of the closed loop crosses into or out of instability.
pub async fn critical_gains(truth: &Truth, law: &(impl LinearLaw + ?Sized), mut visit: impl FnMut(f64)) {
    let offset = if law.places_poles() { 1.0 } else { 0.0 };
    let contour = contour_for(truth, law);
    real_values(&contour, |angular| smooth_curve(truth, law, angular), |real| visit(offset + 1.0 / real)).await;
}

/// The open loop `L`. A law that places poles may itself have poles anywhere, so there it is `L / (1 - L)`, whose
/// poles are the placed ones.
pub fn smooth_curve(truth: &Truth, law: &(impl LinearLaw + ?Sized), angular: f64) -> Complex64 {
    let open = truth.response(angular / TAU) * law.response(truth.z(angular), &truth.model);
    if law.places_poles() { open / (1.0 - open) } else { open }
}
