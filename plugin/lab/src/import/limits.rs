//! The largest input that is accepted. Each limit lies well above real files.

/// An audio, UFF, MAT or NPY file, and what a MAT file unpacks to.
pub const MAX_FILE_BYTES: u64 = 256 << 20;
/// A text file.
pub const MAX_TEXT_BYTES: u64 = 64 << 20;
/// Frames times channels: over ten minutes of stereo at 48 kHz.
pub const MAX_SAMPLES: usize = 64_000_000;
pub const MAX_CHANNELS: usize = 64;
pub const MAX_SAMPLE_RATE_HZ: f64 = 1e6;
/// The lines of a text file, or the points of a response in any format.
pub const MAX_POINTS: usize = 2_000_000;
pub const MAX_COLUMNS: usize = 256;
pub const MAX_LINE_BYTES: usize = 64 << 10;
/// The numbers in a MAT or NPY file.
pub const MAX_NUMBERS: usize = 16_000_000;
/// The functions in one UFF file, or the variables in a MAT file.
pub const MAX_RECORDS: usize = 100_000;
