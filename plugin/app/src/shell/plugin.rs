//! The shell that VST3 hosts, CLAP hosts and the standalone load.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use nice_plug::prelude::*;

use crate::devices::Devices;
use crate::editor::{self, EditorContext};
use crate::instance::Instance;
use crate::midi::{self, SysEx};
use crate::params::Param;
use crate::processor::Processor;
use crate::state;
use crate::worker::Worker;

/// The framework makes the plugin with `Default`, so this is how the standalone hands over its own instance.
static STANDALONE: OnceLock<EditorContext> = OnceLock::new();

/// On a mono track, the missing channel is stood in for this many samples at a time.
const SPARE_SAMPLES: usize = 256;

/// The plugin as an effect, which can also be played.
pub type Antinode = Shell<false>;
/// The same with no input, for hosts' lists of instruments.
pub type AntinodeInstrument = Shell<true>;

pub struct Shell<const IS_INSTRUMENT: bool> {
    context: EditorContext,
    /// Present while the plugin is active, with the sample rate that it was made for.
    active: Option<(Processor, f32)>,
    layout: AudioIOLayout,
    /// Room for a block's events.
    events: Vec<NoteEvent<SysEx>>,
    /// Dropped last, so that the flight recorder sees the engine go.
    _worker: Worker,
}

impl Antinode {
    /// Makes every plugin that this process creates use `instance`, and offer `devices` in its editor.
    pub fn prepare_standalone(instance: Arc<Instance>, devices: Arc<dyn Devices>) {
        STANDALONE.get_or_init(|| EditorContext { instance, devices: Some(devices) });
    }
}

impl<const IS_INSTRUMENT: bool> Default for Shell<IS_INSTRUMENT> {
    fn default() -> Self {
        let context = STANDALONE.get().cloned().unwrap_or_default();
        let _worker = Worker::start(&context.instance.session);
        let events = Vec::with_capacity(Self::INPUT_EVENT_CAPACITY);
        Self { context, active: None, layout: Self::AUDIO_IO_LAYOUTS[0], events, _worker }
    }
}

const fn layout(inputs: u32, outputs: u32, name: &'static str) -> AudioIOLayout {
    AudioIOLayout {
        main_input_channels: NonZeroU32::new(inputs),
        main_output_channels: NonZeroU32::new(outputs),
        names: PortNames { layout: Some(name), ..PortNames::const_default() },
        ..AudioIOLayout::const_default()
    }
}

impl<const IS_INSTRUMENT: bool> Plugin for Shell<IS_INSTRUMENT> {
    // Both have one name. Hosts built on JUCE then see only the first, and scripts for them, which load a file with one
    // plugin in it, need not say which they mean.
    const NAME: &'static str = "Antinode";
    const VENDOR: &'static str = "Antinode";
    const URL: &'static str = "";
    const EMAIL: &'static str = "";
    const VERSION: &'static str = env!("CARGO_PKG_VERSION");

    // Main buses only: some hosts pass audio round a plugin that has an auxiliary output.
    const AUDIO_IO_LAYOUTS: &'static [AudioIOLayout] = if IS_INSTRUMENT {
        &[layout(0, 2, "Stereo")]
    } else {
        &[layout(2, 2, "Stereo"), layout(1, 1, "Mono"), layout(1, 2, "Mono to stereo")]
    };
    const MIDI_INPUT: MidiConfig = MidiConfig::MidiCCs;
    const SAMPLE_ACCURATE_AUTOMATION: bool = true;
    // Enough for a host to set every parameter at once, the 2,080 hidden ones of VST3 included.
    const INPUT_EVENT_CAPACITY: usize = 4096;

    type Editor = editor::Editor;
    type SysExMessage = SysEx;
    type BackgroundTask = ();

    fn params(&self) -> Arc<dyn Params> {
        self.context.instance.clone()
    }

    fn editor(&mut self, _: AsyncExecutor<Self>) -> Option<Self::Editor> {
        editor::create(self.context.clone())
    }

    fn filter_state(state: &mut PluginState) {
        state::defer_params(state);
    }

    fn activate(&mut self, layout: &AudioIOLayout, config: &BufferConfig, _: &mut impl ActivateContext<Self>) -> bool {
        self.layout = *layout;
        // The old engine goes first, so that the session never has two.
        self.active = None;
        let processor = Processor::new(self.context.instance.clone(), config.sample_rate.into());
        self.active = Some((processor, config.sample_rate));
        true
    }

    fn deactivate(&mut self) {
        self.active = None;
    }

    fn reset(&mut self) {
        if let Some((processor, _)) = &mut self.active {
            processor.reset();
        }
    }

    /// The buffer arrives holding the input, so every path must write every sample: what is left unwritten would
    /// go from the sensor straight to the actuator.
    fn process(
        &mut self,
        buffer: &mut Buffer,
        _: &mut AuxiliaryBuffers,
        context: &mut impl ProcessContext<Self>,
    ) -> ProcessStatus {
        let length = buffer.samples();
        let channels = buffer.as_slice();
        // JACK can change its rate under the standalone without a new activation.
        let Some((processor, _)) = self.active.as_mut().filter(|(_, rate)| *rate == context.transport().sample_rate)
        else {
            channels.iter_mut().for_each(|channel| channel.fill(0.0));
            return ProcessStatus::KeepAlive;
        };
        let inputs = self.layout.main_input_channels.map_or(0, NonZeroU32::get);
        channels.iter_mut().skip(inputs as usize).for_each(|channel| channel.fill(0.0));

        processor.engine.set_transport(&told(context.transport()));
        self.events.extend(std::iter::from_fn(|| context.next_event()).take(Self::INPUT_EVENT_CAPACITY));
        midi::discard_controller_dump(&mut self.events);
        let mut done = 0;
        for event in self.events.drain(..).chain(std::iter::from_fn(|| context.next_event())) {
            let time = (event.timing() as usize).clamp(done, length);
            play(processor, channels, done..time);
            match &event {
                NoteEvent::MidiSysEx { message, .. } => processor.sysex(message.bytes()),
                _ => processor.receive(&event),
            }
            done = time;
        }
        play(processor, channels, done..length);
        ProcessStatus::KeepAlive
    }
}

fn told(transport: &Transport) -> antinode_engine::Transport {
    let signature = transport.time_sig_numerator.zip(transport.time_sig_denominator);
    antinode_engine::Transport {
        is_playing: transport.playing,
        position_s: transport.pos_seconds(),
        position_beats: transport.pos_beats(),
        beats_per_minute: transport.tempo,
        beats_per_bar: signature.map(|(count, length)| 4.0 * f64::from(count) / f64::from(length)),
    }
}

fn play(processor: &mut Processor, channels: &mut [&mut [f32]], span: Range<usize>) {
    match channels {
        _ if span.is_empty() => {}
        [] => {}
        [only] => {
            for chunk in only[span].chunks_mut(SPARE_SAMPLES) {
                let spare = &mut [0.0; SPARE_SAMPLES][..chunk.len()];
                processor.process(chunk, spare);
            }
        }
        [first, second, ..] => processor.process(&mut first[span.clone()], &mut second[span]),
    }
}

impl<const IS_INSTRUMENT: bool> ClapPlugin for Shell<IS_INSTRUMENT> {
    const CLAP_ID: &'static str =
        if IS_INSTRUMENT { "org.antinode.antinode.instrument" } else { "org.antinode.antinode" };
    const CLAP_DESCRIPTION: Option<&'static str> = Some("Changes the pitch and decay of an acoustic instrument");
    const CLAP_MANUAL_URL: Option<&'static str> = None;
    const CLAP_SUPPORT_URL: Option<&'static str> = None;
    const CLAP_FEATURES: &'static [ClapFeature] = if IS_INSTRUMENT {
        &[ClapFeature::Instrument, ClapFeature::Synthesizer, ClapFeature::Stereo]
    } else {
        &[ClapFeature::AudioEffect, ClapFeature::Filter, ClapFeature::Mono, ClapFeature::Stereo]
    };

    fn remote_controls(&self, context: &mut impl RemoteControlsContext) {
        let with_id_ending = |end| Param::all().filter(move |p| p.id.starts_with("mode") && p.id.ends_with(end));
        // Sixteen pages of three knobs would waste a controller's eight, so the modes are paged across.
        let across = [("Pitches", "_pitch"), ("Decays", "_decay"), ("Sustains", "_sustain")]
            .map(|(page, end)| (format!("Modal/{page}"), with_id_ending(end).collect::<Vec<_>>()));
        let mut pages: Vec<_> = Param::groups().into_iter().map(|group| (group[0].group.clone(), group)).collect();
        let first_mode = pages.iter().position(|(path, _)| path.starts_with("Modal/Mode ")).unwrap_or(pages.len());
        pages.retain(|(path, _)| !path.starts_with("Modal/Mode "));
        pages.splice(first_mode..first_mode, across);
        for (path, params) in pages {
            let (section, name) = path.split_once('/').unwrap_or((&path, &path));
            context.add_section(section, |section| {
                section.add_page(name, |page| {
                    params.iter().for_each(|&param| self.context.instance.params.add_to_page(page, param));
                });
            });
        }
    }
}

impl<const IS_INSTRUMENT: bool> Vst3Plugin for Shell<IS_INSTRUMENT> {
    const VST3_CLASS_ID: [u8; 16] = if IS_INSTRUMENT { *b"AntinodeInstrumt" } else { *b"AntinodeFeedback" };
    const VST3_SUBCATEGORIES: &'static [Vst3SubCategory] = if IS_INSTRUMENT {
        &[Vst3SubCategory::Instrument, Vst3SubCategory::Synth]
    } else {
        &[Vst3SubCategory::Fx, Vst3SubCategory::Filter]
    };
}
