//! What the name of a column, a variable or an axis says about it.

use super::Column;
use super::vocabulary::{
    ANGULAR, AXIS_UNITS, FILLERS, FORCE, FREQUENCY, LINEAR_UNITS, POWER, Role, SENTENCE_WORDS, SPELLINGS, TIME,
    TIME_UNITS, WORDS,
};
use crate::encoding::narrow;

/// A name in lower case, with its words apart.
pub(super) struct Name(String);

impl Name {
    pub fn new(name: &str) -> Self {
        let name = narrow(name).replace("dB", " db").replace("kHz", " khz").replace("rtHz", "rthz").replace('°', " ° ");
        // A capital after a small letter starts a word, as in `frequencyHz`.
        let (mut spaced, mut previous) = (String::new(), ' ');
        for c in name.chars() {
            spaced.extend((previous.is_lowercase() && c.is_uppercase()).then_some(' '));
            spaced.extend(c.to_lowercase());
            previous = c;
        }
        for (meaning, phrases) in SPELLINGS {
            spaced = phrases.iter().fold(spaced, |text, phrase| text.replace(phrase, meaning));
        }
        Self(spaced)
    }

    fn words(&self) -> Vec<&str> {
        let mut words: Vec<&str> = words_of(&self.0).collect();
        // In "dB re 20 µPa" it means "relative to".
        if let Some(at) = words.iter().position(|word| word.starts_with("db")) {
            words.truncate(at + 1);
        }
        words
    }

    /// What stands outside brackets, and what stands inside.
    fn parts(&self) -> (String, String) {
        let (mut parts, mut depth) = ([String::new(), String::new()], 0usize);
        for c in self.0.chars() {
            depth += usize::from("([".contains(c));
            parts[usize::from(depth > 0)].push(c);
            depth = depth.saturating_sub(usize::from(")]".contains(c)));
        }
        parts.into()
    }

    pub fn role(&self) -> Role {
        let words = self.words();
        let first_of = |rows: &[(Role, &[&str])]| rows.iter().find(|(_, keys)| has(&words, keys)).map(|row| row.0);
        let role = first_of(&WORDS).unwrap_or(Role::Unknown);
        let is_open = matches!(role, Role::Level | Role::Unknown | Role::Known(Column::Hertz));
        match role {
            _ if (is_open || role == Role::Known(Column::Magnitude)) && self.has_squared_unit() => {
                Role::Known(Column::Power)
            }
            // Analysers call it a power spectrum even when they show its root.
            _ if is_open && has(&words, POWER) && self.has_linear_unit() => Role::Level,
            _ if is_open && has(&words, POWER) => Role::Power,
            Role::Known(Column::Hertz) if has(&words, ANGULAR) && !words.contains(&"hz") => {
                Role::Known(Column::RadiansPerSecond)
            }
            Role::Unknown if words == ["w"] => Role::Known(Column::RadiansPerSecond),
            Role::Time => first_of(&TIME_UNITS).unwrap_or(role),
            Role::Unknown if words.len() == 1 || words.first() == Some(&"x") && !self.has_linear_unit() => {
                first_of(&TIME_UNITS[..3]).unwrap_or(role)
            }
            _ => role,
        }
    }

    pub fn names_axis(&self) -> bool {
        let role = self.role();
        role.is_frequency() || role.is_time() || role == Role::OtherAxis
    }

    pub fn names_force(&self) -> bool {
        has(&self.words(), FORCE)
            || matches!(words_of(&self.parts().1).collect::<Vec<_>>()[..], ["n"] | ["k" | "m", "n"])
    }

    /// Whether it has a unit such as `(m/s)/N`, which no level in decibels has.
    pub fn has_linear_unit(&self) -> bool {
        let (outside, inside) = self.parts();
        let after_slash = outside.split_once('/').map_or("", |(_, unit)| unit);
        has(&words_of(&inside).chain(words_of(after_slash)).collect::<Vec<_>>(), LINEAR_UNITS)
    }

    /// Whether it has a unit such as `V²` or `g^2/Hz`. The squares of an acceleration and an area do not count.
    fn has_squared_unit(&self) -> bool {
        let text = self.0.replace("**2", "²").replace("^2", "²").replace(' ', "").replace("2/hz", "²/hz");
        let text = ["/s²", "/sec²", "/m²", "/mm²", "/in²", "s²/n", "s²n", "ns²"]
            .iter()
            .fold(text, |text, unit| text.replace(unit, ""));
        text.contains('²')
    }

    /// Whether it has a role only by one word among others and with no unit, as `real guitar` and `gain 20` have.
    pub fn is_vague(&self) -> bool {
        let words = self.words();
        let ends_in_unit =
            words.last().is_some_and(|word| has(&[word], AXIS_UNITS) || has(&[word], &["db*", "deg*", "rad"]));
        let has_number = self.0.split(' ').any(|word| word.parse::<f64>().is_ok());
        (has_number || words.iter().any(|word| is_foreign(word)))
            && !ends_in_unit
            && !self.0.contains(['(', '[', '/', '_'])
    }

    /// Whether it reads as a name, and not as part of a sentence or as a setting such as `up to 5 kHz` or `gain: 20`.
    pub fn is_terse(&self) -> bool {
        let (outside, inside) = self.parts();
        let words: Vec<&str> = words_of(&outside).collect();
        let is_unit = |word: &str| has(&[word], AXIS_UNITS);
        let text = self.0.replace(' ', "");
        let measures = self.0.split(char::is_numeric).skip(1).any(|after| {
            after.trim_start().starts_with(char::is_alphabetic) && words_of(after).next().is_some_and(is_unit)
        });
        let sets = text.split([':', '=']).skip(1).any(|value| value.starts_with(char::is_numeric));
        let is_quantity = |word: &str| has(&[word], FREQUENCY) || has(&[word], TIME);
        let most_foreign = match inside.is_empty() {
            // In `frequency at the bridge (kHz)`, the middle no longer matters.
            false if words.first().is_some_and(|word| is_quantity(word)) && Self(inside).names_axis() => {
                return !measures;
            }
            false => 3,
            // A bare unit among other words, as in `kHz range`, names nothing.
            true => usize::from(!self.names_axis() || words.iter().any(|word| is_quantity(word))),
        };
        !has(&words, SENTENCE_WORDS)
            && !measures
            && !sets
            && words.iter().filter(|word| is_foreign(word)).count() <= most_foreign
    }
}

fn is_foreign(word: &str) -> bool {
    word.len() > 2 && !has(&[word], FILLERS) && Name(word.into()).role() == Role::Unknown
}

fn words_of(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_alphabetic() && c != '°').filter(|word| !word.is_empty())
}

fn has(words: &[&str], keys: &[&str]) -> bool {
    keys.iter()
        .any(|key| words.iter().any(|word| key.strip_suffix('*').map_or(word == key, |stem| word.starts_with(stem))))
}
