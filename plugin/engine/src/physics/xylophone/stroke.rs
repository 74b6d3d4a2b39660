//! A mallet in contact with a reduced bar, at play time.
//!
//! With a step `h`, each resonance's displacement `z` and the mallet's travel `y` advance as
//!
//! ```text
//! z <- exp(pole h) (z + h residue shape F)        speed <- speed - h mobility F        y <- y + h speed
//! ```
//!
//! and the compression is `y - 2 Re(sum of shape z)`. The bar recoils as a free body, so `y` is measured from that
//! body, and the mobility is that of head and bar together.

use arrayvec::ArrayVec;
use num_complex::Complex64;

use super::{Head, MAX_BAR_MODES, PlayableBar, Resonance};

/// The contact is computed at this rate or a little above, which the weak high modes need.
const CONTACT_RATE_HZ: f64 = 176_400.0;
const MAX_SUBSTEPS: f64 = 64.0;

#[derive(Clone, Copy)]
struct Touch {
    turn: Complex64,
    /// `h residue shape`, after its turn.
    push: Complex64,
    shape: f64,
}

pub struct Stroke {
    head: Head,
    touches: ArrayVec<Touch, { MAX_BAR_MODES + 1 }>,
    substeps: usize,
    step_s: f64,
    mobility_per_kg: f64,
    compliance_m_n: f64,
    travel_m: f64,
    speed_m_s: f64,
    /// In the step before, and now.
    compressions_m: [f64; 2],
    elapsed_s: f64,
}

impl Stroke {
    /// A head about to land at `position` on a bar that advances `sample_s` at a time.
    pub fn new(
        bar: &PlayableBar,
        resonances: &[Resonance],
        head: Head,
        speed_m_s: f64,
        position: f64,
        sample_s: f64,
    ) -> Self {
        let substeps = (sample_s * CONTACT_RATE_HZ).ceil().clamp(1.0, MAX_SUBSTEPS);
        let step_s = sample_s / substeps;
        let touch = |resonance: &Resonance| {
            let shape = bar.modes().get(resonance.mode).map_or(0.0, |mode| mode.shape_at(position));
            let turn = (resonance.pole * step_s).exp();
            Touch { turn, push: turn * resonance.residue * step_s * shape, shape }
        };
        let touches: ArrayVec<_, _> = resonances.iter().take(MAX_BAR_MODES + 1).map(touch).collect();
        let mobility_per_kg = 1.0 / head.mass_kg + bar.rigid_mobility_per_kg(position);
        let yielding: f64 = touches.iter().map(|touch| 2.0 * touch.shape * touch.push.re).sum();
        Self {
            head,
            touches,
            substeps: substeps as usize,
            step_s,
            mobility_per_kg,
            compliance_m_n: step_s * step_s * mobility_per_kg + yielding,
            travel_m: 0.0,
            speed_m_s,
            compressions_m: [-speed_m_s * step_s, 0.0],
            elapsed_s: 0.0,
        }
    }

    pub fn is_over(&self) -> bool {
        self.elapsed_s > Head::LIFTED_AFTER_S
            && (self.compressions_m[1] <= 0.0 || self.elapsed_s > 10.0 * Head::LIFTED_AFTER_S)
    }

    /// Advances the resonances' displacements by one sample, and returns the mean force in newtons.
    pub fn advance(&mut self, displacements: &mut [Complex64]) -> f64 {
        let surface_m = |touches: &[Touch], displacements: &[Complex64]| -> f64 {
            touches.iter().zip(displacements).map(|(touch, z)| 2.0 * touch.shape * z.re).sum()
        };
        if self.elapsed_s == 0.0 {
            self.travel_m = surface_m(&self.touches, displacements);
        }
        let mut total_n = 0.0;
        for _ in 0..self.substeps {
            displacements.iter_mut().zip(&self.touches).for_each(|(z, touch)| *z *= touch.turn);
            let free_m = self.travel_m + self.step_s * self.speed_m_s - surface_m(&self.touches, displacements);
            let force_n = self.head.step_force_n(self.compressions_m[0], free_m, self.compliance_m_n);
            if force_n != 0.0 {
                displacements.iter_mut().zip(&self.touches).for_each(|(z, touch)| *z += touch.push * force_n);
            }
            self.speed_m_s -= self.step_s * self.mobility_per_kg * force_n;
            self.travel_m += self.step_s * self.speed_m_s;
            self.compressions_m = [self.compressions_m[1], free_m - self.compliance_m_n * force_n];
            self.elapsed_s += self.step_s;
            total_n += force_n;
        }
        total_n / self.substeps as f64
    }
}
