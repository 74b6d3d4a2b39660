//! The vocabulary in which each area declares its parameters.
//!
//! A row names a field of `Settings` once. Its default is read from `Settings::default()` through the same closure
//! that writes it.

use std::ops::RangeInclusive;

use antinode_engine::settings::Settings;

use super::curve::{Curve, Range};
use super::spec::{Kind, Role, Scope, Spec, Writer};

/// Points at one field of `Settings`.
pub trait Field<T>: Fn(&mut Settings) -> &mut T + Send + Sync + 'static {}
impl<T, F: Fn(&mut Settings) -> &mut T + Send + Sync + 'static> Field<T> for F {}

pub struct Table {
    pub(super) specs: Vec<Spec>,
    group: String,
    scope: Scope,
}

impl Table {
    pub(super) fn new() -> Self {
        Self { specs: Vec::new(), group: String::new(), scope: Scope::Always }
    }

    /// Starts a group: a folder in the host's list, a remote-control page and a section of the manual.
    pub fn group(&mut self, path: &str, scope: Scope) {
        (self.group, self.scope) = (path.to_owned(), scope);
    }

    /// `range` is in the parameter's unit, which is the field's unless the row is `scaled`.
    pub fn number(&mut self, id: &str, name: &str, range: RangeInclusive<f64>, field: impl Field<f64>) -> Row<'_> {
        let default = *field(&mut Settings::default());
        self.push(id, name, Kind::Number, range, default, Box::new(move |settings, value| *field(settings) = value))
    }

    /// A field from 0 to 1, shown from 0 to 100 %.
    pub fn percent(&mut self, id: &str, name: &str, field: impl Field<f64>) -> Row<'_> {
        self.number(id, name, 0.0..=100.0, field).unit("%").scaled(100.0)
    }

    pub fn whole<T>(&mut self, id: &str, name: &str, range: RangeInclusive<i32>, field: impl Field<T>) -> Row<'_>
    where
        T: Copy + TryFrom<i32> + TryInto<i32>,
    {
        let default = (*field(&mut Settings::default())).try_into().unwrap_or(*range.start());
        let writer = move |settings: &mut Settings, value: f64| {
            if let Ok(value) = T::try_from(value.round() as i32) {
                *field(settings) = value;
            }
        };
        let range = f64::from(*range.start())..=f64::from(*range.end());
        self.push(id, name, Kind::Whole, range, f64::from(default), Box::new(writer))
    }

    pub fn switch(&mut self, id: &str, name: &str, field: impl Field<bool>) -> Row<'_> {
        let default = f64::from(*field(&mut Settings::default()));
        let writer = move |settings: &mut Settings, value: f64| *field(settings) = value > 0.5;
        self.push(id, name, Kind::Switch, 0.0..=1.0, default, Box::new(writer))
    }

    /// Automation stores positions, so a released list can neither grow nor change its order.
    pub fn choice<T>(&mut self, id: &str, name: &str, options: &[(&'static str, T)], field: impl Field<T>) -> Row<'_>
    where
        T: Copy + PartialEq + Send + Sync + 'static,
    {
        let (names, options): (Vec<_>, Vec<_>) = options.iter().copied().unzip();
        let default = *field(&mut Settings::default());
        let default = options.iter().position(|option| *option == default).expect("the default is one of the options");
        let last = options.len() - 1;
        let writer = move |settings: &mut Settings, value: f64| *field(settings) = options[(value as usize).min(last)];
        self.push(id, name, Kind::Choice(names), 0.0..=last as f64, default as f64, Box::new(writer))
    }

    fn push(
        &mut self,
        id: &str,
        name: &str,
        kind: Kind,
        range: RangeInclusive<f64>,
        default: f64,
        writer: Writer,
    ) -> Row<'_> {
        Row(self.specs.push_mut(Spec {
            id: id.to_owned(),
            name: name.to_owned(),
            group: self.group.clone(),
            scope: self.scope,
            role: Role::Sound,
            tooltip: "",
            unit: "",
            kind,
            range: Range { min: *range.start(), max: *range.end(), curve: Curve::Linear },
            default,
            marks: &[],
            scale: 1.0,
            writer,
        }))
    }
}

/// A row being declared. It ends with its tooltip.
#[must_use = "every parameter needs a tooltip"]
pub struct Row<'a>(&'a mut Spec);

impl Row<'_> {
    /// `Hz`, `cents`, `ms`, `s`, `deg`, `dB`, `mm`, `cm` and `x` (a ratio) can also be typed in related units.
    pub fn unit(self, unit: &'static str) -> Self {
        self.0.unit = unit;
        self
    }

    /// Shows the field times `scale`: 1000 for a field in metres and a parameter in millimetres.
    pub fn scaled(self, scale: f64) -> Self {
        self.0.scale = scale;
        // The product can miss the round number that the field was written as by one bit.
        self.0.default = format!("{:.12e}", self.0.default * scale).parse().expect("a printed number");
        self
    }

    pub fn logarithmic(self) -> Self {
        self.0.range.curve = Curve::Logarithmic;
        self
    }

    /// For a wide range that includes zero: linear within `knee` of zero and logarithmic beyond.
    pub fn fine_near_zero(self, knee: f64) -> Self {
        self.0.range.curve = Curve::FineNearZero { knee };
        self
    }

    /// Names the whole values of a number, from 0 up.
    pub fn marked(self, marks: &'static [&'static str]) -> Self {
        self.0.marks = marks;
        self
    }

    pub fn role(self, role: Role) -> Self {
        self.0.role = role;
        self
    }

    /// One or two sentences, shown in the editor and in the manual.
    pub fn tip(self, tooltip: &'static str) {
        self.0.tooltip = tooltip;
    }
}
