//! The sound of modes above the air's band, whose waves are short beside the bar: Rayleigh's integral over its top.

use std::f64::consts::TAU;

use num_complex::Complex64;

use crate::air::{DENSITY_KG_M3, SOUND_SPEED_M_S};
use crate::numerics::norm;
use crate::{BarMode, Geometry};

/// Enough for the waves of the highest mode, and of the air at 20 kHz.
const PATCHES: [usize; 2] = [96, 8];

pub struct Plate {
    omega: f64,
    /// The middle of each patch, and its area times its vertical displacement.
    patches: Vec<([f64; 2], f64)>,
}

impl Plate {
    pub fn new(bar: &Geometry, mode: &BarMode) -> Self {
        let [along, across] = PATCHES;
        let middle = |index: usize, count: usize| (index as f64 + 0.5) / count as f64 - 0.5;
        let area_m2 = bar.length_m * bar.width_m / (along * across) as f64;
        let patch = |n: usize| {
            let [x, y] = [bar.length_m * middle(n / across, along), bar.width_m * middle(n % across, across)];
            ([x, y], area_m2 * mode.displacement([x, y, 0.0])[2])
        };
        Self { omega: TAU * mode.frequency_hz, patches: (0..along * across).map(patch).collect() }
    }

    /// The force over the velocity that radiation from top and underside opposes to the mode, in 1/s.
    pub fn resistance(&self) -> f64 {
        let k = self.omega / SOUND_SPEED_M_S;
        let mutual = |&([x, y], volume): &([f64; 2], f64)| {
            let sinc = |[u, v]: [f64; 2]| {
                let phase = k * norm([x - u, y - v, 0.0]);
                if phase > 0.0 { phase.sin() / phase } else { 1.0 }
            };
            volume * self.patches.iter().map(|&(place, volume)| volume * sinc(place)).sum::<f64>()
        };
        // The four quarters are alike.
        let quarter = self.patches.iter().filter(|([x, y], _)| *x > 0.0 && *y > 0.0).map(mutual).sum::<f64>();
        2.0 * DENSITY_KG_M3 * self.omega * k / TAU * 4.0 * quarter.max(0.0)
    }

    /// The pressure over the mode's displacement, without the travel time from the bar's centre.
    /// Top and underside move together, so they cancel in the bar's plane.
    pub fn sound(&self, listener_m @ [x, y, z]: [f64; 3]) -> Complex64 {
        let wave = |&([u, v], volume): &([f64; 2], f64)| {
            let distance_m = norm([x - u, y - v, z]);
            volume * z / distance_m.powi(2)
                * Complex64::cis(self.omega * (norm(listener_m) - distance_m) / SOUND_SPEED_M_S)
        };
        -DENSITY_KG_M3 * self.omega.powi(2) / TAU * self.patches.iter().map(wave).sum::<Complex64>()
    }
}
