//! What one measurement of the open strings says of a note anywhere on the neck.

use arrayvec::ArrayVec;
use num_complex::Complex64;

use super::curve::Curve;
use super::strings::{MAX_STRINGS, Sorting, nearest, stretched};
use crate::model::{LoopMode, LoopModel, MAX_MODES};

/// A string plays from this much flat, as a whammy bar or a bad tuning has it, to two octaves up and a bend.
const SHORTER: (f64, f64) = (0.94, 4.3);
/// Low frets are the likelier: each octave up the neck divides the odds by this.
const ODDS_PER_OCTAVE: f64 = 12.0;
/// A fret moves the string nearer to the transducers, so a gain is never known better than to this share.
const GAIN_DOUBT: f64 = 0.15;
/// A key names the measured mode that is within this share of its pitch, a quarter tone, and the modes within the
/// second share of its multiples are its partials.
const NAMED: (f64, f64) = (0.03, 0.015);
/// Modes that are closer than this (rad/s) are one to the sensor: parting them would take longer than a note lasts.
pub(super) const SAME: f64 = 25.0;

/// What is expected of a partial before it has been driven.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Prior {
    /// Its residue is `turn` times a real gain (1/s) of this mean and variance.
    pub turn: Complex64,
    pub gain: f64,
    pub variance: f64,
    pub rate_per_s: f64,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Stage {
    Strings,
    Curve,
    #[default]
    Learnt,
}

#[derive(Default)]
pub(super) struct Neck {
    modes: ArrayVec<LoopMode, MAX_MODES>,
    sorted: Sorting,
    curve: Curve,
    stage: Stage,
    sample_rate_hz: f64,
}

impl Neck {
    /// Takes a model, unless it has it already. It says nothing until it [is learnt](Self::is_learnt).
    pub fn begin(&mut self, model: &LoopModel) {
        let modes = &model.modes[..model.resonances];
        if self.modes[..] != *modes {
            (self.modes, self.sample_rate_hz) = (modes.iter().copied().collect(), model.sample_rate_hz);
            (self.sorted, self.stage) = (Sorting::default(), Stage::Strings);
        }
    }

    pub fn is_learnt(&self) -> bool {
        self.stage == Stage::Learnt
    }

    /// Takes some microseconds. A guitar takes about 250 steps.
    pub fn step(&mut self) {
        self.stage = match self.stage {
            Stage::Strings if self.sorted.step(&self.modes) => Stage::Strings,
            Stage::Strings if !self.sorted.strings.is_empty() => {
                self.curve.begin(&self.modes, self.sample_rate_hz, &self.sorted.strings);
                Stage::Curve
            }
            Stage::Curve if self.curve.step() => Stage::Curve,
            _ => Stage::Learnt,
        };
    }

    /// The lowest pitch (rad/s) that can be played.
    pub fn lowest(&self) -> f64 {
        let strings = self.sorted.strings.iter().map(|string| string.angular).reduce(f64::min);
        SHORTER.0 * strings.or(self.modes.first().map(|mode| mode.measured.im)).unwrap_or(f64::MAX)
    }

    /// The pitches (rad/s) of the open strings.
    pub fn open_pitches(&self) -> impl Iterator<Item = f64> {
        self.sorted.strings.iter().map(|string| string.angular)
    }

    /// Whether the instrument has strings, beyond a chance row of modes.
    pub fn has_strings(&self) -> bool {
        self.sorted.strings.iter().any(|string| string.is_beyond_chance(&self.modes))
    }

    /// The modes that may ring beside a note. A lone string has none: fretting it takes its open modes away.
    pub fn bystanders(&self) -> &[LoopMode] {
        if self.sorted.strings.len() == 1 { &[] } else { &self.modes }
    }

    /// For each measured mode, the chance that it is still there while notes of these pitches are fretted.
    pub fn presences(&self, pitches: impl Iterator<Item = f64>) -> ArrayVec<f64, MAX_MODES> {
        let mut open = [1.0; MAX_STRINGS];
        for pitch in pitches {
            let all: f64 = self.fingerings(pitch).map(|(.., odds)| odds).sum();
            let fretted = self.fingerings(pitch);
            fretted.for_each(|(string, _, odds)| open[string] *= 1.0 - odds / all);
        }
        let presence = |&owners: &u8| {
            let owned = (0..MAX_STRINGS).filter(|string| owners >> string & 1 == 1).map(|string| open[string]);
            if owners == 0 { 1.0 } else { owned.sum::<f64>() / f64::from(owners.count_ones()) }
        };
        self.sorted.owners[..self.modes.len()].iter().map(presence).collect()
    }

    /// Whether a bystander rings at this frequency.
    pub fn is_open_mode(&self, angular: f64) -> bool {
        nearest(self.bystanders(), angular).is_some_and(|(_, off)| off < NAMED.1)
    }

    /// Whether the measured mode nearest to a pitch is an overtone of an open string. A key there means a fretted note.
    pub fn is_overtone(&self, pitch: f64) -> bool {
        let is_fundamental = |index: usize| self.sorted.strings.iter().any(|string| string.modes[0] == Some(index));
        nearest(&self.modes, pitch).is_some_and(|(index, _)| self.sorted.owners[index] != 0 && !is_fundamental(index))
    }

    /// In 1/s.
    pub fn residue(&self, mode: &LoopMode) -> Complex64 {
        mode.gain * self.sample_rate_hz
    }

    pub fn strength(&self, mode: &LoopMode) -> f64 {
        self.residue(mode).norm_sqr().sqrt()
    }

    /// The strings that can play a pitch: each one's index, how much shorter it is then, and its odds.
    fn fingerings(&self, pitch: f64) -> impl Iterator<Item = (usize, f64, f64)> + Clone {
        let shorter =
            self.sorted.strings.iter().enumerate().map(move |(index, string)| (index, pitch / string.angular));
        let playable = shorter.filter(|(_, shorter)| (SHORTER.0..SHORTER.1).contains(shorter));
        playable.map(|(index, shorter)| (index, shorter, shorter.powf(-ODDS_PER_OCTAVE.log2())))
    }

    /// The frequency of partial `number` of a fretted note; `None` if no string can play it.
    pub fn fretted(&self, pitch: f64, number: usize) -> Option<f64> {
        let (string, shorter, _) = self.fingerings(pitch).max_by(|a, b| a.2.total_cmp(&b.2))?;
        Some(pitch * stretched(number, self.sorted.strings[string].stiffness * shorter * shorter))
    }

    /// The pickup does not tell which string was played, so this is the mean and the spread over all that could be.
    pub fn prior(&self, pitch: f64, angular: f64) -> Option<Prior> {
        let electronics = self.curve.electronics(angular);
        let (mut odds, mut mean, mut square) = (0.0, 0.0, 0.0);
        for (string, shorter, weight) in self.fingerings(pitch) {
            let (gain, doubt) = self.curve.gain(string, angular / self.sorted.strings[string].angular);
            let scale = shorter * electronics.height;
            let spread = (1.0 + GAIN_DOUBT * GAIN_DOUBT) * gain * gain + doubt * doubt;
            (odds, mean, square) =
                (odds + weight, mean + weight * scale * gain, square + weight * scale * scale * spread);
        }
        let gain = mean / odds;
        let variance = square / odds - gain * gain;
        (variance > 0.0).then_some(Prior { turn: electronics.turn, gain, variance, rate_per_s: electronics.rate_per_s })
    }

    /// The measured mode that is partial `number` of a bar, a tine or an open string of this pitch.
    pub fn measured(&self, pitch: f64, number: usize) -> Option<(f64, Prior)> {
        let (index, off) = nearest(&self.modes, pitch * number as f64)?;
        let mode = &self.modes[index];
        let (gain, rate_per_s) = (self.strength(mode), -mode.measured.re);
        let prior =
            Prior { turn: Complex64::cis(mode.gain.arg()), gain, variance: (GAIN_DOUBT * gain).powi(2), rate_per_s };
        (off < if number == 1 { NAMED.0 } else { NAMED.1 } && gain > 0.0).then_some((mode.measured.im, prior))
    }
}
