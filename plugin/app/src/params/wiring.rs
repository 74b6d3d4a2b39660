//! The sensor and actuator channels of `Live`.

use antinode_engine::settings::{InstrumentKind, SecondInput};

use super::{Role, Scope, Table};

const SECOND_INPUTS: &[(&str, SecondInput)] =
    &[("Unused", SecondInput::Unused), ("Summing", SecondInput::Summing), ("Pressure", SecondInput::Pressure)];

pub(super) fn declare(table: &mut Table) {
    table.group("Wiring", Scope::Instrument(InstrumentKind::Live));
    table
        .number("input_gain", "Input Gain", -40.0..=40.0, |s| &mut s.wiring.input_gain_db)
        .unit("dB")
        .role(Role::Wiring)
        .tip("Gain of the sensor on input 1. It is part of the loop, so set it before you measure.");
    table
        .switch("invert_polarity", "Invert Polarity", |s| &mut s.wiring.invert_polarity)
        .role(Role::Wiring)
        .tip("Reverses the sign of the loop, as swapping the sensor's leads does.");
    table
        .choice("input2", "Input 2", SECOND_INPUTS, |s| &mut s.wiring.second_input)
        .role(Role::Wiring)
        .tip("What input 2 carries: nothing, audio to play through the instrument, or a drum's pressure sensor.");
    table
        .number("input2_gain", "Input 2 Gain", -60.0..=40.0, |s| &mut s.wiring.second_input_gain_db)
        .unit("dB")
        .role(Role::Wiring)
        .tip("Gain of input 2.");
    table
        .percent("monitor_level", "Monitor Level", |s| &mut s.wiring.monitor_level)
        .role(Role::Wiring)
        .tip("Level of the sensor on output 2. Keep output 2 away from the actuator.");
    table
        .number("ceiling", "Ceiling", -60.0..=0.0, |s| &mut s.wiring.ceiling_db)
        .unit("dB")
        .role(Role::Wiring)
        .tip("The highest peak sent to the actuator, relative to full scale.");
    table
        .number("power_limit", "Power Limit", -60.0..=0.0, |s| &mut s.wiring.power_limit_db)
        .unit("dB")
        .role(Role::Wiring)
        .tip("The highest RMS level sent to the actuator over a few seconds, which keeps its coil cool.");
    table
        .switch("tracking", "Tracking", |s| &mut s.wiring.tracking)
        .role(Role::Wiring)
        .tip("Follows the instrument and the loop as they change. Off freezes the model; the saved measurement never changes.");
}
