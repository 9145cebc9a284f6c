//! The paper's figures of merit, on first-order Markov signals or on a measured covariance, and
//! its search over the correlation.

use crate::error::invalid;
use crate::named::{checked_rho, checked_size, scaled_signs};
use crate::{Error, Matrix, eigen};
use rayon::prelude::*;
use sklt_graph::{Matrix as Square, dot, families, norm};

/// Totals and the search take ρ from 0.001 to 0.999 in steps of one over this.
const STEPS: u32 = 1000;

/// The figures at one ρ; or as totals, the integral over ρ of each one's distance from the
/// reference's. The reference is the KLT unless one is given.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Merit {
    /// The coding gain in dB, from the rows of the inverse, as the paper prints it.
    pub coding_gain: f64,
    /// The coding gain in dB, from the columns of the inverse, as is usual.
    pub unified_coding_gain: f64,
    /// The transform efficiency in percent.
    pub efficiency: f64,
    /// The mean square error against the reference.
    pub mse: f64,
    /// The total error energy against the reference.
    pub error_energy: f64,
}

/// A distinct sign matrix of the sweep.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Candidate {
    /// The first and the last ρ that give it.
    pub rho: [f64; 2],
    /// The matrix of signs over √N.
    pub matrix: Matrix,
    /// The totals, or `None` if the matrix is singular.
    pub totals: Option<Merit>,
}

/// The transform that a matrix is compared with.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reference {
    /// The exact KLT at each correlation.
    #[default]
    Klt,
    /// The exact DCT-II.
    Dct,
}

type Figures = [f64; 5];

/// 1 − ‖diag(T·Tᵀ)‖² / ‖T·Tᵀ‖² in the Frobenius norm, which is 0 for orthogonal rows. T is the
/// matrix with its rows at unit length, as for every figure of this module.
pub fn deviation_from_orthogonality(matrix: &Matrix) -> f64 {
    let matrix = matrix.0.with_unit_rows();
    let products = matrix.times(&matrix.transpose());
    let diagonal: f64 = products.diagonal().map(|entry| entry * entry).sum();
    (1.0 - diagonal / inner_product(&products, &products)).max(0.0)
}

/// The KLT of a signal with this covariance. Its rows have unit length and falling variance.
#[doc(hidden)]
pub fn klt_of(covariance: &Matrix) -> Matrix {
    Matrix(eigen::klt(&covariance.0))
}

impl Merit {
    fn from_figures(
        [coding_gain, unified_coding_gain, efficiency, mse, error_energy]: Figures,
    ) -> Self {
        Self { coding_gain, unified_coding_gain, efficiency, mse, error_energy }
    }

    /// The figures of `matrix` at one correlation.
    pub fn at(matrix: &Matrix, rho: f64) -> Result<Self, Error> {
        Self::against(Reference::Klt, matrix, Some(rho))
    }

    /// The totals of `matrix`. Smaller is better.
    pub fn totals(matrix: &Matrix) -> Result<Self, Error> {
        Self::against(Reference::Klt, matrix, None)
    }

    /// The figures at `rho`, or without it the totals.
    pub fn against(reference: Reference, matrix: &Matrix, rho: Option<f64>) -> Result<Self, Error> {
        let dct = (reference == Reference::Dct).then(|| Matrix(families::dct(matrix.size())));
        Self::against_matrix(dct.as_ref(), matrix, rho)
    }

    /// Compares with any matrix of the same size, or without one with the KLT.
    #[doc(hidden)]
    pub fn against_matrix(
        reference: Option<&Matrix>,
        matrix: &Matrix,
        rho: Option<f64>,
    ) -> Result<Self, Error> {
        let (size, (subject, reference)) = (matrix.size(), with_reference(matrix, reference)?);
        Ok(match rho {
            Some(rho) => Self::from_figures(
                Model::new(size, checked_rho(rho)?).figures(&subject, reference.as_ref()),
            ),
            None => totals(size, &[subject], reference.as_ref())[0],
        })
    }

    /// The figures on a signal with this covariance. Without a reference, errors are against the
    /// KLT of that covariance.
    #[doc(hidden)]
    pub fn on_covariance(
        reference: Option<&Matrix>,
        matrix: &Matrix,
        covariance: &Matrix,
    ) -> Result<Self, Error> {
        let (size, (subject, reference)) = (matrix.size(), with_reference(matrix, reference)?);
        if covariance.size() != size || covariance.inverse().is_err() {
            return Err(invalid!("the covariance is singular, or does not have {size} points"));
        }
        Ok(Self::from_figures(Model::measured(&covariance.0).figures(&subject, reference.as_ref())))
    }
}

/// Prepares a matrix and its reference for scoring.
fn with_reference(
    matrix: &Matrix,
    reference: Option<&Matrix>,
) -> Result<(Subject, Option<Subject>), Error> {
    let (size, subject) = (matrix.size(), Subject::new(matrix).ok_or_else(singular)?);
    let fitting = |reference: &Matrix| {
        let subject = Subject::new(reference).filter(|_| reference.size() == size);
        subject.ok_or_else(|| invalid!("the reference is singular, or does not have {size} points"))
    };
    Ok((subject, reference.map(fitting).transpose()?))
}

fn singular() -> Error {
    invalid!(
        "the matrix is singular, so it has no coding gain; its rows must be linearly independent"
    )
}

/// Every distinct signed KLT of this size, by rising ρ.
pub fn search(size: usize) -> Result<Vec<Candidate>, Error> {
    checked_size(size)?;
    let sweep: Vec<_> =
        correlations().map(|rho| (rho, scaled_signs(&families::klt(size, rho)))).collect();
    let runs: Vec<_> = sweep
        .chunk_by(|a, b| a.1 == b.1)
        .map(|run| ([run[0].0, run[run.len() - 1].0], &run[0].1))
        .collect();
    let subjects: Vec<Option<Subject>> =
        runs.iter().map(|(_, matrix)| Subject::new(matrix)).collect();
    let regular: Vec<bool> = subjects.iter().map(Option::is_some).collect();
    let mut totals =
        totals(size, &subjects.into_iter().flatten().collect::<Vec<_>>(), None).into_iter();
    let candidate = |((rho, matrix), regular): (([f64; 2], &Matrix), bool)| Candidate {
        rho,
        matrix: matrix.clone(),
        totals: if regular { totals.next() } else { None },
    };
    Ok(runs.into_iter().zip(regular).map(candidate).collect())
}

/// The totals of several matrices of one size, against the KLT.
pub(crate) fn totals_of_each(matrices: &[Matrix]) -> Result<Vec<Merit>, Error> {
    let subjects =
        matrices.iter().map(Subject::new).collect::<Option<Vec<_>>>().ok_or_else(singular)?;
    Ok(matrices.first().map_or(Vec::new(), |first| totals(first.size(), &subjects, None)))
}

fn correlations() -> impl IndexedParallelIterator<Item = f64> {
    (1..STEPS).into_par_iter().map(|step| f64::from(step) / f64::from(STEPS))
}

fn totals(size: usize, subjects: &[Subject], reference: Option<&Subject>) -> Vec<Merit> {
    let distances = |rho| {
        let model = Model::new(size, rho);
        let gain =
            -10.0 * model.eigenvalues.iter().map(|value| value.log10()).sum::<f64>() / size as f64;
        let ideal = reference
            .map_or([gain, gain, 100.0, 0.0, 0.0], |subject| model.figures(subject, reference));
        let distance = |figures: Figures| std::array::from_fn(|at| (figures[at] - ideal[at]).abs());
        subjects.iter().map(|subject| distance(model.figures(subject, reference))).collect()
    };
    // Summing in order keeps the result the same for any number of threads.
    let by_rho: Vec<Vec<Figures>> = correlations().map(distances).collect();
    let total = |subject: usize| {
        std::array::from_fn(|at| {
            by_rho.iter().map(|all| all[subject][at]).sum::<f64>() / f64::from(STEPS)
        })
    };
    (0..subjects.len()).map(total).map(Merit::from_figures).collect()
}

/// Returns the sum of the products of two matrices' entries.
fn inner_product(left: &Square, right: &Square) -> f64 {
    left.rows().zip(right.rows()).map(|(left, right)| dot(left, right)).sum()
}

/// What the figures need of a matrix with its rows at unit length, whatever the correlation.
struct Subject {
    matrix: Square,
    transposed: Square,
    /// The sums of log B_k, from the inverse's rows and from its columns.
    log_gains: [f64; 2],
}

impl Subject {
    fn new(Matrix(matrix): &Matrix) -> Option<Self> {
        let matrix = matrix.with_unit_rows();
        let inverse = matrix.inverse().ok()?;
        let log_gain = |side: &Square| side.rows().map(|row| 2.0 * norm(row).log10()).sum();
        Some(Self {
            transposed: matrix.transpose(),
            log_gains: [log_gain(&inverse), log_gain(&inverse.transpose())],
            matrix,
        })
    }
}

struct Model {
    covariance: Square,
    klt: Square,
    eigenvalues: Vec<f64>,
}

impl Model {
    fn new(size: usize, rho: f64) -> Self {
        let covariance = Square::from_fn(size, |row, column| rho.powi(row.abs_diff(column) as i32));
        Self::with_klt(covariance, families::klt(size, rho))
    }

    /// The formulas of the figures assume a mean variance of 1, so the covariance is scaled to that.
    fn measured(covariance: &Square) -> Self {
        let variance = covariance.diagonal().sum::<f64>() / covariance.size() as f64;
        Self::with_klt(covariance.map(|entry| entry / variance), eigen::klt(covariance))
    }

    fn with_klt(covariance: Square, klt: Square) -> Self {
        let images = klt.times(&covariance);
        let eigenvalues =
            klt.rows().zip(images.rows()).map(|(row, image)| dot(row, image)).collect();
        Self { covariance, klt, eigenvalues }
    }

    /// Errors are against the KLT, unless there is a `reference`.
    fn figures(&self, subject: &Subject, reference: Option<&Subject>) -> Figures {
        let size = self.eigenvalues.len();
        let transformed = subject.matrix.times(&self.covariance).times(&subject.transposed);
        let log_variance: f64 = transformed.diagonal().map(f64::log10).sum();
        let [paper_gain, unified_gain] =
            subject.log_gains.map(|log_gain| -10.0 * (log_variance + log_gain) / size as f64);
        let trace: f64 = transformed.diagonal().sum();
        let magnitude: f64 = transformed.rows().flatten().map(|entry| entry.abs()).sum();
        let ideal = reference.map_or(&self.klt, |reference| &reference.matrix);
        let error = Square::from_fn(size, |row, column| {
            ideal[(row, column)] - subject.matrix[(row, column)]
        });
        let mse = match reference {
            Some(_) => inner_product(&error.times(&self.covariance), &error) / size as f64,
            // This is the trace of (K − T)·R·(K − T)ᵀ, using K·R = Λ·K.
            None => {
                let rows = self.klt.rows().zip(subject.matrix.rows()).zip(&self.eigenvalues);
                let shared: f64 = rows.map(|((klt, row), value)| value * dot(klt, row)).sum();
                (1.0 + (trace - 2.0 * shared) / size as f64).max(0.0)
            }
        };
        let error_energy = std::f64::consts::PI * inner_product(&error, &error);
        [paper_gain, unified_gain, 100.0 * trace / magnitude, mse, error_energy]
    }
}
