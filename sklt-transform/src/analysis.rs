//! The paper's figures of merit on first-order Markov signals, and its search over the correlation.

use crate::error::invalid;
use crate::named::{checked_rho, checked_size, scaled_signs};
use crate::{Error, Matrix};
use nalgebra::DMatrix;
use rayon::prelude::*;
use sklt_graph::{families, norm};

/// Totals and the search take ρ from 0.001 to 0.999 in steps of one over this.
const STEPS: u32 = 1000;

/// The figures at one ρ; or as totals, the integral over ρ of each one's distance from the
/// reference's. The reference is the KLT unless one is given.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Merit {
    /// In dB, from the rows of the inverse, as the paper prints it.
    pub coding_gain: f64,
    /// In dB, from the columns of the inverse, as is usual.
    pub unified_coding_gain: f64,
    /// In percent.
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
    /// Its signs over √N.
    pub matrix: Matrix,
    /// `None` if it is singular.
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

/// 1 − ‖diag(T·Tᵀ)‖² / ‖T·Tᵀ‖² in the Frobenius norm, which is 0 for orthogonal rows.
pub fn deviation_from_orthogonality(matrix: &Matrix) -> f64 {
    let products = dense(matrix) * dense(matrix).transpose();
    (1.0 - products.diagonal().norm_squared() / products.norm_squared()).max(0.0)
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
        let (size, subject) = (matrix.size(), Subject::new(matrix).ok_or_else(singular)?);
        let dct =
            Subject::new(&Matrix(families::dct(size))).filter(|_| reference == Reference::Dct);
        Ok(match rho {
            Some(rho) => Self::from_figures(
                Model::new(size, checked_rho(rho)?).figures(&subject, dct.as_ref()),
            ),
            None => totals(size, &[subject], dct.as_ref())[0],
        })
    }
}

fn singular() -> Error {
    invalid!("the matrix is singular, so it has no coding gain; try another correlation")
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

fn correlations() -> impl IndexedParallelIterator<Item = f64> {
    (1..STEPS).into_par_iter().map(|step| f64::from(step) / f64::from(STEPS))
}

fn totals(size: usize, subjects: &[Subject], reference: Option<&Subject>) -> Vec<Merit> {
    let distances = |rho| {
        let model = Model::new(size, rho);
        let gain =
            -10.0 * model.eigenvalues.iter().map(|value| value.log10()).sum::<f64>() / size as f64;
        let ideal =
            reference.map_or([gain, gain, 100.0, 0.0, 0.0], |own| model.figures(own, reference));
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

fn dense(matrix: &Matrix) -> DMatrix<f64> {
    DMatrix::from_fn(matrix.size(), matrix.size(), |row, column| matrix[(row, column)])
}

/// What the figures need of a matrix, whatever the correlation.
struct Subject {
    /// The basis functions, as columns.
    basis: DMatrix<f64>,
    matrix: DMatrix<f64>,
    /// The sums of log B_k, from the inverse's rows and from its columns.
    log_gains: [f64; 2],
}

impl Subject {
    fn new(matrix: &Matrix) -> Option<Self> {
        let inverse = matrix.inverse().ok()?;
        let log_gain = |side: &Matrix| side.rows().map(|row| 2.0 * norm(row).log10()).sum();
        Some(Self {
            basis: dense(&matrix.transpose()),
            matrix: dense(matrix),
            log_gains: [log_gain(&inverse), log_gain(&inverse.transpose())],
        })
    }
}

struct Model {
    covariance: DMatrix<f64>,
    /// The KLT's basis functions, as columns.
    basis: DMatrix<f64>,
    eigenvalues: Vec<f64>,
}

impl Model {
    fn new(size: usize, rho: f64) -> Self {
        let covariance =
            DMatrix::from_fn(size, size, |row, column| rho.powi(row.abs_diff(column) as i32));
        let basis = dense(&Matrix(families::klt(size, rho)).transpose());
        let images = &covariance * &basis;
        let eigenvalues = (0..size).map(|k| basis.column(k).dot(&images.column(k))).collect();
        Self { covariance, basis, eigenvalues }
    }

    /// Errors are against the KLT, unless there is a `reference`.
    fn figures(&self, subject: &Subject, reference: Option<&Subject>) -> Figures {
        let size = self.eigenvalues.len();
        let transformed = &subject.matrix * (&self.covariance * &subject.basis);
        let log_variance: f64 =
            transformed.diagonal().iter().map(|variance| variance.log10()).sum();
        let [paper_gain, unified_gain] =
            subject.log_gains.map(|log_gain| -10.0 * (log_variance + log_gain) / size as f64);
        let magnitude: f64 = transformed.as_slice().iter().map(|entry| entry.abs()).sum();
        // The trace of (K − T)·R·(K − T)ᵀ, using K·R = Λ·K.
        let shared: f64 = (0..size)
            .map(|k| self.eigenvalues[k] * self.basis.column(k).dot(&subject.basis.column(k)))
            .sum();
        let error = reference.map_or(&self.basis, |reference| &reference.basis) - &subject.basis;
        let mse = match reference {
            None => (1.0 + (transformed.trace() - 2.0 * shared) / size as f64).max(0.0),
            Some(_) => (&self.covariance * &error).dot(&error) / size as f64,
        };
        let error_energy = std::f64::consts::PI * error.norm_squared();
        [paper_gain, unified_gain, 100.0 * transformed.trace() / magnitude, mse, error_energy]
    }
}
