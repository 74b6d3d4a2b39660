//! Gain and phase margins of any linear law.

use std::f64::consts::TAU;

use antinode_engine::controllers::LinearLaw;
use antinode_engine::stability::{Truth, contour_for, finish, smooth_curve};
use num_complex::Complex64;

use super::limits::critical_gains;

/// How far the loop is from howling. A margin is infinite where no change of that kind can make it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Margins {
    pub is_stable: bool,
    /// By how much the loop's gain may rise, and fall.
    pub gain_up_db: f64,
    pub gain_down_db: f64,
    pub phase_deg: f64,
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
    finish(contour.walk(
        |angular| [1.0 - smooth_curve(truth, law, angular)],
        |_, [value]| {
            let to = 1.0 - value;
            if let Some(from) = before.replace(to).filter(|&from| (excess(from) < 0.0) != (excess(to) < 0.0)) {
                let value: Complex64 = from + (to - from) * excess(from) / (excess(from) - excess(to));
                let open = if law.places_poles() { value / (1.0 + value) } else { value };
                phase_deg = phase_deg.min(open.arg().abs().to_degrees());
            }
        },
    ));

    let decibels: Vec<f64> =
        critical_gains(truth, law).iter().filter(|&&gain| gain > 1e-3).map(|gain| 20.0 * gain.log10()).collect();
    let nearest = |sign: f64| decibels.iter().map(|db| sign * db).filter(|&db| db > 0.0).fold(f64::INFINITY, f64::min);
    Margins {
        is_stable: finish(contour.encirclement(characteristic)).is_none(),
        gain_up_db: nearest(1.0),
        gain_down_db: nearest(-1.0),
        phase_deg,
    }
}
