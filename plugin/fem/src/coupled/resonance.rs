//! A resonator's pitch with its bar in place, and the depth that tunes it. The bar shades the mouth and flattens it.

use antinode_engine::dsp::cents_from_ratio;
use antinode_engine::instruments::xylophone::{Oscillator, PlayableResonator};

use super::reduce::in_air;
use super::solved::{HEADROOM, MAX_WAVE_SIZE};
use crate::air::{Air, Layout};
use crate::bar::Symmetry;
use crate::error::within;
use crate::progress::{part, report};
use crate::{BarMode, BarModes, Error, Progress, Resonator, Result};

/// A resonator under a bar that is held still.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Resonance {
    pub resonator: Resonator,
    pub frequency_hz: f64,
    /// With radiation and wall loss.
    pub q: f64,
    /// The bar's fundamental in air.
    pub bar_hz: f64,
    /// In tune, the resonator adds about `coupling^2 q` to the fundamental's loss factor.
    pub coupling: f64,
}

impl Resonance {
    /// How far the resonator lies above the bar.
    pub fn detuning_cents(&self) -> f64 {
        cents_from_ratio(self.frequency_hz / self.bar_hz)
    }

    /// Whether it is within 2 cents of the bar, a small part of any resonator's width.
    pub fn is_tuned(&self) -> bool {
        self.detuning_cents().abs() <= 2.0
    }
}

/// A bar's fundamental in a scene with a resonator.
pub(super) struct FirstMode<'a> {
    mode: &'a BarMode,
    pub layout: Layout,
    resonator_hz: f64,
    band_hz: f64,
}

impl<'a> FirstMode<'a> {
    pub fn new(bar: &'a BarModes, layout: Layout, resonator: Resonator) -> Result<Self> {
        let mode =
            bar.partials().next().ok_or_else(|| Error::Refused("the bar's fundamental has not been solved".into()))?;
        let highest_hz = resonator.guessed_hz().max(mode.frequency_hz);
        let limit_hz = MAX_WAVE_SIZE / HEADROOM / layout.envelope.wave_size(1.0);
        within("for an instrument of this size, the pitch of bar and resonator", highest_hz, 0.0, limit_hz, "Hz")?;
        Ok(Self { mode, layout, resonator_hz: resonator.guessed_hz(), band_hz: HEADROOM * highest_hz })
    }

    pub fn air(&self, symmetry: Symmetry, progress: Progress) -> Result<Air> {
        Air::new(&self.layout, symmetry, &[self.mode], self.band_hz, 1.0, progress)
    }

    /// The mode in the air of its own symmetry, and the resonator.
    pub fn in_air(&self, listener_m: Option<[f64; 3]>, progress: Progress) -> Result<(Oscillator, PlayableResonator)> {
        let air = self.air(self.mode.symmetry, progress)?;
        let (bar, resonator) = in_air(self.mode, (&air, 0), Some(self.resonator_hz), listener_m)?;
        Ok((bar, resonator.ok_or_else(|| Error::Solver("the resonance was lost".into()))?))
    }
}

/// Finds the first resonance of a resonator under a solved bar.
pub fn resonance(bar: &BarModes, resonator: &Resonator, progress: Progress) -> Result<Resonance> {
    resonator.check()?;
    let mode = FirstMode::new(bar, Layout::new(Some(bar.geometry), Some(*resonator)), *resonator)?;
    let (in_air, PlayableResonator { oscillator, coupling }) = mode.in_air(None, progress)?;
    let q = std::f64::consts::PI * oscillator.frequency_hz * oscillator.decay_s;
    Ok(Resonance {
        resonator: *resonator,
        frequency_hz: oscillator.frequency_hz,
        q,
        bar_hz: in_air.frequency_hz,
        coupling,
    })
}

/// Finds the depth at which the resonator has the bar's fundamental; its present depth is not used.
/// If no depth does, the result is the nearest: see [`Resonance::is_tuned`].
pub fn tune_resonator(bar: &BarModes, resonator: &Resonator, progress: Progress) -> Result<Resonance> {
    Resonator { depth_m: Resonator::DEPTHS_M.0, ..*resonator }.check()?;
    let guess = resonator.guessed_for(bar.partials().next().map_or(440.0, |mode| mode.frequency_hz));
    tuned_depth(guess, progress, |resonator, progress| {
        resonance(bar, &resonator, progress).map(|found| (found, found.frequency_hz, found.bar_hz))
    })
}

/// Corrects the depth until it is right. `solve` gives a result, the resonator's frequency, and the wanted one.
pub(super) fn tuned_depth<T>(
    mut resonator: Resonator,
    progress: Progress,
    solve: impl Fn(Resonator, Progress) -> Result<(T, f64, f64)>,
) -> Result<T> {
    const SHARES: [f64; 6] = [0.0, 0.4, 0.8, 0.9, 0.95, 1.0];
    let (mut best, mut found_hz, mut wanted_hz) = solve(resonator, &mut part(progress, SHARES[0], SHARES[1]))?;
    for shares in SHARES[1..].windows(2) {
        let next = resonator.corrected(found_hz, wanted_hz);
        if cents_from_ratio(found_hz / wanted_hz).abs() < 1.0 || next == resonator {
            break;
        }
        resonator = next;
        (best, found_hz, wanted_hz) = solve(resonator, &mut part(progress, shares[0], shares[1]))?;
    }
    report(progress, "Solving the air", 1.0).map(|()| best)
}
