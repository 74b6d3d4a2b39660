//! Takes: recordings of the sensor and the actuator, with the facts that explain them.
//!
//! A take is a WAV file of two channels in 32-bit floats, so any audio editor opens it. The facts are JSON, in a chunk
//! of their own before the samples. [`crate::import::read`] reads them.

mod envelope;
pub(crate) mod flight;
mod measurement;

use serde::Deserialize;
use serde::de::DeserializeOwned;

use crate::encoding::plain_name;
use crate::import::{Audio, ImportError};
pub(crate) use envelope::{CHUNK, write};
use envelope::{VERSION, damaged, open};
pub use flight::{Entry, EntryKind, FlightFacts, ModeReading, Reading, State};
pub use measurement::{MeasurementFacts, RawMeasurement};

/// Ten times the facts of a flight with sixteen modes.
pub const MAX_FACTS_BYTES: usize = 16 << 20;

/// What a take says of its samples. Channel 1 is the sensor, and channel 2 the actuator.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Take {
    Measurement(MeasurementFacts),
    Flight(FlightFacts),
}

#[derive(Deserialize)]
struct Header {
    format: String,
    version: u64,
}

fn parse<T: DeserializeOwned>(json: &[u8]) -> Result<T, ImportError> {
    // The parser quotes the offending value, which can be of any length.
    serde_json::from_slice(json).map_err(|error| damaged(plain_name(&error.to_string())))
}

/// Reads a take from its chunk, and gives `audio` its exact rate.
pub(crate) fn read(
    json: &[u8],
    audio: impl FnOnce() -> Result<Audio, ImportError>,
) -> Result<(Take, Audio), ImportError> {
    if json.len() > MAX_FACTS_BYTES {
        let cause = format!("the take's facts are past the limit of {} MiB", MAX_FACTS_BYTES >> 20);
        return Err(ImportError::TooLarge(cause));
    }
    let Header { format, version } = parse(json)?;
    if version > VERSION {
        let cause = format!("the take has version {version}, from a newer Antinode; this one reads up to {VERSION}");
        return Err(ImportError::Unsupported(cause));
    }
    match format.as_str() {
        _ if version == 0 => Err(damaged("its version is 0")),
        measurement::FORMAT => {
            let (facts, audio): (MeasurementFacts, _) = open(parse(json)?, audio()?)?;
            measurement::check(&audio).map_err(damaged)?;
            Ok((Take::Measurement(facts), audio))
        }
        flight::FORMAT => {
            let (mut facts, audio): (FlightFacts, _) = open(parse(json)?, audio()?)?;
            facts.check(audio.channels[0].len() as f64 / audio.sample_rate_hz).map_err(damaged)?;
            Ok((Take::Flight(facts), audio))
        }
        other => {
            Err(ImportError::Unsupported(format!("the take is of a kind that is unknown here, {}", plain_name(other))))
        }
    }
}
