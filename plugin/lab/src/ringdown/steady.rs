//! Tells a tone that merely wavers, such as the whine of a fan, from a mode that decays slowly.

use num_complex::Complex64;

use super::band::Component;
use super::levels::Levels;
use super::spectrum::{nuttall, powers};
use super::strike::lead;

/// What falls by more nepers than this over the recording is no steady tone.
const MOST_FALL: f64 = 1.5;
/// With no silence to go by, what falls by under 3 dB must do so this many times as far as it strays from its line.
const UNEVEN_FALL: (f64, f64) = (0.35, 200.0);
/// The stretches that are compared hold at least this many periods, and last at most so many seconds.
const COMPARED: (f64, f64) = (8.0, 0.25);
/// A tone has at least this share of its later amplitude before the first strike.
const SHARE_BEFORE: f64 = 0.6;

/// The sound before the first strike of a recording, and as much after it.
pub(crate) struct Lead<'a> {
    before: &'a [f32],
    after: &'a [f32],
}

impl<'a> Lead<'a> {
    pub fn of(samples: &'a [f32], sample_rate_hz: f64) -> Self {
        let levels = Levels::of(samples, sample_rate_hz);
        let stretches = levels.stretches();
        let attack = lead(&levels, &stretches).map_or(0, |_| levels.attack(samples, &stretches[1]));
        let length = attack.min(samples.len() - attack).min((COMPARED.1 * sample_rate_hz) as usize);
        // The loudest strike shows a mode best, and a steady tone is the same anywhere.
        let loudest = stretches.iter().max_by(|a, b| levels.peak((*a).clone()).total_cmp(&levels.peak((*b).clone())));
        let after = loudest.map_or(0, |stretch| levels.attack(samples, stretch)).min(samples.len() - length);
        Self { before: &samples[attack - length..attack], after: &samples[after..after + length] }
    }

    /// Whether a tone of `omega` rad per sample was there before the strike, if that time is long enough to tell.
    pub fn holds(&self, omega: f64) -> Option<bool> {
        let amplitude = |samples: &[f32]| {
            let kernel = nuttall(samples.len()).zip(powers(1.0.into(), Complex64::cis(omega)));
            samples
                .iter()
                .zip(kernel)
                .map(|(&x, (weight, turn))| f64::from(x) * weight * turn)
                .sum::<Complex64>()
                .norm()
        };
        let is_long = self.before.len() as f64 * omega > COMPARED.0 * std::f64::consts::TAU;
        is_long.then(|| amplitude(self.before) > SHARE_BEFORE * amplitude(self.after))
    }

    /// Whether a component of a decay of this length is a steady tone after all. The loudest needs a silence to say so.
    pub(super) fn is_tone(&self, component: &Component, length: usize, all: &[Component]) -> bool {
        let fall = -component.pole.re * length as f64;
        let is_uneven = || {
            let strays = fall < UNEVEN_FALL.1 * component.scatter || all.iter().any(|other| is_waver(other, component));
            let is_loudest = all.iter().all(|other| other.amplitude.norm() <= component.amplitude.norm());
            fall < UNEVEN_FALL.0 && strays && !is_loudest
        };
        fall < MOST_FALL && self.holds(component.pole.im).unwrap_or_else(is_uneven)
    }
}

/// Whether a component is only the wavering of a tone.
pub(super) fn is_waver(component: &Component, tone: &Component) -> bool {
    /// Its most amplitude relative to the tone's, if its peak covers the tone, and if it only lies in the tone's band.
    const SHARE: (f64, f64) = (0.3, 0.05);
    let (gap, share) = ((component.pole.im - tone.pole.im).abs(), component.amplitude.norm() / tone.amplitude.norm());
    (gap < -2.0 * component.pole.re && share < SHARE.0) || (gap < tone.zone && share < SHARE.1)
}

/// The note on steady tones at these frequencies.
pub(crate) fn left_out(frequencies_hz: &[f64]) -> Option<String> {
    const MOST: usize = 5;
    let listed: Vec<String> = frequencies_hz.iter().take(MOST).map(|hz| format!("{hz:.1}")).collect();
    let more = if frequencies_hz.len() > MOST { " and others" } else { "" };
    (!listed.is_empty()).then(|| format!("steady tones are no modes, and are left out: {} Hz{more}", listed.join(", ")))
}
