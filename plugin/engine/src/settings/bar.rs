//! Settings of the simulated bar.

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct BarSettings {
    /// Adds the mode at 529.7 Hz that the paper's bar has beside its fundamental.
    pub extra_mode: bool,
}
