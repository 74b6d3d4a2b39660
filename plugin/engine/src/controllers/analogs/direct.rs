//! The paper's digital controller (equation 11): the analogs act on the sensor, and the force comes a round trip late.

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::network::{Network, Reactance};
use super::section::Section;
use crate::settings::SensorKind;

/// An integrator is `s / (s + leak)^2`, which shuts out a sensor's offset and leads by 0.3 degrees at 100 Hz.
const LEAK_HZ: f64 = 0.25;

/// Makes displacement, velocity and acceleration of whichever the sensor gives.
#[derive(Default)]
pub(super) struct Direct {
    sensor: SensorKind,
    integrators: [Section; 2],
    /// Each lags by half a sample.
    differences: [Section; 2],
    /// SI units at the sensor's full scale.
    unit: f64,
}

impl Direct {
    pub fn new(sensor: SensorKind, transposition: f64, sample_rate_hz: f64) -> Self {
        let (mut integrator, leak) = (Section::default(), TAU * LEAK_HZ);
        integrator.tune([0.0, 1.0 / leak, 0.0], [1.0, 2.0, 1.0], leak / sample_rate_hz);
        Self {
            sensor,
            integrators: [integrator; 2],
            differences: [Section::difference(sample_rate_hz); 2],
            unit: (SensorKind::REFERENCE_RAD_PER_S * transposition).powi(sensor.order()),
        }
    }

    pub fn flush(&mut self) {
        self.integrators.iter_mut().for_each(Section::flush);
    }

    /// The force with which the analogs resist.
    #[inline]
    pub fn step(&mut self, sensor: f64, reactance: Reactance, network: &mut Network) -> f64 {
        let [sum, second_sum] = &mut self.integrators;
        let [change, second_change] = &mut self.differences;
        let sensed = sensor * self.unit;
        let (displacement, velocity, acceleration) = match self.sensor {
            SensorKind::Displacement => {
                let velocity = change.step(sensed);
                (sensed, velocity, second_change.step(velocity))
            }
            SensorKind::Velocity => (sum.step(sensed), sensed, change.step(sensed)),
            SensorKind::Acceleration => {
                let velocity = sum.step(sensed);
                (second_sum.step(velocity), velocity, sensed)
            }
        };
        let force = reactance.spring * displacement + reactance.mass * acceleration + network.step(velocity);
        network.bandwidth.step(force)
    }

    /// The transfer function of [`step`](Self::step).
    pub fn response(&self, z: Complex64, reactance: Reactance, network: &Network) -> Complex64 {
        let (sum, change) = (self.integrators[0].response(z), self.differences[0].response(z));
        let (displacement, velocity, acceleration) = match self.sensor {
            SensorKind::Displacement => (Complex64::ONE, change, change * change),
            SensorKind::Velocity => (sum, Complex64::ONE, change),
            SensorKind::Acceleration => (sum * sum, sum, Complex64::ONE),
        };
        let force = reactance.spring * displacement + reactance.mass * acceleration + network.response(z) * velocity;
        self.unit * force * network.bandwidth.response(z)
    }
}
