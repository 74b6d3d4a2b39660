//! Why a measurement or a probe failed. Each message is one line: the cause, then the remedy.

/// Why the sweeps gave no model.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum MeasureError {
    #[error("The measurement was interrupted. Measure again, and keep the audio running until it ends.")]
    Interrupted,
    #[error(
        "The sensor heard nothing of the sweep. Check that output 1 reaches the actuator, that the amplifier is on, \
         and that the sensor reaches input 1."
    )]
    NoSignal,
    #[error("The sensor input clipped. Turn the input gain down, leave the instrument untouched, and measure again.")]
    Clipping,
    #[error(
        "The actuator distorts ({percent:.0} % harmonics). Turn the amplifier down, fix anything that rattles, and \
         measure again."
    )]
    Distortion { percent: f64 },
    #[error(
        "There is too much noise for a reliable model. Check the cables, turn the amplifier up, leave the instrument \
         untouched, and measure again."
    )]
    TooNoisy,
    #[error(
        "The round trip is {round_trip_ms:.0} ms, and control needs 50 ms or less. Use a smaller buffer; in the \
         standalone program, use JACK."
    )]
    TooMuchLatency { round_trip_ms: f64 },
    #[error("No resonance found. Move the sensor or the actuator to a place that vibrates freely, and measure again.")]
    NoResonance,
    #[error(
        "The output reaches the input directly, not through an instrument. Remove any cable between them, and turn \
         off loopback and direct monitoring on the interface."
    )]
    DirectPath,
}

/// Why a probe refused the rig.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum ProbeError {
    #[error("The check was interrupted. Arm again, and keep the audio running.")]
    Interrupted,
    #[error("This model does not say how the actuator moves the instrument. Measure first.")]
    NoActuatorPhase,
    #[error("The sensor heard nothing of the check. Check the cables and that the amplifier is on, then arm again.")]
    NoSignal,
    #[error(
        "The polarity is the opposite of what was measured. Undo the polarity switch or the swapped actuator wires, \
         or measure again."
    )]
    InvertedPolarity,
    #[error(
        "The gain has changed by {change_db:+.1} dB since the measurement. Set the amplifier and the input gain back, \
         or measure again."
    )]
    GainChanged { change_db: f64 },
    #[error("The instrument no longer matches its model. Put the sensor and the actuator back, or measure again.")]
    DifferentInstrument,
    #[error(
        "The round trip is {round_trip_ms:.0} ms, and control needs 50 ms or less. Use a smaller buffer; in the \
         standalone program, use JACK."
    )]
    TooMuchLatency { round_trip_ms: f64 },
    #[error("There is too much noise to check the latency. Let the instrument fall silent, then arm again.")]
    TooNoisy,
}
