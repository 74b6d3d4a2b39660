//! The two inputs and the monitor output of `Live`.

use crate::dsp::{Smoothed, gain_from_db};
use crate::scene::Sensors;
use crate::settings::{SecondInput, Settings};

/// No audio is 80 dB over full scale.
const ABSURD: f32 = 1e4;

/// One sample of the inputs, after their gains.
pub(crate) struct Inputs {
    pub sensors: Sensors,
    pub summing: f64,
    /// What output 2 carries.
    pub monitor: f64,
    /// Whether an input in use was no audio, and has been replaced by zero.
    pub is_faulty: bool,
}

pub(crate) struct Ports {
    input_gain: Smoothed,
    second_gain: Smoothed,
    summing_share: Smoothed,
    monitor_level: Smoothed,
    second_input: SecondInput,
    pace: f64,
}

impl Ports {
    pub fn new(sample_rate_hz: f64) -> Self {
        Self {
            input_gain: Smoothed::at(1.0),
            second_gain: Smoothed::at(1.0),
            summing_share: Smoothed::default(),
            monitor_level: Smoothed::default(),
            second_input: SecondInput::Unused,
            // Quick enough for the monitor to reach exact silence within 50 ms of a bypass.
            pace: Smoothed::pace(0.002, sample_rate_hz),
        }
    }

    pub fn retarget(&mut self, settings: &Settings) {
        let wiring = &settings.wiring;
        self.input_gain.target = gain_from_db(wiring.input_gain_db) * if wiring.invert_polarity { -1.0 } else { 1.0 };
        self.second_gain.target = gain_from_db(wiring.second_input_gain_db);
        self.summing_share.target = f64::from(u8::from(wiring.second_input == SecondInput::Summing));
        self.monitor_level.target = if settings.bypass { 0.0 } else { wiring.monitor_level };
        self.second_input = wiring.second_input;
    }

    #[inline]
    pub fn read(&mut self, first: f32, second: f32) -> Inputs {
        let audio = |sample: f32| (sample.abs() < ABSURD).then_some(f64::from(sample));
        let (first, second) = (audio(first), audio(second));
        let main = first.unwrap_or(0.0) * self.input_gain.step(self.pace);
        let other = second.unwrap_or(0.0) * self.second_gain.step(self.pace);
        Inputs {
            sensors: Sensors { main, pressure: (self.second_input == SecondInput::Pressure).then_some(other) },
            summing: other * self.summing_share.step(self.pace),
            monitor: (main * self.monitor_level.step(self.pace)).clamp(-1.0, 1.0),
            is_faulty: first.is_none() || (second.is_none() && self.second_input != SecondInput::Unused),
        }
    }
}
