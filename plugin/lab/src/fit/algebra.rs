//! The few dense operations that a fit needs. Only this file instantiates faer's generic kernels.

use faer::linalg::matmul::triangular::{self, BlockStructure};
use faer::linalg::solvers::Solve;
use faer::{Accum, Mat, MatRef, Par, Side};

/// A real matrix, stored by columns.
#[derive(Clone, Debug, Default)]
pub struct Matrix {
    pub rows: usize,
    pub columns: usize,
    data: Vec<f64>,
}

impl Matrix {
    pub fn zeros(rows: usize, columns: usize) -> Self {
        Self { rows, columns, data: vec![0.0; rows * columns] }
    }

    pub fn from_column(data: Vec<f64>) -> Self {
        Self { rows: data.len(), columns: 1, data }
    }

    pub fn from_fn(rows: usize, columns: usize, entry: impl Fn(usize, usize) -> f64) -> Self {
        let entry = &entry;
        Self { rows, columns, data: (0..columns).flat_map(|j| (0..rows).map(move |i| entry(i, j))).collect() }
    }

    pub fn column(&self, j: usize) -> &[f64] {
        self.span(j, 1)
    }

    /// `count` columns from the `first`, end to end.
    pub fn span(&self, first: usize, count: usize) -> &[f64] {
        &self.data[first * self.rows..(first + count) * self.rows]
    }

    pub fn span_mut(&mut self, first: usize, count: usize) -> &mut [f64] {
        &mut self.data[first * self.rows..(first + count) * self.rows]
    }

    /// `transpose(self) * other`.
    pub fn inner(&self, other: &Self) -> Self {
        let mut product = Mat::zeros(self.columns, other.columns);
        let transposed = self.view().transpose();
        faer::linalg::matmul::matmul(product.as_mut(), Accum::Replace, transposed, other.view(), 1.0, Par::Seq);
        Self::from_fn(self.columns, other.columns, |i, j| product[(i, j)])
    }

    /// `transpose(self) * self`.
    pub fn gram(&self) -> Self {
        let mut lower = Mat::zeros(self.columns, self.columns);
        let (half, full) = (BlockStructure::TriangularLower, BlockStructure::Rectangular);
        let view = self.view();
        triangular::matmul(lower.as_mut(), half, Accum::Replace, view.transpose(), full, view, full, 1.0, Par::Seq);
        Self::from_fn(self.columns, self.columns, |i, j| lower[(i.max(j), i.min(j))])
    }

    /// Solves `self * x = right` for a symmetric matrix, or gives `None` if it is not positive definite.
    pub fn solve(&self, right: &Self) -> Option<Self> {
        let scale: Vec<f64> = (0..self.rows).map(|i| self[(i, i)].sqrt().recip()).collect();
        let balanced = Self::from_fn(self.rows, self.rows, |i, j| self[(i, j)] * scale[i] * scale[j]);
        let mut x = Mat::from_fn(right.rows, right.columns, |i, j| right[(i, j)] * scale[i]);
        balanced.view().llt(Side::Lower).ok()?.solve_in_place(x.as_mut());
        let x = Self::from_fn(right.rows, right.columns, |i, j| x[(i, j)] * scale[i]);
        x.data.iter().all(|value| value.is_finite()).then_some(x)
    }

    pub fn inverse(&self) -> Option<Self> {
        self.solve(&Self::from_fn(self.rows, self.rows, |i, j| f64::from(i == j)))
    }

    fn view(&self) -> MatRef<'_, f64> {
        MatRef::from_column_major_slice(&self.data, self.rows, self.columns)
    }
}

impl std::ops::Index<(usize, usize)> for Matrix {
    type Output = f64;

    fn index(&self, (i, j): (usize, usize)) -> &f64 {
        &self.data[j * self.rows + i]
    }
}

impl std::ops::IndexMut<(usize, usize)> for Matrix {
    fn index_mut(&mut self, (i, j): (usize, usize)) -> &mut f64 {
        &mut self.data[j * self.rows + i]
    }
}

pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// The middle value, or zero if there is none.
pub fn median(mut values: Vec<f64>) -> f64 {
    let middle = values.len() / 2;
    if values.is_empty() { 0.0 } else { *values.select_nth_unstable_by(middle, f64::total_cmp).1 }
}

/// The form `transpose(v) inverse(M) v`, taken apart by Gaussian elimination.
///
/// With a Gram matrix and a gradient, a block's share is what its columns would gain. With a covariance and the
/// estimates, it is what forcing them to zero would cost.
pub struct Elimination {
    pub matrix: Matrix,
    pub vector: Vec<f64>,
}

impl Elimination {
    pub fn share(&self, block: &[usize]) -> f64 {
        let matrix = Matrix::from_fn(block.len(), block.len(), |i, j| self.matrix[(block[i], block[j])]);
        let mut part = Self { matrix, vector: block.iter().map(|&i| self.vector[i]).collect() };
        (0..block.len()).map(|i| part.eliminate(i)).sum()
    }

    /// Removes one unknown and returns its share.
    pub fn eliminate(&mut self, index: usize) -> f64 {
        let (pivot, value) = (self.matrix[(index, index)], self.vector[index]);
        if pivot <= 0.0 {
            return 0.0;
        }
        let column = self.matrix.column(index).to_vec();
        for (j, entry) in column.iter().enumerate() {
            let factor = entry / pivot;
            self.vector[j] -= factor * value;
            self.matrix.span_mut(j, 1).iter_mut().zip(&column).for_each(|(m, c)| *m -= factor * c);
        }
        value * value / pivot
    }
}
