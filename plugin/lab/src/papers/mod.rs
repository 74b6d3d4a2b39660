//! Each paper's values beside Antinode's, which are computed when asked for.

mod berdahl;
mod boutin;
mod buys;
mod finding;
mod row;
mod wijnand;

pub use finding::{Account, Finding, Relation};
pub use row::{Row, Source};

/// A paper, and the way to compute its rows.
#[derive(Clone, Copy, Debug)]
pub struct Paper {
    /// The first author and the year, such as `buys2014`.
    pub id: &'static str,
    /// The authors, the year and the title.
    pub credit: &'static str,
    /// The values of its [`Account`], known misses included, without the bounds. Takes about a second at most.
    pub rows: fn() -> Vec<Row>,
}

/// The papers on control, by year.
pub const ACCOUNTS: [Account; 4] = [berdahl::ACCOUNT, buys::ACCOUNT, boutin::ACCOUNT, wijnand::ACCOUNT];

/// The same papers as [`ACCOUNTS`].
pub const PAPERS: &[Paper] = &[paper::<0>(), paper::<1>(), paper::<2>(), paper::<3>()];

const fn paper<const INDEX: usize>() -> Paper {
    let rows = || {
        let values = (ACCOUNTS[INDEX].findings)().into_iter().filter(|finding| finding.relation == Relation::Near);
        values.map(|finding| finding.row).collect()
    };
    Paper { id: ACCOUNTS[INDEX].id, credit: ACCOUNTS[INDEX].credit, rows }
}
