//! Each paper's values beside Antinode's, which are computed when asked for.

mod berdahl;
mod boutin;
mod buys;
mod row;
mod wijnand;

pub use row::{Row, Source};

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
