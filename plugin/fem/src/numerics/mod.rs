//! What the bar and the air have in common: Lagrange bricks, graded grids and sparse symmetric matrices.

mod dense;
pub mod element;
pub mod grid;
pub mod sparse;

pub use dense::{cross, dot, falling_eigen, norm};
