//! Small least-squares problems, solved on the stack.

/// Collects the rows of `min |A x - b|` for `N` unknowns.
pub struct NormalEquations<const N: usize> {
    gram: [[f64; N]; N],
    right: [f64; N],
}

impl<const N: usize> Default for NormalEquations<N> {
    fn default() -> Self {
        Self { gram: [[0.0; N]; N], right: [0.0; N] }
    }
}

impl<const N: usize> NormalEquations<N> {
    pub fn add(&mut self, row: [f64; N], value: f64, weight: f64) {
        for i in 0..N {
            let weighted = weight * row[i];
            self.right[i] += weighted * value;
            self.gram[i].iter_mut().zip(row).for_each(|(sum, other)| *sum += weighted * other);
        }
    }

    /// Solves with `ridge` (above zero) added to the diagonal, which makes elimination without pivots safe.
    pub fn solve(mut self, ridge: f64) -> [f64; N] {
        (0..N).for_each(|i| self.gram[i][i] += ridge);
        for pivot in 0..N {
            let (pivot_row, pivot_right) = (self.gram[pivot], self.right[pivot]);
            for row in (0..N).filter(|&row| row != pivot) {
                let factor = self.gram[row][pivot] / pivot_row[pivot];
                self.gram[row].iter_mut().zip(pivot_row).for_each(|(entry, above)| *entry -= factor * above);
                self.right[row] -= factor * pivot_right;
            }
        }
        std::array::from_fn(|i| self.right[i] / self.gram[i][i])
    }
}
