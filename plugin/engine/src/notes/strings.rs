//! Sorts the measured modes of an instrument into open strings.

use arrayvec::ArrayVec;

use crate::model::{LoopMode, MAX_MODES};

pub(super) const MAX_STRINGS: usize = 8;
/// Higher partials are too crowded to be told apart, and too stiff to be predicted.
const PARTIALS: usize = 12;
/// A mode is a partial if it is within this share of its place: 3 cents.
const NEAR: f64 = 0.0018;
/// The stiffnesses that are tried rise from a thin steel string's to a thick bass string's.
const STIFFNESS: (f64, f64, i32) = (5e-6, 1.3, 21);
/// A string must show at least this many of its partials 2 to 6, that no other string accounts for.
const LEAST_OVERTONES: usize = 2;
/// Twenty fundamentals, a few stiffnesses that differ and hundreds of choices of partials make some ten thousand tries,
/// so a row that is this unlikely comes up in one instrument of a hundred.
const CHANCE: f64 = 1e-6;

/// For each mode, a bit for each string that it belongs to.
pub(super) type Owners = [u8; MAX_MODES];

#[derive(Clone, Copy, Debug)]
pub(super) struct OpenString {
    /// In rad/s.
    pub angular: f64,
    pub stiffness: f64,
    /// The index of the mode that each partial is.
    pub modes: [Option<usize>; PARTIALS],
}

/// The pitch of partial `number` over that of the fundamental.
pub(super) fn stretched(number: usize, stiffness: f64) -> f64 {
    let number = number as f64;
    number * (1.0 + stiffness * (number * number - 1.0)).sqrt()
}

/// The index of the mode that is nearest to `angular`, and the share by which it is off. The modes rise.
pub(super) fn nearest(modes: &[LoopMode], angular: f64) -> Option<(usize, f64)> {
    let above = modes.partition_point(|mode| mode.measured.im < angular);
    let off = |index: usize| Some((index, (modes.get(index)?.measured.im / angular - 1.0).abs()));
    [off(above.wrapping_sub(1)), off(above)].into_iter().flatten().min_by(|a, b| a.1.total_cmp(&b.1))
}

/// The string that a mode would be the fundamental of, with the stiffness that meets the most free modes most closely.
fn string_on(modes: &[LoopMode], lowest: usize, owners: &Owners) -> OpenString {
    let angular = modes[lowest].measured.im;
    let partial = |number: usize, stiffness: f64| {
        nearest(modes, angular * stretched(number, stiffness)).filter(|&(_, off)| off < NEAR)
    };
    let fit = |stiffness: f64| -> f64 {
        let found = (2..=PARTIALS).filter_map(|number| partial(number, stiffness));
        found.filter(|&(mode, _)| owners[mode] == 0).map(|(_, off)| NEAR - off).sum()
    };
    let tried = (0..STIFFNESS.2).map(|step| STIFFNESS.0 * STIFFNESS.1.powi(step));
    let best = tried.map(|stiffness| (stiffness, fit(stiffness))).max_by(|a, b| a.1.total_cmp(&b.1));
    let stiffness = best.map_or(0.0, |best| best.0);
    OpenString { angular, stiffness, modes: std::array::from_fn(|n| partial(n + 1, stiffness).map(|found| found.0)) }
}

impl OpenString {
    /// Whether too many of its partials were measured for them to be chance. Among a dozen modes of another instrument,
    /// three do now and then lie in a harmonic row, and more where its modes are dense.
    pub fn is_beyond_chance(&self, modes: &[LoopMode]) -> bool {
        let chance = |&index: &usize| {
            let (below, above) = (index.saturating_sub(2), (index + 2).min(modes.len() - 1));
            let spacing = (modes[above].measured.im - modes[below].measured.im) / (above - below) as f64;
            (2.0 * NEAR * modes[index].measured.im / spacing).min(1.0)
        };
        // The odds against so many partials lying so near their places, were the modes strewn at random.
        self.modes[1..].iter().flatten().map(chance).product::<f64>() < CHANCE
            && self.modes.iter().flatten().count() > LEAST_OVERTONES + 2
    }

    /// Marks its modes as its own, also those above [`PARTIALS`]: each of them says where the next is.
    fn claim(&self, modes: &[LoopMode], bit: u8, owners: &mut Owners) {
        let mut stiffness = self.stiffness;
        for number in 1..=MAX_MODES {
            let high = || nearest(modes, self.angular * stretched(number, stiffness)).filter(|found| found.1 < NEAR);
            let Some(mode) = self.modes.get(number - 1).map_or_else(|| high().map(|found| found.0), |&mode| mode)
            else {
                continue;
            };
            owners[mode] |= bit;
            if number >= PARTIALS {
                let (number, ratio) = (number as f64, modes[mode].measured.im / self.angular);
                stiffness = ((ratio / number).powi(2) - 1.0).max(0.0) / (number * number - 1.0);
            }
        }
    }
}

/// The strings, and whose each mode is, as far as they are known. There are none if it is no string instrument.
///
/// The string that accounts for the most free modes is taken, again and again. Its fundamental need not be free: a high
/// string's may be one mode with a low string's partial.
pub(super) struct Sorting {
    pub strings: ArrayVec<OpenString, MAX_STRINGS>,
    pub owners: Owners,
    /// How many modes have been tried as the next string's fundamental, and the best of them with its merit.
    tried: usize,
    best: Option<(OpenString, usize)>,
}

impl Default for Sorting {
    fn default() -> Self {
        Self { strings: ArrayVec::new(), owners: [0; MAX_MODES], tried: 0, best: None }
    }
}

impl Sorting {
    /// Tries one mode, or takes one string. Returns whether there is more to do.
    pub fn step(&mut self, modes: &[LoopMode]) -> bool {
        // A guitar's strings span two octaves, and one with eight of them three.
        let low = modes.partition_point(|mode| mode.measured.im < 8.5 * modes[0].measured.im);
        if self.tried < low {
            self.try_fundamental(modes, self.tried);
            self.tried += 1;
            return true;
        }
        let Some((string, _)) = self.best.take() else { return false };
        string.claim(modes, 1 << self.strings.len(), &mut self.owners);
        self.strings.push(string);
        self.tried = 0;
        !self.strings.is_full()
    }

    fn try_fundamental(&mut self, modes: &[LoopMode], index: usize) {
        let free = |modes: &[Option<usize>]| modes.iter().flatten().filter(|&&mode| self.owners[mode] == 0).count();
        let overtone = |number: f64| {
            nearest(modes, number * modes[index].measured.im).filter(|found| found.1 < 3.0 * NEAR).map(|found| found.0)
        };
        if free(&[Some(index), overtone(2.0), overtone(3.0)]) > 0 {
            let string = string_on(modes, index, &self.owners);
            // Low partials count for more, or an octave above would do as well.
            let merit = free(&string.modes) + free(&string.modes[..4]);
            if free(&string.modes[1..6]) >= LEAST_OVERTONES && self.best.is_none_or(|(_, best)| merit > best) {
                self.best = Some((string, merit));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use num_complex::Complex64;

    use super::*;

    fn has_strings(mut hertz: Vec<f64>) -> bool {
        hertz.sort_by(f64::total_cmp);
        let mode =
            |hz: f64| LoopMode { measured: Complex64::new(-1.0, hz * std::f64::consts::TAU), ..Default::default() };
        let (modes, mut sorting): (Vec<_>, _) =
            (hertz.into_iter().take(MAX_MODES).map(mode).collect(), Sorting::default());
        while sorting.step(&modes) {}
        sorting.strings.iter().any(|string| string.is_beyond_chance(&modes))
    }

    #[test]
    fn a_string_and_a_guitar_have_strings_and_hardly_any_plate_has() {
        let partials = |hz: f64, count: usize| (1..=count).map(move |number| hz * stretched(number, 3e-5));
        assert!(has_strings(partials(110.0, 5).collect()));
        let open_hz = [82.41, 110.0, 146.83, 196.0, 246.94, 329.63];
        assert!(has_strings(open_hz.into_iter().flat_map(|hz| partials(hz, 14)).collect()));

        let mut random = fastrand::Rng::with_seed(1);
        let mut plate = || (0..MAX_MODES).map(|_| 150.0 + 6000.0 * random.f64()).collect();
        let mistaken = (0..200).filter(|_| has_strings(plate())).count();
        assert!(mistaken <= 2, "{mistaken} of 200");
    }
}
