//! Air at 20 degrees Celsius.

pub const SOUND_SPEED_M_S: f64 = 343.2;
pub const DENSITY_KG_M3: f64 = 1.204;
