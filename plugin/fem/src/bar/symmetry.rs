//! The bar is its own mirror image along and across, so a quarter of it holds every mode.

/// The displacement at a place.
type Motion = fn([f64; 3]) -> [f64; 3];

/// Whether a mode's vertical displacement, and the pressure it makes, change sign in each mirror.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Symmetry {
    /// In x and in y.
    pub odd: [bool; 2],
}

impl Symmetry {
    /// The first two are those that move the centre line up and down.
    pub const ALL: [Self; 4] = [
        Self { odd: [false, false] },
        Self { odd: [true, false] },
        Self { odd: [false, true] },
        Self { odd: [true, true] },
    ];

    /// Whether this component of the displacement changes sign in the mirror across `axis`, and so vanishes on it.
    pub fn flips(self, axis: usize, component: usize) -> bool {
        self.odd[axis] != (component == axis)
    }

    /// The factor from a component at the mirrored place in the quarter to the component at `place`.
    pub fn sign(self, place: [f64; 3], component: usize) -> f64 {
        (0..2).map(|axis| if place[axis] < 0.0 && self.flips(axis, component) { -1.0 } else { 1.0 }).product()
    }

    /// The rigid motions of this symmetry.
    pub fn rigid_motions(self) -> &'static [Motion] {
        match self.odd {
            [false, false] => &[|_| [0.0, 0.0, 1.0]],
            [true, false] => &[|_| [1.0, 0.0, 0.0], |[x, _, z]| [-z, 0.0, x]],
            [false, true] => &[|_| [0.0, 1.0, 0.0], |[_, y, z]| [0.0, -z, y]],
            [true, true] => &[|[x, y, _]| [-y, x, 0.0]],
        }
    }
}
