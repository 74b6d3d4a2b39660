//! A row with where its expected value comes from, and why it is missed if it is.

use serde::Serialize;

use super::row::{Row, Source};

/// All that can be said of how Antinode compares with one paper.
#[derive(Clone, Copy, Debug)]
pub struct Account {
    /// As in [`Paper`](super::Paper).
    pub id: &'static str,
    pub credit: &'static str,
    /// What the paper prints, and then what was derived from it.
    pub findings: fn() -> Vec<Finding>,
    /// The paper's other numbers, and why they have no row.
    pub not_compared: &'static [&'static str],
}

/// How Antinode's value should stand to the expected one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Relation {
    /// Within the row's tolerance.
    Near,
    Below,
    Above,
}

#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Finding {
    pub row: Row,
    pub relation: Relation,
    /// Where the paper prints the value, or the equations that it was derived from.
    pub basis: &'static str,
    known_miss: Option<KnownMiss>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct KnownMiss {
    expected: f64,
    tolerance: f64,
    reason: &'static str,
}

impl Finding {
    /// A value, exactly as the paper spells it. It is met if Antinode's rounds to it.
    pub fn printed(
        place: &'static str,
        quantity: impl Into<String>,
        unit: &'static str,
        text: &str,
        ours: f64,
    ) -> Self {
        let decimals = text.split_once('.').map_or(0, |(_, decimals)| decimals.len());
        let row =
            Row::printed(quantity, unit, text.parse().unwrap_or(f64::NAN), ours, 0.5 / 10f64.powi(decimals as i32));
        Self { row, relation: Relation::Near, basis: place, known_miss: None }
    }

    /// A bound that the paper prints, or with a bound of 0 or 1 a direction that it states.
    pub fn bound(
        place: &'static str,
        quantity: impl Into<String>,
        unit: &'static str,
        (relation, bound): (Relation, f64),
        ours: f64,
    ) -> Self {
        Self { row: Row::printed(quantity, unit, bound, ours, 0.0), relation, basis: place, known_miss: None }
    }

    /// Rows whose expected values were all derived from these equations.
    pub fn derived(equations: &'static str, rows: impl IntoIterator<Item = Row>) -> Vec<Self> {
        let finding = |row| Self {
            row: Row { source: Source::Derived, ..row },
            relation: Relation::Near,
            basis: equations,
            known_miss: None,
        };
        rows.into_iter().map(finding).collect()
    }

    /// Gives the reason for a miss. It holds only while Antinode's value is the one that the reason leads to.
    pub fn missed(self, (expected, tolerance): (f64, f64), reason: &'static str) -> Self {
        Self { known_miss: Some(KnownMiss { expected, tolerance, reason }), ..self }
    }

    pub fn agrees(&self) -> bool {
        match self.relation {
            Relation::Near => self.row.agrees(),
            Relation::Below => self.row.ours < self.row.paper,
            Relation::Above => self.row.ours > self.row.paper,
        }
    }

    /// Why it is missed, if it is missed as is known.
    pub fn reason(&self) -> Option<&'static str> {
        let holds = |miss: &KnownMiss| !self.agrees() && (self.row.ours - miss.expected).abs() <= miss.tolerance;
        self.known_miss.filter(holds).map(|miss| miss.reason)
    }

    /// Whether it is missed without a reason, which is a fault of Antinode's.
    pub fn is_fault(&self) -> bool {
        !self.agrees() && self.reason().is_none()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_printed_value_is_met_to_its_last_digit_and_a_reason_covers_only_its_own_miss() {
        let finding = |ours: f64| Finding::printed("", "", "dB", "5.3", ours).missed((5.17, 0.02), "two modes");
        assert!(finding(5.26).agrees() && finding(5.26).reason().is_none());
        assert!(!finding(5.17).agrees() && finding(5.17).reason() == Some("two modes"));
        assert!(finding(5.24).is_fault() && finding(f64::NAN).is_fault());
    }
}
