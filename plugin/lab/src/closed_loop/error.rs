//! Why a closed loop was not measured.

/// One line for the user.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum LoopError {
    /// With what the engine said.
    #[error("control does not run on the model: {0}")]
    NotArmed(String),
    #[error("the simulated instrument could not be measured: {0}")]
    NotMeasured(String),
    #[error("only a built-in instrument can be simulated")]
    NotBuiltIn,
    #[error("this controller is not linear, so its loop has no frequency response")]
    NotLinear,
    #[error("the loop sustains itself or rings for more than {0} s, so it has no response to measure")]
    Endless(f64),
    #[error("the sample rate must be from 22050 to 192000 Hz, not {0}")]
    Rate(f64),
    #[error("the {0} lasts longer than {1} s")]
    TooLong(&'static str, f64),
    #[error("the {0} is silent, or holds a value that is not a number")]
    Silent(&'static str),
    #[error("the sweep is not in the recording: record the sensor while armed, with Input 2 at Summing")]
    NotHeard,
    #[error("the recording lacks the start or the end of the sweep")]
    Cut,
}
