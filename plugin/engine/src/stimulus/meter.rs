//! How loud the sensor is, and how much of that is more than its noise.

/// Levels are judged over blocks that hold whole periods of both mains frequencies.
pub const BLOCK_S: f64 = 0.1;
/// A block with this many times the power of the noise holds a signal.
const AUDIBLE_POWER: f64 = 1.25;
/// Noise may peak this many times higher than it did while it was being listened to.
const NOISE_CREST: f64 = 1.5;
/// A ring has ended at this share of the loudest block's power, 50 dB down. The analysis allows for what is left.
const ENDED_POWER: f64 = 1e-5;
/// Rounding alone gives a constant input this much power.
const LEAST_POWER: f64 = 1e-18;

/// What was heard over a stretch of time. All figures ignore an offset.
#[derive(Clone, Copy, Debug)]
pub struct Loudness {
    lowest: f64,
    highest: f64,
    /// Of the loudest block.
    power: f64,
    /// The same for the steps from one sample to the next, which hum and rumble hardly reach.
    step_power: f64,
}

impl Loudness {
    pub const NONE: Self = Self { lowest: f64::MAX, highest: f64::MIN, power: 0.0, step_power: 0.0 };

    pub fn peak(self) -> f64 {
        (self.highest / 2.0 - self.lowest / 2.0).max(0.0)
    }

    /// The RMS of the white noise that would make such steps.
    pub fn hiss(self) -> f64 {
        (self.step_power / 2.0).sqrt()
    }

    pub fn is_above(self, noise: Self) -> bool {
        self.power > noise.audible_power()
    }

    /// The amplitude of what was added to `noise`. The peak shows a short burst, and the power a ring under the noise.
    pub fn amplitude_above(self, noise: Self) -> f64 {
        let ring = (2.0 * (self.power - noise.audible_power()).max(0.0)).sqrt();
        ring.max(self.peak() - NOISE_CREST * noise.peak())
    }

    /// The same, for a signal that is known to be there. It errs on the loud side.
    pub fn peak_above(self, noise: Self) -> f64 {
        self.amplitude_above(noise).max(self.peak() - noise.peak() / NOISE_CREST)
    }

    fn audible_power(self) -> f64 {
        AUDIBLE_POWER * self.power + LEAST_POWER
    }
}

/// Sums over the samples of a block.
#[derive(Clone, Copy, Debug, Default)]
struct Block {
    count: usize,
    sum: f64,
    squares: f64,
    squared_steps: f64,
}

#[derive(Clone, Debug)]
pub struct Meter {
    block_length: usize,
    block: Block,
    latest_sample: f64,
    latest_power: f64,
    heard: Loudness,
}

impl Meter {
    pub fn new(block_length: usize) -> Self {
        Self { block_length, block: Block::default(), latest_sample: 0.0, latest_power: 0.0, heard: Loudness::NONE }
    }

    /// Returns whether this sample ends a block.
    pub fn hear(&mut self, sample: f64) -> bool {
        let (block, heard) = (&mut self.block, &mut self.heard);
        (heard.lowest, heard.highest) = (heard.lowest.min(sample), heard.highest.max(sample));
        block.count += 1;
        block.sum += sample;
        block.squares += sample * sample;
        block.squared_steps += (sample - std::mem::replace(&mut self.latest_sample, sample)).powi(2);
        if block.count < self.block_length {
            return false;
        }
        let count = block.count as f64;
        self.latest_power = block.squares / count - (block.sum / count).powi(2);
        heard.power = heard.power.max(self.latest_power);
        heard.step_power = heard.step_power.max(block.squared_steps / count);
        *block = Block::default();
        true
    }

    /// Since the last [`Self::restart`].
    pub fn heard(&self) -> Loudness {
        self.heard
    }

    pub fn restart(&mut self) {
        self.heard = Loudness::NONE;
    }

    /// Whether the latest block still holds the ring of what was heard.
    pub fn is_ringing(&self, noise: Loudness) -> bool {
        self.latest_power > noise.audible_power() + ENDED_POWER * self.heard.power
    }
}
