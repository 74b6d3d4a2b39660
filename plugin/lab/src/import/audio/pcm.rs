//! Uncompressed, interleaved samples.

use super::{Audio, ImportError, check_limits};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Coding {
    Signed,
    /// Offset by half the range.
    Unsigned,
    Float,
    /// The two logarithmic codes of ITU-T G.711, in one byte.
    MuLaw,
    ALaw,
}

/// Where a file's samples are and how they are stored.
pub(super) struct Layout<'a> {
    pub data: &'a [u8],
    /// The length of `data` according to the header, if the writer filled it in.
    pub stated_bytes: Option<u64>,
    pub sample_rate_hz: f64,
    pub channels: usize,
    pub sample_bytes: usize,
    pub coding: Coding,
    pub big_endian: bool,
}

/// An unsigned integer of up to eight bytes.
pub(crate) fn unsigned(bytes: &[u8], big_endian: bool) -> u64 {
    let push = |value: u64, byte: &u8| value << 8 | u64::from(*byte);
    if big_endian { bytes.iter().fold(0, push) } else { bytes.iter().rev().fold(0, push) }
}

/// An IEEE 754 number of four or eight bytes.
pub(crate) fn float(bytes: &[u8], big_endian: bool) -> f64 {
    let bits = unsigned(bytes, big_endian);
    if bytes.len() == 4 { f32::from_bits(bits as u32).into() } else { f64::from_bits(bits) }
}

impl Layout<'_> {
    pub fn stated_frames(&self) -> Option<u64> {
        self.stated_bytes?.checked_div((self.channels * self.sample_bytes) as u64)
    }

    pub fn decode(&self) -> Result<Audio, ImportError> {
        let valid = match self.coding {
            Coding::Signed | Coding::Unsigned => matches!(self.sample_bytes, 1..=4 | 8),
            Coding::Float => matches!(self.sample_bytes, 4 | 8),
            Coding::MuLaw | Coding::ALaw => self.sample_bytes == 1,
        };
        if !valid {
            return Err(ImportError::Damaged(format!("the header states samples of {} bits", 8 * self.sample_bytes)));
        }
        let frame_bytes = self.channels * self.sample_bytes;
        check_limits(self.sample_rate_hz, self.channels, (self.data.len() / frame_bytes.max(1)) as u64)?;
        let channel = |index: usize| {
            let place = index * self.sample_bytes..(index + 1) * self.sample_bytes;
            self.data.chunks_exact(frame_bytes).map(|frame| self.sample(&frame[place.clone()])).collect()
        };
        Ok(Audio { sample_rate_hz: self.sample_rate_hz, channels: (0..self.channels).map(channel).collect() })
    }

    fn sample(&self, bytes: &[u8]) -> f32 {
        const SIGN: u64 = 1 << 63;
        let left_aligned = || unsigned(bytes, self.big_endian) << (64 - 8 * bytes.len());
        match self.coding {
            Coding::Signed => left_aligned() as i64 as f32 / SIGN as f32,
            Coding::Unsigned => (left_aligned() ^ SIGN) as i64 as f32 / SIGN as f32,
            Coding::Float => float(bytes, self.big_endian) as f32,
            Coding::MuLaw => expand(!bytes[0], |segment, step| ((2 * step + 33) << segment) - 33) / -8192.0,
            Coding::ALaw => {
                let level = |segment, step| if segment == 0 { 2 * step + 1 } else { (2 * step + 33) << (segment - 1) };
                expand(bytes[0] ^ 0x55, level) / 4096.0
            }
        }
    }
}

/// A G.711 code is a sign, three bits of segment and four bits of step.
fn expand(code: u8, level: impl Fn(i32, i32) -> i32) -> f32 {
    let level = level(i32::from(code >> 4 & 7), i32::from(code & 15)) as f32;
    if code >= 0x80 { level } else { -level }
}
