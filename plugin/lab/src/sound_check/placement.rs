//! Which modes a placement of sensor and actuator controls well.
//!
//! A mode's peak in the loop is the product of how much it moves under each transducer. So a peak far under its
//! neighbours' means that one of them is near a node, and a stroke, which only the sensor hears, tells which.

use antinode_engine::dsp::db_from_gain;
use antinode_engine::model::{LoopMode, LoopModel, pole_pair};

/// A peak this far under its neighbours' is near a node: the transducer is where the mode has an eighth of its swing.
const NOTCH_DB: f64 = 18.0;
/// A peak this far under the highest takes thirty times the drive.
const FAINT_DB: f64 = 30.0;
/// With less than this over what else reaches the sensor at its pitch, a third of what is heard is not the mode.
const CLEAR_DB: f64 = 10.0;
/// A string's partials are within this share of multiples of its pitch.
const HARMONIC: f64 = 0.02;
/// A free bar's second mode: 2.76 times the first if it is uniform, and up to 4 times if it is undercut.
const BAR_RATIOS: std::ops::Range<f64> = 2.5..4.2;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Transducer {
    Sensor,
    Actuator,
}

/// How well the loop holds one mode.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Grip {
    Good,
    /// A transducer is near one of its nodes; which one, if a stroke has been heard.
    NearNode(Option<Transducer>),
    /// The actuator's leak into the sensor is nearly as strong at its pitch.
    Masked,
    /// Far weaker in the loop than the strongest mode, or hardly above its neighbours' skirts.
    Faint,
    /// The actuator at its ceiling cannot move it as much as a soft stroke does.
    Underpowered,
}

/// What the ratios of the modes say of the instrument.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Family {
    String,
    Bar,
    Unknown,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Placement {
    /// By `Mode n`.
    pub grips: Vec<Grip>,
    family: Family,
}

impl Placement {
    /// `soft_stroke` is each `Mode n`'s amplitude at the sensor after one, if one has been heard.
    pub fn of(model: &LoopModel, soft_stroke: Option<&[f64]>, ceiling: f64) -> Self {
        let modes: Vec<&LoopMode> = model.slot_modes().collect();
        let peaks: Vec<f64> = modes.iter().map(|mode| model.strength(mode) / -mode.measured.re).collect();
        let highest = peaks.iter().copied().fold(0.0, f64::max);
        let struck = soft_stroke.filter(|amplitudes| amplitudes.len() == modes.len());
        let grip = |slot: usize| {
            let (depth_db, (surround, leak)) = (notch_db(&peaks, slot), surround(model, modes[slot]));
            let culprit = |amplitudes| match notch_db(amplitudes, slot) > depth_db / 2.0 {
                true => Transducer::Sensor,
                false => Transducer::Actuator,
            };
            match peaks[slot] {
                _ if depth_db > NOTCH_DB => Grip::NearNode(struck.map(culprit)),
                peak if db_from_gain(peak / leak) < CLEAR_DB => Grip::Masked,
                peak if db_from_gain(highest / peak) > FAINT_DB || db_from_gain(peak / surround) < CLEAR_DB => {
                    Grip::Faint
                }
                peak if struck.is_some_and(|amplitudes| ceiling * peak < amplitudes[slot]) => Grip::Underpowered,
                _ => Grip::Good,
            }
        };
        Self { grips: (0..modes.len()).map(grip).collect(), family: family(&modes) }
    }

    /// Which modes are held well, in a sentence.
    pub fn summary(&self) -> String {
        let numbers = (1..).zip(&self.grips).filter(|(_, grip)| **grip == Grip::Good);
        let good: Vec<String> = numbers.map(|(number, _): (usize, _)| number.to_string()).collect();
        match good.split_last() {
            None => "This placement controls no mode well.".to_owned(),
            Some(_) if good.len() == self.grips.len() => "This placement controls every mode well.".to_owned(),
            Some((only, [])) => format!("This placement controls mode {only} well."),
            Some((last, others)) => format!("This placement controls modes {} and {last} well.", others.join(", ")),
        }
    }

    /// What is wrong with `Mode slot + 1`, and what to do about it.
    pub fn advice(&self, slot: usize) -> Option<String> {
        let remedy = match *self.grips.get(slot)? {
            Grip::Good => return None,
            Grip::NearNode(culprit) => {
                let which = match culprit {
                    Some(Transducer::Sensor) => "the sensor is probably",
                    Some(Transducer::Actuator) => "the actuator is probably",
                    None => "the sensor or the actuator is",
                };
                format!("{which} where it hardly moves. {}", self.way_off_the_node(slot))
            }
            Grip::Masked => "the leak from the actuator hides it. Move the sensor away from the actuator.".into(),
            Grip::Faint => "it is faint beside the others, so it cannot be moved as far.".into(),
            Grip::Underpowered => {
                "the actuator is weaker than a soft stroke. Turn the amplifier up, and measure again.".into()
            }
        };
        Some(format!("Mode {}: {remedy}", slot + 1))
    }

    fn way_off_the_node(&self, slot: usize) -> String {
        match self.family {
            // Nodes are 1/n of the length apart, so a quarter of that either way gives 71 % of the swing.
            Family::String if slot > 0 => {
                format!("Move it towards the nearer end, by about 1/{} of the string's length.", 4 * (slot + 1))
            }
            Family::Bar => "Move it towards the nearer end of the bar, where every mode moves.".to_owned(),
            _ => "The way cannot be told: move it by a tenth of the instrument's size, and compare.".to_owned(),
        }
    }
}

/// How far a level is under the lower of its neighbours. The last has none above it, and may just be on a slope.
fn notch_db(levels: &[f64], slot: usize) -> f64 {
    let Some(&above) = levels.get(slot + 1) else { return 0.0 };
    let below = slot.checked_sub(1).map_or(above, |below| levels[below]);
    db_from_gain(below.min(above) / levels[slot])
}

/// The size of the response at a mode's pitch without that mode, and without any resonance.
fn surround(model: &LoopModel, mode: &LoopMode) -> (f64, f64) {
    let z = mode.pole / mode.pole.norm();
    let part = |mode: &LoopMode| pole_pair(z, mode.pole, mode.gain) * z.powi(-(model.delay as i32));
    let (whole, resonances) = (model.response_at(z), model.modes[..model.resonances].iter().map(part));
    ((whole - part(mode)).norm(), resonances.fold(whole, |rest, part| rest - part).norm())
}

fn family(modes: &[&LoopMode]) -> Family {
    let ratios: Vec<f64> = modes.iter().map(|mode| mode.measured.im / modes[0].measured.im).collect();
    let is_harmonic = |(number, ratio): (u32, &f64)| (ratio / f64::from(number) - 1.0).abs() < HARMONIC;
    match ratios[..] {
        [_, _, _, ..] if (1..=4).zip(&ratios).all(is_harmonic) => Family::String,
        // A stopped tube's odd harmonics start like a bar's modes, and go on more slowly.
        [_, second, third, ..] if BAR_RATIOS.contains(&second) && third > 1.72 * second => Family::Bar,
        _ => Family::Unknown,
    }
}
