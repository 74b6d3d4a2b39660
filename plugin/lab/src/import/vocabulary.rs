//! The words by which files name their quantities and units, in several languages.

use super::Column;

/// What a name says, which may be less than a [`Column`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Role {
    Known(Column),
    /// In decibels or linear.
    Level,
    /// In decibels or the square of a magnitude.
    Power,
    /// In degrees or radians.
    Phase,
    Time,
    /// The number of the row.
    Index,
    /// A frequency or a time in a unit that is not read.
    OtherAxis,
    Unknown,
}

impl Role {
    pub fn is_frequency(self) -> bool {
        matches!(self, Self::Known(column) if column.hertz().is_some())
    }

    pub fn is_time(self) -> bool {
        self == Self::Time || matches!(self, Self::Known(column) if column.seconds().is_some())
    }

    pub fn is_level(self) -> bool {
        matches!(self, Self::Level | Self::Power | Self::Known(Column::Decibels | Column::Magnitude | Column::Power))
    }

    pub fn is_phase(self) -> bool {
        matches!(self, Self::Phase | Self::Known(Column::Degrees | Column::Radians))
    }
}

pub(super) const FREQUENCY: &[&str] = &["f", "freq*", "fréq*", "frec*", "frek*"];
pub(super) const TIME: &[&str] = &["t", "time*", "lag", "zeit", "temps", "tempo", "tiempo", "tijd", "tid"];
/// The first row that holds a word of the name decides. A word that ends in `*` is a stem.
pub(super) const WORDS: [(Role, &[&str]); 17] = [
    (Role::Known(Column::Coherence), &["coh*", "koh*", "coerenza"]),
    (Role::Known(Column::Real), &["re", "real", "realteil", "reel*", "réel*"]),
    (Role::Known(Column::Imaginary), &["im", "imag*"]),
    (Role::Known(Column::RadiansPerSecond), &["omega", "ω", "radpers", "kreisfreq*", "pulsation", "pulsazione"]),
    (Role::Known(Column::Degrees), &["deg*", "grad*", "°"]),
    (Role::Known(Column::Radians), &["rad", "radian*"]),
    (Role::Phase, &["phase*", "fase", "angle", "arg", "phi", "φ"]),
    (Role::Known(Column::Decibels), &["db*", "spl", "decibel*"]),
    (Role::Known(Column::Magnitude), &["lin", "linear", "abs", "ohm*", "modul*"]),
    (Role::Level, &["mag*", "amp*", "level", "gain", "pegel", "niveau", "betrag"]),
    (Role::OtherAxis, &["mhz", "ghz", "order", "orders"]),
    (Role::Known(Column::CyclesPerMinute), &["cpm", "rpm"]),
    (Role::Known(Column::Kilohertz), &["khz"]),
    (Role::Known(Column::Hertz), &["hz", "hertz", "cps"]),
    (Role::Known(Column::Hertz), FREQUENCY),
    (Role::Time, TIME),
    (Role::Index, &["sample", "samples", "index", "idx", "bin"]),
];
pub(super) const TIME_UNITS: [(Role, &[&str]); 5] = [
    (Role::Known(Column::Microseconds), &["us", "µs", "μs", "usec*", "µsec*", "micros*", "mikros*"]),
    (Role::Known(Column::Milliseconds), &["ms", "msec*", "millis*"]),
    (Role::Known(Column::Seconds), &["s", "sec", "secs", "second", "seconds", "sek*"]),
    (Role::OtherAxis, &["ns", "nanos*", "min", "minutes"]),
    (Role::Index, &["samples"]),
];
/// Phrases that mean something else than their words do.
pub(super) const SPELLINGS: [(&str, &[&str]); 6] = [
    (
        " radpers ",
        &["rad/sec", "rad/s", "rads/s", "rad_s", "rad / s", "rad s", "rad.s", "rad·s", "radians/s", "radians per s"],
    ),
    (" cpm ", &["/minute", "per minute", "1/min", "/min", "/ min", "per min", "a minute", "min-1", "min^-1", "min⁻¹"]),
    (" pers ", &["1/s"]),
    (
        " linear ",
        &["/√hz", "/sqrt(hz)", "/sqrt hz", "/rthz", "/rt hz", "/hz^0.5", "/hz^1/2", "amplitude spectral density"],
    ),
    (" frf ", &["frequency response", "frequenzgang"]),
    (" signal ", &["time signal", "time history", "time record", "time data"]),
];
pub(super) const ANGULAR: &[&str] = &["angular", "angulaire", "circular", "radian"];
pub(super) const POWER: &[&str] = &[
    "power",
    "psd",
    "pxx",
    "gxx",
    "sxx",
    "autospec*",
    "autopower",
    "density",
    "leistung*",
    "autoleistung*",
    "puissance",
];
pub(super) const FORCE: &[&str] =
    &["force", "hammer", "kraft*", "marteau", "fuerza", "forza", "newton*", "lbf", "excitation"];
/// Prefixes stand alone, since a capital after a small letter starts a word.
pub(super) const LINEAR_UNITS: &[&str] =
    &["m", "mm", "um", "µm", "μm", "nm", "in", "g", "n", "v", "pa", "kg", "lb", "lbf", "eu"];
pub(super) const AXIS_UNITS: &[&str] = &["hz", "khz", "mhz", "cpm", "rpm", "radpers", "s", "ms", "sec*"];
/// They belong to a name and add nothing to it.
pub(super) const FILLERS: &[&str] = &["part", "partie", "parte", "value", "axis", "angular", "pers"];
/// They make a sentence of what would be a name.
pub(super) const SENTENCE_WORDS: &[&str] = &[
    "the", "at", "to", "with", "was", "is", "are", "were", "from", "by", "for", "and", "on", "not", "up", "above",
    "below", "mit", "bis", "bei", "und", "der", "die", "das", "avec", "sur", "et", "le", "la", "jusqu",
];
