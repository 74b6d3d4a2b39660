//! From the coupled model to a few oscillators that play in real time.
//!
//! The air gives each mode an added mass and a loss. For the fundamental, the resonator's pole is first taken out of
//! that added mass, as `g^2 / ((s - pole)(s - conj(pole)))`, and becomes an oscillator of its own.

use std::f64::consts::TAU;

use antinode_engine::instruments::xylophone::{
    MAX_BAR_MODES, Oscillator, PlayableBar, PlayableMode, PlayableResonator, SHAPE_POINTS,
};
use num_complex::Complex64;

use super::design::{Design, Detail};
use super::plate::Plate;
use super::solved::{Coupled, pole_of};
use crate::air::Air;
use crate::{BarMode, Error, Progress, Result};

fn oscillator(pole: Complex64, sound: Complex64) -> Oscillator {
    // The playable bar counts its displacement downwards, as the mallet goes.
    Oscillator { frequency_hz: pole.im / TAU, decay_s: -1.0 / pole.re, sound: -sound }
}

/// A source's added mass, and the listener's pressure over its displacement, timed from the bar's centre.
fn load_and_sound(air: &Air, source: usize, s: Complex64, listener_m: Option<[f64; 3]>) -> [Complex64; 2] {
    let response = air.response(s, listener_m);
    let lead_s = listener_m.map_or(0.0, |listener_m| air.envelope.lead_s(listener_m));
    [response.added_mass[(source, source)], s * response.pressure[source] * (s * lead_s).exp()]
}

/// A mode in its air, with the resonator near `resonator_hz` set apart from it.
pub(super) fn in_air(
    mode: &BarMode,
    (air, source): (&Air, usize),
    resonator_hz: Option<f64>,
    listener_m: Option<[f64; 3]>,
) -> Result<(Oscillator, Option<PlayableResonator>)> {
    let s = Complex64::new(0.0, TAU * mode.frequency_hz);
    let [mut added_mass, mut sound] = load_and_sound(air, source, s, listener_m);
    let mut resonator = None;
    if let Some(resonator_hz) = resonator_hz {
        let pole = air.resonance(resonator_hz)?;
        let step = 1e-4 * pole.im;
        let [above, below] = [step, -step].map(|step| load_and_sound(air, source, pole + step, listener_m));
        let [load, voice] = [0, 1].map(|index| (above[index] - below[index]) * step / 2.0 * (pole - pole.conj()));
        let (g, d) = (load.norm().sqrt(), (s - pole) * (s - pole.conj()));
        added_mass -= g * g / d;
        sound -= voice * s / (pole * d);
        resonator = Some(PlayableResonator { oscillator: oscillator(pole, -voice / (g * pole)), coupling: g / s.im });
    }
    // What is left of the air's loss is slightly negative where the resonator's sound cancels the bar's own.
    // The material's loss outweighs that by far; the bound keeps the model passive if it should not.
    let resistance = (-s.im * added_mass.im).max(-1.0 / mode.decay_s);
    Ok((oscillator(pole_of(mode, added_mass.re, resistance), sound), resonator))
}

impl Coupled {
    /// The passive real-time model of the bar's centre line, as heard at `listener_m`.
    pub fn reduce(&self, listener_m: [f64; 3]) -> Result<PlayableBar> {
        self.design.check_listener(listener_m)?;
        let bar = &self.design.geometry;
        let on_centre_line = self.bar.modes.iter().enumerate().filter(|(_, mode)| !mode.symmetry.odd[1]);
        let (mut modes, mut resonator) = (Vec::new(), None);
        // A plate that is wider than long can bend across below its fundamental.
        for (index, mode) in on_centre_line.skip_while(|(_, mode)| !mode.is_partial).take(MAX_BAR_MODES) {
            let oscillator = if let Some(source) = self.source_of(index) {
                let resonator_hz =
                    self.design.resonator.filter(|_| modes.is_empty()).map(|resonator| resonator.guessed_hz());
                let (oscillator, found) = in_air(mode, source, resonator_hz, Some(listener_m))?;
                resonator = resonator.or(found);
                oscillator
            } else if self.detail.in_vacuum {
                oscillator(pole_of(mode, 0.0, 0.0), Complex64::ZERO)
            } else {
                let plate = Plate::new(bar, mode);
                oscillator(pole_of(mode, 0.0, plate.resistance()), plate.sound(listener_m))
            };
            let step_m = bar.length_m / 2.0 / (SHAPE_POINTS - 1) as f64;
            // Four decimals keep a stored bar short.
            let shape =
                std::array::from_fn(|point| ((mode.centre_line(point as f64 * step_m) * 1e4).round() / 1e4) as f32);
            modes.push(PlayableMode { oscillator, is_partial: mode.is_partial, is_odd: mode.symmetry.odd[0], shape });
        }
        modes.sort_by(|a, b| a.oscillator.frequency_hz.total_cmp(&b.oscillator.frequency_hz));

        let rocking: f64 = self
            .bar
            .rigid
            .iter()
            .filter(|mode| mode.symmetry.odd[0])
            .map(|mode| mode.centre_line(bar.length_m / 2.0).powi(2))
            .sum();
        let gyration = 0.5 / (rocking * self.bar.mass_kg).sqrt();
        PlayableBar::new(self.bar.mass_kg, gyration, &modes, resonator)
            .map_err(|error| Error::Refused(error.to_string()))
    }
}

/// Solves a design and reduces it to the bar that the `Xylophone` plays, as heard by the player.
pub fn playable_bar(design: &Design, progress: Progress) -> Result<PlayableBar> {
    Coupled::new(design, &Detail::default(), progress)?.reduce(design.players_ear_m())
}
