//! Why a guard acted, in words for the player.

use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Notice {
    Runaway,
    SimulatedRunaway,
    BadInput,
    NeedsModel,
    NoActuatorPhase,
    Rechecking,
    MeasurementCancelled,
    NewModel,
    Eased,
    Fretted,
    NotPressed,
    StateLoaded,
    RigGuarded,
    Unanswered,
    LimitsOverdue,
}

impl fmt::Display for Notice {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(match self {
            Self::Runaway => "The loop began to howl and was disarmed. Ask for less, or measure again; then arm.",
            Self::SimulatedRunaway => "These settings make the loop howl, so the controller was cut. Lower its gain or the latency.",
            Self::BadInput => "The input held a value that is no audio, so the loop was disarmed. Check the plugins before this one; then arm.",
            Self::NeedsModel => "This controller needs to know the instrument. Press Measure first; then arm.",
            Self::NoActuatorPhase => "This model came from a recording or from magnitudes alone, so it cannot say how the actuator moves the instrument. Play it as Measured, or press Measure.",
            Self::Rechecking => "The loop could not be found from the playing. The instrument is silent, so a quiet probe is looking for it.",
            Self::MeasurementCancelled => "The measurement was cancelled. The model is as it was.",
            Self::NewModel => "The model was replaced, so the loop was disarmed.",
            Self::Fretted => "That note is not one of the open strings that were measured. To control fretted notes, switch Follow Notes on.",
            Self::NotPressed => "The loop is not armed. A switch that comes on with a project, an undo or a jump of the song does nothing: turn it off and on again.",
            Self::StateLoaded => "The host loaded a state with another model or other wiring, so the loop was disarmed. Arm again.",
            Self::RigGuarded => "The actuator may still be wired to output 1. So that output obeys Ceiling and Power Limit, and input 1 is ignored until you raise Input Level or confirm that the rig is unplugged.",
            Self::Unanswered => "The analysis gave no answer in time, so the loop is not armed. The computer may be overloaded; try again.",
            Self::LimitsOverdue => "The safety limits are overdue, so control is held where it was last found safe. The computer may be overloaded.",
            Self::Eased => "The loop began to howl, so control was eased off. It returns by itself.",
        })
    }
}
