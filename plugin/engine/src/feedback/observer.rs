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

impl Surprise {
    #[inline(always)]
    pub(crate) fn note(&mut self, innovation: f64) {
        (self.peak, self.energy) = (higher(self.peak, innovation.abs()), self.energy + innovation * innovation);
    }
}

pub(crate) struct Observer {
    /// Each resonator is pushed by the innovation with `l`, and sensed with `c`.
    pub modes: ModalBank,
    pub delay: usize,
    pub taps: TapLine,
    pub sent: History,
    /// What the modes and the taps are expected to give the sensor in this sample.
    pub ringing: f64,
    pub direct: f64,
    pub surprise: Surprise,
}

impl Observer {
    pub fn new(sample_rate_hz: f64, poles: usize, path: VectorPath) -> Self {
        Self {
            modes: ModalBank::on_path(poles, path),
            delay: 0,
            taps: TapLine::default(),
            sent: History::new(1.5 * MAX_ROUND_TRIP_S, sample_rate_hz),
            ringing: 0.0,
            direct: 0.0,
            surprise: Surprise::default(),
        }
    }

    /// Forgets the modes and all motion.
    pub fn clear(&mut self) {
        self.modes.tune([]);
        self.modes.silence();
        self.sent.clear();
        (self.ringing, self.direct, self.surprise) = Default::default();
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
        let innovation = sensor - self.expected();
        self.surprise.note(innovation);
        let arriving = self.send(sent);
        self.ringing = self.modes.sense(arriving, innovation);
        innovation
    }

    #[inline(always)]
    pub fn expected(&self) -> f64 {
        self.ringing + self.direct
    }

    /// The actuator's part in ending a sample. Returns what now arrives at the modes.
    #[inline(always)]
    pub fn send(&mut self, sent: f64) -> f64 {
        self.sent.push(sent);
        self.direct = self.taps.next(&self.sent);
        self.sent.at(self.delay)
    }
}
