//! Why a tube, a loudspeaker or a fingering was not taken.

use antinode_engine::controllers::reed::MAX_FINGERINGS;

/// One line for the user.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum WindError {
    #[error("{0}")]
    Unreadable(String),
    #[error("this is not a tube's input impedance: {0}")]
    NotAnImpedance(&'static str),
    #[error("this is not the response of a loudspeaker: {0}")]
    NotASpeaker(String),
    #[error("there is no measurement to keep: hold the fingering and press Measure")]
    NotMeasured,
    #[error("{MAX_FINGERINGS} fingerings are kept already: forget one first")]
    TooManyFingerings,
    #[error("there is no MIDI note {0}")]
    NoSuchNote(u8),
    #[error("the tube and fingerings are from a newer Antinode (format {0})")]
    Newer(u64),
    #[error("the tube or fingerings are damaged: {0}")]
    Damaged(String),
}
