//! Each paper's values beside Antinode's, which are computed when asked for.

mod berdahl;
mod boutin;
mod buys;
mod wijnand;

use serde::Serialize;

/// Where an expected value comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Source {
    /// The paper prints it.
    Printed,
    /// It was computed from the paper's corrected equations, by a program that shares no code with Antinode.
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

/// A paper, and the way to compute its rows.
#[derive(Clone, Copy, Debug)]
pub struct Paper {
    /// The first author and the year, such as `buys2014`.
    pub id: &'static str,
    /// The authors, the year and the title.
    pub credit: &'static str,
    /// Takes about a second at most.
    pub rows: fn() -> Vec<Row>,
}

/// The papers on control, by year.
pub const PAPERS: &[Paper] = &[
    Paper {
        id: "berdahl2012",
        credit: "Berdahl, Smith and Niemeyer (2012), Feedback control of acoustic musical instruments: collocated control using physical analogs",
        rows: berdahl::rows,
    },
    Paper {
        id: "buys2014",
        credit: "Buys, Sharp and Laney (2014), Developing a hybrid wind instrument: using a loudspeaker to couple a \
                 theoretical exciter to a real resonator",
        rows: buys::rows,
    },
    Paper {
        id: "boutin2015",
        credit: "Boutin, Besnainou and Polack (2015), Modifying the resonances of a xylophone bar using active control",
        rows: boutin::rows,
    },
    Paper {
        id: "wijnand2019",
        credit: "Wijnand, d'Andréa-Novel, Fabre, Hélie, Rosier and Roze (2019), Active control of the axisymmetric vibration modes of a tom-tom drum",
        rows: wijnand::rows,
    },
];
