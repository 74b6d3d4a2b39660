//! A tube with the loudspeaker of Buys, Sharp and Laney and a microphone, in SI units and sharing no code with the
//! plugin. The cone and thirty modes are stepped together by the trapezoidal rule.

use std::f64::consts::{PI, TAU};

const MODES: usize = 30;
const SOUND_SPEED_M_PER_S: f64 = 343.2;
const IMPEDANCE_PA_S_PER_M3: f64 = 2.609e6;
const NEWTONS_PER_V: f64 = 3.36 / 6.21;
const CONE_KG: f64 = 9.11e-3;
const CONE_N_S_PER_M: f64 = 2.7235;
const CONE_N_PER_M: f64 = 1.0 / 0.684e-3;
const CONE_M2: f64 = 8.04e-4;

/// `x'' + damping x' + stiffness x = force`.
#[derive(Clone, Copy, Default)]
struct Oscillator {
    damping: f64,
    stiffness: f64,
    position: f64,
    velocity: f64,
}

impl Oscillator {
    /// The mean velocity over a step of `2 half_s` with no force, and what a unit force adds to it.
    fn mean_velocity(&self, half_s: f64) -> (f64, f64) {
        let scale = 1.0 / (1.0 + half_s * self.damping + half_s * half_s * self.stiffness);
        (scale * (self.velocity - half_s * self.stiffness * self.position), scale * half_s)
    }

    fn step(&mut self, half_s: f64, force: f64) {
        let (free, forced) = self.mean_velocity(half_s);
        self.position += 2.0 * half_s * (free + forced * force);
        self.velocity = 2.0 * (free + forced * force) - self.velocity;
    }
}

pub struct RealTube {
    /// The amplifier's volts and the microphone's pascals at full scale. Either may be negative.
    pub full_scale_v: f64,
    pub full_scale_pa: f64,
    /// The cutoff of the AC coupling.
    pub coupling_hz: f64,
    half_s: f64,
    cone: Oscillator,
    modes: [Oscillator; MODES],
    /// A mode's pressure over its velocity.
    weight: f64,
    offset: f64,
}

impl RealTube {
    pub fn new(sample_rate_hz: f64, first_hz: f64) -> Self {
        let mut rig = Self {
            full_scale_v: 3.0,
            full_scale_pa: 600.0,
            coupling_hz: 5.0,
            half_s: 0.5 / sample_rate_hz,
            cone: Oscillator {
                damping: CONE_N_S_PER_M / CONE_KG,
                stiffness: CONE_N_PER_M / CONE_KG,
                ..Oscillator::default()
            },
            modes: [Oscillator::default(); MODES],
            weight: 0.0,
            offset: 0.0,
        };
        rig.tune(first_hz);
        rig
    }

    /// Changes the length, so that the first resonance with a rigid end lies at `first_hz`.
    pub fn tune(&mut self, first_hz: f64) {
        // The wall slows and damps a wave by this share of a radian for each radian that it travels.
        let loss = |hz: f64| 2.964e-5 / 0.0071 * SOUND_SPEED_M_PER_S / (TAU * hz.sqrt());
        let lossless_hz = first_hz * (1.0 + loss(first_hz));
        self.weight = 8.0 * lossless_hz * IMPEDANCE_PA_S_PER_M3;
        for (index, mode) in self.modes.iter_mut().enumerate() {
            let hz = (2 * index + 1) as f64 * lossless_hz;
            let hz = hz / (1.0 + loss(hz / (1.0 + loss(hz))));
            let radiation = lossless_hz * 2.0 * (TAU * hz * 0.0071 / SOUND_SPEED_M_PER_S).powi(2);
            let warped = (2.0 * PI * hz * self.half_s).min(1.4).tan() / self.half_s;
            (mode.damping, mode.stiffness) = (2.0 * TAU * hz * loss(hz) + radiation, warped * warped);
        }
    }

    /// Takes a sample of the actuator and returns one of the microphone.
    pub fn drive(&mut self, actuator: f64) -> f64 {
        let sums = self.modes.iter().map(|mode| mode.mean_velocity(self.half_s));
        let (free, forced) = sums.fold((0.0, 0.0), |sum, one| (sum.0 + one.0, sum.1 + one.1));
        let (free_pa, pa_per_velocity) = (self.weight * free, self.weight * forced * CONE_M2);
        let (cone_free, cone_forced) = self.cone.mean_velocity(self.half_s);
        // The smallest of forces keeps a long silence out of the denormal numbers.
        let force_n = NEWTONS_PER_V * self.full_scale_v * actuator + 1e-30;
        let push = |pressure_pa: f64| (force_n - CONE_M2 * pressure_pa) / CONE_KG;
        let velocity =
            (cone_free + cone_forced * push(free_pa)) / (1.0 + cone_forced * CONE_M2 * pa_per_velocity / CONE_KG);
        let pressure_pa = free_pa + pa_per_velocity * velocity;
        self.cone.step(self.half_s, push(pressure_pa));
        self.modes.iter_mut().for_each(|mode| mode.step(self.half_s, CONE_M2 * velocity + 1e-30));
        let coupled = pressure_pa / self.full_scale_pa - self.offset + 1e-30;
        self.offset += 2.0 * self.half_s * TAU * self.coupling_hz * coupled;
        coupled
    }
}
