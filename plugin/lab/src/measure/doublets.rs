//! One partial is one numbered mode, even where the fit finds two poles in it.
//!
//! A string rings in two planes and a round head in two orientations, a hair apart. And a ring that is not quite
//! exponential is fitted as a pole with a faint companion. A touch during a sweep is fitted as a whole row of poles.

use antinode_engine::model::{ModalModel, Mode};

use crate::fit::poles::overlap;

/// The planes of a string lie up to 2.2 cents apart.
const DOUBLET_CENTS: f64 = 2.3;
/// A pole whose peak is under this share of a neighbour's response at that place is no resonance of its own...
const FAINT: f64 = 0.1;
/// ... if the two are a doublet, or are so alike in pitch and decay that their rings overlap by this much.
const ALIKE: f64 = 0.5;

/// A ring that starts late ripples the response every few hertz. So many poles within so many hertz trace that ripple.
const ROW: (usize, f64) = (8, 16.0);
/// Peaks under this share of the highest, 50 dB down, are lost in a real rig's noise.
const FAINT_ROW: f64 = 0.003;

/// What a mode adds to the sound: the energy of its impulse response.
fn energy(mode: &Mode) -> f64 {
    mode.residue.norm_sqr() * mode.decay_s
}

fn is_doublet(a: &Mode, b: &Mode) -> bool {
    1200.0 * (a.frequency_hz / b.frequency_hz).log2().abs() < DOUBLET_CENTS
}

fn is_companion(faint: &Mode, strong: &Mode) -> bool {
    let (own, other) = (faint.pole(), strong.pole());
    let is_near = is_doublet(faint, strong) || overlap(own, other, 0.0) > ALIKE;
    // What one pole can see of another, over the time that both ring.
    let beside = strong.residue.norm() / (own + other.conj()).norm();
    // Two halves of one mode leave each other too unsure for a number, however strong they are.
    let is_half = !faint.chosen && !strong.chosen && is_doublet(faint, strong) && overlap(own, other, 0.0) > ALIKE;
    energy(faint) < energy(strong) && (is_half || (is_near && 0.5 * faint.peak().norm() < FAINT * beside))
}

/// Whether a pole lies in a row that is too faint to spoil the rest: the trace of a ring that the recording cut short.
fn is_in_faint_row(mode: &Mode, modes: &[Mode]) -> bool {
    let highest = modes.iter().map(|mode| mode.peak().norm()).fold(0.0, f64::max);
    let is_faint = |mode: &Mode| mode.peak().norm() < FAINT_ROW * highest;
    let is_beside = |other: &&Mode| (other.frequency_hz - mode.frequency_hz).abs() < ROW.1 && is_faint(other);
    is_faint(mode) && modes.iter().filter(is_beside).count() >= ROW.0 / 2
}

/// The model without its faint companions and faint rows, if it has any. It must be fitted again.
pub fn without_companions(model: &ModalModel) -> Option<ModalModel> {
    let is_own = |mode: &&Mode| {
        !is_in_faint_row(mode, &model.modes) && !model.modes.iter().any(|other| is_companion(mode, other))
    };
    let modes: Vec<Mode> = model.modes.iter().filter(is_own).copied().collect();
    (modes.len() < model.modes.len()).then(|| ModalModel { modes, ..model.clone() })
}

/// Leaves only the stronger half of each doublet chosen. Both stay in the model.
pub fn number_once(modes: &mut [Mode]) {
    let mut by_strength: Vec<usize> = (0..modes.len()).collect();
    by_strength.sort_by(|&a, &b| energy(&modes[b]).total_cmp(&energy(&modes[a])));
    for (rank, &index) in by_strength.iter().enumerate() {
        let has_number = |&other: &usize| modes[other].chosen && is_doublet(&modes[index], &modes[other]);
        modes[index].chosen &= !by_strength[..rank].iter().any(has_number);
    }
}

/// Whether the modes hold a row of poles, which only a touch during the sweeps explains.
pub fn has_row(modes: &[Mode]) -> bool {
    modes.windows(ROW.0).any(|row| row[ROW.0 - 1].frequency_hz - row[0].frequency_hz < ROW.1)
}
