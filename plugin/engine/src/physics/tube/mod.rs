//! An air column, and the loudspeaker that closes its near end.

mod air;
mod cone;
mod coupled;

pub use air::{AIR_MODES, AirColumn, AirMode, wall_conductance};
pub use cone::Cone;
pub use coupled::{Coupled, CoupledPole, uncoupled_resonance};
