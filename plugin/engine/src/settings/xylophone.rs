//! Settings of the xylophone.

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct XylophoneSettings {}
