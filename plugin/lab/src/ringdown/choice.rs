//! Which modes of a recording get `Mode n` parameters.

use super::band::Component;

/// Modes above the strongest get parameters down to 45 dB below it.
const CHOSEN_ABOVE_RATIO: f64 = 3e-5;
/// Those below it are often the room or the stand, and would take `Mode 1`: they must come within 25 dB.
const CHOSEN_BELOW_RATIO: f64 = 3e-3;
const CHOSEN_CONFIDENCE: f64 = 0.3;
/// A click is over this many times as soon as the mode that it comes with.
const CLICK_RATE_RATIO: f64 = 5.0;
/// Its Q is below the first number, or below the second if its peak covers that mode.
const CLICK_Q: (f64, f64) = (10.0, 25.0);

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Choice {
    Numbered,
    Weak,
    /// The sound of the stroke itself, or of a controller taking hold.
    Click,
}

/// One choice for each of `modes`, of which the strongest comes first.
pub(super) fn choose(modes: &[Component], length: usize) -> Vec<Choice> {
    let q = |mode: &Component| mode.pole.im / (-2.0 * mode.pole.re);
    let is_sure = |mode: &Component| mode.confidence >= CHOSEN_CONFIDENCE;
    let is_click = |click: &Component| {
        modes.iter().any(|mode| {
            let covers = (mode.pole.im - click.pole.im).abs() < -2.0 * click.pole.re;
            let is_broad = q(click) < if covers { CLICK_Q.1 } else { CLICK_Q.0 } && q(mode) > CLICK_Q.1;
            let matters = is_sure(mode) && mode.energy(length) > CHOSEN_BELOW_RATIO * click.energy(length);
            is_broad && matters && click.pole.re < CLICK_RATE_RATIO * mode.pole.re
        })
    };
    let strongest = modes.iter().find(|mode| !is_click(mode)).unwrap_or(&modes[0]);
    let choice = |mode: &Component| {
        let least = if mode.pole.im < strongest.pole.im { CHOSEN_BELOW_RATIO } else { CHOSEN_ABOVE_RATIO };
        match is_sure(mode) && mode.energy(length) >= least * strongest.energy(length) {
            _ if mode.pole == strongest.pole => Choice::Numbered,
            true if is_click(mode) => Choice::Click,
            true => Choice::Numbered,
            false => Choice::Weak,
        }
    };
    modes.iter().map(choice).collect()
}
