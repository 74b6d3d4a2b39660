//! The imported tube and the fingerings, and the text in which a project keeps them.

use antinode_engine::controllers::reed::{Fingering, MAX_FINGERINGS};
use antinode_engine::instruments::tube::{AIR_MODES, AirColumn, AirMode};
use antinode_engine::model::{CompactModel, Interface, ModalModel, Origin, Remainder};
use serde::{Deserialize, Serialize};

use super::WindError;
use super::impedance::{FREQUENCY_HZ, Q};
use crate::model_file;
use crate::session::Session;

const VERSION: u64 = 1;
const HIGHEST_NOTE: u8 = 127;

/// Keeps the session's measurement as the fingering for a MIDI note, in place of any that the note had.
pub fn keep_fingering(session: &Session, note: u8) -> Result<(), WindError> {
    let model = session.stored().filter(|model| model.origin == Origin::Measured).ok_or(WindError::NotMeasured)?;
    let mut kept = Kept::of(session);
    kept.add(Fingering { note, model: CompactModel::from(&*model) })?;
    kept.restore(session);
    Ok(())
}

pub fn forget_fingering(session: &Session, note: u8) {
    session.edit_library(|library| library.fingerings.retain(|fingering| fingering.note != note));
}

/// What a project keeps of the wind instrument besides its parameters.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Kept {
    tube: Option<AirColumn>,
    fingerings: Vec<Fingering>,
}

#[derive(Deserialize)]
struct Header {
    version: u64,
}

#[derive(Serialize, Deserialize)]
struct Stored {
    version: u64,
    tube: Option<Vec<AirMode>>,
    fingerings: Vec<StoredFingering>,
}

#[derive(Serialize, Deserialize)]
struct StoredFingering {
    note: u8,
    /// What a model file holds, without the evidence.
    model: serde_json::Value,
}

impl Kept {
    pub fn of(session: &Session) -> Self {
        session.read_library(|library| Self { tube: library.tube.clone(), fingerings: library.fingerings.to_vec() })
    }

    /// Makes these the session's tube and fingerings.
    pub fn restore(self, session: &Session) {
        if self != Self::of(session) {
            session.edit_library(|library| {
                library.tube = self.tube;
                library.fingerings.clear();
                library.fingerings.extend(self.fingerings);
            });
        }
    }

    fn add(&mut self, fingering: Fingering) -> Result<(), WindError> {
        match self.fingerings.binary_search_by_key(&fingering.note, |kept| kept.note) {
            _ if fingering.note > HIGHEST_NOTE => return Err(WindError::NoSuchNote(fingering.note)),
            Ok(index) => self.fingerings[index] = fingering,
            Err(_) if self.fingerings.len() == MAX_FINGERINGS => return Err(WindError::TooManyFingerings),
            Err(index) => self.fingerings.insert(index, fingering),
        }
        Ok(())
    }

    /// `None` if there is nothing to keep.
    pub fn to_json(&self) -> Option<String> {
        let store = |Fingering { note, model }: &Fingering| {
            let model = ModalModel {
                modes: model.modes.to_vec(),
                remainder: Remainder { poles: model.broad.to_vec(), constant: model.constant, slope_s: model.slope_s },
                glide: model.glide,
                interface: Interface { round_trip_s: model.round_trip_s, ..Interface::default() },
                ..ModalModel::default()
            };
            let model = serde_json::from_str(&model_file::to_json(&model)).expect("a model file is JSON");
            StoredFingering { note: *note, model }
        };
        let tube = self.tube.as_ref().map(|tube| tube.modes.to_vec());
        let stored = Stored { version: VERSION, tube, fingerings: self.fingerings.iter().map(store).collect() };
        (*self != Self::default()).then(|| serde_json::to_string(&stored).expect("plain data"))
    }

    pub fn from_json(text: &str) -> Result<Self, WindError> {
        let damaged = |cause: &dyn std::fmt::Display| WindError::Damaged(cause.to_string());
        let Header { version } = serde_json::from_str(text).map_err(|error| damaged(&error))?;
        if version > VERSION {
            return Err(WindError::Newer(version));
        }
        let stored: Stored = serde_json::from_str(text).map_err(|error| damaged(&error))?;
        if stored.tube.as_deref().is_some_and(|modes| !is_tube(modes)) {
            return Err(damaged(&"the tube's modes are out of range or out of order"));
        }
        let tube = stored.tube.map(|modes| AirColumn { modes: modes.into_iter().collect() });
        let mut kept = Self { tube, fingerings: Vec::new() };
        for StoredFingering { note, model } in stored.fingerings {
            let model = model_file::from_json(&model.to_string()).map_err(|error| damaged(&error))?;
            kept.add(Fingering { note, model: CompactModel::from(&model) }).map_err(|error| damaged(&error))?;
        }
        Ok(kept)
    }
}

fn is_tube(modes: &[AirMode]) -> bool {
    let is_mode =
        |mode: &AirMode| FREQUENCY_HZ.contains(&mode.frequency_hz) && Q.contains(&mode.q) && mode.amplitude_per_s > 0.0;
    (1..=AIR_MODES).contains(&modes.len())
        && modes.iter().all(is_mode)
        && modes.is_sorted_by_key(|mode| mode.frequency_hz)
}
