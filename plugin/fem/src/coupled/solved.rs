//! A design with its bar and its air solved. `newmark` strikes it, and `reduce` makes it playable.

use std::f64::consts::TAU;

use antinode_engine::instruments::xylophone::MAX_BAR_MODES;
use num_complex::Complex64;

use super::design::{Design, Detail};
use crate::air::Air;
use crate::bar::Symmetry;
use crate::error::within;
use crate::progress::part;
use crate::{BarMode, BarModes, Error, Progress, Request, Result, bar_modes};

/// The largest envelope that the air can have, as its circumference in wavelengths.
pub(super) const MAX_WAVE_SIZE: f64 = 24.0;
/// The air's band reaches this far above a resonator's frequency.
pub(super) const HEADROOM: f64 = 1.3;

/// The air of one symmetry, and the modes that are its first sources, by their index in [`Coupled::motions`].
pub(super) struct Medium {
    pub(super) air: Air,
    pub(super) motions: Vec<usize>,
}

/// A design with its bar and its air solved, ready to be struck or reduced.
pub struct Coupled {
    pub(super) design: Design,
    pub(super) detail: Detail,
    pub(super) bar: BarModes,
    /// If the fundamental is within the air's band, its medium is the first.
    pub(super) media: Vec<Medium>,
}

impl Coupled {
    pub fn new(design: &Design, detail: &Detail, progress: Progress) -> Result<Self> {
        const USUAL_WAVE_SIZE: f64 = 11.0;
        design.check()?;
        within("the highest mode's frequency", detail.highest_hz, 20.0, 22_000.0, "Hz")?;
        within("the refinement of the air's mesh", detail.air_refinement, 0.5, 8.0, "")?;
        let layout = design.layout();
        let hz_per_wave_size = 1.0 / layout.envelope.wave_size(1.0);
        let air_band_hz = detail.air_band_hz.unwrap_or(USUAL_WAVE_SIZE * hz_per_wave_size);
        within(
            "for an instrument of this size, the air's band",
            air_band_hz,
            0.0,
            MAX_WAVE_SIZE * hz_per_wave_size,
            "Hz",
        )?;

        let count = if detail.off_centre { 2 * MAX_BAR_MODES } else { MAX_BAR_MODES };
        let request = Request {
            count,
            highest_hz: detail.highest_hz,
            centre_line_only: !detail.off_centre,
            ..Request::default()
        };
        let bar = bar_modes(&design.geometry, &design.material, &request, &mut part(progress, 0.0, 0.1))?;
        let Some(pitch_hz) = bar.partials().next().map(|mode| mode.frequency_hz) else {
            return Err(Error::Refused(format!("the bar has no bending mode below {} Hz", detail.highest_hz)));
        };
        let mut coupled = Self { design: *design, detail: *detail, bar, media: Vec::new() };
        if detail.in_vacuum {
            return Ok(coupled);
        }
        // A resonator is nothing without the finite elements, so they reach both it and the fundamental.
        let least_hz = design.resonator.map_or(0.0, |resonator| resonator.guessed_hz().max(pitch_hz));
        within(
            "for an instrument of this size, the pitch of bar and resonator",
            least_hz,
            0.0,
            MAX_WAVE_SIZE / HEADROOM * hz_per_wave_size,
            "Hz",
        )?;
        let symmetries = &Symmetry::ALL[..if detail.off_centre { 4 } else { 2 }];
        for (index, &symmetry) in symmetries.iter().enumerate() {
            let is_coupled =
                |mode: &BarMode| mode.symmetry == symmetry && mode.frequency_hz <= air_band_hz.max(least_hz);
            let (motions, modes): (Vec<_>, Vec<_>) =
                coupled.motions().enumerate().filter(|(_, mode)| is_coupled(mode)).unzip();
            if motions.first().is_none_or(|&first| first >= coupled.bar.modes.len()) {
                continue;
            }
            let band_hz = modes.iter().map(|mode| mode.frequency_hz).fold(HEADROOM * least_hz, f64::max);
            let [from, to] = [index, index + 1].map(|done| 0.1 + 0.9 * done as f64 / symmetries.len() as f64);
            let mut air =
                Air::new(&layout, symmetry, &modes, band_hz, detail.air_refinement, &mut part(progress, from, to))?;
            air.match_walls(Some(pitch_hz));
            coupled.media.push(Medium { air, motions });
        }
        Ok(coupled)
    }

    pub fn bar(&self) -> &BarModes {
        &self.bar
    }

    /// The nodes of the air's meshes, and the modes that were kept of them.
    pub fn air_size(&self) -> (usize, usize) {
        let total = |count: fn(&Air) -> usize| self.media.iter().map(|medium| count(&medium.air)).sum();
        (total(|air| air.nodes), total(|air| air.eigenvalues.len()))
    }

    /// The elastic modes, then the rigid ones.
    pub(super) fn motions(&self) -> impl Iterator<Item = &BarMode> {
        self.bar.modes.iter().chain(&self.bar.rigid)
    }

    /// The air that a motion is coupled to, and which of its sources it is.
    pub(super) fn source_of(&self, motion: usize) -> Option<(&Air, usize)> {
        self.media.iter().find_map(|medium| Some((&medium.air, medium.motions.iter().position(|&own| own == motion)?)))
    }
}

/// The pole of a mode with unit mass, its material's loss, and this added mass and resistance.
pub(super) fn pole_of(mode: &BarMode, added_mass: f64, resistance: f64) -> Complex64 {
    let rate = (1.0 / mode.decay_s + resistance / 2.0) / (1.0 + added_mass);
    let squared = (TAU * mode.frequency_hz).powi(2) / (1.0 + added_mass) - rate * rate;
    Complex64::new(-rate, squared.max(0.0).sqrt())
}
