//! A bar over its resonator, and the mallet that strikes it.

mod hertz;
mod playable;
mod stroke;

pub use hertz::Head;
pub use playable::{
    BarError, MAX_BAR_MODES, Oscillator, PlayableBar, PlayableMode, PlayableResonator, Resonance, Resonances,
    SHAPE_POINTS,
};
pub use stroke::Stroke;
