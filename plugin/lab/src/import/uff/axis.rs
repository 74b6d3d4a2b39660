//! The line of a UFF header that gives an axis its type, its label and its unit.

use crate::encoding::decode;
use crate::import::Column;
use crate::import::name::Name;
use crate::import::vocabulary::Role;

const REACTION_FORCE: u32 = 9;
const EXCITATION_FORCE: u32 = 13;
const TIME: u32 = 17;
const FREQUENCY: u32 = 18;

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Axis<'a>(pub &'a [u8]);

impl Axis<'_> {
    fn data_type(self) -> Option<u32> {
        decode(self.0).split_whitespace().next()?.parse().ok()
    }

    /// The label, with the last word as its unit. They follow the type and three exponents.
    pub fn name(self) -> Name {
        let line = decode(self.0);
        let mut words: Vec<&str> = line.split_whitespace().skip(4).collect();
        let unit = words.pop().unwrap_or_default();
        Name::new(&format!("{} ({unit})", words.join(" ")))
    }

    pub fn is_time(self) -> bool {
        self.data_type() == Some(TIME)
    }

    pub fn is_frequency(self) -> bool {
        self.data_type() == Some(FREQUENCY)
    }

    pub fn is_force(self) -> bool {
        matches!(self.data_type(), Some(REACTION_FORCE | EXCITATION_FORCE)) || self.name().names_force()
    }

    /// An abscissa's unit in hertz or seconds.
    pub fn unit(self) -> f64 {
        let of = |name: Name| match name.role() {
            Role::Known(column) => column.hertz().or(Column::seconds(column)),
            _ => None,
        };
        let last_word = || Name::new(decode(self.0).split_whitespace().next_back().unwrap_or_default());
        of(self.name()).or_else(|| of(last_word())).unwrap_or(1.0)
    }
}
