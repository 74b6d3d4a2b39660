//! An imitation as parameters: `Morph` runs from the instrument as it is to the target.

use antinode_engine::settings::Snapshot;
use antinode_lab::imitation::{Imitation, Pitch};

use crate::params::Values;

/// The morph is the modal controller's, and these macros would bend the ratios and the decays that it is given.
const SETTINGS: [&str; 6] =
    ["Controller=Modal", "Morph Enabled=On", "Morph=100", "Decay=1", "Harmonic Pull=0", "Scale Snap=0"];
/// These keep the ratios, so they stay unless the target's own pitch is asked for.
const AT_THE_TARGET_S_PITCH: [&str; 2] = ["Transpose=0", "Pitch=0"];
/// With the word before it, this much of a target's name fits in a preset's.
const NAME_BYTES: usize = 72;

/// `current`, playing the imitation.
pub fn values(current: &Values, imitation: &Imitation, pitch: Pitch) -> Values {
    let mut values = current.clone();
    for assignment in SETTINGS.iter().chain(AT_THE_TARGET_S_PITCH.iter().filter(|_| pitch == Pitch::Target)) {
        values.assign(assignment).expect("the tests make every assignment");
    }
    values.set_snapshots(&[Snapshot::default(), imitation.snapshot]);
    values
}

/// The name of the sound that imitates `target`.
pub fn name(target: &str) -> String {
    format!("Like {}", &target[..target.floor_char_boundary(NAME_BYTES)]).trim().to_owned()
}
