//! Settings of the string and of the mechanical analogs.

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct StringSettings {}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct AnalogsSettings {}
