//! What a column's name says about it.

use super::number;
use crate::import::Column;

/// What a column's name says, which may be less than a [`Column`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Role {
    Known(Column),
    /// In decibels or linear.
    Level,
    /// In degrees or radians.
    Phase,
    Time,
    Unknown,
}

impl Role {
    pub fn is_frequency(self) -> bool {
        matches!(self, Self::Known(Column::Hertz | Column::Kilohertz | Column::RadiansPerSecond))
    }

    pub fn is_level(self) -> bool {
        matches!(self, Self::Level | Self::Known(Column::Decibels | Column::Magnitude))
    }

    pub fn is_phase(self) -> bool {
        matches!(self, Self::Phase | Self::Known(Column::Degrees | Column::Radians))
    }
}

/// The first row that holds a word of the name decides. A word that ends in `*` is a stem.
const WORDS: [(Role, &[&str]); 14] = [
    (Role::Known(Column::Coherence), &["coh*", "koh*"]),
    (Role::Known(Column::Real), &["re", "real", "realteil", "reel*", "réel*"]),
    (Role::Known(Column::Imaginary), &["im", "imag*"]),
    (Role::Known(Column::RadiansPerSecond), &["omega", "ω", "radpers"]),
    (Role::Known(Column::Degrees), &["deg*", "grad*", "°"]),
    (Role::Known(Column::Radians), &["rad", "radian*"]),
    (Role::Phase, &["phase*", "fase", "angle", "arg", "phi", "φ"]),
    (Role::Known(Column::Decibels), &["db*", "spl", "decibel*"]),
    (Role::Known(Column::Magnitude), &["lin", "linear", "abs", "ohm*", "modul*"]),
    (Role::Level, &["mag*", "amp*", "level", "gain", "pegel", "niveau", "betrag"]),
    (Role::Known(Column::Kilohertz), &["khz"]),
    (Role::Known(Column::Hertz), &["hz", "hertz"]),
    (Role::Known(Column::Hertz), &["f", "freq*", "fréq*", "frec*", "frek*"]),
    (Role::Time, &["t", "time*", "sec*", "ms", "lag", "sample*", "zeit", "temps"]),
];

pub(super) fn role_of(name: &str) -> Role {
    let name = number::narrow(name).replace("dB", " db").replace("kHz", " khz").replace('°', " ° ");
    // A capital after a small letter starts a word, as in `frequencyHz`.
    let (mut spaced, mut previous) = (String::new(), ' ');
    for c in name.chars() {
        spaced.extend((previous.is_lowercase() && c.is_uppercase()).then_some(' '));
        spaced.extend(c.to_lowercase());
        previous = c;
    }
    let spaced = spaced.replace("rad/s", " radpers ").replace("rad_s", " radpers ");
    let mut words: Vec<&str> = spaced.split(|c: char| !c.is_alphabetic() && c != '°').collect();
    // In "dB re 20 µPa" it means "relative to".
    if let Some(at) = words.iter().position(|word| word.starts_with("db")) {
        words.truncate(at + 1);
    }
    let has =
        |key: &&str| words.iter().any(|word| key.strip_suffix('*').map_or(word == key, |stem| word.starts_with(stem)));
    WORDS.iter().find(|(_, keys)| keys.iter().any(has)).map_or(Role::Unknown, |&(role, _)| role)
}

pub(super) fn names_frequency(line: &str) -> bool {
    line.split([' ', '\t', ',', ';', '|']).any(|word| role_of(word).is_frequency())
}
