//! Decides what a recording of sweeps or of a probe means for the engine, and what to tell the player.

use antinode_engine::dsp::db_from_gain;
use antinode_engine::link::Verdict;
use antinode_engine::live::Alarm;
use antinode_engine::live::stimulus::SweepReport;
use antinode_engine::model::ModalModel;
use antinode_engine::settings::InstrumentKind;

use super::study::Rig;
use crate::fit::Quality;
use crate::measure::{self, ProbeError, ProbeVerdict};
use crate::message::Severity;

/// How often the probe at arming is repeated when it cannot tell.
const RETRIES: u32 = 2;
/// At arming, a gain further than this from both the measured one and the last estimate is more likely another input
/// or amplifier than a touched knob.
const KNOB_DB: f64 = 6.0;
/// Buffers change the round trip by whole samples, and the measurement knows the fraction better than a probe does.
const SAME_FRACTION: f64 = 0.15;
/// Likewise the measured gain is kept unless a knob has clearly moved.
const SAME_GAIN: f64 = 0.03;

const OVERRUN: &str =
    "The host ran too far ahead of real time for the recording to be kept. Try again during normal playback.";

pub(super) type Words = (Severity, String);

pub(super) struct Recording {
    sensor: Vec<f32>,
    actuator: Vec<f32>,
    sample_rate_hz: f64,
    has_gaps: bool,
}

impl Recording {
    pub fn new(frames: &[[f32; 2]], sample_rate_hz: f64, has_gaps: bool) -> Self {
        let (sensor, actuator) = frames.iter().map(|&[sensor, actuator]| (sensor, actuator)).unzip();
        Self { sensor, actuator, sample_rate_hz, has_gaps }
    }
}

pub(super) fn sweeps(
    recording: &Recording,
    report: &SweepReport,
    instrument: InstrumentKind,
) -> (Option<ModalModel>, Words) {
    let failure = |cause: &dyn std::fmt::Display| (None, (Severity::Error, format!("{cause} The model is as it was.")));
    if recording.has_gaps {
        return failure(&OVERRUN);
    }
    match measure::analyse_sweeps(&recording.sensor, &recording.actuator, recording.sample_rate_hz, report) {
        Ok(mut model) => {
            let is_live = instrument == InstrumentKind::Live;
            model.name = if is_live {
                "Measured instrument".to_owned()
            } else {
                format!("{instrument:?}, measured in simulation")
            };
            let count = model.modes.iter().filter(|mode| mode.chosen).count();
            let text = format!(
                "Measured: {} resonance{}, a round trip of {:.2} ms, and a {}. {}",
                count,
                if count == 1 { "" } else { "s" },
                1000.0 * model.interface.round_trip_s,
                Quality::of(&model),
                if is_live { "Press Arm to take control." } else { "Choose Measured to play it." },
            );
            (Some(model), (Severity::Info, text))
        }
        Err(error) => failure(&error),
    }
}

/// What the probe found, with what is no news left as it was.
fn analyse(recording: &Recording, rig: &Rig, changes_db: (f64, f64)) -> Result<ProbeVerdict, ProbeError> {
    if recording.has_gaps {
        return Err(ProbeError::Interrupted);
    }
    let Recording { sensor, actuator, sample_rate_hz, .. } = recording;
    let found = measure::analyse_probe_within(&rig.model, sensor, actuator, *sample_rate_hz, changes_db)?;
    let slip = (found.round_trip_s - rig.round_trip_s) * sample_rate_hz;
    let slip = if (slip - slip.round()).abs() < SAME_FRACTION { slip.round() } else { slip };
    let gain = if (found.gain - 1.0).abs() < SAME_GAIN { 1.0 } else { found.gain };
    Ok(ProbeVerdict { round_trip_s: rig.round_trip_s + slip / sample_rate_hz, gain, ..found })
}

fn accept(found: ProbeVerdict, rig: &Rig, action: &str) -> (Verdict, Words) {
    let ProbeVerdict { round_trip_s, gain, drift_cents } = found;
    let change_ms = 1000.0 * (round_trip_s - rig.round_trip_s);
    let change = if change_ms == 0.0 { String::new() } else { format!(", {change_ms:+.2} ms from before") };
    let text = format!("{action}. The round trip is {:.2} ms{change}.", 1000.0 * round_trip_s);
    (Verdict::Matches { round_trip_s, gain, drift_cents }, (Severity::Info, text))
}

/// The probe at arming may refuse the rig. One that looks for a lost loop never does, and is not repeated.
pub(super) fn probe(recording: &Recording, rig: &Rig, attempt: u32, alarm: Option<Alarm>) -> (Verdict, Words) {
    let known_db = db_from_gain(rig.gain.abs());
    let knob_db = if alarm.is_some() { f64::INFINITY } else { KNOB_DB };
    match (analyse(recording, rig, (known_db.min(0.0) - knob_db, known_db.max(0.0) + knob_db)), alarm) {
        (Ok(found), None) => accept(found, rig, "Armed"),
        (Ok(found), Some(_)) => accept(found, rig, "The loop was found again"),
        (Err(error), Some(_)) => (Verdict::Resume, (Severity::Warning, format!("Control stays eased off. {error}"))),
        (Err(error @ (ProbeError::TooNoisy | ProbeError::Interrupted)), None) if attempt < RETRIES => {
            (Verdict::Retry, (Severity::Warning, format!("{error} Trying again.")))
        }
        (Err(error), None) => (Verdict::Refuse, (Severity::Error, format!("Not armed. {error}"))),
    }
}
