//! The demo's sound files.

use std::path::Path;

use antinode_hosted::listen::peak;
use anyhow::Result;

use crate::RATE_HZ;

/// The sounds one after the other, each brought to a peak of -6 dBFS.
pub fn write(path: &Path, sounds: &[&[f32]]) -> Result<()> {
    let sample_format = hound::SampleFormat::Float;
    let spec = hound::WavSpec { channels: 1, sample_rate: RATE_HZ as u32, bits_per_sample: 32, sample_format };
    let mut wav = hound::WavWriter::create(path, spec)?;
    for sound in sounds {
        let gain = 0.5 / peak(sound);
        sound.iter().try_for_each(|sample| wav.write_sample(gain * sample))?;
    }
    Ok(wav.finalize()?)
}
