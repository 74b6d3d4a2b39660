//! The instruments that the live cases are wired to. All values are assumed.

use std::f64::consts::PI;

use antinode_engine::model::{self, Interface, MAX_MODES, ModalModel};
use antinode_hosted::{ModalPlant, Mode, Plant};
use antinode_lab::model_file;

fn modes(mode: impl Fn(f64) -> Mode) -> Vec<Mode> {
    (1..=MAX_MODES).map(|number| mode(number as f64)).collect()
}

/// Between -1 and 1, and never near 0.
fn shape(number: f64) -> f64 {
    let shape = (1.3 * number).sin();
    0.7 * shape + 0.3 * shape.signum()
}

/// Modes in no harmonic row, from `lowest_hz` to 70 times that.
pub fn plate(lowest_hz: f64) -> Vec<Mode> {
    modes(|number| Mode {
        frequency_hz: lowest_hz * (1.0 + 0.62 * (number - 1.0).powf(1.14) + 0.07 * (2.4 * (number - 1.0)).sin()),
        q: 100.0 + 12.0 * number,
        height: shape(number) / number.sqrt(),
        strike: 0.004 / number,
    })
}

/// The partials of a stiff string on 110 Hz.
pub fn string() -> Vec<Mode> {
    modes(|number| Mode {
        frequency_hz: 110.0 * number * (1.0 + 1e-4 * number * number).sqrt(),
        q: 300.0 + 10.0 * number,
        height: shape(number) / number.sqrt(),
        strike: 0.002 / number,
    })
}

/// A cylinder that is closed by a piston.
pub fn tube(lowest_hz: f64) -> Vec<Mode> {
    modes(|number| {
        let odd = 2.0 * number - 1.0;
        Mode { frequency_hz: lowest_hz * odd, q: 25.0 * odd.sqrt(), height: 8.0 / odd.sqrt(), strike: 0.0 }
    })
}

/// The model file that a perfect measurement would give.
pub fn model_of(modes: &[Mode], rate_hz: f64, latency_ms: f64) -> String {
    let mode = |(index, mode): (usize, &Mode)| model::Mode {
        chosen: index < model::MODE_SLOTS,
        ..model::Mode::with_peak(mode.frequency_hz, mode.q, mode.height.into())
    };
    let interface = Interface { round_trip_s: 1e-3 * latency_ms, sample_rate_hz: rate_hz, noise_floor: 1e-5 };
    let modes = modes.iter().enumerate().map(mode).collect();
    model_file::to_json(&ModalModel { modes, interface, ..ModalModel::default() })
}

const OPEN_HZ: [f64; 6] = [82.41, 110.0, 146.83, 196.0, 246.94, 329.63];
const PARTIALS: usize = 14;
/// The pickup's, the driver's and the plectrum's distance from the bridge, as shares of the open length.
const PLACES: [f64; 3] = [0.06, 0.23, 0.17];

/// Six strings under one pickup and one driver.
pub struct Guitar {
    strings: [ModalPlant; 6],
    rate_hz: f64,
}

impl Guitar {
    pub fn new(rate_hz: f64) -> Self {
        Self { strings: std::array::from_fn(|string| Self::stopped(string, 0, rate_hz)), rate_hz }
    }

    fn stopped(string: usize, fret: u8, rate_hz: f64) -> ModalPlant {
        let shorter = (f64::from(fret) / 12.0).exp2();
        let partial = |number: f64| {
            let frequency_hz = OPEN_HZ[string] * shorter * number * (1.0 + 2e-5 * number * number).sqrt();
            let [heard, driven, plucked] = PLACES.map(|place| (PI * place * shorter * number).sin());
            let rate_per_s = 0.7 + 1.2e-3 * frequency_hz;
            let gain_per_s = 60.0 * shorter * heard * driven / (frequency_hz / 900.0).hypot(1.0);
            let strike = 0.12 * heard * plucked / number;
            Mode { frequency_hz, q: PI * frequency_hz / rate_per_s, height: gain_per_s / rate_per_s, strike }
        };
        ModalPlant::new(&(1..=PARTIALS).map(|number| partial(number as f64)).collect::<Vec<_>>(), rate_hz)
    }

    pub fn pluck(&mut self, string: usize, fret: u8) {
        self.strings[string] = Self::stopped(string, fret, self.rate_hz);
        self.strings[string].strike(1.0);
    }

    pub fn mute(&mut self) {
        self.strings.iter_mut().for_each(|string| string.touch(80.0));
    }
}

impl Plant for Guitar {
    fn step(&mut self, actuator: f64) -> [f64; 2] {
        [self.strings.iter_mut().map(|string| string.step(actuator)[0]).sum(), 0.0]
    }
}
