//! The plugin's audio-thread side: blocks of samples, and events at exact times.

use std::collections::VecDeque;

use clack_extensions::tail::{PluginTail, TailLength};
use clack_host::events::event_types::{
    MidiEvent, MidiSysExEvent, NoteChokeEvent, NoteExpressionEvent, NoteExpressionType, NoteOnEvent, ParamModEvent,
    ParamValueEvent, TransportEvent, TransportFlags,
};
use clack_host::events::{EventFlags, EventHeader};
use clack_host::prelude::*;
use clack_host::process::StartedPluginAudioProcessor;
use clack_host::utils::FixedPoint;

use super::Layout;
use crate::memory;

/// Something that a host sends along with the audio.
#[derive(Clone, Copy, Debug)]
pub enum Action {
    Set(ClapId, f64),
    Modulate(ClapId, f64),
    /// A CLAP note, as opposed to a MIDI one.
    NoteOn {
        key: u16,
        velocity: f64,
    },
    Choke {
        key: u16,
    },
    Express {
        key: u16,
        kind: NoteExpressionType,
        value: f64,
    },
    Midi([u8; 3]),
    SysEx(&'static [u8]),
}

/// The host's transport, in 4/4. It moves on with each block while it plays.
#[derive(Clone, Copy, Debug)]
pub struct Song {
    pub position_s: f64,
    pub beats_per_minute: f64,
    pub is_playing: bool,
}

impl Song {
    fn event(self) -> TransportEvent {
        let told = TransportFlags::HAS_TEMPO
            | TransportFlags::HAS_BEATS_TIMELINE
            | TransportFlags::HAS_SECONDS_TIMELINE
            | TransportFlags::HAS_TIME_SIGNATURE;
        let (beats, zero) = (self.position_s * self.beats_per_minute / 60.0, FixedPoint::from_float(0.0));
        TransportEvent {
            header: EventHeader::new_core(0, EventFlags::empty()),
            flags: if self.is_playing { told | TransportFlags::IS_PLAYING } else { told },
            song_pos_beats: FixedPoint::from_float(beats),
            song_pos_seconds: FixedPoint::from_float(self.position_s),
            tempo: self.beats_per_minute,
            tempo_inc: 0.0,
            loop_start_beats: zero,
            loop_end_beats: zero,
            loop_start_seconds: zero,
            loop_end_seconds: zero,
            bar_start: FixedPoint::from_float(4.0 * (beats / 4.0).floor()),
            bar_number: (beats / 4.0) as i32,
            time_signature_numerator: 4,
            time_signature_denominator: 4,
        }
    }
}

/// Tells a time in seconds.
pub type Clock = fn() -> f64;

pub struct Audio {
    pub(super) processor: Option<StartedPluginAudioProcessor<()>>,
    layout: Layout,
    pub(super) rate_hz: f64,
    pub song: Option<Song>,
    /// By the sample at which each is due.
    pending: VecDeque<(u64, Action)>,
    clock: u64,
    ports: [AudioPorts; 2],
    events: EventBuffer,
    inputs: [Vec<f32>; 2],
    /// How often the plugin has allocated or freed while processing.
    pub heap_calls: u64,
    /// A clock, and how far it has moved during each call of the plugin.
    pub stopwatch: Option<(Clock, Vec<f64>)>,
}

impl Audio {
    pub(super) fn new(layout: Layout) -> Self {
        Self {
            processor: None,
            layout,
            rate_hz: 0.0,
            song: None,
            pending: VecDeque::new(),
            clock: 0,
            ports: [(); 2].map(|()| AudioPorts::with_capacity(2, 1)),
            events: EventBuffer::new(),
            inputs: Default::default(),
            heap_calls: 0,
            stopwatch: None,
        }
    }

    /// Sends `action` this many samples from now.
    pub fn schedule(&mut self, delay_samples: usize, action: Action) {
        let due = self.clock + delay_samples as u64;
        self.pending.insert(self.pending.partition_point(|&(other, _)| other <= due), (due, action));
    }

    /// One block: replaces inputs by outputs. A channel that the layout has no output for comes back silent.
    pub fn process(&mut self, first: &mut [f32], second: &mut [f32]) {
        let length = first.len();
        self.collect_events(length);
        let mut outputs = [first, second];
        for (index, (input, output)) in self.inputs.iter_mut().zip(&mut outputs).enumerate() {
            (**output).clone_into(input);
            // Whatever the plugin fails to write must show.
            output.fill(if index < self.layout.outputs { f32::NAN } else { 0.0 });
        }
        let [input_ports, output_ports] = &mut self.ports;
        let channels = self.inputs.iter_mut().take(self.layout.inputs).map(InputChannel::variable);
        let port = AudioPortBuffer { latency: 0, channels: AudioPortBufferType::f32_input_only(channels) };
        let input_buffers = input_ports.with_input_buffers((self.layout.inputs > 0).then_some(port));
        let channels = outputs.iter_mut().take(self.layout.outputs).map(|channel| &mut **channel);
        let mut output_buffers = output_ports.with_output_buffers([AudioPortBuffer {
            latency: 0,
            channels: AudioPortBufferType::f32_output_only(channels),
        }]);

        let processor = self.processor.as_mut().expect("the plugin is active");
        let transport = self.song.map(Song::event);
        self.song
            .iter_mut()
            .filter(|song| song.is_playing)
            .for_each(|song| song.position_s += length as f64 / self.rate_hz);
        let (events, before) = (self.events.as_input(), memory::heap_calls());
        let began = self.stopwatch.as_ref().map(|(clock, _)| clock());
        let status = processor.process(
            &input_buffers,
            &mut output_buffers,
            &events,
            &mut OutputEvents::void(),
            None,
            transport.as_ref(),
        );
        let taken = self.stopwatch.as_ref().zip(began).map(|((clock, _), began)| clock() - began);
        self.heap_calls += memory::heap_calls() - before;
        self.stopwatch.iter_mut().for_each(|(_, times)| times.extend(taken));
        assert!(status.is_ok_and(|status| status == ProcessStatus::Continue || self.inputs[0].is_empty()));
        assert!(
            outputs.iter().all(|output| output.iter().all(|sample| sample.is_finite())),
            "the output is not finite"
        );
    }

    pub fn has_endless_tail(&mut self) -> bool {
        let plugin = self.processor.as_mut().expect("the plugin is active").plugin_handle();
        plugin.get_extension::<PluginTail>().is_some_and(|tail| tail.get(&plugin) == TailLength::Infinite)
    }

    fn collect_events(&mut self, length: usize) {
        self.events.clear();
        let end = self.clock + length as u64;
        while let Some((due, action)) = self.pending.pop_front_if(|(due, _)| *due < end) {
            let (time, all) = ((due - self.clock) as u32, Pckn::match_all());
            match action {
                Action::Set(id, value) => self.events.push(&ParamValueEvent::new(time, id, all, value)),
                Action::Modulate(id, amount) => self.events.push(&ParamModEvent::new(time, id, all, amount)),
                Action::NoteOn { key, velocity } => {
                    self.events.push(&NoteOnEvent::new(time, Pckn::new(0_u16, 0_u16, key, 0_u32), velocity));
                }
                Action::Choke { key } => {
                    self.events.push(&NoteChokeEvent::new(time, Pckn::new(0_u16, 0_u16, key, 0_u32)))
                }
                Action::Express { key, kind, value } => {
                    self.events.push(&NoteExpressionEvent::new(time, Pckn::new(0_u16, 0_u16, key, 0_u32), kind, value));
                }
                // SAFETY: the bytes are static.
                Action::SysEx(bytes) => self.events.push(&unsafe { MidiSysExEvent::new(time, 0, bytes) }),
                Action::Midi(bytes) => self.events.push(&MidiEvent::new(time, 0, bytes)),
            }
        }
        self.clock = end;
    }
}
