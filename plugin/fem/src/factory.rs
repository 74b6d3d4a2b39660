//! The design of the factory xylophone.

use std::ops::RangeInclusive;

use antinode_engine::dsp::hz_from_note;
use antinode_engine::instruments::xylophone::PlayableBar;
use serde::{Deserialize, Serialize};

use crate::progress::part;
use crate::{
    Design, Material, Progress, Request, Resonator, Result, Wish, bar_modes, playable_bar, tune, tune_resonator,
};

/// C4 to C7, as MIDI notes.
pub const FACTORY_NOTES: RangeInclusive<u8> = 60..=96;
/// Up to B4 the third partial is tuned too. Above, it is left to fall, as on the instrument of Ulveczki and Rucz.
const LAST_WITH_THIRD: u8 = 71;

/// A design beside its reduction. `assets/xylophone.jsonl` has one on each line.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct SolvedNote {
    pub design: Design,
    pub bar: PlayableBar,
}

/// Tunes a rosewood bar to 1:4:10 or 1:4, tunes a tube to it, and reduces the pair.
pub fn factory_note(note: u8, progress: Progress) -> Result<SolvedNote> {
    let height = (f64::from(note) - f64::from(*FACTORY_NOTES.start())) / (FACTORY_NOTES.len() - 1) as f64;
    let wish = Wish {
        fundamental_hz: hz_from_note(f64::from(note)),
        overtones: if note <= LAST_WITH_THIRD { vec![4.0, 10.0] } else { vec![4.0] },
        width_m: 0.038 - 0.010 * height,
        thickness_m: 0.018,
        exponent: 4.0,
        material: Material::ROSEWOOD,
    };
    let geometry = tune(&wish, &mut part(progress, 0.0, 0.2))?.geometry;
    let request = Request { count: 3, centre_line_only: true, ..Request::default() };
    let modes = bar_modes(&geometry, &wish.material, &request, &mut part(progress, 0.2, 0.2))?;
    // Any closer, and the low bars would split into two notes that beat.
    let tube =
        Resonator { gap_m: 0.018 - 0.010 * height, ..Resonator::tube_for(wish.fundamental_hz, wish.width_m / 2.0) };
    let resonator = tune_resonator(&modes, &tube, &mut part(progress, 0.2, 0.6))?.resonator;
    let design = Design { geometry, material: wish.material, resonator: Some(resonator) };
    Ok(SolvedNote { design, bar: playable_bar(&design, &mut part(progress, 0.6, 1.0))? })
}
