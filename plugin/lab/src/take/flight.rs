//! What the flight recorder knows of its last seconds. Times count from the take's first frame.

use antinode_engine::flight::Moment;
use antinode_engine::live::Phase;
use antinode_engine::model::{Glide, MODE_SLOTS};
use serde::{Deserialize, Serialize};

use crate::encoding::is_unprintable;

pub(crate) const FORMAT: &str = "antinode-flight";
/// Several times the longest message.
const MAX_TEXT_CHARS: usize = 1000;

/// What the loop is doing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum State {
    #[default]
    Disarmed,
    Measuring,
    Fitting,
    Checking,
    Armed,
    Recovering,
    /// Armed, and silenced by `Bypass`.
    Bypassed,
}

impl State {
    pub(crate) fn of(moment: &Moment) -> Self {
        match moment.phase {
            _ if !moment.is_live => Self::Disarmed,
            Phase::Disarmed => Self::Disarmed,
            Phase::Measuring => Self::Measuring,
            Phase::Fitting => Self::Fitting,
            Phase::Checking => Self::Checking,
            Phase::Armed | Phase::Recovering if moment.is_bypassed => Self::Bypassed,
            Phase::Armed => Self::Armed,
            Phase::Recovering => Self::Recovering,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum EntryKind {
    /// Control stopped or paused.
    Stop,
    /// Any other change of state.
    State,
    /// Modes were eased off, or came back.
    Mode,
    /// What the editor would have shown.
    Message,
}

/// Something that happened, in words for the player.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Entry {
    pub time_s: f64,
    pub kind: EntryKind,
    pub text: String,
}

/// A [`ModeEstimate`](antinode_engine::ModeEstimate).
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ModeReading {
    /// The `n` of `Mode n`.
    pub mode: u8,
    pub frequency_hz: f32,
    pub decay_s: f32,
    pub gain_db: f32,
    pub phase_deg: f32,
    pub played_level: f32,
    pub trust: f32,
    /// `loop`, `pitch` or `hand`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub doubt: Option<Box<str>>,
}

/// The state and the [`Estimate`](antinode_engine::Estimate) at one time.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Reading {
    pub time_s: f64,
    pub state: State,
    /// The gain of the actuator's power limit, from 0 to 1.
    pub power_gain: f32,
    pub round_trip_s: f32,
    pub gain: f32,
    pub glide: Option<Glide>,
    pub modes: Vec<ModeReading>,
}

impl Reading {
    pub(crate) fn of(moment: &Moment, time_s: f64) -> Self {
        // JSON has no other numbers, and a take is wanted most when something has gone wrong.
        let finite = |value: f64| Some(value as f32).filter(|value| value.is_finite()).unwrap_or(0.0);
        let estimate = &moment.estimate;
        let modes = (1..).zip(&estimate.modes).filter(|(_, mode)| mode.frequency_hz != 0.0);
        let mut modes: Vec<_> = modes
            .map(|(number, mode)| ModeReading {
                mode: number,
                frequency_hz: finite(mode.frequency_hz),
                decay_s: finite(mode.decay_s),
                gain_db: finite(mode.gain_db),
                phase_deg: finite(mode.phase_deg),
                played_level: finite(mode.played_level),
                trust: finite(mode.trust),
                doubt: mode.doubt.map(|doubt| format!("{doubt:?}").to_lowercase().into()),
            })
            .collect();
        modes.shrink_to_fit();
        Self {
            time_s,
            state: State::of(moment),
            power_gain: finite(moment.power_gain),
            round_trip_s: finite(estimate.round_trip_s),
            gain: finite(estimate.gain),
            glide: estimate.glide.filter(|glide| (glide.pitch + glide.loss).is_finite()),
            modes,
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct FlightFacts {
    /// When the take was made, which is at its end, in UTC.
    pub made_at: String,
    /// The instance's name in the log.
    pub instance: String,
    /// The log's time, in seconds of audio, of the first frame.
    pub start_s: f64,
    /// From when to when the samples are missing, and read as zero.
    pub gaps_s: Vec<[f64; 2]>,
    pub entries: Vec<Entry>,
    pub readings: Vec<Reading>,
}

impl FlightFacts {
    /// Checks that the times are in order and within the take, and makes the texts safe to print.
    pub(super) fn check(&mut self, seconds: f64) -> Result<(), String> {
        let in_order = |what: &str, times: &mut dyn Iterator<Item = f64>| {
            let is_sorted = [0.0].into_iter().chain(times).chain([seconds]).is_sorted();
            is_sorted.then_some(()).ok_or(format!("the times of its {what} are out of order, or outside it"))
        };
        in_order("entries", &mut self.entries.iter().map(|entry| entry.time_s))?;
        in_order("readings", &mut self.readings.iter().map(|reading| reading.time_s))?;
        in_order("gaps", &mut self.gaps_s.iter().flatten().copied())?;
        let mut modes = self.readings.iter().flat_map(|reading| &reading.modes);
        if let Some(mode) = modes.find(|mode| !(1..=MODE_SLOTS).contains(&mode.mode.into())) {
            return Err(format!("it has a mode {}, and they run from 1 to {MODE_SLOTS}", mode.mode));
        }
        let texts = self.entries.iter_mut().map(|entry| &mut entry.text);
        for text in texts.chain([&mut self.made_at, &mut self.instance]) {
            *text = one_line(text);
        }
        Ok(())
    }
}

pub(crate) fn one_line(text: &str) -> String {
    text.chars().take(MAX_TEXT_CHARS).map(|letter| if is_unprintable(letter) { ' ' } else { letter }).collect()
}
