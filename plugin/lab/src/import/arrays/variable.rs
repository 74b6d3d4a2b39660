//! One array of numbers, and the limit on all of them.

use crate::import::ImportError;
use crate::import::limits::MAX_NUMBERS;

pub(super) struct Variable {
    pub name: String,
    /// Without the dimensions of length 1.
    pub shape: Vec<usize>,
    /// The first index runs fastest.
    pub real: Vec<f64>,
    /// Empty unless it is complex.
    pub imaginary: Vec<f64>,
}

/// How many more numbers a file may hold.
pub(super) struct Allowance(usize);

impl Allowance {
    pub const FULL: Self = Self(MAX_NUMBERS);

    /// The number of elements of an array that fits in, before any is read.
    pub fn take(&mut self, shape: &[usize], is_complex: bool) -> Result<usize, ImportError> {
        let count = shape.iter().fold(1, |count: usize, &length| count.saturating_mul(length));
        let too_large = || ImportError::TooLarge(format!("the file is past the limit of {MAX_NUMBERS} numbers"));
        self.0 = self.0.checked_sub(count.saturating_mul(1 + usize::from(is_complex))).ok_or_else(too_large)?;
        Ok(count)
    }
}
