//! Settings of the drum and of its controller.

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct DrumSettings {}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct DrumControlSettings {}
