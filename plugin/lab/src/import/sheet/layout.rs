//! Chooses the columns of a frequency response, from their roles or from their order.

use super::source::{Head, Slot, ambiguous};
use crate::import::points::MAX_COHERENCE;
use crate::import::vocabulary::Role;
use crate::import::{Column, ImportError, ImportOptions};

pub(super) struct Layout {
    /// `None` if the frequencies come from `--step`.
    pub frequency: Option<Slot>,
    /// A level, a real part or a complex number.
    pub first: Slot,
    /// A phase or an imaginary part.
    pub second: Option<Slot>,
    pub coherence: Option<Slot>,
    /// Whether the name of `first` has a unit that no level in decibels has.
    pub has_linear_unit: bool,
}

impl Layout {
    pub fn choose(heads: &[Head], options: &ImportOptions, notes: &mut Vec<String>) -> Result<Self, ImportError> {
        let find = |is: &dyn Fn(Role) -> bool| heads.iter().find(|head| is(head.role));
        let known = |column: Column| find(&|role| role == Role::Known(column));
        let mut unnamed: Vec<&Head> = heads.iter().filter(|head| head.role == Role::Unknown).collect();

        let frequency = match (find(&Role::is_frequency), options.step_hz) {
            (Some(_), Some(_)) => return Err(ambiguous("the table has a frequency column, and --step is given too")),
            (named @ Some(_), None) | (named @ None, Some(_)) => named,
            (None, None) if heads.len() > 1 && heads[0].role == Role::Unknown => Some(unnamed.remove(0)),
            (None, None) => {
                let flag = "--step HZ, and --start HZ unless it starts at 0; or for a time record with --rate HZ";
                return Err(ImportError::Ambiguous { cause: "the table has no frequency column".into(), flag });
            }
        };
        let mut coherence = known(Column::Coherence);
        if let (None, &[first, second, last]) = (coherence, &unnamed[..])
            && is_coherence(last, first, second)
        {
            coherence = unnamed.pop();
        }
        let (level, phase) = (find(&Role::is_level), find(&Role::is_phase));
        let (first, second) =
            match (known(Column::Complex), known(Column::Real), known(Column::Imaginary), &unnamed[..]) {
                (Some(complex), ..) => (complex, None),
                (_, Some(real), Some(imaginary), _) => (real, Some(imaginary)),
                _ if let Some(level) = level => (level, phase),
                (_, Some(_), None, _) => return Err(ambiguous("the table has real parts but no imaginary ones")),
                (_, None, Some(_), _) => return Err(ambiguous("the table has imaginary parts but no real ones")),
                (.., &[only]) => (only, phase),
                (.., &[first, second]) if phase.is_none() => (first, Some(second)),
                (.., []) => return Err(ambiguous("the table has no column of levels, or of real and imaginary parts")),
                _ => {
                    let count = unnamed.len();
                    return Err(ambiguous(format!("the table has {count} columns of numbers with no known name")));
                }
            };

        let layout = Self {
            frequency: frequency.map(Head::slot),
            first: if first.role == Role::Unknown && phase.is_some() { (first.at, Role::Level) } else { first.slot() },
            second: second.map(Head::slot),
            coherence: coherence.map(Head::slot),
            has_linear_unit: first.name.has_linear_unit(),
        };
        let unused = heads.iter().filter(|head| layout.slots().iter().all(|&(at, _)| at != head.at));
        let unused = unused.map(|head| (head.at + 1).to_string()).collect::<Vec<_>>().join(", ");
        if !unused.is_empty() {
            notes.push(format!("columns of numbers that are not used: {unused}; --columns chooses others"));
        }
        Ok(layout)
    }

    /// In the order of the fields.
    pub fn slots(&self) -> Vec<Slot> {
        [self.frequency, Some(self.first), self.second, self.coherence].into_iter().flatten().collect()
    }
}

/// Whether a third column keeps from 0 to 1, comes near 1, and is not the magnitude of the other two.
fn is_coherence(third: &Head, first: &Head, second: &Head) -> bool {
    let is_magnitude = |((a, b), c): ((&f64, &f64), &f64)| (a.hypot(*b) - c).abs() < 0.01 * c;
    third.peek.iter().all(|value| (0.0..=MAX_COHERENCE).contains(value))
        && third.peek.iter().any(|&value| value > 0.5)
        && !first.peek.iter().zip(&second.peek).zip(&third.peek).all(is_magnitude)
}
