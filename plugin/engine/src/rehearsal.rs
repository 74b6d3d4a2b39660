//! The knobs of the amplifier and the preamp, for measuring a simulated instrument that glides.
//!
//! Measure takes its levels from a real forte stroke. A simulated one is some 40 dB softer at the sensor, so the sweeps
//! would bend the instrument far beyond any stroke. A linear instrument is measured as it is.

use crate::instruments::{Instruments, Setup};
use crate::scene::{Frame, Sensors};
use crate::simulation::Simulation;

/// In 1/s. With a stronger mode, the softest signal of a measurement is as loud as a stroke.
const GREATEST_STRENGTH: f64 = 1000.0;
/// The share of the sensor that is heard during a measurement.
const HEARD: f64 = 0.5;

pub(crate) struct Rehearsal {
    /// They never sound, and only tell their levels.
    instruments: Box<Instruments>,
    sensor_gain: f64,
    actuator_gain: f64,
}

impl Rehearsal {
    pub fn new(sample_rate_hz: f64) -> Self {
        Self { instruments: Box::new(Instruments::new(sample_rate_hz)), sensor_gain: 1.0, actuator_gain: 1.0 }
    }

    pub fn prepare(&mut self, setup: &Setup) {
        self.instruments.select(setup.settings);
        let instrument = self.instruments.get(setup.settings.instrument);
        instrument.start(setup);
        let (gain, model) = (instrument.measuring_gain(), instrument.model());
        let strength = model.slot_modes().map(|mode| gain * model.strength(mode)).fold(GREATEST_STRENGTH, f64::max);
        (self.sensor_gain, self.actuator_gain) = (gain, if gain == 1.0 { 1.0 } else { GREATEST_STRENGTH / strength });
    }

    /// One sample of the measurement that `drive` makes.
    pub fn step(&self, simulation: &mut Simulation, drive: impl FnOnce(Sensors) -> f64) -> Frame {
        let Frame { sound, sensor, actuator } = simulation.step_open(|sensors| {
            self.actuator_gain * drive(Sensors { main: self.sensor_gain * sensors.main, ..sensors })
        });
        let louder = HEARD * ((self.sensor_gain - 1.0) * sensor).clamp(-1.0, 1.0);
        Frame { sound: sound + louder, sensor: self.sensor_gain * sensor, actuator: actuator / self.actuator_gain }
    }
}
