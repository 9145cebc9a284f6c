//! A user's matrix, which may have only the rows of its lowest frequencies.

use crate::error::{Error, invalid};
use crate::spec::entry::{Settings, WrittenMatrix};
use crate::spec::orientation::Orientation;
use crate::transform::{Transform, Usage, forward_table};
use sklt_graph::{Definition, Matrix, frequency, norm};

pub struct Rows {
    /// The rows past `kept` repeat the first, which keeps the matrix square and adds no adder.
    pub matrix: Matrix,
    pub kept: usize,
}

impl Rows {
    pub fn whole(matrix: Matrix) -> Self {
        Self { kept: matrix.size(), matrix }
    }

    pub fn lowest(matrix: &Matrix, kept: usize) -> Self {
        Self {
            matrix: Matrix::from_fn(matrix.size(), |k, at| {
                matrix[(if k < kept { k } else { 0 }, at)]
            }),
            kept,
        }
    }

    /// Checks a written matrix against its size.
    pub fn of(written: &WrittenMatrix, size: usize, settings: Settings) -> Result<Self, Error> {
        let rows = Self::shaped(written, size, settings)?;
        if rows.orientation(written) == Orientation::Columns {
            return Err(invalid!(
                "the basis functions seem to be in the columns, and not in the rows; transpose the matrix, or in a set's file add basis = \"columns\" or basis = \"rows\""
            ));
        }
        Ok(rows)
    }

    /// Where the basis functions seem to be, if the user did not say and the matrix is square.
    pub fn orientation(&self, written: &WrittenMatrix) -> Orientation {
        let is_open = written.in_columns.is_none() && self.kept == self.matrix.size();
        if is_open { Orientation::of(&self.matrix) } else { Orientation::Rows }
    }

    fn shaped(written: &WrittenMatrix, size: usize, settings: Settings) -> Result<Self, Error> {
        let (mut rows, in_columns) = (written.rows.clone(), written.in_columns);
        let width = if in_columns == Some(true) {
            rows.first().map_or(size, Vec::len).min(size)
        } else {
            size
        };
        if let Some(index) = rows.iter().position(|row| row.len() != width) {
            return Err(invalid!(
                "row {} has {} entries; each row needs {width}",
                index + 1,
                rows[index].len()
            ));
        }
        if !(1..=size).contains(&rows.len()) || in_columns == Some(true) && rows.len() < size {
            return Err(invalid!("the matrix has {} rows; it needs {size}", rows.len()));
        }
        if in_columns == Some(true) {
            rows = (0..width).map(|k| rows.iter().map(|row| row[k]).collect()).collect();
        }
        // Papers print a pruned matrix with rows of zeros, which nothing needs once they are left out.
        let is_spare = |(k, row): (usize, &Vec<f64>)| {
            k > 0
                && norm(row) == 0.0
                && (settings.is_forward_only || settings.keep.is_some_and(|keep| k >= keep))
        };
        let kept =
            rows.len() - rows.iter().enumerate().rev().take_while(|&row| is_spare(row)).count();
        let matrix = Matrix::from_fn(size, |k, at| rows[if k < kept { k } else { 0 }][at]);
        Ok(Self { matrix, kept })
    }

    /// Returns the table of an inverse that undoes the kept rows, and is like the DCT's for the others.
    pub fn inverse(&self, usage: Usage) -> Result<Definition, Error> {
        let whole = if self.kept < self.matrix.size() {
            frequency::completed(&self.matrix, self.kept)
        } else {
            self.matrix.clone()
        };
        Ok(Definition::clone(&Transform::from_matrix(&whole, usage)?.inverse().definition))
    }

    /// Makes a transform of these rows. If `standard` is given, the rows are only the forward, and the
    /// inverse is that of `standard`.
    pub fn transform(
        &self,
        usage: Usage,
        standard: Option<&Transform>,
    ) -> Result<Transform, Error> {
        if usage.given_is_inverse && (standard.is_some() || self.kept < self.matrix.size()) {
            return Err(invalid!(
                "a matrix that is pruned or has HEVC's inverse is the forward; drop direction"
            ));
        }
        if let Some(row) =
            self.matrix.rows().position(|row| norm(row) == 0.0).filter(|_| standard.is_some())
        {
            return Err(invalid!(
                "row {} is zero, and only the last rows may be; change that row",
                row + 1
            ));
        }
        let unit_rows = self.matrix.with_unit_rows();
        let mut transform = match standard {
            Some(standard) => {
                return Transform::of_matrix_before(&self.matrix, standard)?.pruned(self.kept);
            }
            None if self.kept == self.matrix.size() => {
                return Transform::from_matrix(&self.matrix, usage);
            }
            None => Transform::new(Some(forward_table(&unit_rows)?), self.inverse(usage)?)?,
        };
        transform.exact = Some(Box::new(crate::algebra::Matrix(unit_rows)));
        transform.pruned(self.kept)
    }
}
