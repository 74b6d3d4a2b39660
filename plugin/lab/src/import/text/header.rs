//! What the names above a table say about its columns.

use super::number;
use super::table::{Table, cells};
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

fn role_of(name: &str) -> Role {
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

/// The role of each cell of a row, by the nearest line above the table that names the columns.
pub(super) fn roles(table: &Table) -> Vec<Role> {
    let lines: Vec<Vec<String>> = table.above.iter().filter_map(|line| names(line, table)).collect();
    let roles_of = |names: &Vec<String>| names.iter().map(|name| role_of(name)).collect::<Vec<_>>();
    // Units may stand in a row of their own.
    let joined = lines
        .first()
        .zip(lines.get(1))
        .map(|(units, names)| names.iter().zip(units).map(|(name, unit)| format!("{name} {unit}")).collect::<Vec<_>>());
    let known = |roles: &Vec<Role>| roles.iter().filter(|&&role| role != Role::Unknown).count();
    let candidates = lines.first().into_iter().chain(&joined).chain(lines.iter().skip(1)).map(roles_of);
    let best = candidates.reduce(|best, roles| if known(&roles) > known(&best) { roles } else { best });
    best.unwrap_or_else(|| vec![Role::Unknown; table.sample.len()])
}

/// The line as one name for each cell of a row, if it can be split that way.
fn names(line: &str, table: &Table) -> Option<Vec<String>> {
    let width = table.sample.iter().rposition(|cell| !cell.is_empty())? + 1;
    let filled = |names: &Vec<String>| names.iter().rposition(|name| !name.is_empty()).map_or(0, |last| last + 1);
    let split = |separator: char| cells(line, separator).map(str::to_owned).collect::<Vec<_>>();
    // Names are often separated in another way than the numbers, and may hold spaces themselves.
    let wide_gaps = || line.split("  ").map(str::trim).filter(|name| !name.is_empty()).map(str::to_owned).collect();
    let own = split(table.separator);
    let mut names = if table.separator != ' ' && own.len() >= width && filled(&own) <= table.sample.len() {
        own
    } else {
        let trimmed =
            |separator: char| cells(line.trim_start_matches([';', ' ', '\t']), separator).map(str::to_owned).collect();
        let ways = [trimmed('\t'), trimmed(';'), trimmed(','), wide_gaps(), phrases(line), trimmed(' ')];
        ways.into_iter().find(|names| filled(names) == width)?
    };
    names.resize(table.sample.len(), String::new());
    Some(names)
}

/// Splits at the words that name a quantity, leaving units and other words with the one before.
fn phrases(line: &str) -> Vec<String> {
    let mut phrases: Vec<String> = Vec::new();
    for word in cells(line, ' ') {
        let is_unit = word.starts_with(['(', '['])
            || ["hz", "khz", "db", "deg", "degrees", "rad"].contains(&&*word.to_lowercase());
        match phrases.last_mut() {
            Some(phrase) if is_unit || role_of(word) == Role::Unknown => phrase.extend([" ", word]),
            _ => phrases.push(word.to_owned()),
        }
    }
    phrases
}
