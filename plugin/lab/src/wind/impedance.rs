//! A simulated tube from the modes of a measured input impedance.

use std::f64::consts::TAU;
use std::ops::RangeInclusive;
use std::path::Path;

use antinode_engine::instruments::tube::{AIR_MODES, AirColumn, AirMode};
use antinode_engine::model::{ModalModel, Mode, Origin};

use super::WindError;
use crate::import::fit_impedance;

/// What a resonance of a tube can be.
pub(super) const FREQUENCY_HZ: RangeInclusive<f64> = 10.0..=20_000.0;
pub(super) const Q: RangeInclusive<f64> = 1.0..=10_000.0;
/// The residues of a tube are much alike. One below this share of the strongest is a ripple in the measurement.
const WEAKEST_SHARE: f64 = 0.03;
/// The scale and the signs are judged on at most this many of the lowest modes.
const LOW_MODES: usize = 5;

/// The tube whose input impedance is in a file, which may be anything that holds a response or a model.
/// The fit can take seconds.
pub fn import_tube(path: impl AsRef<Path>) -> Result<AirColumn, WindError> {
    tube_from_impedance(&fit_impedance(path).map_err(|error| WindError::Unreadable(error.to_string()))?.model)
}

/// The tube whose impedance was fitted as `model`.
///
/// The file's units do not matter. The impedance is scaled so that its real part averages `Zc` over the lowest modes,
/// as that of any tube does; `Tube Bore` then gives `Zc`.
pub fn tube_from_impedance(model: &ModalModel) -> Result<AirColumn, WindError> {
    let refuse = |cause| Err(WindError::NotAnImpedance(cause));
    match model.origin {
        Origin::Recording => return refuse("it is a recording, which the instrument Measured can play"),
        Origin::Measured => return refuse("it includes the loudspeaker, so play it as the instrument Measured"),
        Origin::Response | Origin::Magnitude | Origin::Computed => {}
    }
    let angular = |mode: &Mode| mode.pole().norm();
    let q = |mode: &Mode| 0.5 * angular(mode) * mode.decay_s;
    let is_usable = |mode: &&Mode| {
        mode.chosen
            && mode.residue.norm() > 0.0
            && FREQUENCY_HZ.contains(&(angular(mode) / TAU))
            && Q.contains(&q(mode))
    };
    let mut modes: Vec<&Mode> = model.modes.iter().filter(is_usable).take(AIR_MODES).collect();
    let strongest = modes.iter().map(|mode| mode.residue.norm()).fold(0.0, f64::max);
    modes.retain(|mode| mode.residue.norm() > WEAKEST_SHARE * strongest);
    modes.sort_by(|a, b| angular(a).total_cmp(&angular(b)));
    let low = &modes[..modes.len().min(LOW_MODES)];
    let (Some(first), Some(last)) = (low.first(), low.last()) else {
        return refuse("it has no resonance between 10 Hz and 20 kHz");
    };
    let differ_in_sign = |pair: &[&Mode]| (pair[0].residue * pair[1].residue.conj()).re <= 0.0;
    if model.origin != Origin::Magnitude && low.windows(2).any(differ_in_sign) {
        return refuse("its peaks differ in sign, as those between two places do");
    }
    // The area under a peak's real part is pi |residue|. A lone peak is taken to be a quarter-wave resonance.
    let spacing = match low.len() {
        1 => 2.0 * angular(first),
        count => (angular(last) - angular(first)) / (count - 1) as f64,
    };
    if spacing < first.decay_s.recip() {
        return refuse("its resonances all lie at one frequency");
    }
    let mean = low.iter().map(|mode| mode.residue.norm()).sum::<f64>() / low.len() as f64;
    let scale = 4.0 * spacing / (TAU * mean);
    let air = |mode: &&Mode| AirMode {
        frequency_hz: angular(mode) / TAU,
        q: q(mode),
        amplitude_per_s: scale * mode.residue.norm(),
    };
    Ok(AirColumn { modes: modes.iter().map(air).collect() })
}
