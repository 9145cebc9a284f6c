//! The KLT of any covariance, by Jacobi's eigenvalue method.

use sklt_graph::{Matrix, dot, families};

/// The method converges quadratically, and needs about ten sweeps at 32 points.
const MOST_SWEEPS: usize = 50;
/// An entry off the diagonal counts as zero below this fraction of the trace.
const NEGLIGIBLE: f64 = 1e-15;

/// Returns the eigenvectors as rows of unit length, by falling eigenvalue. Each row has the sign
/// that brings it nearer to the DCT's row of the same number.
pub fn klt(covariance: &Matrix) -> Matrix {
    let size = covariance.size();
    let dct = families::dct(size);
    // Equal eigenvalues leave the eigenvectors undetermined. Starting from the DCT keeps its rows then.
    let mut basis = dct.clone();
    let mut transformed = dct.times(covariance).times(&dct.transpose());
    let negligible = NEGLIGIBLE * covariance.diagonal().sum::<f64>();
    for _ in 0..MOST_SWEEPS {
        let mut is_diagonal = true;
        for pair in (0..size).flat_map(|second| (0..second).map(move |first| (first, second))) {
            if transformed[pair].abs() > negligible {
                is_diagonal = false;
                rotate(&mut transformed, &mut basis, pair);
            }
        }
        if is_diagonal {
            break;
        }
    }
    let mut rows = Vec::from_iter(transformed.diagonal().zip(basis.rows()));
    rows.sort_by(|a, b| b.0.total_cmp(&a.0));
    let signs = Vec::from_iter(
        rows.iter().zip(dct.rows()).map(|((_, row), cosine)| dot(row, cosine).signum()),
    );
    Matrix::from_fn(size, |row, column| signs[row] * rows[row].1[column])
}

/// Rotates two rows of `basis` so that their coefficients are uncorrelated, and updates the
/// coefficients' covariance `transformed` to match.
fn rotate(transformed: &mut Matrix, basis: &mut Matrix, (first, second): (usize, usize)) {
    let difference = transformed[(second, second)] - transformed[(first, first)];
    let cotangent_of_double = difference / (2.0 * transformed[(first, second)]);
    let tangent = cotangent_of_double.signum()
        / (cotangent_of_double.abs() + (cotangent_of_double * cotangent_of_double + 1.0).sqrt());
    let cosine = 1.0 / (tangent * tangent + 1.0).sqrt();
    let sine = tangent * cosine;
    let turn = |matrix: &mut Matrix, a: (usize, usize), b: (usize, usize)| {
        let (at_a, at_b) = (matrix[a], matrix[b]);
        matrix[a] = cosine * at_a - sine * at_b;
        matrix[b] = sine * at_a + cosine * at_b;
    };
    for column in 0..basis.size() {
        turn(basis, (first, column), (second, column));
        turn(transformed, (first, column), (second, column));
    }
    for row in 0..basis.size() {
        turn(transformed, (row, first), (row, second));
    }
}
