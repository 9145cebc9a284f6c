//! From a real matrix to the two tables of 16-bit integers.

use super::pair::Transform;
use crate::Error;
use crate::error::invalid;
use crate::kernels::TOO_NEAR_SINGULAR;
use sklt_graph::{Definition, Direction, Matrix, Table, UNIT};

/// Which side a given matrix serves, and how the other side follows from it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Usage {
    pub given_is_inverse: bool,
    pub other_is_transpose: bool,
}

impl Transform {
    /// Sixteen times HEVC's entries make the dense kernels HEVC's own transform, bit for bit.
    pub(super) fn from_hevc(matrix: &Matrix) -> Result<Self, Error> {
        Self::from_bases([matrix, matrix], 16.0)
    }

    /// The rows of `matrix` are the basis functions; each is scaled to unit length.
    pub(crate) fn from_matrix(matrix: &Matrix, usage: Usage) -> Result<Self, Error> {
        let given = matrix.with_unit_rows();
        let inverse = given.inverse().map_err(|row| {
            invalid!("the matrix is singular: row {} is zero or a combination of the rows above it; change that row", row + 1)
        })?;
        let other = if usage.other_is_transpose { given.clone() } else { inverse.transpose() };
        let (analysis, synthesis) =
            if usage.given_is_inverse { (other, given) } else { (given, other) };
        let mut transform = Self::from_bases(
            [&analysis, &synthesis],
            f64::from(UNIT) * (matrix.size() as f64).sqrt(),
        )?;
        transform.exact = Some(Box::new(crate::Matrix(analysis)));
        Ok(transform)
    }

    fn from_bases([analysis, synthesis]: [&Matrix; 2], unit: f64) -> Result<Self, Error> {
        let defined = |direction, matrix: &Matrix| {
            table(&matrix.map(|entry| entry * unit))
                .map(|entries| Definition::Table(Table::new(direction, entries)))
        };
        Self::new(
            Some(defined(Direction::Forward, analysis)?),
            defined(Direction::Inverse, &synthesis.transpose())?,
        )
    }
}

/// Returns the forward's table for a matrix with unit rows.
pub(crate) fn forward_table(matrix: &Matrix) -> Result<Definition, Error> {
    let unit = f64::from(UNIT) * (matrix.size() as f64).sqrt();
    Ok(Definition::Table(Table::new(Direction::Forward, table(&matrix.map(|entry| entry * unit))?)))
}

fn table(matrix: &Matrix) -> Result<Vec<i16>, Error> {
    let size = matrix.size();
    let entry = |(at, &value): (usize, &f64)| {
        // Dropping the last bits first keeps a tie from falling differently in mirrored entries.
        let rounded = ((value * 1e6).round() / 1e6).round();
        if rounded.abs() <= f64::from(i16::MAX) {
            return Ok(rounded as i16);
        }
        Err(invalid!(
            "out of range: the other direction needs {rounded} at row {}, column {}, which is past 16 bits; {TOO_NEAR_SINGULAR}",
            at / size + 1,
            at % size + 1
        ))
    };
    matrix.rows().flatten().enumerate().map(entry).collect()
}
