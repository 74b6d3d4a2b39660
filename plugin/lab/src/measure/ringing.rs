//! The modes that ring from one sweep into the next.
//!
//! Once a first fit has found them, their whole response is subtracted from the recording and added back to the
//! frequency response in closed form. What rings across is then only the error of that fit.

use antinode_engine::model::{ModalModel, Mode};
use num_complex::Complex64;

use super::record::Record;

/// A mode with a shorter decay has fallen by 70 dB when the next sweep reaches it.
const LONG_DECAY_S: f64 = 1.0;
/// Modes down to this decay are taken out with the long ones, because a lighter window would cut them short.
const TAKEN_DECAY_S: f64 = 0.6;

/// `x[n] = pole x[n-1] + u[n - delay]` and `y = 2 Re(residue x)` for each long mode.
pub struct Ringing {
    delay: usize,
    rate_hz: f64,
    /// The pole and the residue of each.
    modes: Vec<(Complex64, Complex64)>,
}

impl Ringing {
    pub fn of(model: &ModalModel, rate_hz: f64) -> Self {
        let delay = (model.interface.round_trip_s * rate_hz).ceil();
        let late_s = delay / rate_hz - model.interface.round_trip_s;
        let sampled =
            |mode: &Mode| ((mode.pole() / rate_hz).exp(), mode.residue * (mode.pole() * late_s).exp() / rate_hz);
        let modes = model.modes.iter().filter(|mode| mode.decay_s > TAKEN_DECAY_S).map(sampled).collect();
        Self { delay: delay as usize, rate_hz, modes }
    }

    pub fn matters(model: &ModalModel) -> bool {
        model.modes.iter().any(|mode| mode.decay_s > LONG_DECAY_S)
    }

    /// The sensor's signal without these modes.
    pub fn subtracted(&self, record: &Record) -> Vec<f64> {
        let mut sensor = record.sensor.clone();
        let mut states = vec![Complex64::ZERO; self.modes.len()];
        for (heard, sent) in sensor.iter_mut().skip(self.delay).zip(&record.actuator) {
            for (state, (pole, residue)) in states.iter_mut().zip(&self.modes) {
                *state = pole * *state + sent;
                *heard -= 2.0 * (residue * *state).re;
            }
        }
        sensor
    }

    /// The response of what [`Self::subtracted`] takes away.
    pub fn response(&self, s: Complex64) -> Complex64 {
        let back = (-s / self.rate_hz).exp();
        let pair = |(pole, residue): &(Complex64, Complex64)| {
            residue / (1.0 - pole * back) + residue.conj() / (1.0 - pole.conj() * back)
        };
        self.modes.iter().map(pair).sum::<Complex64>() * (-s * self.delay as f64 / self.rate_hz).exp()
    }
}
