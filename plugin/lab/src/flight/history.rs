//! The last half minute of `Live`, small enough to be kept all the time.

use std::collections::VecDeque;
use std::io::{self, Write};
use std::sync::Arc;
use std::time::SystemTime;

use antinode_engine::flight::{Moment, STRIP_FRAMES, Strip};

use crate::take::{self, Entry, EntryKind, FlightFacts, Reading};

/// What a take holds from before a stop, and from after it.
pub const BEFORE_S: f64 = 30.0;
pub(super) const AFTER_S: f64 = 1.0;
/// Far more than anyone reads. It only bounds the memory.
const MOST_ENTRIES: usize = 1000;
/// Samples are kept in 12 bits of their strip's peak, which is 72 dB below it, so that a frame takes three bytes.
const BITS: u32 = 12;
const LARGEST: f32 = ((1 << (BITS - 1)) - 1) as f32;

struct Packed {
    clock: u64,
    peaks: [f32; 2],
    frames: Box<[[u8; 3]]>,
}

impl Packed {
    fn new(strip: &Strip) -> Self {
        let sizes = |channel: usize| strip.frames().iter().map(move |frame| frame[channel].abs());
        let peaks = [0, 1].map(|channel| sizes(channel).filter(|size| size.is_finite()).fold(0.0, f32::max));
        let pack = |frame: &[f32; 2]| {
            // Silence gives 0 / 0, which is cast to 0.
            let code = |channel: usize| (LARGEST * (frame[channel] / peaks[channel]).clamp(-1.0, 1.0)).round() as i32;
            let [first, second, third, _] = ((code(0) << BITS) | (code(1) & ((1 << BITS) - 1))).to_le_bytes();
            [first, second, third]
        };
        Self { clock: strip.clock, peaks, frames: strip.frames().iter().map(pack).collect() }
    }

    fn end(&self) -> u64 {
        self.clock + self.frames.len() as u64
    }

    fn frame(&self, clock: u64) -> Option<[f32; 2]> {
        let &[first, second, third] = self.frames.get(clock.checked_sub(self.clock)? as usize)?;
        let codes = i32::from_le_bytes([0, first, second, third]);
        let code = |channel: usize| (codes << (BITS * channel as u32)) >> (i32::BITS - BITS);
        Some([0, 1].map(|channel| code(channel) as f32 / LARGEST * self.peaks[channel]))
    }
}

/// Its entries and readings have the engine's time.
#[derive(Clone)]
pub(super) struct History {
    instance: String,
    sample_rate_hz: f64,
    /// When `Live` began, and the latest clock that is known.
    began: u64,
    now: u64,
    strips: VecDeque<Arc<Packed>>,
    readings: VecDeque<Reading>,
    entries: VecDeque<Entry>,
}

impl History {
    pub fn new(instance: &str, sample_rate_hz: f64, clock: u64) -> Self {
        let (strips, readings, entries) = Default::default();
        Self { instance: instance.to_owned(), sample_rate_hz, began: clock, now: clock, strips, readings, entries }
    }

    pub fn now_s(&self) -> f64 {
        self.now as f64 / self.sample_rate_hz
    }

    pub fn has_sound(&self) -> bool {
        !self.strips.is_empty()
    }

    /// Two strips more than is promised, since a take may end that much before the present.
    fn start(&self) -> u64 {
        let kept = ((BEFORE_S + AFTER_S) * self.sample_rate_hz) as u64 + 2 * STRIP_FRAMES as u64;
        self.now.saturating_sub(kept).max(self.began)
    }

    pub fn add_strip(&mut self, strip: &Strip) {
        self.began = self.began.min(strip.clock);
        self.strips.push_back(Arc::new(Packed::new(strip)));
    }

    /// Moves the present on, and forgets what is too old.
    pub fn advance(&mut self, clock: u64) {
        self.now = self.now.max(clock);
        let (start, start_s) = (self.start(), self.start() as f64 / self.sample_rate_hz);
        while self.strips.pop_front_if(|strip| strip.end() <= start).is_some() {}
        while self.readings.pop_front_if(|reading| reading.time_s < start_s).is_some() {}
        while self.entries.pop_front_if(|entry| entry.time_s < start_s).is_some() {}
    }

    pub fn add_reading(&mut self, moment: &Moment) {
        self.readings.push_back(Reading::of(moment, self.now_s()));
    }

    pub fn add_entry(&mut self, kind: EntryKind, text: &str) {
        if self.entries.len() == MOST_ENTRIES {
            self.entries.pop_front();
        }
        self.entries.push_back(Entry { time_s: self.now_s(), kind, text: text.to_owned() });
    }

    pub fn take(&self) -> FlightTake {
        FlightTake { history: self.clone(), made_at: SystemTime::now() }
    }
}

/// The last half minute as it was at one moment, ready to be saved.
#[derive(Clone)]
pub struct FlightTake {
    history: History,
    pub(super) made_at: SystemTime,
}

impl FlightTake {
    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        let history = &self.history;
        let (start, heard) = (history.start(), history.strips.back().map_or(0, |strip| strip.end()));
        // The strip that the engine is still filling is no gap.
        let end = if heard + STRIP_FRAMES as u64 >= history.now { heard } else { history.now }.max(start + 1);
        let time_s = |clock: u64| (clock - start) as f64 / history.sample_rate_hz;
        let start_s = start as f64 / history.sample_rate_hz;
        let within = |engine_s: f64| (engine_s - start_s).clamp(0.0, time_s(end));

        let ends = [start].into_iter().chain(history.strips.iter().map(|strip| strip.end()));
        let gaps = ends.zip(history.strips.iter().map(|strip| strip.clock).chain([end])).filter(|(from, to)| from < to);
        let entries = history.entries.iter().map(|entry| Entry { time_s: within(entry.time_s), ..entry.clone() });
        let readings = history.readings.iter().map(|read| Reading { time_s: within(read.time_s), ..read.clone() });
        let facts = FlightFacts {
            made_at: humantime::format_rfc3339_seconds(self.made_at.max(SystemTime::UNIX_EPOCH)).to_string(),
            instance: history.instance.clone(),
            start_s,
            gaps_s: gaps.map(|(from, to)| [time_s(from), time_s(to)]).collect(),
            entries: entries.collect(),
            readings: readings.collect(),
        };

        let mut strips = history.strips.iter().peekable();
        let frames = (start..end).map(|clock| {
            while strips.next_if(|strip| strip.end() <= clock).is_some() {}
            strips.peek().and_then(|strip| strip.frame(clock)).unwrap_or_default()
        });
        take::write(out, (take::flight::FORMAT, facts), history.sample_rate_hz, end - start, frames)
    }
}
