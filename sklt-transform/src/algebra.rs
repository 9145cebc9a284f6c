//! Matrices and fast algorithms as other programs see them. `sklt-graph` holds the working forms.

use std::ops::{Index, IndexMut};

/// A square matrix of real numbers.
#[derive(Clone, Debug, PartialEq)]
pub struct Matrix(#[doc(hidden)] pub sklt_graph::Matrix);

impl Matrix {
    /// Builds a matrix from its entry at each (row, column).
    pub fn from_fn(size: usize, entry: impl FnMut(usize, usize) -> f64) -> Self {
        Self(sklt_graph::Matrix::from_fn(size, entry))
    }

    /// The number of rows, and of columns.
    pub fn size(&self) -> usize {
        self.0.size()
    }

    /// The rows, top first.
    pub fn rows(&self) -> std::slice::Chunks<'_, f64> {
        self.0.rows()
    }

    /// The transposed matrix.
    pub fn transpose(&self) -> Self {
        Self(self.0.transpose())
    }

    /// The same rows, each scaled to unit length. A zero row stays zero.
    pub fn with_unit_rows(&self) -> Self {
        Self(self.0.with_unit_rows())
    }

    /// The inverse, or the index of the first row that depends on the rows above it.
    pub fn inverse(&self) -> Result<Self, usize> {
        self.0.inverse().map(Self)
    }
}

impl Index<(usize, usize)> for Matrix {
    type Output = f64;

    fn index(&self, place: (usize, usize)) -> &f64 {
        &self.0[place]
    }
}

impl IndexMut<(usize, usize)> for Matrix {
    fn index_mut(&mut self, place: (usize, usize)) -> &mut f64 {
        &mut self.0[place]
    }
}

/// A one-dimensional transform as a list of two-term sums. `Display` prints it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Program(pub(crate) sklt_graph::FlowGraph);

impl Program {
    /// The number of additions and subtractions.
    pub fn additions(&self) -> usize {
        self.0.additions()
    }

    /// The number of shifts. A value shifted twice by the same amount counts once.
    pub fn shifts(&self) -> usize {
        self.0.shifts()
    }

    /// The matrix that the program multiplies by, if shifts lose no bits.
    pub fn matrix(&self) -> Matrix {
        Matrix(self.0.matrix())
    }
}

impl std::fmt::Display for Program {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        self.0.fmt(out)
    }
}
