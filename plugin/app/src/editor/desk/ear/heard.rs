//! The pitch and decay that each mode really had after the last strike, measured from the sound.

use antinode_engine::link::Telemetry;
use antinode_engine::settings::{ControllerKind, InstrumentKind, StringModel};
use antinode_lab::ringdown::partial_near;
use antinode_lab::session::Partial;

use super::coupled::nearer_of_two;
use crate::editor::desk::Target;
use crate::editor::job::Job;

/// A strike is reported up to this long after its first sample.
const LEAD_S: f64 = 0.03;
/// A strike is listened to for this many of its longest decay times, within these bounds.
const DECAYS: f64 = 4.0;
const LISTENING_S: (f64, f64) = (0.3, 1.5);
/// By this long after its first sound, the mallet has left and the controller has acted.
const CONTACT_S: f64 = 0.025;
/// How far from where it is expected a partial is looked for, as a ratio: under `Modal`, and under other laws.
const NEAR: f64 = 0.06;
const FAR: f64 = 0.25;

/// Marks are dropped when this changes.
type Subject = (InstrumentKind, StringModel, ControllerKind);

#[derive(Default)]
pub struct Heard {
    /// By mode.
    pub partials: Vec<Option<Partial>>,
    samples: Vec<f32>,
    /// What the strike being listened to should sound like.
    expected: Vec<Partial>,
    strikes: Option<u64>,
    subject: Subject,
    job: Job<(Subject, Vec<Option<Partial>>)>,
}

impl Heard {
    pub fn push(&mut self, arrived: &[f32], sample_rate_hz: f64, telemetry: &Telemetry, targets: &[Target]) {
        let is_modal = telemetry.settings.controller == ControllerKind::Modal;
        let subject = (telemetry.settings.instrument, telemetry.settings.string.model, telemetry.settings.controller);
        if std::mem::replace(&mut self.subject, subject) != subject {
            (self.partials, self.expected) = Default::default();
        }
        if let Some(Ok((analysed, partials))) = self.job.take()
            && analysed == subject
        {
            self.partials = partials;
        }

        let is_struck = self.strikes.replace(telemetry.strikes).is_some_and(|before| before != telemetry.strikes);
        let longest_s = self.expected.iter().fold(0.0, |longest, partial| partial.decay_s.max(longest));
        let wanted_s = if is_struck { LISTENING_S.0 } else { (DECAYS * longest_s).clamp(LISTENING_S.0, LISTENING_S.1) };
        let before_lead = self.samples.len().saturating_sub((LEAD_S * sample_rate_hz) as usize);
        if !self.expected.is_empty() && before_lead as f64 >= wanted_s * sample_rate_hz {
            self.analyse(before_lead, sample_rate_hz, if is_modal { NEAR } else { FAR });
        }
        if is_struck || self.expected.is_empty() {
            self.samples.drain(..before_lead);
        }
        self.samples.extend(arrived);
        if is_struck {
            let expected = targets.iter().map(|target| target.view.held);
            let ratio = telemetry.strike_transposition;
            let transposed =
                |at: Partial| Partial { frequency_hz: at.frequency_hz * ratio, decay_s: at.decay_s / ratio };
            self.expected = expected.map(transposed).collect();
        }
    }

    /// A strike that was cut off has no decay to measure.
    pub fn stop_listening(&mut self) {
        self.expected.clear();
    }

    fn analyse(&mut self, length: usize, sample_rate_hz: f64, width: f64) {
        let (samples, expected) = (self.samples[..length].to_vec(), std::mem::take(&mut self.expected));
        let subject = self.subject;
        self.job.start(move |progress| {
            let find = |(slot, partial): (usize, &Partial)| {
                let others = expected.iter().enumerate().filter(|&(other, _)| other != slot);
                let halfway = others.map(|(_, other)| 0.5 * (other.frequency_hz / partial.frequency_hz).ln().abs());
                let width = progress.is_wanted().then(|| halfway.fold(width, f64::min))?;
                let found = partial_near(&samples, sample_rate_hz, partial.frequency_hz, width)?;
                let found = Partial { frequency_hz: found.frequency_hz, decay_s: found.decay_s };
                if slot > 0 || subject.0 != InstrumentKind::Xylophone {
                    return Some(found);
                }
                nearer_of_two(
                    after_contact(&samples, sample_rate_hz),
                    sample_rate_hz,
                    Partial { frequency_hz: found.frequency_hz, ..*partial },
                )
            };
            (subject, expected.iter().enumerate().map(find).collect())
        });
    }
}

/// The free decay, after a stroke that began within `LEAD_S`.
fn after_contact(samples: &[f32], sample_rate_hz: f64) -> &[f32] {
    &samples[(((LEAD_S + CONTACT_S) * sample_rate_hz) as usize).min(samples.len())..]
}
