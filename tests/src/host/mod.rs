//! The built CLAP, loaded as a host loads it.

mod audio;
mod controls;

use clack_host::prelude::PluginAudioConfiguration;

pub use audio::{Action, Audio, Song};
pub use clack_host::events::event_types::NoteExpressionType as Expression;
pub use controls::{Controls, Parameter};

/// The largest block that the plugin is told to expect.
pub const LARGEST_BLOCK: usize = 16_384;
const USUAL_BLOCK: usize = 256;

/// The number of channels each way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Layout {
    pub inputs: usize,
    pub outputs: usize,
}

impl Layout {
    pub const STEREO: Self = Self { inputs: 2, outputs: 2 };
    pub const MONO: Self = Self { inputs: 1, outputs: 1 };
    pub const MONO_TO_STEREO: Self = Self { inputs: 1, outputs: 2 };
    /// The plugin that hosts list as an instrument.
    pub const INSTRUMENT: Self = Self { inputs: 0, outputs: 2 };
}

/// An active instance. Its `audio` can be lent to another thread while its `controls` stay on this one.
pub struct Plugin {
    pub audio: Audio,
    pub controls: Controls,
    pub rate_hz: f64,
}

impl Plugin {
    pub fn new(rate_hz: f64) -> Self {
        Self::with_layout(rate_hz, Layout::STEREO)
    }

    pub fn with_layout(rate_hz: f64, layout: Layout) -> Self {
        let mut plugin = Self { audio: Audio::new(layout), controls: Controls::new(layout), rate_hz };
        plugin.activate(rate_hz);
        plugin
    }

    /// Activates again, as a host does after a change of sample rate.
    pub fn activate(&mut self, rate_hz: f64) {
        self.deactivate();
        let config = PluginAudioConfiguration {
            sample_rate: rate_hz,
            min_frames_count: 1,
            max_frames_count: LARGEST_BLOCK as u32,
        };
        let stopped = self.controls.instance.activate(|_, _| (), config).unwrap();
        (self.audio.processor, self.rate_hz) = (Some(stopped.start_processing().unwrap()), rate_hz);
        self.audio.rate_hz = rate_hz;
    }

    fn deactivate(&mut self) {
        if let Some(processor) = self.audio.processor.take() {
            self.controls.instance.deactivate(processor.stop_processing());
        }
    }

    pub fn samples(&self, seconds: f64) -> usize {
        (seconds * self.rate_hz).round() as usize
    }

    /// Types a value into a parameter, to take effect at the next sample.
    #[track_caller]
    pub fn set(&mut self, name: &str, value: impl ToString) {
        self.set_after(0, name, value);
    }

    #[track_caller]
    pub fn set_after(&mut self, delay_samples: usize, name: &str, value: impl ToString) {
        let value = self.controls.value_of_text(name, &value.to_string());
        self.audio.schedule(delay_samples, Action::Set(self.controls.parameter(name).id, value));
    }

    /// A note of medium strength.
    pub fn note_after(&mut self, delay_samples: usize, key: u16) {
        self.audio.schedule(delay_samples, Action::NoteOn { key, velocity: 0.7 });
    }

    /// Both outputs, for `input` on both inputs, in blocks of the sizes given in turn.
    pub fn play_in_blocks(&mut self, input: &[f32], sizes: &[usize]) -> [Vec<f32>; 2] {
        let [mut first, mut second] = [input.to_vec(), input.to_vec()];
        let (mut sizes, mut start) = (sizes.iter().cycle(), 0);
        while start < input.len() {
            let end = input.len().min(start + sizes.next().expect("a block size"));
            self.audio.process(&mut first[start..end], &mut second[start..end]);
            start = end;
        }
        [first, second]
    }

    /// Output 1, for `input` on both inputs.
    pub fn play_input(&mut self, input: &[f32]) -> Vec<f32> {
        let [first, _] = self.play_in_blocks(input, &[USUAL_BLOCK]);
        first
    }

    /// Output 1, with silent inputs.
    pub fn play(&mut self, seconds: f64) -> Vec<f32> {
        self.play_input(&vec![0.0; self.samples(seconds)])
    }
}

impl Drop for Plugin {
    fn drop(&mut self) {
        self.deactivate();
    }
}
