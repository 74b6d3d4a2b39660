//! What a session tells the player, and the flight recorder logs.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    Info,
    Warning,
    Error,
}

/// What happened and what to do next, in words for the player.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Message {
    pub severity: Severity,
    pub text: String,
    /// Counts from 1.
    pub serial: u64,
}
