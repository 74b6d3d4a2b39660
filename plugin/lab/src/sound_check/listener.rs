//! Hears the room, a soft stroke and a hard one.

use crate::ringdown::partial_near;

/// Longer than a period of the lowest note, so that a steady tone has a steady peak.
const BLOCK_S: f64 = 0.04;
const QUIET_S: f64 = 1.0;
/// What is kept of a stroke. A bounce within this time belongs to it.
const STROKE_S: f64 = 1.0;
/// A stroke is 10 dB over what came just before it, which noise never is, and over -90 dB.
const RISE: f32 = 3.2;
const FAINTEST: f32 = 3e-5;
/// The hard stroke is at least 3 dB louder than the soft one.
const HARDER: f64 = 1.4;
/// A hard stroke on a drum starts sharp, so its partials are looked for within a semitone.
const NEAR: f64 = 0.06;

/// What the player is asked for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Step {
    #[default]
    Quiet,
    Soft,
    Hard,
    /// The last stroke was no louder than the soft one.
    Harder,
}

/// Levels are those at the input, before `Input Gain`, where 1 is full scale.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Strokes {
    pub noise_rms: f64,
    pub soft_peak: f64,
    pub hard_peak: f64,
    hard: Vec<f32>,
    sample_rate_hz: f64,
}

impl Strokes {
    /// The amplitude of the partial near each of these rising frequencies at the start of the hard stroke. One that
    /// is not heard is as low as the noise.
    pub fn amplitudes(&self, frequencies_hz: &[f64]) -> Vec<f64> {
        let amplitude = |&hz: &f64| {
            let others = frequencies_hz.iter().filter(|&&other| other != hz);
            let width = others.map(|other| 0.5 * (other / hz).ln().abs()).fold(NEAR, f64::min);
            let heard = partial_near(&self.hard, self.sample_rate_hz, hz, width);
            heard.map_or(0.0, |partial| partial.amplitude.min(self.hard_peak)).max(self.noise_rms)
        };
        frequencies_hz.iter().map(amplitude).collect()
    }
}

#[derive(Default)]
pub struct Listener {
    step: Step,
    /// The samples that do not yet make a block, or all of the stroke that is being heard.
    samples: Vec<f32>,
    is_in_stroke: bool,
    /// The peaks of the last two blocks, the older first. A stroke can begin at the very end of one.
    peaks: [f32; 2],
    quiet_s: f64,
    noise_rms: Option<f64>,
    soft_peak: f64,
}

fn peak(samples: &[f32]) -> f32 {
    samples.iter().fold(0.0, |peak, sample| sample.abs().max(peak))
}

impl Listener {
    pub fn step(&self) -> Step {
        self.step
    }

    /// Whether the stroke that was asked for has come, and is ringing.
    pub fn is_in_stroke(&self) -> bool {
        self.is_in_stroke
    }

    /// Takes the next samples at the input. Returns the strokes once the hard one has rung.
    pub fn hear(&mut self, samples: impl IntoIterator<Item = f32>, sample_rate_hz: f64) -> Option<Strokes> {
        let [block, stroke] = [BLOCK_S, STROKE_S].map(|time_s| (time_s * sample_rate_hz) as usize);
        for sample in samples {
            self.samples.push(if sample.is_finite() { sample } else { 0.0 });
            if !self.is_in_stroke && self.samples.len() >= block {
                self.end_block();
            } else if self.samples.len() >= stroke
                && let Some(strokes) = self.end_stroke(block, sample_rate_hz)
            {
                return Some(strokes);
            }
        }
        None
    }

    fn end_block(&mut self) {
        let peak = peak(&self.samples);
        if self.step == Step::Quiet {
            // The quietest block, since the instrument may still have been ringing.
            let power = self.samples.iter().map(|&x| f64::from(x).powi(2)).sum::<f64>() / self.samples.len() as f64;
            self.noise_rms = Some(self.noise_rms.map_or(power.sqrt(), |least| least.min(power.sqrt())));
            self.quiet_s += BLOCK_S;
            self.step = if self.quiet_s < QUIET_S { Step::Quiet } else { Step::Soft };
        } else {
            self.is_in_stroke = peak > (RISE * self.peaks[0].min(self.peaks[1])).max(FAINTEST);
        }
        self.peaks = [self.peaks[1], peak];
        if !self.is_in_stroke {
            self.samples.clear();
        }
    }

    fn end_stroke(&mut self, block: usize, sample_rate_hz: f64) -> Option<Strokes> {
        let mut stroke = std::mem::take(&mut self.samples);
        (self.is_in_stroke, self.peaks) = (false, [peak(&stroke[stroke.len() - block..]); 2]);
        let (soft_peak, stroke_peak) = (self.soft_peak, peak(&stroke));
        if self.step == Step::Soft {
            (self.step, self.soft_peak) = (Step::Hard, stroke_peak.into());
            return None;
        }
        self.step = Step::Harder;
        stroke.drain(..stroke.iter().position(|x| RISE * x.abs() > stroke_peak).unwrap_or(0));
        let (noise_rms, hard_peak) = (self.noise_rms.unwrap_or(0.0), stroke_peak.into());
        (hard_peak > HARDER * soft_peak).then_some(Strokes {
            noise_rms,
            soft_peak,
            hard_peak,
            hard: stroke,
            sample_rate_hz,
        })
    }
}
