//! Sparse symmetric matrices, assembled element by element and factored by faer's supernodal Cholesky.

use faer::Side;
use faer::sparse::linalg::solvers::{Llt, SymbolicLlt};
use faer::sparse::{SparseColMatRef, SymbolicSparseColMatRef};

use crate::{Error, Result};

/// The lower triangle by columns, in blocks of `width` unknowns a node. Diagonal blocks are stored whole.
#[derive(Clone)]
pub struct Symmetric {
    width: usize,
    starts: Vec<u32>,
    rows: Vec<u32>,
    values: Vec<f64>,
}

impl Symmetric {
    /// A zero matrix with room for every pair of nodes that share an element.
    pub fn new<E: AsRef<[usize]>>(node_count: usize, elements: &[E], width: usize) -> Self {
        let mut neighbours: Vec<Vec<u32>> = (0..node_count).map(|node| vec![node as u32]).collect();
        for element in elements.iter().map(E::as_ref) {
            for &node in element {
                neighbours[node].extend(element.iter().filter(|&&other| other > node).map(|&other| other as u32));
            }
        }
        let (mut starts, mut rows) = (vec![0], Vec::new());
        for mut list in neighbours {
            list.sort_unstable();
            list.dedup();
            for _ in 0..width {
                list.iter().for_each(|node| rows.extend(node * width as u32..(node + 1) * width as u32));
                starts.push(rows.len() as u32);
            }
        }
        Self { width, values: vec![0.0; rows.len()], starts, rows }
    }

    pub fn size(&self) -> usize {
        self.starts.len() - 1
    }

    fn column(&self, column: usize) -> std::ops::Range<usize> {
        self.starts[column] as usize..self.starts[column + 1] as usize
    }

    /// Adds `block(a, b)`, which links the element's node `a` (rows) to its node `b` (columns).
    pub fn add<const WIDTH: usize>(
        &mut self,
        element: &[usize],
        block: impl Fn(usize, usize) -> [[f64; WIDTH]; WIDTH],
    ) {
        assert_eq!(WIDTH, self.width);
        let mut rising: Vec<usize> = (0..element.len()).collect();
        rising.sort_unstable_by_key(|&local| element[local]);
        for (rank, &b) in rising.iter().enumerate() {
            let column = self.column(element[b] * WIDTH);
            let mut at = column.start;
            for &a in &rising[rank..] {
                while self.rows[at] as usize != element[a] * WIDTH {
                    at += WIDTH;
                }
                for (i, row) in block(a, b).iter().enumerate() {
                    row.iter().enumerate().for_each(|(j, value)| self.values[at + j * column.len() + i] += value);
                }
            }
        }
    }

    /// The product with a field of `N` components a node, for a matrix of width 1.
    pub fn times<const N: usize>(&self, field: &[f64]) -> Vec<f64> {
        let mut product = vec![[0.0; N]; self.size()];
        let field = field.as_chunks::<N>().0;
        for (column, here) in field.iter().enumerate() {
            let range = self.column(column);
            let mut sum = here.map(|component| component * self.values[range.start]);
            for (&row, value) in self.rows[range.clone()].iter().zip(&self.values[range]).skip(1) {
                let (there, target) = (field[row as usize], &mut product[row as usize]);
                for component in 0..N {
                    sum[component] += value * there[component];
                    target[component] += value * here[component];
                }
            }
            product[column].iter_mut().zip(sum).for_each(|(total, part)| *total += part);
        }
        product.into_flattened()
    }

    /// `x^T A x`.
    pub fn quadratic_form(&self, x: &[f64]) -> f64 {
        let term = |column: usize, at: usize| {
            let row = self.rows[at] as usize;
            let mirrored = if row / self.width == column / self.width { 1.0 } else { 2.0 };
            mirrored * self.values[at] * x[row] * x[column]
        };
        let moving = (0..self.size()).filter(|&column| x[column] != 0.0);
        moving.map(|column| self.column(column).map(|at| term(column, at)).sum::<f64>()).sum()
    }

    fn pattern(&self) -> SymbolicSparseColMatRef<'_, u32> {
        SymbolicSparseColMatRef::new_checked(self.size(), self.size(), &self.starts, None, &self.rows)
    }

    /// The ordering and the structure of the factor, which serve every choice of fixed unknowns.
    pub fn analyse(&self) -> Result<SymbolicLlt<u32>> {
        SymbolicLlt::try_new(self.pattern(), Side::Lower).map_err(|error| Error::Solver(error.to_string()))
    }

    /// Factors the matrix with the `fixed` unknowns cut off from the rest.
    pub fn factor(&self, structure: &SymbolicLlt<u32>, fixed: &[bool]) -> Result<Llt<u32, f64>> {
        let mut values = self.values.clone();
        for column in 0..self.size() {
            for at in self.column(column) {
                let row = self.rows[at] as usize;
                if row != column && (fixed[row] || fixed[column]) {
                    values[at] = 0.0;
                }
            }
        }
        Llt::try_new_with_symbolic(structure.clone(), SparseColMatRef::new(self.pattern(), &values), Side::Lower)
            .map_err(|_| Error::Solver("the matrix is too ill-conditioned to factor".into()))
    }
}
