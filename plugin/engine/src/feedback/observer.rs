//! The instrument as the sensor sees it: the `late` half of the [`Predictor`](super::Predictor).

use num_complex::Complex64;

use crate::dsp::{History, ModalBank, Resonator, VectorPath, higher};
use crate::model::{LoopMode, MAX_ROUND_TRIP_S, TapLine};

/// The innovation `e` since it was last taken.
#[derive(Clone, Copy, Debug, Default)]
pub struct Surprise {
    pub peak: f64,
    pub energy: f64,
}

pub(crate) struct Observer {
    /// Each resonator is pushed by the innovation with `l`, and sensed with `c`.
    pub modes: ModalBank,
    pub delay: usize,
    pub taps: TapLine,
    pub sent: History,
    /// What the model expects of the sensor in this sample, and the modes' part of that.
    pub expected: f64,
    pub ringing: f64,
    pub surprise: Surprise,
}

impl Observer {
    pub fn new(sample_rate_hz: f64, poles: usize, path: VectorPath) -> Self {
        Self {
            modes: ModalBank::on_path(poles, path),
            delay: 0,
            taps: TapLine::default(),
            sent: History::new(1.5 * MAX_ROUND_TRIP_S, sample_rate_hz),
            expected: 0.0,
            ringing: 0.0,
            surprise: Surprise::default(),
        }
    }

    /// Forgets the modes and all motion.
    pub fn clear(&mut self) {
        self.modes.tune([]);
        self.modes.silence();
        self.sent.clear();
        (self.expected, self.ringing, self.surprise) = Default::default();
    }

    /// Takes pairs of pole and gain, and keeps the states and `l`.
    pub fn load(&mut self, poles: impl Iterator<Item = (Complex64, Complex64)>, delay: usize) {
        let mut len = 0;
        for (pole, sensor) in poles {
            self.modes.change(len, |resonator| *resonator = Resonator { pole, sensor, ..*resonator });
            len += 1;
        }
        self.modes.resize(len);
        self.delay = delay;
    }

    /// Call it before loading `resonances` with other gains: the motion at the sensor and the observer then stay.
    pub fn rescale(&mut self, resonances: &[LoopMode]) {
        for (index, mode) in resonances.iter().enumerate().take(self.modes.len()) {
            let ratio = self.modes.resonator(index).sensor * mode.gain.conj() * mode.gain.norm_sqr().recip();
            if ratio.is_finite() {
                self.modes.change(index, |resonator| resonator.push *= ratio);
                self.modes.set_state(index, self.modes.state(index) * ratio);
            }
        }
    }

    /// Sets `l`.
    pub fn set_gains(&mut self, gains: &[Complex64]) {
        for (index, &gain) in gains.iter().enumerate().take(self.modes.len()) {
            self.modes.change(index, |resonator| resonator.push = gain);
        }
    }

    /// Ends a sample, given what the sensor gave and what the actuator was sent. Returns the innovation.
    #[inline(always)]
    pub fn advance(&mut self, sensor: f64, sent: f64) -> f64 {
        let innovation = sensor - self.expected;
        self.surprise.peak = higher(self.surprise.peak, innovation.abs());
        self.surprise.energy += innovation * innovation;
        self.sent.push(sent);
        self.ringing = self.modes.sense(self.sent.at(self.delay), innovation);
        self.expected = self.ringing + self.taps.next(&self.sent);
        innovation
    }
}
