//! The simulated instruments, each with its sensor and actuator.

pub mod bar;
pub mod drum;
mod gliding;
pub mod guitar;
mod instrument;
pub mod mallet;
pub mod plant;
pub mod string;
pub mod tube;
pub mod twin;
pub mod xylophone;

pub use instrument::{Instrument, MEDIUM_SOUND, Setup};

use crate::settings::{InstrumentKind, Settings};
use bar::Bar;
use drum::Drum;
use guitar::Guitar;
use string::PluckedString;
use tube::Tube;
use twin::Twin;
use xylophone::Xylophone;

/// One of each instrument.
pub struct Instruments {
    bar: Bar,
    string: PluckedString,
    /// It is large, and all its notes are one voice.
    guitar: Option<Box<Guitar>>,
    is_guitar: bool,
    drum: Drum,
    tube: Tube,
    twin: Twin,
    xylophone: Xylophone,
}

impl Instruments {
    pub fn new(sample_rate_hz: f64) -> Self {
        Self { guitar: Some(Box::new(Guitar::new(sample_rate_hz))), ..Self::for_one_note(sample_rate_hz) }
    }

    /// All but the guitar.
    pub(crate) fn for_one_note(sample_rate_hz: f64) -> Self {
        Self {
            bar: Bar::new(sample_rate_hz),
            string: PluckedString::new(sample_rate_hz),
            guitar: None,
            is_guitar: false,
            drum: Drum::new(sample_rate_hz),
            tube: Tube::new(sample_rate_hz),
            twin: Twin::new(sample_rate_hz),
            xylophone: Xylophone::new(sample_rate_hz),
        }
    }

    /// Makes `String` the single string or the guitar, as the settings say.
    pub fn select(&mut self, settings: &Settings) {
        self.is_guitar = settings.is_guitar();
    }

    /// Spares an instrument that is about to start on a note the work that `other` has done without one.
    pub(crate) fn learn_from(&mut self, other: &Self, kind: InstrumentKind) {
        match kind {
            InstrumentKind::String => self.string.learn_from(&other.string),
            InstrumentKind::Drum => self.drum.learn_from(&other.drum),
            InstrumentKind::Tube => self.tube.learn_from(&other.tube),
            _ => {}
        }
    }

    /// The guitar, if it is selected.
    pub fn guitar(&mut self) -> Option<&mut Guitar> {
        self.guitar.as_deref_mut().filter(|_| self.is_guitar)
    }

    #[inline]
    pub fn get(&mut self, kind: InstrumentKind) -> &mut dyn Instrument {
        match kind {
            InstrumentKind::Bar => &mut self.bar,
            InstrumentKind::String => match &mut self.guitar {
                Some(guitar) if self.is_guitar => &mut **guitar,
                _ => &mut self.string,
            },
            InstrumentKind::Drum => &mut self.drum,
            InstrumentKind::Tube => &mut self.tube,
            InstrumentKind::Xylophone => &mut self.xylophone,
            InstrumentKind::Measured | InstrumentKind::Live => &mut self.twin,
        }
    }
}
