//! A Standard MIDI File, as events in seconds.

use std::path::Path;

use antinode::files;
use anyhow::{Context, Result, ensure};
use midly::{Format, MetaMessage, Smf, Timing, TrackEventKind};
use nice_plug::prelude::NoteEvent;

const LIMIT_MB: u64 = 16;
/// The standard's tempo until a file sets one: 120 beats a minute.
const DEFAULT_BEAT_S: f64 = 0.5;

#[derive(Default)]
pub struct Score {
    /// In order of time.
    pub events: Vec<(f64, NoteEvent<()>)>,
}

impl Score {
    pub fn read(path: &Path) -> Result<Self> {
        Self::parse(&files::read_limited(path, LIMIT_MB)?).with_context(|| format!("cannot play {}", path.display()))
    }

    fn parse(bytes: &[u8]) -> Result<Self> {
        let file = Smf::parse(bytes).ok().context("it is not a Standard MIDI File")?;
        let mut timeline = Vec::new();
        let mut tick = 0_u64;
        for track in &file.tracks {
            if file.header.format != Format::Sequential {
                tick = 0;
            }
            for event in track {
                tick += u64::from(event.delta.as_int());
                timeline.push((tick, event.kind));
            }
        }
        timeline.sort_by_key(|&(tick, _)| tick);

        let tick_s = |beat_s: f64| match file.header.timing {
            Timing::Metrical(ticks_per_beat) => beat_s / f64::from(ticks_per_beat.as_int()),
            Timing::Timecode(frames, ticks_per_frame) => 1.0 / f64::from(frames.as_f32()) / f64::from(ticks_per_frame),
        };
        ensure!(tick_s(DEFAULT_BEAT_S).is_finite(), "its time division is zero");
        let (mut events, mut now_s, mut last_tick, mut beat_s) = (Vec::new(), 0.0, 0, DEFAULT_BEAT_S);
        for (tick, kind) in timeline {
            now_s += (tick - last_tick) as f64 * tick_s(beat_s);
            last_tick = tick;
            match (kind, kind.as_live_event()) {
                (TrackEventKind::Meta(MetaMessage::Tempo(microseconds)), _) => {
                    beat_s = f64::from(microseconds.as_int()) / 1e6;
                }
                (TrackEventKind::Midi { .. }, Some(message)) => {
                    let mut raw = Vec::new();
                    message.write_std(&mut raw)?;
                    events.extend(NoteEvent::from_midi(0, &raw).map(|event| (now_s, event)));
                }
                _ => {}
            }
        }
        ensure!(events.iter().any(|(_, event)| matches!(event, NoteEvent::NoteOn { .. })), "it has no notes");
        Ok(Self { events })
    }

    pub fn duration_s(&self) -> f64 {
        self.events.last().map_or(0.0, |&(at_s, _)| at_s)
    }
}
