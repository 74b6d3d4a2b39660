//! Why a force and a motion gave no response.

/// Why an impact or shaker test gave no frequency response.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ImpactError {
    #[error("the channel of the force is silent: choose another with --force-channel, or 0 for none")]
    NoForce,
    #[error("no resonance found: the response is silent, or too short")]
    NoResponse,
}
