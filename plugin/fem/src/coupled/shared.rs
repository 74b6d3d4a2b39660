//! One resonator under several bars that lie side by side, as on the instrument of Ulveczki and Rucz.
//!
//! The air is meshed in a quarter of a mirrored scene. So each bar is solved in its own place in a row of bars of its
//! own size, which shade the mouth as its neighbours do. The motion of a bar beside the middle is half an even and half
//! an odd motion of it and its mirror image; only the even half meets the resonator.

use std::f64::consts::TAU;

use antinode_engine::instruments::xylophone::{Oscillator, PlayableResonator};
use num_complex::Complex64;

use super::ensemble::Ensemble;
use super::resonance::{FirstMode, tuned_depth};
use crate::air::{Layout, Row};
use crate::bar::Symmetry;
use crate::error::{length_within, within};
use crate::progress::{part, report};
use crate::{BarModes, Progress, Resonator, Result};

/// The most bars over one resonator.
pub const MAX_SHARING_BARS: usize = 6;

/// Solved bars in their order across the instrument, with the middle of the row over the middle of the resonator.
#[derive(Clone, Copy, Debug)]
pub struct Sharing<'a> {
    pub bars: &'a [BarModes],
    /// The air between neighbours.
    pub spacing_m: f64,
    pub resonator: Resonator,
}

impl Sharing<'_> {
    /// Refuses a row past its limits. It needs no solved bar.
    pub fn check(count: usize, spacing_m: f64, resonator: &Resonator) -> Result<()> {
        within("the number of bars", count as f64, 1.0, MAX_SHARING_BARS as f64, "")?;
        length_within("the spacing of the bars", spacing_m, 0.001, 0.1)?;
        resonator.check()
    }

    fn first_mode(&self, index: usize) -> Result<FirstMode<'_>> {
        let (bar, row) = (&self.bars[index], Row { count: self.bars.len(), spacing_m: self.spacing_m, moving: index });
        FirstMode::new(bar, Layout::in_row(Some(bar.geometry), row, Some(self.resonator)), self.resonator)
    }

    /// The resonator with the depth that puts it midway between the lowest and the highest bar, or else the nearest.
    /// Its present depth is not used.
    pub fn tuned(&self, progress: Progress) -> Result<Resonator> {
        Self::check(self.bars.len(), self.spacing_m, &self.resonator.guessed_for(440.0))?;
        let pitches_hz = self.bars.iter().filter_map(|bar| bar.partials().next()).map(|mode| mode.frequency_hz);
        let wanted_hz = (pitches_hz.clone().fold(f64::MAX, f64::min) * pitches_hz.fold(0.0, f64::max)).sqrt();
        tuned_depth(self.resonator.guessed_for(wanted_hz), progress, |resonator, progress| {
            let (_, found) = Self { resonator, ..*self }.first_mode(self.bars.len() / 2)?.in_air(None, progress)?;
            Ok((resonator, found.oscillator.frequency_hz, wanted_hz))
        })
    }

    /// Solves the air for each bar, as heard by a player in line with the middle of the row.
    pub fn solve(&self, progress: Progress) -> Result<Ensemble> {
        let count = self.bars.len();
        Self::check(count, self.spacing_m, &self.resonator)?;
        let modes = (0..count).map(|index| self.first_mode(index)).collect::<Result<Vec<_>>>()?;
        let furthest_m = modes.iter().map(|mode| 1.5 * mode.layout.envelope.radius_m).fold(0.6, f64::max);
        let ear_m = [furthest_m / 1.5, 0.0, furthest_m];
        let mut solved = Vec::new();
        for (index, mode) in modes.iter().enumerate() {
            let [from, half, to] = [0.0, 0.6, 1.0].map(|done| (index as f64 + done) / count as f64);
            let (mut bar, resonator) = mode.in_air(Some(ear_m), &mut part(progress, from, half))?;
            if 2 * index + 1 != count {
                let odd = mode.air(Symmetry { odd: [false, true] }, &mut part(progress, half, to))?;
                let added_mass = odd.response(Complex64::new(0.0, TAU * bar.frequency_hz), None).added_mass[(0, 0)];
                bar.frequency_hz /= (1.0 + added_mass.re).sqrt();
            }
            solved.push((bar, resonator));
        }
        let resonator = solved[count / 2].1.oscillator;
        // A mode's sign is free, and every coupling is positive: so a solution may have the resonator's sign reversed.
        let aligned = |(bar, found): (Oscillator, PlayableResonator)| {
            let sign = (found.oscillator.sound * resonator.sound.conj()).re.signum();
            (Oscillator { sound: sign * bar.sound, ..bar }, found.coupling)
        };
        report(progress, "Solving the air", 1.0)?;
        Ok(Ensemble { resonator, bars: solved.into_iter().map(aligned).collect() })
    }
}
