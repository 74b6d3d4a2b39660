//! Decides what a recording of sweeps or of a probe means for the engine, and what to tell the player.

use antinode_engine::controllers::predictor::Predictor;
use antinode_engine::link::Verdict;
use antinode_engine::live::Alarm;
use antinode_engine::live::stimulus::{Probe, SweepReport};
use antinode_engine::model::ModalModel;
use antinode_engine::settings::InstrumentKind;

use super::Severity;
use super::study::{Rig, apply_drift};
use crate::fit::Quality;
use crate::measure::{self, ProbeError, ProbeVerdict};

/// How often a probe is repeated when it cannot tell: at arming, and when control was interrupted. The second is
/// long enough to plug a cable back in.
const RETRIES_AT_ARMING: u32 = 2;
const RETRIES_IN_PERFORMANCE: u32 = 10;
/// Buffers change the round trip by whole samples, and the measurement knows the fraction better than a probe does.
const SAME_FRACTION: f64 = 0.15;
/// Likewise the gain is kept unless a knob has clearly moved.
const SAME_GAIN: f64 = 0.03;

const OVERRUN: &str =
    "The host ran too far ahead of real time for the recording to be kept. Try again during normal playback.";

const TOUCHED: &str =
    "Control has resumed, although the instrument does not answer quite as measured. Is something touching it?";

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
fn analyse(recording: &Recording, rig: &Rig) -> Result<ProbeVerdict, ProbeError> {
    if recording.has_gaps {
        return Err(ProbeError::Interrupted);
    }
    let found = measure::analyse_probe(&rig.model, &recording.sensor, &recording.actuator, recording.sample_rate_hz)?;
    let slip = (found.round_trip_s - rig.round_trip_s) * recording.sample_rate_hz;
    let slip = if (slip - slip.round()).abs() < SAME_FRACTION { slip.round() } else { slip };
    let is_same_gain = (found.gain / rig.gain - 1.0).abs() < SAME_GAIN;
    Ok(ProbeVerdict {
        round_trip_s: rig.round_trip_s + slip / recording.sample_rate_hz,
        gain: if is_same_gain { rig.gain } else { found.gain },
        ..found
    })
}

fn accept(found: ProbeVerdict, rig: &Rig, action: &str) -> (Verdict, Words) {
    let ProbeVerdict { round_trip_s, gain, drift_cents } = found;
    let change_ms = 1000.0 * (round_trip_s - rig.round_trip_s);
    let change = if change_ms == 0.0 { String::new() } else { format!(", {change_ms:+.2} ms from before") };
    let text = format!("{action}. The round trip is {:.2} ms{change}.", 1000.0 * round_trip_s);
    (Verdict::Matches { round_trip_s, gain, drift_cents }, (Severity::Info, text))
}

/// The attempts of one probe.
#[derive(Default)]
pub(super) struct Inquiry {
    /// One of them has heard nothing at all, so an unclear one is no reason to go on.
    has_met_silence: bool,
}

impl Inquiry {
    pub fn probe(
        &mut self,
        recording: &Recording,
        rig: &Rig,
        attempt: u32,
        alarm: Option<Alarm>,
    ) -> (Verdict, Option<Words>) {
        let outcome = analyse(recording, rig);
        self.has_met_silence = (self.has_met_silence && attempt > 0) || matches!(outcome, Err(ProbeError::NoSignal));
        let (verdict, words) = match outcome {
            Ok(found) => accept(found, rig, if alarm.is_some() { "Control has resumed" } else { "Armed" }),
            Err(ProbeError::TooNoisy) if self.has_met_silence => doubt(&ProbeError::NoSignal, attempt, alarm),
            Err(ProbeError::TooNoisy | ProbeError::DifferentInstrument)
                if !self.has_met_silence && attempt > 0 && alarm == Some(Alarm::Mismatch) =>
            {
                (Verdict::Resume, (Severity::Warning, TOUCHED.to_owned()))
            }
            Err(error) => doubt(&error, attempt, alarm),
        };
        (verdict, Some(words))
    }
}

fn doubt(error: &ProbeError, attempt: u32, alarm: Option<Alarm>) -> (Verdict, Words) {
    // A hand on the instrument, or loud playing, makes it unrecognisable for a while.
    let is_unclear = matches!(error, ProbeError::TooNoisy | ProbeError::DifferentInstrument);
    let retries = match (alarm, error) {
        (None, ProbeError::TooNoisy | ProbeError::Interrupted) => RETRIES_AT_ARMING,
        (None, _) => 0,
        (Some(_), _) if is_unclear || matches!(error, ProbeError::NoSignal) => RETRIES_IN_PERFORMANCE,
        (Some(_), _) => 1,
    };
    if attempt < retries {
        (Verdict::Retry, (Severity::Warning, format!("{error} Trying again.")))
    } else {
        (Verdict::Refuse, (Severity::Error, format!("Not armed. {error}")))
    }
}

/// Taking from the sensor what the model makes of the controller's share leaves a recording of the probe alone, if the
/// model is still right. If that cannot be read, control has to pause for a probe of its own.
pub(super) fn probe_under_control(
    mut recording: Recording,
    rig: &Rig,
    drift_cents: &[f64],
) -> (Verdict, Option<Words>) {
    let mut model = rig.sampled(recording.sample_rate_hz);
    apply_drift(&mut model, drift_cents);
    let mut predictor = Predictor::new(recording.sample_rate_hz);
    predictor.start(&model);
    let mut probe = Probe::new(recording.sample_rate_hz, measure::plan_probe(&rig.model));
    for (sensor, actuator) in recording.sensor.iter_mut().zip(&mut recording.actuator) {
        let probed = probe.step();
        *sensor -= predictor.expected() as f32;
        predictor.advance(0.0, f64::from(*actuator) - probed);
        *actuator = probed as f32;
    }
    match analyse(&recording, rig) {
        Ok(found) => {
            let (verdict, words) = accept(found, rig, "Control has been corrected");
            (verdict, (found.round_trip_s != rig.round_trip_s).then_some(words))
        }
        Err(_) => (Verdict::Retry, None),
    }
}
