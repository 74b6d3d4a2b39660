//! Models that are made away from the audio thread.

use arrayvec::ArrayVec;

use crate::model::CompactModel;
use crate::physics::tube::AirColumn;
use crate::physics::xylophone::PlayableBar;

/// The most fingerings that are kept: a chromatic octave.
pub const MAX_FINGERINGS: usize = 12;

/// What the simulated instruments and the controllers are handed from outside. Nothing in it may own heap memory.
#[derive(Debug, Default)]
pub struct Library {
    /// Rises with every change.
    pub revision: u64,
    /// What `Measured` plays.
    pub twin: Option<CompactModel>,
    /// While there is one, `Xylophone` plays it in place of the factory bars.
    pub workshop_bar: Option<PlayableBar>,
    /// What `Tube` plays when its shape is `Imported`.
    pub tube: Option<AirColumn>,
    /// The real tube's fingerings, by rising note.
    pub fingerings: ArrayVec<Fingering, MAX_FINGERINGS>,
}

impl Clone for Library {
    fn clone(&self) -> Self {
        let mut library = Self::default();
        library.clone_from(self);
        library
    }

    /// Part by part, since the whole would take more stack than some hosts give a thread.
    fn clone_from(&mut self, Self { revision, twin, workshop_bar, tube, fingerings }: &Self) {
        self.revision = *revision;
        self.twin.clone_from(twin);
        self.workshop_bar.clone_from(workshop_bar);
        self.tube.clone_from(tube);
        self.fingerings.clone_from(fingerings);
    }
}

/// One measurement of a real tube, which a MIDI note chooses.
#[derive(Clone, Debug, PartialEq)]
pub struct Fingering {
    pub note: u8,
    pub model: CompactModel,
}
