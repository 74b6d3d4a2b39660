//! Typed values. A mode's parameters are relative, but its pitch and decay can be typed as they are to be heard.

use antinode_engine::dsp::cents_from_ratio;

use crate::editor::desk::{Desk, Target};
use crate::editor::words::T60_PER_DECAY;
use crate::params::{Param, parse_quantity};

pub fn read(desk: &Desk, param: Param, text: &str) -> Option<f64> {
    param.parse(text).or_else(|| {
        let (target, is_pitch) = target_of(desk, param)?;
        let (measured, heard) = (target.view.measured, parse_quantity(text, if is_pitch { "Hz" } else { "s" })?);
        (heard > 0.0).then(|| match is_pitch {
            true => cents_from_ratio(heard / measured.frequency_hz) - target.transpose_cents,
            false => heard / T60_PER_DECAY / measured.decay_s / target.decay_ratio,
        })
    })
}

/// The mode that a parameter moves, and whether in pitch.
fn target_of(desk: &Desk, param: Param) -> Option<(&Target, bool)> {
    desk.targets.iter().find_map(|target| Some((target, target.params?.iter().position(|&own| own == param)? == 0)))
}

/// What may be typed.
pub fn hint(desk: &Desk, param: Param) -> String {
    let also = match target_of(desk, param) {
        Some((_, true)) => ", a note such as A4, or a pitch such as 440 Hz",
        Some((_, false)) => ", or a time such as 1.5 s",
        None if param.unit == "Hz" => ", or a note such as A4",
        None => "",
    };
    format!("{} takes {}{also}.", param.name, param.values_in_words())
}
