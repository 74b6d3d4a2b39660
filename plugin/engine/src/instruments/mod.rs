//! The simulated instruments, each with its sensor and actuator.

pub mod bar;
pub mod drum;
mod gliding;
mod instrument;
pub mod mallet;
pub mod plant;
pub mod string;
pub mod tube;
pub mod twin;
pub mod xylophone;

pub use instrument::{Instrument, MEDIUM_SOUND, Setup};

use crate::settings::InstrumentKind;
use bar::Bar;
use drum::Drum;
use string::PluckedString;
use tube::Tube;
use twin::Twin;
use xylophone::Xylophone;

/// One of each instrument.
pub struct Instruments {
    bar: Bar,
    string: PluckedString,
    drum: Drum,
    tube: Tube,
    twin: Twin,
    xylophone: Xylophone,
}

impl Instruments {
    pub fn new(sample_rate_hz: f64) -> Self {
        Self {
            bar: Bar::new(sample_rate_hz),
            string: PluckedString::new(sample_rate_hz),
            drum: Drum::new(sample_rate_hz),
            tube: Tube::new(sample_rate_hz),
            twin: Twin::new(sample_rate_hz),
            xylophone: Xylophone::new(sample_rate_hz),
        }
    }

    #[inline]
    pub fn get(&mut self, kind: InstrumentKind) -> &mut dyn Instrument {
        match kind {
            InstrumentKind::Bar => &mut self.bar,
            InstrumentKind::String => &mut self.string,
            InstrumentKind::Drum => &mut self.drum,
            InstrumentKind::Tube => &mut self.tube,
            InstrumentKind::Xylophone => &mut self.xylophone,
            InstrumentKind::Measured | InstrumentKind::Live => &mut self.twin,
        }
    }
}
