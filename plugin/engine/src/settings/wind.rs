//! Settings of the tube and of the reed.

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct TubeSettings {}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct ReedSettings {}
