//! The whole table, and the handle to one of its rows.

use std::ops::Deref;
use std::sync::LazyLock;

use anyhow::{Result, anyhow};

use super::spec::Spec;
use super::table::Table;
use super::text::nearest_name;
use super::{bands, collocated, drum, general, modal, perform, simulation, wind, wiring, xylophone};

/// Each area's rows, in the order that hosts list them.
const AREAS: &[fn(&mut Table)] = &[
    perform::declare,
    general::declare,
    wiring::declare,
    simulation::declare,
    modal::declare,
    bands::declare,
    collocated::declare,
    drum::declare,
    // The other instruments and controllers.
    wind::declare,
    xylophone::declare,
];

static SPECS: LazyLock<Vec<Spec>> = LazyLock::new(|| {
    let mut table = Table::new();
    AREAS.iter().for_each(|declare| declare(&mut table));
    table.specs
});

/// A row of the table. It dereferences to its [`Spec`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Param(usize);

impl Param {
    pub fn all() -> impl ExactSizeIterator<Item = Self> + Clone {
        (0..SPECS.len()).map(Self)
    }

    /// Looks up an id or a name, in any case.
    pub fn find(id_or_name: &str) -> Option<Self> {
        let key = id_or_name.trim();
        SPECS.iter().position(|spec| spec.id.eq_ignore_ascii_case(key) || spec.name.eq_ignore_ascii_case(key)).map(Self)
    }

    /// Looks up a name that a user gave. The error offers the nearest real one.
    pub fn require(id_or_name: &str) -> Result<Self> {
        Self::find(id_or_name).ok_or_else(|| {
            let nearest = nearest_name(id_or_name, SPECS.iter().map(|spec| spec.name.as_str())).unwrap_or_default();
            anyhow!("there is no parameter {:?}; did you mean {nearest:?}?", id_or_name.trim())
        })
    }

    /// The parameters, group by group.
    pub fn groups() -> Vec<Vec<Self>> {
        Self::all().collect::<Vec<_>>().chunk_by(|a, b| a.group == b.group).map(<[Self]>::to_vec).collect()
    }

    pub fn spec(self) -> &'static Spec {
        &SPECS[self.0]
    }

    /// The place in [`Param::all`]. It differs between releases, so files store the id.
    pub fn index(self) -> usize {
        self.0
    }

    pub(crate) fn from_index(index: usize) -> Option<Self> {
        (index < SPECS.len()).then_some(Self(index))
    }
}

impl Deref for Param {
    type Target = Spec;

    fn deref(&self) -> &Spec {
        self.spec()
    }
}
