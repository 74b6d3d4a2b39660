//! The drum in the dimensionless form of Wijnand et al. (2019), Table I. Time counts in units of radius / wave speed.

use std::f64::consts::PI;

use arrayvec::ArrayVec;

use crate::settings::DrumSettings;

pub const MAX_MEMBRANE_MODES: usize = 16;
/// The ratio of specific heats of air.
pub const GAMMA: f64 = 1.4;
pub const ATMOSPHERE_PA: f64 = 101_325.0;
pub const AIR_KG_PER_M3: f64 = 1.2;
/// The head carries a layer of air this many radii thick (hypothesis H1c).
const AIR_LOAD: f64 = 0.85;
/// The rim itself does not move, so a stroke and the sensor stay within this share of the radius.
pub const FURTHEST_OUT: f64 = 0.9;

/// An axisymmetric mode of the head on a closed cavity.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct MembraneMode {
    /// The root of `lambda^2 J0(lambda) + B J2(lambda)`.
    pub lambda: f64,
    /// Normalises the shape.
    pub chi: f64,
    /// The integral of the shape over the head.
    pub g: f64,
    /// The friction.
    pub xi: f64,
    /// The shape at the sensor.
    pub sensed: f64,
    /// `J0(lambda)`.
    rim: f64,
}

impl MembraneMode {
    /// Mode `number`, from 1. Its root lies between the `number`th zeros of `J0` and `J2`.
    fn new(number: usize, b: f64) -> Self {
        let (mut low, mut high) = ((number as f64 - 0.25) * PI, (number as f64 + 0.75) * PI);
        let sign_at_low = if number % 2 == 1 { 1.0 } else { -1.0 };
        let mut lambda = low + 0.5;
        // Newton's method, with a bisection wherever it leaves the bracket.
        for _ in 0..60 {
            let (j0, j1) = (libm::j0(lambda), libm::j1(lambda));
            let j2 = 2.0 * j1 / lambda - j0;
            let value = lambda * lambda * j0 + b * j2;
            let step = value / (lambda * (2.0 * j0 - lambda * j1) + b * (j1 - 2.0 * j2 / lambda));
            *(if value * sign_at_low > 0.0 { &mut low } else { &mut high }) = lambda;
            lambda -= step;
            if step.abs() < 1e-9 {
                break;
            } else if !(low..=high).contains(&lambda) {
                lambda = 0.5 * (low + high);
            }
        }
        let rim = libm::j0(lambda);
        let chi = (((lambda * lambda - b) / (2.0 * b)).powi(2) + 2.0 / b).sqrt();
        Self { lambda, chi, g: -PI.sqrt() * lambda * rim.signum() / (b * chi), xi: 0.0, sensed: 0.0, rim }
    }

    /// The shape, of unit norm, at a share of the radius.
    pub fn shape(&self, radius: f64) -> f64 {
        (libm::j0(self.lambda * radius) - self.rim) / (PI.sqrt() * self.rim.abs() * self.lambda * self.chi)
    }

    /// The shape at the centre.
    pub fn centre(&self) -> f64 {
        self.shape(0.0)
    }
}

/// The paper's groups, under its names, and the units that lead back to SI.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Groups {
    /// The cavity's stiffness over the head's.
    pub b: f64,
    pub alpha: f64,
    pub kappa: f64,
    /// The loudspeaker's frequency on the cavity's air alone, and on its own spring alone.
    pub beta1: f64,
    pub beta2: f64,
    /// The loudspeaker's friction.
    pub zeta: f64,
    pub modes: ArrayVec<MembraneMode, MAX_MEMBRANE_MODES>,
    pub wave_speed_m_per_s: f64,
    /// Units of time in a second.
    pub rate_per_s: f64,
    pub unit_current_a: f64,
}

impl Groups {
    pub fn new(drum: &DrumSettings) -> Self {
        let radius = drum.radius_m;
        let volume = PI * radius * radius * drum.depth_m;
        let density = Self::loaded_kg_per_m2(drum);
        let wave_speed_m_per_s = (drum.tension_n_per_m / density).sqrt();
        let (rate_per_s, bulk_pa) = (wave_speed_m_per_s / radius, GAMMA * ATMOSPHERE_PA);
        let b = PI * radius.powi(4) * bulk_pa / (drum.tension_n_per_m * volume);
        let count = drum.modes.clamp(1, MAX_MEMBRANE_MODES);
        let mut modes: ArrayVec<_, MAX_MEMBRANE_MODES> = (1..=count).map(|n| MembraneMode::new(n, b)).collect();
        let (xi, first) = (drum.friction_kg_per_m2_s / (density * rate_per_s), modes[0].lambda);
        for mode in &mut modes {
            mode.xi = xi * (1.0 + drum.damping_rise * (mode.lambda / first - 1.0));
            mode.sensed = mode.shape(drum.sensor_position.min(FURTHEST_OUT));
        }
        Self {
            b,
            alpha: (b / PI).sqrt(),
            kappa: radius * (drum.tension_n_per_m / (bulk_pa * volume)).sqrt(),
            beta1: drum.speaker_area_m2 * (bulk_pa / (drum.speaker_mass_kg * volume)).sqrt() / rate_per_s,
            beta2: (drum.speaker_stiffness_n_per_m / drum.speaker_mass_kg).sqrt() / rate_per_s,
            zeta: drum.speaker_resistance_ns_per_m / (drum.speaker_mass_kg * rate_per_s),
            modes,
            wave_speed_m_per_s,
            rate_per_s,
            unit_current_a: rate_per_s * (drum.speaker_mass_kg * bulk_pa * volume).sqrt() / drum.force_factor_n_per_a,
        }
    }

    pub(crate) fn loaded_kg_per_m2(drum: &DrumSettings) -> f64 {
        drum.film_kg_per_m2 + AIR_LOAD * drum.radius_m * AIR_KG_PER_M3
    }

    /// The first membrane mode.
    pub fn first(&self) -> MembraneMode {
        self.modes.first().copied().unwrap_or_default()
    }

    /// The force on a mode with `g = 1` for a unit of the loudspeaker's position.
    pub(crate) fn cone_push(&self) -> f64 {
        self.alpha * self.beta1 / (self.kappa * self.beta2)
    }

    /// The cavity's change of volume, given the head's `g . z` and the loudspeaker's position.
    pub(crate) fn volume<T>(&self, swept: T, position: T) -> T
    where
        T: std::ops::Mul<f64, Output = T> + std::ops::Sub<Output = T>,
    {
        swept * (self.alpha * self.kappa) - position * (self.beta1 / self.beta2)
    }
}
