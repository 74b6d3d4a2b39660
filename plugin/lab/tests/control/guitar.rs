//! Strings under one pickup and one driver, and a player, on the live rig.

use std::f64::consts::PI;
use std::sync::LazyLock;

use antinode_engine::live::Phase;
use antinode_engine::model::ModalModel;

use crate::rig::{LiveRig, Resonance};

pub const PARTIALS: usize = 10;
/// Each string's open pitch, and how strongly the driver pulls it.
const STRINGS: [(f64, f64); 6] = [(82.5, 11.0), (109.9, 10.0), (146.9, 8.0), (195.8, 7.0), (247.1, 4.0), (329.3, 3.0)];
/// The pickup, the driver and the pick, as shares of the open length from the bridge.
const PLACES: [f64; 3] = [0.07, 0.22, 0.17];
const STIFFNESS: f64 = 6e-5;
/// 5 ms.
const LATENCY: f64 = 240.0;
const PALM_PER_S: f64 = 120.0;

pub fn pitch_hz(string: usize, fret: f64) -> f64 {
    STRINGS[string].0 * (fret / 12.0).exp2()
}

fn partials(string: usize, fret: f64, is_plucked: bool) -> impl Iterator<Item = Resonance> {
    let shorter = (fret / 12.0).exp2();
    (1..=PARTIALS).map(move |number| {
        let n = number as f64;
        let hz = n * pitch_hz(string, fret) * (1.0 + STIFFNESS * shorter * shorter * (n * n - 1.0)).sqrt();
        let [pickup, driver, pick] = PLACES.map(|place| (n * PI * place * shorter).sin());
        let rate_per_s = 0.9 + 0.03 * fret + hz / 800.0;
        let height = STRINGS[string].1 * shorter * pickup * driver / rate_per_s;
        Resonance::new(hz, PI * hz / rate_per_s, height, if is_plucked { 0.2 * pickup * pick / n } else { 0.0 })
    })
}

pub struct Guitar {
    pub rig: LiveRig,
    count: usize,
}

impl Guitar {
    fn unmeasured(count: usize) -> Self {
        let open: Vec<_> = (0..count).flat_map(|string| partials(string, 0.0, true)).collect();
        let mut rig = LiveRig::new(&open, LATENCY, 48_000.0);
        (rig.sensor_hz, rig.crosstalk, rig.cube, rig.noise) = (30.0, 0.004, 0.08, 3e-5);
        Self { rig, count }
    }

    /// The lowest string alone or all six, known only by a measurement of them open, armed, with `Follow Notes` on.
    pub fn new(count: usize) -> Self {
        fn measured(count: usize) -> ModalModel {
            let mut rig = Guitar::unmeasured(count).rig;
            rig.measure();
            (*rig.session.stored().expect("a model")).clone()
        }
        static MODELS: [LazyLock<ModalModel>; 2] = [LazyLock::new(|| measured(1)), LazyLock::new(|| measured(6))];
        let mut guitar = Self::unmeasured(count);
        guitar.rig.session.restore(Some(MODELS[usize::from(count > 1)].clone()));
        assert_eq!(guitar.rig.arm(), Phase::Armed, "{}", guitar.rig.message());
        guitar.rig.settings.modal.follow_notes = true;
        guitar.rig.run(0.3);
        guitar
    }

    /// Stops these strings, each at a fret or between two, and leaves the rest open. The motion goes on.
    pub fn finger(&mut self, stops: &[(usize, f64)]) {
        let string = |string: usize| {
            let fret = stops.iter().find(|stop| stop.0 == string).map(|stop| stop.1);
            partials(string, fret.unwrap_or(0.0), fret.is_some())
        };
        self.rig.modes = (0..self.count).flat_map(string).collect();
    }

    /// Lays a palm on all strings for this long.
    pub fn palm(&mut self, seconds: f64) {
        self.rig.damping_per_s = PALM_PER_S;
        self.rig.run(seconds);
        self.rig.damping_per_s = 0.0;
    }

    pub fn pluck(&mut self, stops: &[(usize, f64)], strength: f64) {
        self.finger(stops);
        self.rig.strike_with(strength);
    }

    /// The amplitude of one of a string's partials, from 1.
    pub fn level(&self, string: usize, number: usize) -> f64 {
        self.rig.amplitude(string * PARTIALS + number - 1)
    }

    /// The decay rate that it has by itself.
    pub fn rate_per_s(&self, string: usize, number: usize) -> f64 {
        self.rig.modes[string * PARTIALS + number - 1].decay_s().recip()
    }

    /// Of all strings together.
    pub fn whole_level(&self) -> f64 {
        (0..self.count * PARTIALS).map(|index| self.rig.amplitude(index).powi(2)).sum::<f64>().sqrt()
    }
}
