//! The hybrid wind instrument away from the audio thread: tubes from measured impedances, the data and the
//! choice of a loudspeaker, and the fingerings of a real tube.

mod coupling;
mod error;
mod impedance;
mod kept;
mod magnitudes;
mod speaker;
pub(crate) mod tone;

pub use coupling::Coupling;
pub use error::WindError;
pub use impedance::{import_tube, tube_from_impedance};
pub use kept::{Kept, forget_fingering, keep_fingering};
pub use speaker::SpeakerFit;
pub use tone::Tone;
