//! The JACK client's audio thread.

use std::ops::Range;
use std::sync::Arc;

use antinode::instance::Instance;
use antinode::params::Param;
use antinode::processor::Processor;
use antinode_engine::Event;
use anyhow::{Context, Result};
use jack::{AudioIn, AudioOut, Client, Control, MidiIn, Port, ProcessHandler, ProcessScope};
use nice_plug::prelude::NoteEvent;

use super::signals;

pub const INPUTS: [&str; 2] = ["input_1", "input_2"];
/// The actuator and the monitor, which are silent outside `Live`.
pub const OUTPUTS: [&str; 2] = ["output_1", "output_2"];
/// A simulated instrument has ports of its own, so that it never reaches the actuator, nor `Live` the loudspeakers.
pub const SIMULATION: [&str; 2] = ["simulation_1", "simulation_2"];
pub const MIDI_INPUT: &str = "midi_input";

const SYSTEM_EXCLUSIVE: u8 = 0xF0;

/// Takes a MIDI controller's number and whether it is on, and returns whether that was its to take.
pub type Switches = Box<dyn FnMut(u8, bool) -> bool + Send>;

/// Tells whether an instance is in `Live`, without a search by name.
#[derive(Clone)]
pub struct LiveSwitch {
    instance: Arc<Instance>,
    instrument: Param,
    live: f64,
}

impl LiveSwitch {
    pub fn new(instance: &Arc<Instance>) -> Result<Self> {
        let instrument = Param::require("instrument")?;
        Ok(Self { instance: instance.clone(), instrument, live: instrument.parse_strictly("Live")? })
    }

    pub fn is_on(&self) -> bool {
        self.instance.params.value(self.instrument) == self.live
    }
}

pub struct Player {
    processor: Processor,
    sample_rate_hz: u32,
    live: LiveSwitch,
    switches: Switches,
    inputs: [Port<AudioIn>; 2],
    outputs: [Port<AudioOut>; 2],
    simulation: [Port<AudioOut>; 2],
    midi: Port<MidiIn>,
}

impl Player {
    pub fn new(client: &Client, instance: &Arc<Instance>, switches: Switches) -> Result<Self> {
        fn port<Kind: jack::PortSpec + Default>(client: &Client, name: &str) -> Result<Port<Kind>> {
            client.register_port(name, Kind::default()).with_context(|| format!("JACK refused the port {name}"))
        }
        Ok(Self {
            processor: Processor::new(instance.clone(), client.sample_rate().into()),
            sample_rate_hz: client.sample_rate(),
            live: LiveSwitch::new(instance)?,
            switches,
            inputs: [port(client, INPUTS[0])?, port(client, INPUTS[1])?],
            outputs: [port(client, OUTPUTS[0])?, port(client, OUTPUTS[1])?],
            simulation: [port(client, SIMULATION[0])?, port(client, SIMULATION[1])?],
            midi: port(client, MIDI_INPUT)?,
        })
    }
}

impl ProcessHandler for Player {
    fn process(&mut self, client: &Client, scope: &ProcessScope) -> Control {
        let Self { processor, live, .. } = self;
        let inputs = self.inputs.each_ref().map(|port| port.as_slice(scope));
        let mut outputs = self.outputs.each_mut().map(|port| port.as_mut_slice(scope));
        let mut simulation = self.simulation.each_mut().map(|port| port.as_mut_slice(scope));
        outputs.iter_mut().chain(&mut simulation).for_each(|channel| channel.fill(0.0));
        if client.sample_rate() != self.sample_rate_hz {
            return Control::Continue;
        }
        // Here, and not on a thread that may be waiting for a terminal or a disk.
        if signals::caught() {
            processor.engine.event(Event::Stop);
        }

        let mut play = |processor: &mut Processor, span: Range<usize>| {
            let was_live = live.is_on();
            let [first, second] = if was_live { &mut outputs } else { &mut simulation };
            let mut channels = [&mut first[span.clone()], &mut second[span.clone()]];
            channels.iter_mut().zip(inputs).for_each(|(channel, input)| channel.copy_from_slice(&input[span.clone()]));
            let [first, second] = &mut channels;
            processor.process(first, second);
            if live.is_on() != was_live {
                channels.iter_mut().for_each(|channel| channel.fill(0.0));
            }
        };
        let (length, mut done) = (scope.n_frames() as usize, 0);
        for message in self.midi.iter(scope) {
            let time = (message.time as usize).clamp(done, length);
            play(processor, done..time);
            done = time;
            match NoteEvent::from_midi(message.time, message.bytes) {
                _ if message.bytes.first() == Some(&SYSTEM_EXCLUSIVE) => processor.sysex(message.bytes),
                Ok(NoteEvent::MidiCC { cc, value, .. }) if (self.switches)(cc, value >= 0.5) => {}
                Ok(event) => processor.midi(event),
                Err(_) => {}
            }
        }
        play(processor, done..length);
        Control::Continue
    }
}
