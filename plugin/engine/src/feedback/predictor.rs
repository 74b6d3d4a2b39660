//! An observer that sees through the round trip.
//!
//! With complex vectors over the model's poles `p`, gains `c` and delay `D`, each sample:
//!
//! ```text
//! e     = y - 2 Re(c . late) - taps(u)      what the model did not expect
//! late  = p late  + u[n-D] + l e            the instrument as the sensor sees it
//! early = p early + u[n]   + p^D l e        the instrument when u[n] arrives
//! ```
//!
//! The cost does not depend on `D`. A control law reads `2 Re(w . early)` for weights `w` of its choice.

use arrayvec::ArrayVec;
use num_complex::Complex64;
use pulp::{Simd, WithSimd};

use crate::dsp::lanes::{Octet, Vector, WIDTH};
use crate::dsp::{History, VectorPath, control_period, ring_through};
use crate::model::{LoopMode, LoopModel, MAX_POLES, MAX_ROUND_TRIP_S, Taps};

#[derive(Clone, Copy, Default)]
struct Block {
    late: Octet,
    early: Octet,
    pole: Octet,
    gain: Octet,
    late_correction: Octet,
    early_correction: Octet,
    weight: Octet,
    weight_change: Octet,
    /// The sum of `e late`.
    correlation: Octet,
}

/// The innovation `e` since it was last taken.
#[derive(Clone, Copy, Debug, Default)]
pub struct Surprise {
    pub peak: f64,
    pub energy: f64,
}

pub struct Predictor {
    blocks: Box<[Block]>,
    len: usize,
    delay: usize,
    taps: Taps,
    sent: History,
    expected: f64,
    reading: f64,
    /// How far the weights have moved, from 0 to 1, and by how much in each sample.
    ramp: f64,
    ramp_step: f64,
    surprise: Surprise,
    path: VectorPath,
}

impl Predictor {
    pub fn new(sample_rate_hz: f64) -> Self {
        Self::with_capacity(sample_rate_hz, MAX_POLES)
    }

    pub fn with_capacity(sample_rate_hz: f64, poles: usize) -> Self {
        Self {
            blocks: vec![Block::default(); poles.div_ceil(WIDTH)].into(),
            len: 0,
            delay: 0,
            taps: Taps::default(),
            sent: History::new(1.5 * MAX_ROUND_TRIP_S, sample_rate_hz),
            expected: 0.0,
            reading: 0.0,
            ramp: 1.0,
            ramp_step: 1.0 / control_period(sample_rate_hz) as f64,
            surprise: Surprise::default(),
            path: VectorPath::best(),
        }
    }

    /// Starts from rest on a model, with no observer gains and no weights.
    pub fn start(&mut self, model: &LoopModel) {
        self.blocks.fill(Block::default());
        self.sent.clear();
        (self.expected, self.reading, self.surprise) = (0.0, 0.0, Surprise::default());
        self.load(model);
    }

    /// Whether [`load`](Self::load) can keep the motion for this model.
    pub fn fits(&self, model: &LoopModel) -> bool {
        self.len == model.modes.len() && self.delay == model.delay
    }

    /// Takes a model's coefficients and keeps the motion. Set the observer gains again afterwards.
    pub fn load(&mut self, model: &LoopModel) {
        self.load_poles(model.modes.iter().map(|mode| (mode.pole, mode.gain)), model.delay);
        self.taps.clone_from(&model.taps);
    }

    /// Takes a model with the same modes, which have moved. The motion at the sensor and the observer stay as they are.
    ///
    /// `early` has run ahead on the old poles and delay, and would keep that error for as long as a mode rings. So it
    /// is run ahead from `late` afresh. On the way the energy changes and the modes glide, so they turn at the pitch that
    /// they have half way there. Without that, a falling level would turn the drive into a brake that makes it fall faster.
    pub fn follow(&mut self, model: &LoopModel) {
        let modes = || model.modes.iter().take(self.len).enumerate();
        let gained = |(index, mode): (usize, &LoopMode)| {
            let squares = self.early(index).norm_sqr() - self.late(index).norm_sqr();
            4.0 * mode.energy_weight * mode.gain.norm_sqr() * squares
        };
        let stretch =
            if model.glide.pitch == 0.0 { 0.0 } else { model.glide.stretch(0.5 * modes().map(gained).sum::<f64>()) };
        self.follow_late(model);
        let halfway = |(index, mode): (usize, &LoopMode)| {
            let angle = if index < model.resonances { stretch * mode.quiet().im / model.sample_rate_hz } else { 0.0 };
            (if angle == 0.0 { mode.pole } else { mode.pole * Complex64::cis(angle) }, self.late(index))
        };
        let mut ahead: ArrayVec<_, MAX_POLES> = model.modes.iter().take(self.len).enumerate().map(halfway).collect();
        ring_through(&mut ahead, &self.sent, 0, self.delay);
        for (index, (pole, early)) in ahead.into_iter().enumerate() {
            let block = &mut self.blocks[index / WIDTH];
            block.early.set(index, early);
            block.early_correction.set(index, block.late_correction.get(index) * pole.powu(self.delay as u32));
        }
    }

    /// As [`follow`](Self::follow), for an observer that reads nothing ahead.
    pub(crate) fn follow_late(&mut self, model: &LoopModel) {
        for (index, mode) in model.modes.iter().take(self.len.min(model.resonances)).enumerate() {
            let block = &mut self.blocks[index / WIDTH];
            let ratio = block.gain.get(index) / mode.gain;
            if ratio.is_finite() {
                block.late.set(index, block.late.get(index) * ratio);
                block.late_correction.set(index, block.late_correction.get(index) * ratio);
            }
        }
        self.load(model);
    }

    /// As [`load`](Self::load), from pairs of pole and gain.
    pub fn load_poles(&mut self, poles: impl Iterator<Item = (Complex64, Complex64)>, delay: usize) {
        (self.len, self.delay) = (0, delay);
        for (index, (pole, gain)) in poles.take(self.blocks.len() * WIDTH).enumerate() {
            self.blocks[index / WIDTH].pole.set(index, pole);
            self.blocks[index / WIDTH].gain.set(index, gain);
            self.len += 1;
        }
    }

    /// Sets `l`, in the order of the model's poles.
    pub fn set_observer_gains(&mut self, gains: &[Complex64]) {
        for (index, &gain) in gains.iter().enumerate().take(self.len) {
            let block = &mut self.blocks[index / WIDTH];
            block.late_correction.set(index, gain);
            block.early_correction.set(index, gain * block.pole.get(index).powu(self.delay as u32));
        }
    }

    /// Moves `w` to new values in a straight line over one control period.
    pub fn set_weights(&mut self, weights: &[Complex64]) {
        for (index, &weight) in weights.iter().enumerate().take(self.len) {
            let block = &mut self.blocks[index / WIDTH];
            let present = block.weight.get(index) + self.ramp * block.weight_change.get(index);
            block.weight.set(index, present);
            block.weight_change.set(index, weight - present);
        }
        self.ramp = 0.0;
    }

    /// What the model expects of the sensor in this sample.
    pub fn expected(&self) -> f64 {
        self.expected
    }

    /// `2 Re(w . early)`.
    #[inline]
    pub fn reading(&self) -> f64 {
        self.reading
    }

    pub fn late(&self, index: usize) -> Complex64 {
        self.blocks.get(index / WIDTH).map_or(Complex64::ZERO, |block| block.late.get(index))
    }

    pub fn early(&self, index: usize) -> Complex64 {
        self.blocks.get(index / WIDTH).map_or(Complex64::ZERO, |block| block.early.get(index))
    }

    pub(crate) fn observer_gain(&self, index: usize) -> Complex64 {
        self.blocks.get(index / WIDTH).map_or(Complex64::ZERO, |block| block.late_correction.get(index))
    }

    /// The sum of `e conj(late)` since the last [`flush`](Self::flush).
    pub fn correlation(&self, index: usize) -> Complex64 {
        self.blocks.get(index / WIDTH).map_or(Complex64::ZERO, |block| block.correlation.get(index).conj())
    }

    /// The innovation since the last [`flush`](Self::flush).
    pub fn surprise(&self) -> Surprise {
        self.surprise
    }

    /// Zeroes negligible states and restarts the sums. Call it at control rate.
    pub fn flush(&mut self) {
        for block in self.blocks.iter_mut().take(self.len.div_ceil(WIDTH)) {
            block.late.flush();
            block.early.flush();
            block.correlation = Octet::default();
        }
        self.surprise = Surprise::default();
    }

    /// Ends a sample, given what the sensor gave and what the actuator was sent.
    #[inline]
    pub fn advance(&mut self, sensor: f64, sent: f64) {
        let innovation = sensor - self.expected;
        self.surprise.peak = self.surprise.peak.max(innovation.abs());
        self.surprise.energy += innovation * innovation;
        self.sent.push(sent);
        self.ramp = (self.ramp + self.ramp_step).min(1.0);
        let (modes, reading) = self.path.0.dispatch(Advance {
            blocks: self.blocks.get_mut(..self.len.div_ceil(WIDTH)).unwrap_or_default(),
            innovation,
            sent,
            arriving: self.sent.at(self.delay),
            ramp: self.ramp,
        });
        self.expected = modes + self.taps.next(&self.sent);
        self.reading = reading;
    }
}

struct Advance<'a> {
    blocks: &'a mut [Block],
    innovation: f64,
    sent: f64,
    arriving: f64,
    ramp: f64,
}

impl WithSimd for Advance<'_> {
    type Output = (f64, f64);

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> (f64, f64) {
        let (innovation, ramp) = (simd.splat_f64s(self.innovation), simd.splat_f64s(self.ramp));
        let (sent, arriving) = (simd.splat_f64s(self.sent), simd.splat_f64s(self.arriving));
        let (mut expected, mut reading) = (Vector::zero(simd), Vector::zero(simd));
        for block in self.blocks {
            for part in 0..Octet::parts::<S>() {
                let (pole, late) = (block.pole.load(part), block.late.load(part));
                block.correlation.store(part, block.correlation.load(part).add_scaled(simd, late, innovation));
                let late = late.rotate(simd, pole, arriving);
                let late = late.add_scaled(simd, block.late_correction.load(part), innovation);
                let early = block.early.load(part).rotate(simd, pole, sent);
                let early = early.add_scaled(simd, block.early_correction.load(part), innovation);
                block.late.store(part, late);
                block.early.store(part, early);
                let weight = block.weight.load(part).add_scaled(simd, block.weight_change.load(part), ramp);
                expected = expected.accumulate(simd, block.gain.load(part), late);
                reading = reading.accumulate(simd, weight, early);
            }
        }
        (expected.total(simd), reading.total(simd))
    }
}
