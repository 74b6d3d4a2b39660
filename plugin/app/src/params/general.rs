//! What is controlled, by which law, and the three switches.

use antinode_engine::settings::{ControllerKind, InstrumentKind};

use super::{Role, Scope, Table};

const INSTRUMENTS: &[(&str, InstrumentKind)] = &[
    ("Bar", InstrumentKind::Bar),
    ("String", InstrumentKind::String),
    ("Drum", InstrumentKind::Drum),
    ("Tube", InstrumentKind::Tube),
    ("Xylophone", InstrumentKind::Xylophone),
    ("Measured", InstrumentKind::Measured),
    ("Live", InstrumentKind::Live),
];

const CONTROLLERS: &[(&str, ControllerKind)] = &[
    ("Modal", ControllerKind::Modal),
    ("Bands", ControllerKind::Bands),
    ("Analogs", ControllerKind::Analogs),
    ("Drum", ControllerKind::Drum),
    ("Reed", ControllerKind::Reed),
];

pub(super) fn declare(table: &mut Table) {
    table.group("General", Scope::Always);
    table.choice("instrument", "Instrument", INSTRUMENTS, |s| &mut s.instrument).tip(
        "A simulated instrument, the twin of a measured one, or Live: a real one on input 1 and output 1. \
         Changing it disarms.",
    );
    table
        .choice("controller", "Controller", CONTROLLERS, |s| &mut s.controller)
        .tip("The control law. Each leaves the instrument as it is until you move its controls.");
    table
        .switch("arm", "Arm", |s| &mut s.arm)
        .role(Role::Action)
        .tip("In Live, turning this on starts driving the actuator, and turning it off stops.");
    table
        .switch("measure", "Measure", |s| &mut s.measure)
        .role(Role::Action)
        .tip("In Live, turning this on measures the instrument through the actuator. Turning it off cancels.");
    table
        .switch("bypass", "Bypass", |s| &mut s.bypass)
        .role(Role::Action)
        .tip("Fades to silence. The sensor is never passed to the output.");
}
