//! Which of the DCT's frequencies each row of a matrix stands for.

use crate::families::dct;
use crate::matrix::{Matrix, dot, norm};

/// The correlation of the Markov signal on which the rows' variances are compared.
const CORRELATION: f64 = 0.9;
/// Rows whose variances are nearer than this factor cost the same in either order.
const CLEAR_RATIO: f64 = 1.25;

/// For each row of `reference`, the row of `matrix` that is most like it and their correlation.
pub fn matches(matrix: &Matrix, reference: &Matrix) -> Vec<(usize, f64)> {
    let size = matrix.size();
    let likeness = reference.with_unit_rows().times(&matrix.with_unit_rows().transpose());
    let energy = |k: usize, row: usize| likeness[(k, row)].powi(2);
    let mut pairs: Vec<(usize, usize)> =
        (0..size * size).map(|at| (at / size, at % size)).collect();
    pairs.sort_by(|a, b| energy(b.0, b.1).total_cmp(&energy(a.0, a.1)));
    let mut order = vec![size; size];
    for &(k, row) in &pairs {
        if order[k] == size && !order.contains(&row) {
            order[k] = row;
        }
    }
    // The greedy choice may leave the last rows with poor partners, which exchanges mend.
    let gains = |order: &[usize], (a, b): (usize, usize)| {
        energy(a, order[b]) + energy(b, order[a]) > energy(a, order[a]) + energy(b, order[b]) + 1e-9
    };
    while let Some(&(a, b)) = pairs.iter().find(|&&pair| gains(&order, pair)) {
        order.swap(a, b);
    }
    order.into_iter().enumerate().map(|(k, row)| (row, likeness[(k, row)])).collect()
}

/// The rows in frequency order, if two that are like the DCT's clearly stand the wrong way round.
pub fn better_order(matrix: &Matrix) -> Option<Vec<usize>> {
    let (size, unit) = (matrix.size(), matrix.with_unit_rows());
    let covariance = Matrix::from_fn(size, |a, b| CORRELATION.powi(a.abs_diff(b) as i32));
    let variances = unit.times(&covariance).times(&unit.transpose());
    let found = matches(matrix, &dct(size));
    let is_misplaced = |(k, &(low, likeness)): (usize, &(usize, f64))| {
        let is_ahead = |&(high, _): &(usize, f64)| {
            high < low
                && variances[(high, high)] > 0.0
                && variances[(low, low)] > CLEAR_RATIO * variances[(high, high)]
        };
        likeness.powi(2) > 0.5 && found[k + 1..].iter().any(is_ahead)
    };
    found.iter().enumerate().any(is_misplaced).then(|| found.iter().map(|entry| entry.0).collect())
}

/// Keeps the first `kept` rows, and makes the others from the DCT's, so that they are orthogonal to those.
pub fn completed(matrix: &Matrix, kept: usize) -> Matrix {
    let (size, dct) = (matrix.size(), dct(matrix.size()));
    let (mut basis, mut rows): (Vec<Vec<f64>>, Vec<Vec<f64>>) = (Vec::new(), Vec::new());
    let spare = dct.rows().skip(kept).chain(dct.rows().take(kept));
    for (index, row) in matrix.with_unit_rows().rows().take(kept).chain(spare).enumerate() {
        let mut rest = row.to_vec();
        for known in &basis {
            let along = dot(&rest, known);
            rest.iter_mut().zip(known).for_each(|(entry, known)| *entry -= along * known);
        }
        // A row of the DCT that the others all but span would make the inverse too large.
        let length = norm(&rest);
        if index < kept || length > 0.1 {
            rows.push(if index < kept { row.to_vec() } else { rest.clone() });
            basis.push(rest.iter().map(|entry| entry / length.max(f64::MIN_POSITIVE)).collect());
        }
    }
    Matrix::from_fn(size, |k, at| rows.get(k).map_or(0.0, |row| row[at]))
}

/// The error in dB that a residual has after `forward`, whose rows have about unit length, and the
/// transpose of `reference`.
pub fn distance(forward: &Matrix, reference: &Matrix) -> f64 {
    /// The correlation of a prediction's residual, which is lower than a picture's.
    const CORRELATION: f64 = 0.6;
    let (size, round_trip) = (forward.size(), reference.transpose().times(forward));
    let error = Matrix::from_fn(size, |a, b| round_trip[(a, b)] - f64::from(a == b));
    let covariance = Matrix::from_fn(size, |a, b| CORRELATION.powi(a.abs_diff(b) as i32));
    let energy = error.times(&covariance).times(&error.transpose());
    // Even an exact transform meets the rounding of doubles.
    10.0 * ((0..size).map(|at| energy[(at, at)]).sum::<f64>() / size as f64).max(1e-30).log10()
}
