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
//! The cost does not depend on `D`. A control law reads `2 Re(w . early)` for weights `w` of its choice. `early` is
//! `late` run on through what has been sent since, so it is kept up only for the modes that a law reads.

use arrayvec::ArrayVec;
use num_complex::Complex64;

use super::observer::{Observer, Surprise};
use crate::dsp::{ModalBank, Resonator, VectorPath, control_period, ring_through};
use crate::model::{LoopMode, LoopModel, MAX_POLES};

pub struct Predictor {
    observer: Observer,
    /// The modes that are read. The sensor's weights are `w` where its ramp began, and the sound's are its change.
    early: ModalBank,
    /// For each mode, its place in `early`.
    places: Box<[Option<usize>]>,
    reading: f64,
    /// How far the weights have moved, from 0 to 1, and by how much in each sample.
    ramp: f64,
    ramp_step: f64,
    /// For each mode, the sum of `e late`. Empty unless that is wanted.
    correlations: Box<[Complex64]>,
}

impl Predictor {
    pub fn new(sample_rate_hz: f64) -> Self {
        Self::with_capacity(sample_rate_hz, MAX_POLES)
    }

    pub fn with_capacity(sample_rate_hz: f64, poles: usize) -> Self {
        let lean = Self::on_path(sample_rate_hz, poles, VectorPath::best());
        Self { correlations: vec![Complex64::ZERO; lean.places.len()].into(), ..lean }
    }

    /// As the controllers use it: it keeps no [`correlation`](Self::correlation), which takes far longer than the rest.
    pub fn on_path(sample_rate_hz: f64, poles: usize, path: VectorPath) -> Self {
        let early = ModalBank::on_path(poles, path);
        Self {
            observer: Observer::new(sample_rate_hz, poles, path),
            places: vec![None; early.capacity()].into(),
            early,
            reading: 0.0,
            ramp: 1.0,
            ramp_step: 1.0 / control_period(sample_rate_hz) as f64,
            correlations: Box::default(),
        }
    }

    pub(crate) fn for_control(sample_rate_hz: f64) -> Self {
        Self::on_path(sample_rate_hz, MAX_POLES, VectorPath::best())
    }

    /// Starts from rest on a model, with no observer gains and no weights.
    pub fn start(&mut self, model: &LoopModel) {
        self.observer.clear();
        self.early.tune([]);
        self.places.fill(None);
        self.correlations.fill(Complex64::ZERO);
        self.reading = 0.0;
        self.load(model);
    }

    /// Whether [`load`](Self::load) can keep the motion for this model.
    pub fn fits(&self, model: &LoopModel) -> bool {
        self.observer.modes.len() == model.modes.len() && self.observer.delay == model.delay
    }

    /// Takes a model's coefficients and keeps the motion. Set the observer gains again afterwards.
    pub fn load(&mut self, model: &LoopModel) {
        self.load_poles(model.modes.iter().map(|mode| (mode.pole, mode.gain)), model.delay);
        self.observer.taps.set(&model.taps);
        self.read(model.slots.iter().copied());
    }

    /// As [`load`](Self::load), from pairs of pole and gain.
    pub fn load_poles(&mut self, poles: impl Iterator<Item = (Complex64, Complex64)>, delay: usize) {
        self.observer.load(poles, delay);
        for (index, place) in read(&self.places) {
            let pole = self.observer.modes.resonator(index).pole;
            let kept = |old: Resonator| if index < self.observer.modes.len() { old } else { Resonator::default() };
            self.early.change(place, |resonator| *resonator = Resonator { pole, ..kept(*resonator) });
        }
    }

    /// Keeps `early` up for these modes from now on.
    pub(crate) fn read(&mut self, modes: impl Iterator<Item = usize>) {
        let first = self.early.len();
        for index in modes.filter(|&index| index < self.observer.modes.len()) {
            self.places[index].get_or_insert_with(|| {
                self.early.resize(self.early.len() + 1);
                self.early.len() - 1
            });
        }
        if self.early.len() > first {
            for (index, place) in read(&self.places).filter(|&(_, place)| place >= first) {
                self.early.set_pole(place, self.observer.modes.resonator(index).pole);
            }
            self.run_ahead(first, |_, pole| pole);
        }
    }

    /// Works out `early` afresh from place `first` on. `turn` gives the pole that a mode has on the way.
    fn run_ahead(&mut self, first: usize, turn: impl Fn(usize, Complex64) -> Complex64) {
        let (Observer { modes: late, sent, delay, .. }, early) = (&self.observer, &mut self.early);
        let mut modes = read(&self.places).filter(|&(_, place)| place >= first).peekable();
        while modes.peek().is_some() {
            let modes: ArrayVec<_, MAX_POLES> = modes.by_ref().take(MAX_POLES).collect();
            let at_rest = |&(index, _): &(usize, _)| (turn(index, late.resonator(index).pole), Complex64::ZERO);
            let mut driven: ArrayVec<_, MAX_POLES> = modes.iter().map(at_rest).collect();
            ring_through(&mut driven, sent, 0, *delay);
            for (&(index, place), &(pole, driven)) in modes.iter().zip(&driven) {
                let leap = pole.powu(*delay as u32);
                early.set_state(place, leap * late.state(index) + driven);
                early.change(place, |resonator| resonator.push = leap * late.resonator(index).push);
            }
        }
    }

    /// Takes a model with the same modes, which have moved. The motion at the sensor and the observer stay as they are.
    ///
    /// `early` has run ahead on the old poles and delay, and would keep that error for as long as a mode rings. So it
    /// is run ahead from `late` afresh. On the way the energy changes and the modes glide, so they turn at the pitch that
    /// they have half way there. Without that, a falling level would turn the drive into a brake that makes it fall faster.
    pub fn follow(&mut self, model: &LoopModel) {
        let gained = |(index, mode): (usize, &LoopMode)| {
            let late = self.late(index).norm_sqr();
            // A mode that is not read is not driven either.
            let free = || late * (2.0 * mode.current.re * model.round_trip_s()).exp();
            let early = self.places[index].map_or_else(free, |place| self.early.state(place).norm_sqr());
            4.0 * mode.energy_weight * mode.gain.norm_sqr() * (early - late)
        };
        let modes = model.modes.iter().take(self.observer.modes.len()).enumerate();
        let stretch =
            if model.glide.pitch == 0.0 { 0.0 } else { model.glide.stretch(0.5 * modes.map(gained).sum::<f64>()) };
        self.observer.rescale(&model.modes[..model.resonances]);
        self.load(model);
        self.run_ahead(0, |index, pole| match model.modes[..model.resonances].get(index) {
            Some(mode) if stretch != 0.0 => pole * Complex64::cis(stretch * mode.quiet().im / model.sample_rate_hz),
            _ => pole,
        });
    }

    /// Sets `l`, in the order of the model's poles.
    pub fn set_observer_gains(&mut self, gains: &[Complex64]) {
        self.observer.set_gains(gains);
        for (index, place) in read(&self.places).take_while(|&(index, _)| index < gains.len()) {
            let delay = self.observer.delay as u32;
            self.early.change(place, |resonator| resonator.push = gains[index] * resonator.pole.powu(delay));
        }
    }

    /// Moves `w` to new values in a straight line over one control period.
    pub fn set_weights(&mut self, weights: &[Complex64]) {
        let weights = &weights[..weights.len().min(self.observer.modes.len())];
        self.read((0..weights.len()).filter(|&index| weights[index] != Complex64::ZERO));
        for (index, place) in read(&self.places).take_while(|&(index, _)| index < weights.len()) {
            self.early.change(place, |resonator| {
                resonator.sensor += self.ramp * resonator.sound;
                resonator.sound = weights[index] - resonator.sensor;
            });
        }
        self.ramp = 0.0;
    }

    /// What the model expects of the sensor in this sample.
    pub fn expected(&self) -> f64 {
        self.observer.expected()
    }

    /// `2 Re(w . early)`.
    #[inline]
    pub fn reading(&self) -> f64 {
        self.reading
    }

    pub fn late(&self, index: usize) -> Complex64 {
        self.observer.modes.state(index)
    }

    pub fn early(&self, index: usize) -> Complex64 {
        match self.places.get(index) {
            Some(&Some(place)) => self.early.state(place),
            Some(None) if index < self.observer.modes.len() => {
                let mut ahead = [(self.observer.modes.resonator(index).pole, self.late(index))];
                ring_through(&mut ahead, &self.observer.sent, 0, self.observer.delay);
                ahead[0].1
            }
            _ => Complex64::ZERO,
        }
    }

    /// The sum of `e conj(late)` since the last [`flush`](Self::flush).
    pub fn correlation(&self, index: usize) -> Complex64 {
        self.correlations.get(index).map_or(Complex64::ZERO, Complex64::conj)
    }

    /// The innovation since the last [`flush`](Self::flush).
    pub fn surprise(&self) -> Surprise {
        self.observer.surprise
    }

    /// Zeroes negligible states and restarts the sums. Call it at control rate.
    pub fn flush(&mut self) {
        self.observer.modes.flush();
        self.early.flush();
        self.correlations.fill(Complex64::ZERO);
        self.observer.surprise = Surprise::default();
    }

    /// Ends a sample, given what the sensor gave and what the actuator was sent.
    #[inline]
    pub fn advance(&mut self, sensor: f64, sent: f64) {
        for (index, sum) in self.correlations.iter_mut().enumerate().take(self.observer.modes.len()) {
            *sum += (sensor - self.observer.expected()) * self.observer.modes.state(index);
        }
        let innovation = self.observer.advance(sensor, sent);
        if self.ramp < 1.0 {
            self.ramp = (self.ramp + self.ramp_step).min(1.0);
            let (start, change) = self.early.play(sent, innovation);
            self.reading = start + self.ramp * change;
            if self.ramp == 1.0 {
                self.end_ramp();
            }
        } else {
            self.reading = self.early.sense(sent, innovation);
        }
    }

    /// Steady weights need only one output.
    fn end_ramp(&mut self) {
        for place in 0..self.early.len() {
            self.early.change(place, |resonator| resonator.sensor += std::mem::take(&mut resonator.sound));
        }
    }
}

/// Each mode that is read, and its place.
fn read(places: &[Option<usize>]) -> impl Iterator<Item = (usize, usize)> {
    places.iter().enumerate().filter_map(|(index, place)| Some((index, (*place)?)))
}
