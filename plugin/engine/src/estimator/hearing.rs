//! The way of the samples into the estimator: through the follower, and at each update into the modes' bands.

use arrayvec::ArrayVec;
use num_complex::Complex64;

use super::Estimator;
use super::band::Tick;
use crate::dsp::{control_period, ring_through};
use crate::model::MODE_SLOTS;

/// A sensor sample of this size may have clipped.
const CLIPPED: f64 = 0.99;

impl Estimator {
    #[inline]
    pub fn step(&mut self, sensor: f64, sent: f64) {
        self.unheard.push([sensor, sent]);
        if self.unheard.is_full() {
            self.hear();
        }
    }

    pub(super) fn hear(&mut self) {
        let (strides, rest) = self.unheard.as_chunks();
        for stride in strides {
            self.follower.stride(stride).into_iter().for_each(|innovation| self.innovations.push(innovation));
        }
        rest.iter().for_each(|&[sensor, sent]| self.innovations.push(self.follower.step(sensor, sent)));
        for &[sensor, sent] in &self.unheard {
            self.has_clipped |= sensor.abs() > CLIPPED;
            self.sent.push(sent);
        }
        self.unheard.clear();
    }

    /// Gives each band the control period that has just ended.
    pub(super) fn record(&mut self, innovation_energy: f64) {
        let (today, period) = (&self.today, control_period(self.today.sample_rate_hz));
        let at_rest: ArrayVec<_, MODE_SLOTS> = today.slot_modes().map(|mode| (mode.pole, Complex64::ZERO)).collect();
        let (mut drives, mut innovations) = (at_rest.clone(), at_rest);
        ring_through(&mut drives, &self.sent, today.delay, period);
        ring_through(&mut innovations, &self.innovations, 0, period);
        let (per_sample, per_s, level) = (2.0 / period as f64, self.period_s.recip(), self.energy.sqrt());
        for (slot, &index) in today.slots.iter().enumerate() {
            let (watch, mode, drive, innovation) =
                (&mut self.watches[slot], &today.modes[index], drives[slot].1, innovations[slot].1);
            let (known, amplitude) = (watch.known, self.follower.amplitude(today, index));
            let (turn, kept) = (watch.turn, watch.kept);
            let state = 0.5 * (kept * turn * std::mem::replace(&mut watch.amplitude, amplitude) + amplitude);
            let error = watch.error_per_innovation * mode.pole * innovation * per_sample;
            let pushed = 2.0 * mode.gain * drive + self.follower.correction(today, index) * innovation;
            let tick = Tick {
                state,
                error,
                change: (mode.current - known.pole) * (state + error) - mode.current.re * error + pushed * per_s,
                drive: known.residue * drive * per_sample,
                surround_s: watch.surround_s,
                energy: self.energy,
                level,
                innovation_power: innovation_energy * per_sample,
                innovation: innovation * per_sample,
            };
            watch.band.record(tick, turn);
        }
    }
}
