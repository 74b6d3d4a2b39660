//! The plugin's audio-thread side: blocks of samples, and events at exact times.

use std::collections::VecDeque;

use clack_host::events::event_types::{MidiEvent, NoteOnEvent, ParamModEvent, ParamValueEvent};
use clack_host::prelude::*;
use clack_host::process::StartedPluginAudioProcessor;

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
    Midi([u8; 3]),
}

pub struct Audio {
    pub(super) processor: Option<StartedPluginAudioProcessor<()>>,
    layout: Layout,
    /// By the sample at which each is due.
    pending: VecDeque<(u64, Action)>,
    clock: u64,
    ports: [AudioPorts; 2],
    events: EventBuffer,
    inputs: [Vec<f32>; 2],
    /// How often the plugin has allocated or freed while processing.
    pub heap_calls: u64,
}

impl Audio {
    pub(super) fn new(layout: Layout) -> Self {
        Self {
            processor: None,
            layout,
            pending: VecDeque::new(),
            clock: 0,
            ports: [(); 2].map(|()| AudioPorts::with_capacity(2, 1)),
            events: EventBuffer::new(),
            inputs: Default::default(),
            heap_calls: 0,
        }
    }

    /// Sends `action` this many samples from now.
    pub fn schedule(&mut self, delay_samples: usize, action: Action) {
        let due = self.clock + delay_samples as u64;
        self.pending.insert(self.pending.partition_point(|&(other, _)| other <= due), (due, action));
    }

    /// One block: replaces inputs by outputs. A channel that the layout has no output for comes back silent.
    pub fn process(&mut self, first: &mut [f32], second: &mut [f32]) {
        self.collect_events(first.len());
        let mut outputs = [first, second];
        for (index, (input, output)) in self.inputs.iter_mut().zip(&mut outputs).enumerate() {
            (**output).clone_into(input);
            // Whatever the plugin fails to write must show.
            output.fill(if index < self.layout.outputs { f32::NAN } else { 0.0 });
        }
        let [input_ports, output_ports] = &mut self.ports;
        let channels = self.inputs.iter_mut().take(self.layout.inputs).map(InputChannel::variable);
        let input_buffers = input_ports.with_input_buffers([AudioPortBuffer {
            latency: 0,
            channels: AudioPortBufferType::f32_input_only(channels),
        }]);
        let channels = outputs.iter_mut().take(self.layout.outputs).map(|channel| &mut **channel);
        let mut output_buffers = output_ports.with_output_buffers([AudioPortBuffer {
            latency: 0,
            channels: AudioPortBufferType::f32_output_only(channels),
        }]);

        let processor = self.processor.as_mut().expect("the plugin is active");
        let (events, before) = (self.events.as_input(), memory::heap_calls());
        let status =
            processor.process(&input_buffers, &mut output_buffers, &events, &mut OutputEvents::void(), None, None);
        self.heap_calls += memory::heap_calls() - before;
        assert!(status.is_ok_and(|status| status == ProcessStatus::Continue || self.inputs[0].is_empty()));
        assert!(
            outputs.iter().all(|output| output.iter().all(|sample| sample.is_finite())),
            "the output is not finite"
        );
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
                Action::Midi(bytes) => self.events.push(&MidiEvent::new(time, 0, bytes)),
            }
        }
        self.clock = end;
    }
}
