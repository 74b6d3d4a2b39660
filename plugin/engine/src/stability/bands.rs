//! Limits on hand-set gains. Boutin, Besnainou and Polack (2015) find them by raising each gain until the bar
//! oscillates; here the model is asked instead.

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::crossings::{contour_for, real_values};
use super::truth::Truth;
use crate::controllers::bands::Bands;
use crate::safety::ActuatorPath;
use crate::settings::BAND_COUNT;

/// A gain may come to this share of the one that howls, which lifts a peak by 30 dB.
pub const SHARE_OF_CRITICAL: f64 = 0.97;

/// The lowest and highest gain of each band in use.
///
/// While the bands are stable together, each is limited with the others as they are. If not, they are brought in one
/// by one, each limited on the loop that those before it have closed.
pub async fn band_gain_limits(truth: &Truth, bands: &Bands, path: ActuatorPath) -> [(f64, f64); BAND_COUNT] {
    let (contour, wanted) = (contour_for(truth, bands), bands.wanted());
    let plant = |angular: f64| truth.response(angular / TAU) / path.inverse_response(truth.z(angular));
    let feedback = |gains: &[f64; BAND_COUNT], angular: f64| -> Complex64 {
        let used = gains.iter().zip(wanted).filter(|(gain, _)| **gain != 0.0);
        used.map(|(gain, band)| gain * band.shape(truth.z(angular), truth.model.sample_rate_hz)).sum()
    };
    let mut gains = wanted.map(|band| band.gain);
    if contour.encirclement(|angular| [1.0 - plant(angular) * feedback(&gains, angular)]).await.is_some() {
        gains = [0.0; BAND_COUNT];
    }

    let mut limits = [(f64::MIN, f64::MAX); BAND_COUNT];
    for (index, band) in wanted.iter().enumerate() {
        if band.gain == 0.0 {
            continue;
        }
        let stable_gain = std::mem::take(&mut gains[index]);
        let open = |angular: f64| {
            let closed = plant(angular) / (1.0 - plant(angular) * feedback(&gains, angular));
            closed * band.shape(truth.z(angular), truth.model.sample_rate_hz)
        };
        let (lowest, highest) = &mut limits[index];
        real_values(&contour, open, |real| {
            let critical = 1.0 / real;
            let room = (1.0 - SHARE_OF_CRITICAL) * critical.abs();
            if critical > stable_gain {
                *highest = highest.min(critical - room);
            } else {
                *lowest = lowest.max(critical + room);
            }
        })
        .await;
        gains[index] = band.gain.max(*lowest).min(*highest);
    }
    limits
}
