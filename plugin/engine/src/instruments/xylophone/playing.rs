//! Plays the bars: strokes, notes and the sensor.

use std::sync::LazyLock;

use arrayvec::ArrayVec;
use num_complex::Complex64;
use serde::Deserialize;

use super::transducers::{MEDIUM_IMPULSE_N_S, MEDIUM_SENSOR, Transducers, is_observed};
use crate::instruments::{Instrument, Setup};
use crate::performance::Event;
use crate::physics::xylophone::{Head, MAX_BAR_MODES, PlayableBar, Resonance, Resonances, Stroke};
use crate::scene::Sensors;

use crate::dsp::{ModalBank, Resonator, hz_from_note};
use crate::model::{LoopModel, MODE_SLOTS};
use crate::settings::XylophoneSettings;

/// F4: the bar that sounds when no note is given.
pub const OWN_NOTE: u8 = 65;
/// The mallet's speed at medium velocity.
pub const MEDIUM_SPEED_M_S: f64 = 1.5;
/// The pressure at the listener that fills the output.
pub const FULL_SCALE_PA: f64 = 8.0;
/// Resonances above this share of the sample rate are left out.
const HIGHEST_RESONANCE: f64 = 0.44;

#[derive(Deserialize)]
struct FactoryNote {
    bar: PlayableBar,
}

/// The factory bars, by rising pitch. The first call reads them, and allocates.
pub fn factory_bars() -> &'static [PlayableBar] {
    static BARS: LazyLock<Vec<PlayableBar>> = LazyLock::new(|| {
        let lines = include_str!("../../../../../assets/xylophone.jsonl").lines();
        lines.filter_map(|line| serde_json::from_str(line).ok()).map(|note: FactoryNote| note.bar).collect()
    });
    &BARS
}

type PerResonance<T> = ArrayVec<T, { MAX_BAR_MODES + 1 }>;

pub struct Xylophone {
    factory: &'static [PlayableBar],
    bar: Option<PlayableBar>,
    /// The workshop's bar when this voice started.
    workshop: Option<PlayableBar>,
    settings: XylophoneSettings,
    /// How far the bar's own time advances in a sample.
    sample_s: f64,
    transposition: f64,
    resonances: Resonances,
    /// Its states are the resonances' displacements.
    bank: ModalBank,
    /// While a mallet or the input touches the bar, it is stepped here and not in the bank.
    touched: PerResonance<Complex64>,
    model: LoopModel,
    sensor: f64,
    stroke: Option<Stroke>,
    position_setting: f64,
    /// How an impulse at the strike position moves each resonance.
    pushes: PerResonance<Complex64>,
    /// Cancels the resonances' static answer to a force there, which makes no sound.
    static_sound_per_n: f64,
}

impl Xylophone {
    pub fn new(sample_rate_hz: f64) -> Self {
        Self {
            factory: factory_bars(),
            bar: None,
            workshop: None,
            settings: XylophoneSettings::default(),
            sample_s: 1.0 / sample_rate_hz,
            transposition: 1.0,
            resonances: Resonances::new(),
            bank: ModalBank::new(MAX_BAR_MODES + 1),
            touched: ArrayVec::new(),
            model: LoopModel::empty(sample_rate_hz),
            sensor: 0.0,
            stroke: None,
            position_setting: 0.0,
            pushes: ArrayVec::new(),
            static_sound_per_n: 0.0,
        }
    }

    /// Follows the settings and keeps the motion.
    fn tune(&mut self) {
        let Some(bar) = &self.bar else { return };
        let mut resonances = bar.resonances(self.settings.resonator_cents);
        resonances
            .retain(|resonance| resonance.pole.norm() * self.sample_s < std::f64::consts::TAU * HIGHEST_RESONANCE);
        if let ([a, b, ..], [new_a, new_b, ..]) = (&self.resonances[..], &resonances[..])
            && a.mode == b.mode
            && new_a.mode == new_b.mode
        {
            // The bar and the air stay where they are: share their motion out between the new pair of poles.
            let [z_a, z_b] = [0, 1].map(|index| self.bank.state(index));
            let (wood, air) = (z_a + z_b, a.air * z_a + b.air * z_b);
            let z_a = (air - new_b.air * wood) / (new_a.air - new_b.air);
            self.bank.set_state(0, z_a);
            self.bank.set_state(1, wood - z_a);
        }

        let (transducers, sample_s) = (Transducers::new(bar, &self.settings), self.sample_s);
        let resonator = |resonance: &Resonance| Resonator {
            pole: (resonance.pole * sample_s).exp(),
            push: transducers.push(resonance) * sample_s,
            sensor: transducers.sense(resonance),
            sound: resonance.sound / FULL_SCALE_PA,
        };
        self.bank.tune(resonances.iter().map(resonator));

        self.model.clear();
        self.model.loudest = MEDIUM_SENSOR;
        let pace = sample_s * self.model.sample_rate_hz;
        let gain = |resonance| transducers.push(resonance) * transducers.sense(resonance) * sample_s;
        for resonance in resonances.iter().filter(|resonance| is_observed(bar, resonance)) {
            let strike = transducers.strike(resonance);
            self.model.add_resonance(resonance.pole * pace, gain(resonance), strike, !resonance.is_air);
        }
        for resonance in resonances.iter().filter(|resonance| !is_observed(bar, resonance)) {
            self.model.add_broad_pole(resonance.pole * pace, gain(resonance));
        }
        self.resonances = resonances;
    }

    fn aim(&mut self, position: f64) {
        let Some(bar) = &self.bar else { return };
        let push = |resonance: &Resonance| resonance.residue * bar.modes()[resonance.mode].shape_at(position);
        self.pushes = self.resonances.iter().map(push).collect();
        let settled = |(resonance, push): (&Resonance, &Complex64)| 2.0 * (resonance.sound * push / resonance.pole).re;
        self.static_sound_per_n = self.resonances.iter().zip(&self.pushes).map(settled).sum::<f64>() / FULL_SCALE_PA;
    }

    /// Ends a sample in which the mallet or the excitation acts, and returns the sound.
    fn step_touched(&mut self, actuator: f64, excitation: f64) -> f64 {
        if self.touched.is_empty() {
            self.touched.extend((0..self.resonances.len()).map(|index| self.bank.state(index)));
        }
        let impulse_n_s = excitation * MEDIUM_IMPULSE_N_S;
        self.touched.iter_mut().zip(&self.pushes).for_each(|(state, push)| *state += push * impulse_n_s);
        let mallet_n = self.stroke.as_mut().map(|stroke| stroke.advance(&mut self.touched));
        self.stroke.take_if(|stroke| stroke.is_over());
        let (mut sensor, mut sound) = (0.0, 0.0);
        for (index, state) in self.touched.iter_mut().enumerate() {
            let resonator = self.bank.resonator(index);
            // A stroke has turned it already.
            *state = if mallet_n.is_some() { *state } else { resonator.pole * *state } + resonator.push * actuator;
            (sensor, sound) = (sensor + (resonator.sensor * *state).re, sound + (resonator.sound * *state).re);
        }
        self.sensor = 2.0 * sensor;
        2.0 * sound + self.static_sound_per_n * (impulse_n_s / self.sample_s + mallet_n.unwrap_or(0.0))
    }

    /// Gives the bank the motion back.
    #[inline]
    fn let_go(&mut self) {
        while let Some(state) = self.touched.pop() {
            self.bank.set_state(self.touched.len(), state);
        }
    }
}

impl Instrument for Xylophone {
    fn start(&mut self, setup: &Setup) {
        self.workshop = setup.library.workshop_bar;
        let own_hz = self.workshop.map_or(hz_from_note(f64::from(OWN_NOTE)), |bar| bar.pitch_hz());
        let pitch_hz = setup.note.map_or(own_hz, |note| hz_from_note(f64::from(note)));
        let distance = |bar: &PlayableBar| (bar.pitch_hz() / pitch_hz).ln().abs();
        let above = self.factory.partition_point(|bar| bar.pitch_hz() < pitch_hz);
        let beside = self.factory.iter().skip(above.saturating_sub(1)).take(2);
        self.bar = self.workshop.or(beside.min_by(|a, b| distance(a).total_cmp(&distance(b))).copied());
        self.sample_s = self.bar.map_or(1.0, |bar| pitch_hz / bar.pitch_hz()) / self.model.sample_rate_hz;
        self.transposition = pitch_hz / own_hz;
        (self.settings, self.position_setting) = (setup.settings.xylophone, setup.settings.simulation.strike_position);
        self.bank.silence();
        self.touched.clear();
        (self.sensor, self.stroke) = (0.0, None);
        self.tune();
        self.aim(self.position_setting);
    }

    fn update(&mut self, setup: &Setup) -> bool {
        self.let_go();
        self.bank.flush();
        if setup.changed && self.workshop != setup.library.workshop_bar {
            self.start(setup);
            return true;
        }
        // A contact lasts a few milliseconds, and the settings wait for its end.
        if self.stroke.is_some() {
            return false;
        }
        let is_retuned = self.settings != setup.settings.xylophone;
        if is_retuned {
            self.settings = setup.settings.xylophone;
            self.tune();
        }
        if is_retuned || self.position_setting != setup.settings.simulation.strike_position {
            self.position_setting = setup.settings.simulation.strike_position;
            self.aim(self.position_setting);
        }
        is_retuned
    }

    fn strike(&mut self, velocity: f64, position: f64, setup: &Setup) {
        self.aim(position);
        let head = Head::of_hardness(setup.settings.simulation.mallet_hardness.clamp(0.0, 1.0));
        let speed_m_s = MEDIUM_SPEED_M_S * (velocity / Event::MEDIUM_VELOCITY).powf(1.5);
        let stroke = |bar: &PlayableBar| {
            Stroke::new(bar, &self.resonances, head.graded_for(bar.pitch_hz()), speed_m_s, position, self.sample_s)
        };
        self.stroke = self.bar.as_ref().filter(|_| speed_m_s > 0.0).map(stroke);
    }

    #[inline]
    fn sensors(&self) -> Sensors {
        Sensors { main: self.sensor, pressure: None }
    }

    #[inline]
    fn step(&mut self, actuator: f64, excitation: f64) -> f64 {
        if self.stroke.is_some() || excitation != 0.0 {
            return self.step_touched(actuator, excitation);
        }
        self.let_go();
        let sound;
        (self.sensor, sound) = self.bank.play(0.0, actuator);
        sound
    }

    fn model(&self) -> &LoopModel {
        &self.model
    }

    fn transposition(&self) -> f64 {
        self.transposition
    }

    fn levels(&self) -> [f64; MODE_SLOTS] {
        let is_chosen = |resonance: &Resonance| {
            !resonance.is_air && self.bar.as_ref().is_some_and(|bar| is_observed(bar, resonance))
        };
        let mut chosen = self.resonances.iter().enumerate().filter(|(_, resonance)| is_chosen(resonance));
        std::array::from_fn(|_| chosen.next().map_or(0.0, |(index, _)| self.bank.sound_level(index)))
    }
}
