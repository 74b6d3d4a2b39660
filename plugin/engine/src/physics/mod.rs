//! What a drum, a string, a tube, a loudspeaker's cone or a bar is: the equations that instruments play and controllers rely on.

pub mod collocated;
pub mod drum;
pub mod string;
mod transducer;
pub mod tube;
pub mod xylophone;

pub use transducer::off_the_node;
