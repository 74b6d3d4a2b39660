//! The parameters that the editor knows by their ids.

use crate::params::Param;

pub fn param(id: &str) -> Param {
    Param::find(id).unwrap_or_else(|| panic!("the editor's tests would have found that {id} is missing"))
}

/// `Mode n Pitch` and its like, with `slot` counted from 0.
pub fn mode_param(slot: usize, what: &str) -> Param {
    param(&format!("mode{}_{what}", slot + 1))
}

pub fn band_param(band: usize, what: &str) -> Param {
    param(&format!("band{}_{what}", band + 1))
}
