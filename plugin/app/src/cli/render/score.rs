//! A Standard MIDI File, as cues in seconds.

use std::path::Path;

use antinode::files;
use antinode::midi::{DRUM_CHANNEL, is_general_midi_reset};
use anyhow::{Context, Result, ensure};
use midly::{Format, MetaMessage, MidiMessage, Timing, TrackEventKind};
use nice_plug::prelude::NoteEvent;

use super::track::Track;

const LIMIT_MB: u64 = 16;
/// The standard's tempo until a file sets one: 120 beats a minute.
const DEFAULT_BEAT_S: f64 = 0.5;

pub enum Cue {
    Midi(NoteEvent<()>),
    SysEx(Vec<u8>),
    BeatsPerMinute(f64),
    BeatsPerBar(f64),
}

#[derive(Default)]
pub struct Score {
    /// In order of time.
    pub cues: Vec<(f64, Cue)>,
    /// What was left out, and why.
    pub warnings: Vec<String>,
}

impl Score {
    /// With `is_mpe`, channel 10 is a note's own, as it is in a file that says so.
    pub fn read(path: &Path, is_mpe: bool) -> Result<Self> {
        let bytes = files::read_limited(path, LIMIT_MB)?;
        Self::parse(&bytes, is_mpe).with_context(|| format!("cannot play {}", path.display()))
    }

    fn parse(bytes: &[u8], is_mpe: bool) -> Result<Self> {
        let (header, tracks) = midly::parse(bytes).ok().context("it is not a Standard MIDI File")?;
        let (mut score, mut timeline) = (Self::default(), Vec::new());
        let (mut start, mut count) = (0, 0);
        for track in tracks.flatten() {
            count += 1;
            let Track { events, damage } = Track::read(track.unread());
            score.warnings.extend(damage.map(|damage| format!("track {count} is damaged: {damage}")));
            timeline.extend(events.into_iter().map(|(tick, kind)| (start + tick, kind)));
            if header.format == Format::Sequential {
                start = timeline.last().map_or(0, |&(tick, _)| tick);
            }
        }
        if let Some(announced) = announced_tracks(bytes).filter(|&announced| announced > count) {
            score
                .warnings
                .push(format!("the file is damaged: it announces {announced} tracks, and {count} can be found"));
        }
        timeline.sort_by_key(|&(tick, _)| tick);
        score.leave_out_drums(&mut timeline, is_mpe);
        score.time(&timeline, header.timing)?;

        let has_notes = score.cues.iter().any(|(_, cue)| matches!(cue, Cue::Midi(NoteEvent::NoteOn { .. })));
        ensure!(has_notes, [&["it has no notes".to_owned()], &score.warnings[..]].concat().join("; "));
        Ok(score)
    }

    /// Channel 10 holds a song's drums, unless it is the only one with notes, or its notes are bent as only MPE's are.
    fn leave_out_drums(&mut self, timeline: &mut Vec<(u64, TrackEventKind)>, is_mpe: bool) {
        let (mut drums, mut others, mut is_song, mut is_pitched) = (0, 0, false, is_mpe);
        // The last registered parameter's second byte, on each channel.
        let mut parameters = [None; 16];
        for (_, kind) in timeline.iter() {
            match *kind {
                TrackEventKind::SysEx(message) => is_song |= is_general_midi_reset(message),
                TrackEventKind::Midi { channel, message } => {
                    let (channel, parameter) = (channel.as_int(), &mut parameters[usize::from(channel.as_int())]);
                    match message {
                        MidiMessage::NoteOn { vel, .. } if vel > 0 => {
                            *(if channel == DRUM_CHANNEL { &mut drums } else { &mut others }) += 1
                        }
                        MidiMessage::PitchBend { bend } => {
                            is_pitched |= channel == DRUM_CHANNEL && bend.as_int() != 0 && !is_song
                        }
                        MidiMessage::Controller { controller, value } => match controller.as_int() {
                            100 => *parameter = Some(value.as_int()),
                            6 if *parameter == Some(6) && matches!(channel, 0 | 15) => {
                                is_pitched |= value >= channel.abs_diff(DRUM_CHANNEL)
                            }
                            _ => {}
                        },
                        _ => {}
                    }
                }
                _ => {}
            }
        }
        if drums > 0 && others > 0 && !is_pitched {
            timeline
                .retain(|(_, kind)| !matches!(kind, TrackEventKind::Midi { channel, .. } if *channel == DRUM_CHANNEL));
            self.warnings.push(format!("channel 10 holds General MIDI's drums, so its {drums} notes are not played"));
        }
    }

    fn time(&mut self, timeline: &[(u64, TrackEventKind)], timing: Timing) -> Result<()> {
        let tick_s = |beat_s: f64| match timing {
            Timing::Metrical(ticks_per_beat) => beat_s / f64::from(ticks_per_beat.as_int()),
            Timing::Timecode(frames, ticks_per_frame) => 1.0 / f64::from(frames.as_f32()) / f64::from(ticks_per_frame),
        };
        ensure!(tick_s(DEFAULT_BEAT_S).is_finite(), "its time division is zero");
        let (mut now_s, mut last_tick, mut beat_s) = (0.0, 0, DEFAULT_BEAT_S);
        for &(tick, kind) in timeline {
            now_s += (tick - last_tick) as f64 * tick_s(beat_s);
            last_tick = tick;
            let cue = match (kind, kind.as_live_event()) {
                (TrackEventKind::Meta(MetaMessage::Tempo(microseconds)), _) => {
                    beat_s = f64::from(microseconds.as_int()) / 1e6;
                    Some(Cue::BeatsPerMinute(60.0 / beat_s))
                }
                (TrackEventKind::Meta(MetaMessage::TimeSignature(count, halvings, ..)), _) => {
                    Some(Cue::BeatsPerBar(4.0 * f64::from(count) * (-f64::from(halvings)).exp2()))
                }
                (TrackEventKind::SysEx(message), _) => Some(Cue::SysEx(message.to_vec())),
                (TrackEventKind::Escape(rest), _) => self.continue_sysex(rest),
                (TrackEventKind::Midi { .. }, Some(message)) => {
                    let mut raw = Vec::new();
                    message.write_std(&mut raw)?;
                    NoteEvent::from_midi(0, &raw).ok().map(Cue::Midi)
                }
                _ => None,
            };
            self.cues.extend(cue.map(|cue| (now_s, cue)));
        }
        Ok(())
    }

    /// A long message may come in packets. Otherwise the bytes are a message as it goes down a cable.
    fn continue_sysex(&mut self, rest: &[u8]) -> Option<Cue> {
        match self.cues.last_mut() {
            Some((_, Cue::SysEx(message))) if message.last() != Some(&0xF7) => message.extend(rest),
            _ if rest.first() == Some(&0xF0) => return Some(Cue::SysEx(rest.to_vec())),
            _ => return NoteEvent::from_midi(0, rest).ok().map(Cue::Midi),
        }
        None
    }

    /// Until the last note or controller.
    pub fn duration_s(&self) -> f64 {
        self.cues.iter().rfind(|(_, cue)| matches!(cue, Cue::Midi(_))).map_or(0.0, |&(at_s, _)| at_s)
    }
}

fn announced_tracks(bytes: &[u8]) -> Option<usize> {
    let header = &bytes[bytes.windows(4).position(|name| name == b"MThd")?..];
    Some(u16::from_be_bytes(header.get(10..12)?.try_into().ok()?).into())
}
