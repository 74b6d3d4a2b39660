//! The paper's controllers on a string, and a pluck.

use antinode_engine::settings::{AnalogsSettings, ControllerKind, InstrumentKind, Settings, StringSettings};
use antinode_engine::{Engine, Event, Signal};

use crate::ringdown::{Partial, partial_near};

pub const RATE_HZ: f64 = 48_000.0;
/// A pluck is listened to between these times, once the observer and the filters have settled.
const HEARD_S: (f64, f64) = (0.3, 1.3);
const NOT_MEASURED: Partial = Partial { frequency_hz: f64::NAN, decay_s: f64::NAN, amplitude: f64::NAN };

/// One of the paper's controllers: its name, and how a gain sets it.
pub type Analog = (&'static str, fn(&mut AnalogsSettings, f64));
pub const SPRING: Analog = ("spring", |analogs, gain| analogs.spring_n_per_m = gain);
pub const DAMPER: Analog = ("damper", |analogs, gain| analogs.damper_ns_per_m = gain);
pub const MASS: Analog = ("mass", |analogs, gain| analogs.mass_kg = gain);
pub const NOTCH: Analog = ("notch at 300 Hz", |analogs, gain| analogs.notched_ns_per_m = gain);
pub const PSEUDO_VELOCITY: Analog = ("pseudo-velocity", |analogs, gain| analogs.pseudo_velocity_ns_per_m = gain);
pub const BAND: Analog = ("band-pass at 200 Hz", |analogs, gain| {
    (analogs.bands[0].frequency_hz, analogs.bands[0].gain_ns_per_m) = (200.0, gain);
});

pub fn string_with((_, set): Analog, gain: f64) -> Settings {
    let (instrument, controller) = (InstrumentKind::String, ControllerKind::Analogs);
    let mut settings = Settings { instrument, controller, string: StringSettings::PAPER, ..Settings::default() };
    set(&mut settings.analogs, gain);
    settings
}

/// The paper's model of a resonance: 1 g at 100 Hz, ringing for 2.5 s.
pub fn resonance_with(analog: Analog, gain: f64) -> Settings {
    let string = StringSettings { partials: 1, transducer_position: 0.5, ..StringSettings::PAPER };
    Settings { string, ..string_with(analog, gain) }
}

/// Plucks, and returns a way to measure the partial near a frequency.
pub fn pluck(engine: &mut Engine, settings: &Settings, signal: Signal) -> impl Fn(f64) -> Partial + use<> {
    engine.set_settings(settings);
    engine.set_signal(signal);
    engine.reset();
    engine.event(Event::MEDIUM_STRIKE);
    let mut samples = vec![0.0; (HEARD_S.1 * RATE_HZ) as usize];
    let mut second = samples.clone();
    engine.process(&mut samples, &mut second);
    samples.drain(..(HEARD_S.0 * RATE_HZ) as usize);
    move |near_hz| partial_near(&samples, RATE_HZ, near_hz, 0.06).unwrap_or(NOT_MEASURED)
}
