//! Tells a matrix with its basis functions in the columns from one with them in the rows.

use sklt_graph::{Matrix, norm};

const CORRELATION: f64 = 0.95;
/// By how many dB the transpose must code better, where symmetry does not tell.
const CLEAR_GAIN: f64 = 0.2;

/// Where a matrix has its basis functions, as far as its numbers tell.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Orientation {
    Rows,
    /// The transpose codes better. That is also true of some coarsely rounded matrices that are upright.
    PerhapsColumns,
    /// The columns are even or odd, and the rows are not.
    Columns,
}

impl Orientation {
    pub fn of(matrix: &Matrix) -> Self {
        let transposed = matrix.transpose();
        let codes_better = || Some(coding_gain(&transposed)? > coding_gain(matrix)? + CLEAR_GAIN);
        match (has_mirrored_rows(matrix), has_mirrored_rows(&transposed)) {
            (true, false) => Self::Rows,
            (false, true) => Self::Columns,
            _ if codes_better() == Some(true) => Self::PerhapsColumns,
            _ => Self::Rows,
        }
    }
}

/// The basis functions of a DCT, a KLT and their approximations are all even or odd.
fn has_mirrored_rows(matrix: &Matrix) -> bool {
    matrix.rows().all(|row| {
        let mirrors = |sign: f64| {
            row.iter().zip(row.iter().rev()).all(|(a, b)| (a - sign * b).abs() <= 1e-3 * norm(row))
        };
        mirrors(1.0) || mirrors(-1.0)
    })
}

/// The unified coding gain on a Markov signal, in dB.
fn coding_gain(matrix: &Matrix) -> Option<f64> {
    let size = matrix.size();
    let covariance = Matrix::from_fn(size, |a, b| CORRELATION.powi(a.abs_diff(b) as i32));
    let variances = matrix.times(&covariance).times(&matrix.transpose());
    let synthesis = matrix.inverse().ok()?.transpose();
    let logarithms = synthesis
        .rows()
        .enumerate()
        .map(|(k, basis)| (variances[(k, k)] * norm(basis).powi(2)).log10());
    Some(-10.0 * logarithms.sum::<f64>() / size as f64)
}
