//! One line of a comparison with a paper.

use serde::Serialize;

/// Where an expected value comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Source {
    /// The paper prints it.
    Printed,
    /// It is not in the paper. It was computed from the paper's corrected equations, outside Antinode.
    Derived,
}

/// One quantity, as a paper has it and as Antinode finds it.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Row {
    pub quantity: String,
    /// Empty for a pure number.
    pub unit: &'static str,
    pub source: Source,
    pub paper: f64,
    /// Not a number if it could not be measured.
    pub ours: f64,
    /// The largest difference that counts as agreement, in the same unit.
    pub tolerance: f64,
}

impl Row {
    pub fn printed(quantity: impl Into<String>, unit: &'static str, paper: f64, ours: f64, tolerance: f64) -> Self {
        Self { quantity: quantity.into(), unit, source: Source::Printed, paper, ours, tolerance }
    }

    pub fn derived(quantity: impl Into<String>, unit: &'static str, paper: f64, ours: f64, tolerance: f64) -> Self {
        Self { source: Source::Derived, ..Self::printed(quantity, unit, paper, ours, tolerance) }
    }

    pub fn agrees(&self) -> bool {
        (self.ours - self.paper).abs() <= self.tolerance
    }
}
