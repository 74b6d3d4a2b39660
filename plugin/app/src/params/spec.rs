//! What one parameter is: its names, its values, and its place in `Settings`.

use antinode_engine::settings::{ControllerKind, InstrumentKind, Settings};
use anyhow::{Result, anyhow, ensure};

use super::curve::{Curve, Range, round_to_decimals};
use super::text::{nearest_name, parse_quantity};

/// Every value is an `f64` in the parameter's unit: a switch is 0 or 1, and a choice is its place in the list.
#[derive(Clone, Debug, PartialEq)]
pub enum Kind {
    Number,
    Whole,
    Switch,
    Choice(Vec<&'static str>),
}

/// What may set a parameter, beside the user and the host.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// Part of the sound: presets, undo and MIDI controllers set it.
    Sound,
    /// Describes the user's hardware and its limits, so presets leave it alone.
    Wiring,
    /// Arm, Measure and Bypass, which no preset, undo or MIDI controller sets.
    Action,
}

/// When a group of parameters has an effect.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scope {
    Always,
    Simulated,
    Instrument(InstrumentKind),
    Controller(ControllerKind),
    /// Hardware that the instrument simulates and the controller must know about.
    Either(InstrumentKind, ControllerKind),
}

impl Scope {
    pub fn applies(self, settings: &Settings) -> bool {
        match self {
            Self::Always => true,
            Self::Simulated => settings.instrument != InstrumentKind::Live,
            Self::Instrument(instrument) => settings.instrument == instrument,
            Self::Controller(controller) => settings.controller == controller,
            Self::Either(instrument, controller) => {
                settings.instrument == instrument || settings.controller == controller
            }
        }
    }
}

pub(super) type Writer = Box<dyn Fn(&mut Settings, f64) + Send + Sync>;

pub struct Spec {
    /// What projects and presets store. It never changes.
    pub id: String,
    pub name: String,
    /// A path such as `Modal/Mode 3`.
    pub group: String,
    pub scope: Scope,
    pub role: Role,
    pub tooltip: &'static str,
    pub unit: &'static str,
    pub kind: Kind,
    pub range: Range,
    pub default: f64,
    /// The names of a number's whole values, from 0 up. Most have none.
    pub marks: &'static [&'static str],
    /// Units of the parameter in one unit of its field in `Settings`.
    pub(super) scale: f64,
    pub(super) writer: Writer,
}

impl Spec {
    pub fn write(&self, settings: &mut Settings, value: f64) {
        (self.writer)(settings, value / self.scale);
    }

    /// The value's place on a knob, from 0 to 1.
    pub fn position(&self, value: f64) -> f32 {
        self.range.position(value)
    }

    pub fn value_at(&self, position: f32) -> f64 {
        let value = self.range.value(position);
        if self.kind == Kind::Number { value } else { value.round() }
    }

    /// The value without its unit.
    pub fn text(&self, value: f64) -> String {
        match &self.kind {
            Kind::Switch => if value > 0.5 { "On" } else { "Off" }.to_owned(),
            Kind::Choice(names) => names[(value.round() as usize).min(names.len() - 1)].to_owned(),
            Kind::Whole => round_to_decimals(value, 0).to_string(),
            Kind::Number if !self.marks.is_empty() => {
                let value = round_to_decimals(value, 2);
                format!("{value} ({})", self.marks_around(value))
            }
            Kind::Number => round_to_decimals(value, self.decimals(value)).to_string(),
        }
    }

    /// For example `Odd`, or `Odd to Even`. Empty for a parameter without marks.
    pub fn marks_around(&self, value: f64) -> String {
        let around = self.marks.iter().zip(0..).filter(|(_, place)| (f64::from(*place) - value).abs() < 1.0);
        around.map(|(mark, _)| *mark).collect::<Vec<_>>().join(" to ")
    }

    pub fn text_with_unit(&self, value: f64) -> String {
        format!("{} {}", self.text(value), self.unit).trim_end().to_owned()
    }

    /// Hundredths of a hertz; otherwise four digits of the value, or of the range if that is linear.
    fn decimals(&self, value: f64) -> i32 {
        let four_digits_of = |size: f64| (3 - size.log10().floor() as i32).max(0);
        match self.range.curve {
            _ if self.unit == "Hz" => 2,
            Curve::Linear => four_digits_of(self.range.max.abs().max(self.range.min.abs())).max(1),
            Curve::Logarithmic => four_digits_of(value.max(self.range.min)),
            Curve::FineNearZero { knee } => four_digits_of(value.abs().max(knee)),
        }
    }

    /// Reads typed text, holding a number within the range.
    pub fn parse(&self, text: &str) -> Option<f64> {
        let value = self.read(text)?;
        match self.kind {
            Kind::Number => Some(value.clamp(self.range.min, self.range.max)),
            Kind::Whole => Some(value.round().clamp(self.range.min, self.range.max)),
            Kind::Switch | Kind::Choice(_) => self.check(value).ok(),
        }
    }

    /// Reads typed text, and says what is wrong with text that is no value of this parameter.
    pub fn parse_strictly(&self, text: &str) -> Result<f64> {
        let value = self.read(text).ok_or_else(|| {
            let nearest = match &self.kind {
                Kind::Choice(names) => nearest_name(text, names.iter().copied()),
                _ => None,
            };
            let hint = nearest.map(|name| format!("; did you mean {name:?}?")).unwrap_or_default();
            anyhow!("{} takes {}, not {text:?}{hint}", self.name, self.values_in_words())
        })?;
        self.check(value)
    }

    /// Refuses a number that is no value of this parameter. An end of the range may be given as it is displayed.
    pub fn check(&self, value: f64) -> Result<f64> {
        let held = value.clamp(self.range.min, self.range.max);
        let valid = match self.kind {
            Kind::Number => value.is_finite() && (held == value || self.text(held).parse() == Ok(value)),
            _ => held.round() == value,
        };
        ensure!(valid, "{} takes {}, not {value:?}", self.name, self.values_in_words());
        Ok(held)
    }

    /// For example `20 to 20000 Hz`.
    pub fn values_in_words(&self) -> String {
        match &self.kind {
            Kind::Switch => "On or Off".to_owned(),
            Kind::Choice(names) => names.join(", "),
            Kind::Number => format!("{} to {}", self.text(self.range.min), self.text_with_unit(self.range.max)),
            Kind::Whole => format!("whole numbers from {} to {}", self.range.min, self.text_with_unit(self.range.max)),
        }
    }

    fn read(&self, text: &str) -> Option<f64> {
        let is = |name: &&str| name.eq_ignore_ascii_case(text.trim());
        let named = match &self.kind {
            Kind::Switch => [["off", "false", "no"], ["on", "true", "yes"]].iter().position(|all| all.iter().any(is)),
            Kind::Choice(names) => names.iter().position(is),
            Kind::Number | Kind::Whole => self.marks.iter().position(is),
        };
        let text = text.split_once('(').filter(|_| !self.marks.is_empty()).map_or(text, |(number, _)| number);
        named.map(|place| place as f64).or_else(|| parse_quantity(text, self.unit))
    }
}
