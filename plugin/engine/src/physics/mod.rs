//! What a drum, a tube, a loudspeaker's cone or a bar is: the equations that instruments play and controllers rely on.

pub mod drum;
mod transducer;
pub mod tube;
pub mod xylophone;

pub use transducer::off_the_node;
