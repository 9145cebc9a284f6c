//! Compares a matrix with a reference such as the DCT: which frequency each row approximates, and
//! how large the error of the approximation is.

use crate::families::dct;
use crate::matrix::{Matrix, dot, norm};

/// The correlation of the Markov signal on which the rows' variances are compared.
const CORRELATION: f64 = 0.9;
/// Two rows count as out of order only if the variances of their coefficients differ by more than
/// this factor. If the variances are closer, the order of the two coefficients in the scan hardly
/// affects the bit rate.
const CLEAR_RATIO: f64 = 1.25;

/// Pairs the rows of `reference` and `matrix` one to one, so that paired rows are strongly
/// correlated. Returns, for each row of `reference`, the index of its partner and their signed
/// correlation.
pub fn matches(matrix: &Matrix, reference: &Matrix) -> Vec<(usize, f64)> {
    let size = matrix.size();
    let correlations = reference.with_unit_rows().times(&matrix.with_unit_rows().transpose());
    let energy = |k: usize, row: usize| correlations[(k, row)].powi(2);
    let mut pairs: Vec<(usize, usize)> =
        (0..size * size).map(|at| (at / size, at % size)).collect();
    pairs.sort_by(|a, b| energy(b.0, b.1).total_cmp(&energy(a.0, a.1)));
    let mut order = vec![size; size];
    for &(k, row) in &pairs {
        if order[k] == size && !order.contains(&row) {
            order[k] = row;
        }
    }
    // Greedy matching may leave the last rows with poor partners. So two rows swap partners for as
    // long as that raises the sum of the squared correlations.
    let swap_improves = |order: &[usize], (a, b): (usize, usize)| {
        energy(a, order[b]) + energy(b, order[a]) > energy(a, order[a]) + energy(b, order[b]) + 1e-9
    };
    while let Some(&(a, b)) = pairs.iter().find(|&&pair| swap_improves(&order, pair)) {
        order.swap(a, b);
    }
    order.into_iter().enumerate().map(|(k, row)| (row, correlations[(k, row)])).collect()
}

/// Returns the row indices in order of rising frequency, or `None` if the present order is not
/// clearly wrong. The order is clearly wrong if a row that resembles a row of the DCT comes after a
/// row of higher frequency whose coefficient has a clearly smaller variance.
pub fn better_order(matrix: &Matrix) -> Option<Vec<usize>> {
    let (size, unit) = (matrix.size(), matrix.with_unit_rows());
    let covariance = Matrix::from_fn(size, |a, b| CORRELATION.powi(a.abs_diff(b) as i32));
    let variances = unit.times(&covariance).times(&unit.transpose());
    let partners = matches(matrix, &dct(size));
    let is_misplaced = |(k, &(low_frequency_row, correlation)): (usize, &(usize, f64))| {
        let wrongly_precedes = |&(high_frequency_row, _): &(usize, f64)| {
            high_frequency_row < low_frequency_row
                && variances[(high_frequency_row, high_frequency_row)] > 0.0
                && variances[(low_frequency_row, low_frequency_row)]
                    > CLEAR_RATIO * variances[(high_frequency_row, high_frequency_row)]
        };
        correlation.powi(2) > 0.5 && partners[k + 1..].iter().any(wrongly_precedes)
    };
    partners
        .iter()
        .enumerate()
        .any(is_misplaced)
        .then(|| partners.iter().map(|entry| entry.0).collect())
}

/// Completes a pruned transform to a square matrix. The first `kept` rows stay, at unit length. The
/// others are rows of the DCT, made orthogonal to the rows before them by the Gram–Schmidt process.
pub fn completed(matrix: &Matrix, kept: usize) -> Matrix {
    let (size, dct) = (matrix.size(), dct(matrix.size()));
    let (mut basis, mut rows): (Vec<Vec<f64>>, Vec<Vec<f64>>) = (Vec::new(), Vec::new());
    let dct_rows = dct.rows().skip(kept).chain(dct.rows().take(kept));
    for (index, row) in matrix.with_unit_rows().rows().take(kept).chain(dct_rows).enumerate() {
        let mut remainder = row.to_vec();
        for known in &basis {
            let projection = dot(&remainder, known);
            remainder.iter_mut().zip(known).for_each(|(entry, known)| *entry -= projection * known);
        }
        // A DCT row that lies almost in the span of the earlier rows is skipped, because it would
        // give the inverse very large entries.
        let length = norm(&remainder);
        if index < kept || length > 0.1 {
            rows.push(if index < kept { row.to_vec() } else { remainder.clone() });
            basis.push(
                remainder.iter().map(|entry| entry / length.max(f64::MIN_POSITIVE)).collect(),
            );
        }
    }
    Matrix::from_fn(size, |k, at| rows.get(k).map_or(0.0, |row| row[at]))
}

/// Returns the mean squared error, in dB relative to the signal's power, when a prediction residual
/// is transformed by `forward` and reconstructed by the transpose of `reference`. The residual is
/// modelled as a first-order Markov process. The rows of `forward` must have about unit length.
pub fn distance(forward: &Matrix, reference: &Matrix) -> f64 {
    /// The correlation of a prediction's residual, which is lower than a picture's.
    const CORRELATION: f64 = 0.6;
    let (size, round_trip) = (forward.size(), reference.transpose().times(forward));
    let error = Matrix::from_fn(size, |a, b| round_trip[(a, b)] - f64::from(a == b));
    let covariance = Matrix::from_fn(size, |a, b| CORRELATION.powi(a.abs_diff(b) as i32));
    let energy = error.times(&covariance).times(&error.transpose());
    // The floor of −300 dB is about the rounding error of `f64`, and keeps the result finite.
    10.0 * ((0..size).map(|at| energy[(at, at)]).sum::<f64>() / size as f64).max(1e-30).log10()
}
