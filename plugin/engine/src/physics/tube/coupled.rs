//! The poles of a tube together with what drives it.
//!
//! With the drive as the pressure that would hold the cone still, the pressure in the tube is `Z / (Zm + Z)` times the
//! drive. With a piston it is `Z` times the flow.

use std::f64::consts::FRAC_2_PI;

use arrayvec::ArrayVec;
use num_complex::Complex64;

use super::air::{AIR_MODES, AirColumn};
use super::cone::Cone;

/// A root has converged when it moves by less than this share. The next step would be about its cube.
const PRECISION: f64 = 1e-6;
const MOST_STEPS: usize = 100;

/// A pole in rad/s, counted with its conjugate. A real one carries half its residues.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct CoupledPole {
    pub pole: Complex64,
    /// From the drive to the pressure.
    pub residue: Complex64,
    /// From a flow into the near end to the pressure.
    pub flow_residue: Complex64,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Coupled {
    /// By rising frequency.
    pub air: ArrayVec<CoupledPole, AIR_MODES>,
    /// None for a piston, one pair for a cone that rings, and two real poles for one that does not.
    pub cone: ArrayVec<CoupledPole, 2>,
}

impl Coupled {
    /// `None` for the cone is a piston.
    pub fn new(air: &AirColumn, cone: Option<Cone>) -> Self {
        let rigid = air.modes.iter().map(|mode| CoupledPole {
            pole: mode.pole(),
            residue: mode.residue(),
            flow_residue: mode.residue(),
        });
        let rigid = Self { air: rigid.collect(), cone: ArrayVec::new() };
        cone.map_or_else(|| rigid.clone(), |cone| rigid.loaded_by(cone))
    }

    /// `Z`, its derivative, and the logarithmic derivative of its denominator.
    fn impedance(&self, s: Complex64) -> [Complex64; 3] {
        self.air.iter().fold([Complex64::ZERO; 3], |[value, slope, poles], mode| {
            let (upper, lower) = ((s - mode.pole).inv(), (s - mode.pole.conj()).inv());
            let (above, below) = (mode.residue * upper, mode.residue.conj() * lower);
            [value + above + below, slope - above * upper - below * lower, poles + upper + lower]
        })
    }

    /// The zeros of `Zm + Z`, all at once by Aberth's method, which never finds one twice.
    fn roots(&self, cone: Cone) -> ArrayVec<Complex64, { 2 * AIR_MODES + 2 }> {
        // In a cylinder, whose `a_n` is 2/pi times the spacing of the modes, a mass moves a mode by this much.
        let shift = |mode: &CoupledPole| mode.residue.re * cone.impedance(mode.pole).norm().recip().atan();
        let guesses = self.air.iter().map(|mode| mode.pole + Complex64::new(0.0, shift(mode)));
        // Turned a little, the cone's guesses can meet the real axis or leave it.
        let own = cone.poles().into_iter().zip([Complex64::new(0.9, 0.02), Complex64::new(0.85, 0.05)]);
        let mut roots: ArrayVec<_, _> =
            guesses.flat_map(|pole| [pole, pole.conj()]).chain(own.map(|(pole, turn)| pole * turn)).collect();
        let mut is_found = [false; 2 * AIR_MODES + 2];
        for _ in 0..MOST_STEPS {
            for (index, is_found) in is_found.iter_mut().enumerate().take(roots.len()).filter(|(_, found)| !**found) {
                let s: Complex64 = roots[index];
                let [value, slope, poles] = self.impedance(s);
                let others = roots.iter().filter(|&&other| other != s).map(|other| (s - other).inv());
                let pull = (cone.slope(s) + slope) / (cone.impedance(s) + value) + s.inv() + poles;
                let step = Some((pull - others.sum::<Complex64>()).inv()).filter(|step| step.is_finite());
                roots[index] -= step.unwrap_or_default();
                *is_found = step.is_none_or(|step| step.norm_sqr() < PRECISION * PRECISION * s.norm_sqr());
            }
        }
        roots
    }

    fn loaded_by(&self, cone: Cone) -> Self {
        let mut loaded = Self::default();
        let mut ringing = ArrayVec::<CoupledPole, { AIR_MODES + 1 }>::new();
        for pole in self.roots(cone) {
            let [_, slope, _] = self.impedance(pole);
            let residue = -cone.impedance(pole) / (cone.slope(pole) + slope);
            let flow_residue = residue * cone.impedance(pole);
            if pole.im.abs() < PRECISION * pole.re.abs() {
                let half = |value: Complex64| Complex64::from(0.5 * value.re);
                let real =
                    CoupledPole { pole: pole.re.into(), residue: half(residue), flow_residue: half(flow_residue) };
                let _ = loaded.cone.try_push(real);
            } else if pole.im > 0.0 {
                let _ = ringing.try_push(CoupledPole { pole, residue, flow_residue });
            }
        }
        ringing.sort_unstable_by(|a, b| a.pole.im.total_cmp(&b.pole.im));
        let distance = |index: &usize| (ringing[*index].pole - cone.poles()[0]).norm_sqr();
        let nearest = (0..ringing.len()).min_by(|a, b| distance(a).total_cmp(&distance(b)));
        if let Some(index) = nearest.filter(|_| loaded.cone.is_empty()) {
            loaded.cone.push(ringing.remove(index));
        }
        loaded.air = ringing.into_iter().take(AIR_MODES).collect();
        loaded
    }
}

/// Where a cylinder's first resonance lies without the cone that has moved it to `coupled` (both in rad/s).
pub fn uncoupled_resonance(coupled: f64, cone: Cone) -> f64 {
    coupled / (1.0 + FRAC_2_PI * cone.impedance(Complex64::new(0.0, coupled)).norm().recip().atan())
}
