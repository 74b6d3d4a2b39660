//! What all simulated instruments share, and the bar.

use antinode_engine::settings::InstrumentKind;

use super::{Scope, Table};

pub(super) fn declare(table: &mut Table) {
    table.group("Simulation", Scope::Simulated);
    table
        .number("simulated_latency", "Simulated Latency", 0.0..=20.0, |s| &mut s.simulation.latency_ms)
        .unit("ms")
        .tip("The round trip from sensor to actuator, as through an audio interface. 0 is one sample.");
    table
        .percent("input_level", "Input Level", |s| &mut s.simulation.input_level)
        .tip("How strongly input 1 excites the simulated instrument.");
    table
        .number("output_gain", "Output Gain", -60.0..=24.0, |s| &mut s.simulation.output_gain_db)
        .unit("dB")
        .tip("Level of the simulated instrument's sound. It is outside the loop.");
    table
        .percent("mallet_hardness", "Mallet Hardness", |s| &mut s.simulation.mallet_hardness)
        .tip("From felt to hard plastic. A harder mallet brings out the upper modes.");
    table
        .percent("strike_position", "Strike Position", |s| &mut s.simulation.strike_position)
        .tip("Where the instrument is struck: from one end to the other, or from a drum's centre to its rim.");

    table.group("Bar", Scope::Instrument(InstrumentKind::Bar));
    table
        .switch("bar_extra_mode", "Bar Extra Mode", |s| &mut s.bar.extra_mode)
        .tip("Adds the mode at 529.7 Hz that Boutin's bar has beside its fundamental.");
    table
        .percent("bar_sensor", "Bar Sensor", |s| &mut s.bar.sensor_position)
        .tip("Where the sensor sits, from one end of the bar to the other. It misses a mode that has a node there.");
    table
        .percent("bar_actuator", "Bar Actuator", |s| &mut s.bar.actuator_position)
        .tip("Where the actuator pushes. It cannot move a mode that has a node there.");
}
