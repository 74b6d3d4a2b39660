//! Plays a score or a recording through the plugin, as a host would from the start of a song.

use std::sync::Arc;

use antinode::instance::Instance;
use antinode::processor::Processor;
use antinode_engine::settings::Settings;
use antinode_engine::{Signal, Transport};
use anyhow::Result;

use super::recording::Recording;
use super::score::{Cue, Score};

const BLOCK_SAMPLES: usize = 256;
/// Played, beyond the glide, before the file starts, so that the controller has settled.
const SETTLING_S: f64 = 0.5;

pub struct Player<'a> {
    instance: &'a Instance,
    pub processor: Processor,
    rate_hz: f64,
}

impl<'a> Player<'a> {
    /// At the start of the song.
    pub fn settled(instance: &'a Arc<Instance>, settings: &Settings, rate_hz: f64, signal: Signal, tempo: f64) -> Self {
        let mut player = Self { instance, processor: Processor::new(instance.clone(), rate_hz), rate_hz };
        player.processor.engine.set_signal(signal);
        let settling_samples = (SETTLING_S + settings.modal.glide_ms / 1e3) * rate_hz;
        for _ in 0..(settling_samples as usize).div_ceil(BLOCK_SAMPLES) {
            player.process(&mut [0.0; BLOCK_SAMPLES]);
            instance.session.poll();
        }
        let start = Transport { is_playing: true, position_s: Some(0.0), ..Transport::default() };
        player.processor.engine.set_transport(&Transport { beats_per_minute: Some(tempo), ..start });
        player
    }

    fn process(&mut self, samples: &mut [f32]) {
        let second_channel = &mut [0.0; BLOCK_SAMPLES][..samples.len()];
        self.processor.process(samples, second_channel);
    }

    fn take(&mut self, cue: Cue) {
        let (processor, untold) = (&mut self.processor, Transport::default());
        match cue {
            Cue::Midi(event) => processor.midi(event),
            Cue::SysEx(message) => processor.sysex(&message),
            Cue::BeatsPerMinute(tempo) => {
                processor.engine.set_transport(&Transport { beats_per_minute: Some(tempo), ..untold })
            }
            Cue::BeatsPerBar(beats) => {
                processor.engine.set_transport(&Transport { beats_per_bar: Some(beats), ..untold })
            }
        }
    }

    pub fn play(
        &mut self,
        length: usize,
        score: Score,
        mut recording: Option<Recording>,
        mut write: impl FnMut(f32) -> Result<()>,
    ) -> Result<()> {
        let rate_hz = self.rate_hz;
        let mut cues = score.cues.into_iter().map(|(at_s, cue)| ((at_s * rate_hz).round() as usize, cue)).peekable();
        for start in (0..length).step_by(BLOCK_SAMPLES) {
            let end = length.min(start + BLOCK_SAMPLES);
            let mut block = match &mut recording {
                Some(recording) => recording.next_block(end - start)?,
                None => vec![0.0; end - start],
            };
            let mut done = 0;
            while let Some((at, cue)) = cues.next_if(|&(at, _)| at < end) {
                self.process(&mut block[done..at - start]);
                self.take(cue);
                done = at - start;
            }
            self.process(&mut block[done..]);
            self.instance.session.poll();
            block.into_iter().try_for_each(&mut write)?;
        }
        Ok(())
    }
}
