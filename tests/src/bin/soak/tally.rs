//! What the sensor and the actuator did, in constant memory.

use antinode_hosted::listen::peak;
use antinode_hosted::rig::Recording;

use crate::RATE_HZ;

/// 5 ms: over half a period of the tom's first mode, so that each window of a howl holds one of its peaks.
const WINDOW_SAMPLES: usize = 240;
const WINDOW_S: f64 = WINDOW_SAMPLES as f64 / RATE_HZ;

#[derive(Default)]
pub struct Tally {
    /// The sensor counts as howling above this.
    howl_level: f64,
    samples: usize,
    actuator_peak: f32,
    driven_windows: usize,
    howling_windows: usize,
    longest_howl_windows: usize,
    longest_howl_end: usize,
}

impl Tally {
    pub fn new(howl_level: f64) -> Self {
        Self { howl_level, ..Self::default() }
    }

    pub fn add(&mut self, recording: &Recording) {
        for (sensor, actuator) in recording.sensor.chunks(WINDOW_SAMPLES).zip(recording.actuator.chunks(WINDOW_SAMPLES))
        {
            self.samples += sensor.len();
            self.actuator_peak = self.actuator_peak.max(peak(actuator));
            self.driven_windows += usize::from(peak(actuator) > 0.0);
            self.howling_windows = if f64::from(peak(sensor)) > self.howl_level { self.howling_windows + 1 } else { 0 };
            if self.howling_windows > self.longest_howl_windows {
                (self.longest_howl_windows, self.longest_howl_end) = (self.howling_windows, self.samples);
            }
        }
    }

    pub fn driven_share(&self) -> f64 {
        self.driven_windows as f64 * WINDOW_S / self.seconds()
    }

    pub fn actuator_peak_db(&self) -> f64 {
        20.0 * f64::from(self.actuator_peak).log10()
    }

    pub fn longest_howl_s(&self) -> f64 {
        self.longest_howl_windows as f64 * WINDOW_S
    }

    pub fn longest_howl_ended_s(&self) -> f64 {
        self.longest_howl_end as f64 / RATE_HZ
    }

    pub fn seconds(&self) -> f64 {
        self.samples as f64 / RATE_HZ
    }
}
