//! The xylophone.

use antinode_engine::settings::InstrumentKind;

use super::{Scope, Table};

pub(super) fn declare(table: &mut Table) {
    table.group("Xylophone", Scope::Instrument(InstrumentKind::Xylophone));
    table
        .percent("xylophone_sensor", "Xylophone Sensor", |s| &mut s.xylophone.sensor_position)
        .tip("Where the sensor sits, from one end of the bar to the other. It misses a mode that has a node there.");
    table
        .percent("xylophone_actuator", "Xylophone Actuator", |s| &mut s.xylophone.actuator_position)
        .tip("Where the actuator pushes. It cannot move a mode that has a node there.");
    table
        .number("xylophone_resonator", "Xylophone Resonator", -1200.0..=1200.0, |s| &mut s.xylophone.resonator_cents)
        .unit("cents")
        .tip("Detunes the tubes. In tune, the fundamental is louder and shorter.");
}
