//! The raw measurement: what was sent and heard during Measure, so that it can be fitted again.

use std::io::{self, BufWriter, Cursor, Read, Seek, Write};
use std::ops::RangeInclusive;
use std::sync::{Arc, Mutex, PoisonError};

use antinode_engine::live::stimulus::SweepReport;
use antinode_engine::model::ModalModel;
use serde::{Deserialize, Serialize};

use super::envelope;
use crate::import::{Audio, ImportError};
use crate::measure;

pub(super) const FORMAT: &str = "antinode-measurement";
/// The rates at which interfaces run.
const RATE_HZ: RangeInclusive<f64> = 8_000.0..=768_000.0;
/// Several times the longest run. It bounds the time and the memory of a fit.
const LONGEST_S: f64 = 60.0;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct MeasurementFacts {
    pub report: SweepReport,
    /// The host ran too far ahead for all frames to be kept.
    pub has_gaps: bool,
}

impl MeasurementFacts {
    /// The model that the session found, or its reason for finding none.
    pub(crate) fn fit(&self, audio: &Audio) -> Result<ModalModel, ImportError> {
        match &audio.channels[..] {
            [sensor, actuator] if !self.has_gaps => {
                Ok(measure::analyse_sweeps(sensor, actuator, audio.sample_rate_hz, &self.report)?)
            }
            _ => Err(ImportError::Damaged("the measurement has gaps, because the host ran ahead of real time".into())),
        }
    }
}

pub(super) fn check(audio: &Audio) -> Result<(), String> {
    let seconds = audio.channels[0].len() as f64 / audio.sample_rate_hz;
    if !RATE_HZ.contains(&audio.sample_rate_hz) {
        return Err(format!("no measurement is made at {} Hz", audio.sample_rate_hz));
    }
    if seconds > LONGEST_S {
        return Err(format!("it lasts {seconds:.0} s, and a measurement at most {LONGEST_S} s"));
    }
    Ok(())
}

trait Store: Read + Seek + Send {}
impl<T: Read + Seek + Send> Store for T {}

/// A measurement's file, ready to be saved. Clones share it.
#[derive(Clone)]
pub struct RawMeasurement(Arc<Mutex<Box<dyn Store>>>);

impl RawMeasurement {
    /// It is seldom asked for, so it waits in a temporary file without a name, and in memory only if there can be none.
    pub(crate) fn new(frames: &[[f32; 2]], sample_rate_hz: f64, facts: &MeasurementFacts) -> io::Result<Self> {
        let write = |out: &mut dyn Write| {
            envelope::write(out, (FORMAT, facts), sample_rate_hz, frames.len() as u64, frames.iter().copied())
        };
        let on_disk =
            tempfile::tempfile().and_then(|file| write(&mut BufWriter::new(&file)).map(|()| file.try_clone())?);
        let store: Box<dyn Store> = match on_disk {
            Ok(file) => Box::new(file),
            Err(_) => {
                let mut bytes = Cursor::new(Vec::new());
                write(&mut bytes)?;
                Box::new(bytes)
            }
        };
        Ok(Self(Arc::new(Mutex::new(store))))
    }

    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        let mut store = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        store.rewind()?;
        io::copy(&mut *store, out).map(drop)
    }
}
