//! What is asked of the solver, and the most that can be.

/// The most unknowns that the mesh of a quarter of the bar may have.
pub const MAX_UNKNOWNS: usize = 60_000;
/// The most modes that can be asked for.
pub const MAX_MODE_COUNT: usize = 48;

/// Which modes to find, and on what mesh.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Request {
    /// How many of the lowest elastic modes.
    pub count: usize,
    /// Leaves out the modes above this frequency.
    pub highest_hz: f64,
    /// Leaves out torsional and lateral modes, which a stroke on the centre line does not reach.
    pub centre_line_only: bool,
    /// Of the elements: 2 (quadratic, 27 nodes), 3 or 4. Higher orders need fewer unknowns, and do not lock when thin.
    pub order: usize,
    /// Divides the size of every element.
    pub refinement: f64,
}

impl Default for Request {
    fn default() -> Self {
        Self { count: 10, highest_hz: f64::INFINITY, centre_line_only: false, order: 4, refinement: 1.0 }
    }
}
