//! Bars of one size side by side, of which one moves.

#[derive(Clone, Copy, Debug)]
pub struct Row {
    pub count: usize,
    /// The air between neighbours.
    pub spacing_m: f64,
    /// The index of the one that moves.
    pub moving: usize,
}

impl Row {
    pub const ALONE: Self = Self { count: 1, spacing_m: 0.0, moving: 0 };

    /// How far a bar's centre line lies from the row's.
    fn centre_m(&self, index: usize, width_m: f64) -> f64 {
        (index as f64 - (self.count - 1) as f64 / 2.0).abs() * (width_m + self.spacing_m)
    }

    /// The centre lines in one half of the row.
    pub fn centres_m(self, width_m: f64) -> impl Iterator<Item = f64> {
        (self.count / 2..self.count).map(move |index| self.centre_m(index, width_m))
    }

    /// For a place on the moving bar or its mirror image: that place in the bar's own axes, and the share of the bar's
    /// motion that one symmetry has there.
    pub fn on_moving_bar(&self, width_m: f64, [x, y, z]: [f64; 3]) -> Option<([f64; 3], f64)> {
        let centre_m = self.centre_m(self.moving, width_m);
        let is_on_it = self.count == 1 || (y - centre_m).abs() < (width_m + self.spacing_m) / 2.0;
        is_on_it.then_some(([x, y - centre_m, z], if centre_m == 0.0 { 1.0 } else { 0.5 }))
    }
}
