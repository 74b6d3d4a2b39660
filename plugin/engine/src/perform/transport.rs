//! The host's time, carried on between its blocks and while it is stopped.

/// A position that is off by less than this has only been rounded, or played at a slightly other speed.
const LEAST_JUMP_S: f64 = 0.004;
/// Beats that are off by less than this have only been rounded, as Ardour does to its 1,920 ticks. Leaving them alone
/// keeps the result independent of where blocks begin.
const ROUNDING_BEATS: f64 = 1.2e-3;

/// What a host says of its time, at the next sample. Beats are quarter notes.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Transport {
    pub is_playing: bool,
    pub position_s: Option<f64>,
    pub position_beats: Option<f64>,
    pub beats_per_minute: Option<f64>,
    pub beats_per_bar: Option<f64>,
}

pub(crate) struct Timeline {
    sample_rate_hz: f64,
    pub beats_per_bar: f64,
    beats_per_s: f64,
    /// A sample of the engine's clock, and the beat that falls on it.
    anchor: (u64, f64),
    /// The last new position, the sample at which it was given, and whether the host was playing.
    told: Option<(f64, u64, bool)>,
}

impl Timeline {
    /// Without a host it runs in 4/4, at the MIDI standard's 120 beats a minute.
    pub fn new(sample_rate_hz: f64) -> Self {
        Self { sample_rate_hz, beats_per_bar: 4.0, beats_per_s: 2.0, anchor: (0, 0.0), told: None }
    }

    pub fn beats_at(&self, clock: u64) -> f64 {
        self.anchor.1 + (clock - self.anchor.0) as f64 / self.sample_rate_hz * self.beats_per_s
    }

    /// If the host has started, looped or been moved, returns where it now is, in seconds.
    pub fn follow(&mut self, transport: &Transport, clock: u64) -> Option<f64> {
        let finite = |value: Option<f64>| value.filter(|value| value.is_finite());
        let positive = |value: Option<f64>| finite(value).filter(|&value| value > 0.0);
        self.beats_per_bar = positive(transport.beats_per_bar).unwrap_or(self.beats_per_bar);
        let beats_per_s = positive(transport.beats_per_minute).map_or(self.beats_per_s, |tempo| tempo / 60.0);
        if beats_per_s != self.beats_per_s {
            (self.anchor, self.beats_per_s) = ((clock, self.beats_at(clock)), beats_per_s);
        }

        let (position_s, is_playing) = (finite(transport.position_s)?, transport.is_playing);
        // Some hosts give the same position for each part of a block, or never move it at all.
        if self.told.is_some_and(|(told_s, _, was_playing)| (told_s, was_playing) == (position_s, is_playing)) {
            return None;
        }
        let has_jumped =
            self.told.replace((position_s, clock, is_playing)).is_none_or(|(told_s, then, was_playing)| {
                let expected_s = told_s + if was_playing { (clock - then) as f64 / self.sample_rate_hz } else { 0.0 };
                (is_playing && !was_playing) || (position_s - expected_s).abs() > LEAST_JUMP_S
            });
        // In a song with one tempo the seconds give the beat, to the sample.
        let steady = position_s * beats_per_s;
        let unrounded = |beats: f64| if (beats - steady).abs() < ROUNDING_BEATS { steady } else { beats };
        let beats = finite(transport.position_beats).map(unrounded).or(has_jumped.then_some(steady));
        let is_news = |beats: &f64| has_jumped || (beats - self.beats_at(clock)).abs() > ROUNDING_BEATS;
        if let Some(beats) = beats.filter(|beats| is_playing && is_news(beats)) {
            self.anchor = (clock, beats);
        }
        has_jumped.then_some(position_s)
    }
}
