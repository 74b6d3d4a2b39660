//! Naming a mode by where its kinetic energy lies.

use serde::Serialize;

use super::Symmetry;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    /// Bending up and down: the partials that a mallet plays.
    Vertical,
    /// Twisting about the length.
    Torsional,
    /// Bending sideways.
    Lateral,
    /// Stretching along the length.
    Longitudinal,
}

impl Kind {
    pub fn name(self) -> &'static str {
        match self {
            Self::Vertical => "vertical",
            Self::Torsional => "torsional",
            Self::Lateral => "lateral",
            Self::Longitudinal => "longitudinal",
        }
    }
}

/// A mode's kind, whether it is one of the beam's vertical modes (those of a plate that bend it across are not),
/// and the share of its energy in whole cross-sections moving up and down.
pub(super) fn classify(
    shape: &[f64],
    symmetry: Symmetry,
    node_masses_kg: &[f64],
    section_size: usize,
) -> (Kind, bool, f64) {
    // For each direction, all the energy, and that of whole cross-sections moving together.
    let (mut total, mut together) = ([0.0; 3], [0.0; 3]);
    for (section, masses) in shape.as_chunks::<3>().0.chunks(section_size).zip(node_masses_kg.chunks(section_size)) {
        for axis in 0..3 {
            let moment =
                |power| section.iter().zip(masses).map(|(node, mass)| mass * node[axis].powi(power)).sum::<f64>();
            total[axis] += moment(2);
            together[axis] += moment(1).powi(2) / moment(0);
        }
    }
    let kind = if symmetry.odd[1] {
        let twisting = total[2] + total[1] - together[1];
        if together[1] + total[0] > twisting { Kind::Lateral } else { Kind::Torsional }
    } else if total[1] > total[0].max(total[2]) {
        Kind::Lateral
    } else if together[0] > total[2] {
        Kind::Longitudinal
    } else {
        Kind::Vertical
    };
    (kind, kind == Kind::Vertical && together[2] > 0.5 * total[2], together[2] / total.iter().sum::<f64>())
}
