//! Decoded audio, and the most of it that is accepted.

use crate::import::ImportError;
use crate::import::limits::{MAX_CHANNELS, MAX_SAMPLE_RATE_HZ, MAX_SAMPLES};

/// Finite samples, where 1 is full scale. There is at least one channel, and all have the same length, at least 1.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Audio {
    pub sample_rate_hz: f64,
    pub channels: Vec<Vec<f32>>,
}

pub(crate) fn check_limits(sample_rate_hz: f64, channels: usize, frames: u64) -> Result<(), ImportError> {
    if !(1.0..=MAX_SAMPLE_RATE_HZ).contains(&sample_rate_hz) {
        let cause = format!("the sample rate, {sample_rate_hz:.3e} Hz, is not between 1 and {MAX_SAMPLE_RATE_HZ} Hz");
        return Err(ImportError::Damaged(cause));
    }
    if channels == 0 {
        return Err(ImportError::Damaged("the header states no channels".into()));
    }
    if channels > MAX_CHANNELS {
        return Err(ImportError::TooLarge(format!("the file has {channels} channels; the limit is {MAX_CHANNELS}")));
    }
    if frames.saturating_mul(channels as u64) > MAX_SAMPLES as u64 {
        let cause = format!("the file is past the limit of {MAX_SAMPLES} samples over all channels: trim it");
        return Err(ImportError::TooLarge(cause));
    }
    Ok(())
}
