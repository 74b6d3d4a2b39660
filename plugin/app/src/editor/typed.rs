//! Typed values. A mode's parameters are relative, but its pitch and decay can be typed as they are to be heard.

use antinode_engine::dsp::cents_from_ratio;

use super::desk::{Desk, mode_param};
use super::words::T60_PER_DECAY;
use crate::params::{Param, parse_quantity};

pub fn read(desk: &Desk, param: Param, text: &str) -> Option<f64> {
    param.parse(text).or_else(|| {
        let mut modes = desk.prediction.modes.iter().enumerate();
        let (slot, mode) = modes.find(|&(slot, _)| mode_param(slot, "pitch").group == param.group)?;
        let modal = &desk.settings.modal;
        if param == mode_param(slot, "pitch") {
            let frequency_hz = parse_quantity(text, "Hz").filter(|&hz| hz > 0.0)?;
            Some(cents_from_ratio(frequency_hz / mode.measured.frequency_hz) - modal.transpose_cents)
        } else if param == mode_param(slot, "decay") {
            let t60_s = parse_quantity(text, "s").filter(|&time_s| time_s > 0.0)?;
            Some(t60_s / T60_PER_DECAY / mode.measured.decay_s / modal.decay_ratio)
        } else {
            None
        }
    })
}

/// What may be typed.
pub fn hint(param: Param) -> String {
    let also = match param.unit {
        "Hz" => ", or a note such as A4",
        "cents" if param.id.starts_with("mode") => ", a note such as A4, or a pitch such as 440 Hz",
        "x" if param.id.starts_with("mode") => ", or a time such as 1.5 s",
        _ => "",
    };
    format!("{} takes {}{also}.", param.name, param.values_in_words())
}
