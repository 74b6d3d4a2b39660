//! Finds the modes in a frequency response.
