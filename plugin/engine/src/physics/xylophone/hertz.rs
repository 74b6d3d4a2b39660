//! A mallet head that obeys Hertz's law, `F = K compression^1.5`.
//!
//! The force over a step is the change of the head's elastic energy over the change of its compression, so a contact
//! conserves energy exactly, however hard the head (Chatziioannou and van Walstijn 2015).

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Head {
    pub mass_kg: f64,
    /// K, in N/m^1.5: 4/3 of the contact modulus times the root of the head's radius.
    pub stiffness: f64,
}

impl Head {
    /// Assumed values, for a wound head and one of hard rubber.
    pub const SOFT: Self = Self { mass_kg: 0.030, stiffness: 3e6 };
    pub const HARD: Self = Self { mass_kg: 0.020, stiffness: 1.5e8 };
    /// The player lifts the mallet this long after it lands. Until then it may touch again.
    pub const LIFTED_AFTER_S: f64 = 0.008;

    /// [`SOFT`](Self::SOFT) at 0 and [`HARD`](Self::HARD) at 0.6; at 1 it is as hard as wood.
    pub fn of_hardness(hardness: f64) -> Self {
        let between = |soft: f64, hard: f64| soft * (hard / soft).powf(hardness / 0.6);
        Self {
            mass_kg: between(Self::SOFT.mass_kg, Self::HARD.mass_kg),
            stiffness: between(Self::SOFT.stiffness, Self::HARD.stiffness),
        }
    }

    /// As players grade their mallets: harder for high bars and softer for low ones, and unchanged at C6.
    /// The contact time goes with the inverse root of the pitch.
    pub fn graded_for(self, pitch_hz: f64) -> Self {
        Self { stiffness: self.stiffness * (pitch_hz / 1046.5).powf(1.25), ..self }
    }

    fn force_n(&self, compression_m: f64) -> f64 {
        self.stiffness * compression_m.max(0.0) * compression_m.max(0.0).sqrt()
    }

    pub fn energy_j(&self, compression_m: f64) -> f64 {
        0.4 * self.force_n(compression_m) * compression_m.max(0.0)
    }

    /// The force between the compression `before_m` and the one it leads to, `free_m - compliance_m_n * force`.
    pub fn step_force_n(&self, before_m: f64, free_m: f64, compliance_m_n: f64) -> f64 {
        const MAX_STEPS: usize = 24;
        if before_m <= 0.0 && free_m <= 0.0 {
            return 0.0;
        }
        // The equation is convex and rising in the compression, so Newton's method descends to its root from `free_m`.
        let (mut after_m, mut force_n, before_j) = (free_m, 0.0, self.energy_j(before_m));
        for _ in 0..MAX_STEPS {
            let change_m = after_m - before_m;
            let slope;
            (force_n, slope) = if change_m.abs() > 1e-6 * before_m.abs() {
                let per_change = change_m.recip();
                let mean_n = (self.energy_j(after_m) - before_j) * per_change;
                (mean_n, (self.force_n(after_m) - mean_n) * per_change)
            } else {
                (self.force_n(before_m + change_m / 2.0), 0.75 * self.stiffness * before_m.max(0.0).sqrt())
            };
            let step_m = (after_m - free_m + compliance_m_n * force_n) / (1.0 + compliance_m_n * slope);
            (after_m, force_n) = (after_m - step_m, force_n - slope * step_m);
            // What a step leaves is of the order of its square.
            if step_m.abs() <= 1e-7 * (free_m.abs() + before_m.abs()) {
                break;
            }
        }
        force_n
    }
}
