//! Every family of matrices, built from its definition. Rows are basis functions.

use crate::matrix::Matrix;
use std::f64::consts::{FRAC_PI_2, PI};

/// The paper's signed KLTs, each as its name, its size and a correlation ρ that gives it. A whole
/// interval of ρ gives the same signs, and the value here lies inside that interval.
pub const PAPER_MATRICES: [(&str, usize, f64); 11] = [
    ("t4.1", 4, 0.5),
    ("t8.1", 8, 0.3),
    ("t8.2", 8, 0.8),
    ("t16.1", 16, 0.47),
    ("t16.2", 16, 0.55),
    ("t16.3", 16, 0.9),
    ("t32.0", 32, 0.05),
    ("t32.1", 32, 0.15),
    ("t32.2", 32, 0.489),
    ("t32.3", 32, 0.51),
    ("t32.4", 32, 0.967),
];

/// The block sizes of HEVC.
pub const SIZES: [usize; 4] = [4, 8, 16, 32];

/// Every built-in matrix of ±1 entries, by name.
pub fn sign_matrices() -> impl Iterator<Item = (String, impl Fn() -> Matrix)> {
    type Family = fn(usize, f64) -> Matrix;
    let paper =
        PAPER_MATRICES.map(|(name, size, rho)| (name.to_owned(), sklt as Family, size, rho));
    let baselines = SIZES.into_iter().flat_map(|size| {
        [
            (format!("sdct{size}"), (|size, _| signed_dct(size)) as Family, size, 0.0),
            (format!("wht{size}"), |size, _| walsh_hadamard(size), size, 0.0),
        ]
    });
    paper
        .into_iter()
        .chain(baselines)
        .map(|(name, family, size, rho)| (name, move || family(size, rho)))
}

/// The KLT of a first-order Markov process with correlation `rho` in (0, 1), in closed form.
pub fn klt(size: usize, rho: f64) -> Matrix {
    let length = size as f64;
    let frequencies: Vec<f64> = (0..size).map(|row| klt_frequency(length, rho, row)).collect();
    Matrix::from_fn(size, |row, column| {
        let omega = frequencies[row];
        let half_sine = (omega / 2.0).sin();
        // The denominator is 1 + ρ² − 2ρ·cos ω, rewritten to avoid cancellation as ρ nears 1.
        let eigenvalue =
            (1.0 - rho) * (1.0 + rho) / ((1.0 - rho).powi(2) + 4.0 * rho * half_sine.powi(2));
        let phase = omega * (column as f64 - (length - 1.0) / 2.0) + (row + 1) as f64 * FRAC_PI_2;
        (2.0 / (length + eigenvalue)).sqrt() * exact_zero(phase.sin())
    })
}

/// Finds the frequency ω of the KLT's row `index` by bisection. The paper defines it as a root of
/// an equation in tan(Nω). That equation is rewritten here as phase(ω) = (`index` + 1)·π, where the
/// phase rises monotonically and has no poles.
fn klt_frequency(length: f64, rho: f64, index: usize) -> f64 {
    let phase = |omega: f64| {
        let real = 1.0 - rho + 2.0 * rho * (omega / 2.0).sin().powi(2);
        (length + 1.0) * omega + 2.0 * (rho * omega.sin()).atan2(real)
    };
    let (mut low, mut high) = (0.0, PI);
    for _ in 0..80 {
        let middle = (low + high) / 2.0;
        if phase(middle) < (index + 1) as f64 * PI { low = middle } else { high = middle }
    }
    low
}

/// Flushes a tiny value to zero. Otherwise `signs` would turn the floating-point error of an entry
/// that is zero in theory into ±1.
fn exact_zero(value: f64) -> f64 {
    if value.abs() < 1e-12 { 0.0 } else { value }
}

/// The entries' signs, with 0 for 0.
pub fn signs(matrix: &Matrix) -> Matrix {
    matrix.map(|entry| if entry == 0.0 { 0.0 } else { entry.signum() })
}

/// The signed KLT (Radünz, da Silveira, Bayer and Cintra), unscaled.
pub fn sklt(size: usize, rho: f64) -> Matrix {
    signs(&klt(size, rho))
}

/// The orthonormal DCT-II.
pub fn dct(size: usize) -> Matrix {
    let angle = PI / (2 * size) as f64;
    Matrix::from_fn(size, |row, column| exact_zero((angle * (row * (2 * column + 1)) as f64).cos()))
        .with_unit_rows()
}

/// The orthonormal DST-I.
pub fn dst(size: usize) -> Matrix {
    let angle = PI / (size + 1) as f64;
    Matrix::from_fn(size, |row, column| {
        exact_zero((angle * ((row + 1) * (column + 1)) as f64).sin())
    })
    .with_unit_rows()
}

/// The orthonormal DST-VII.
pub fn dst_vii(size: usize) -> Matrix {
    let angle = PI / (2 * size + 1) as f64;
    Matrix::from_fn(size, |row, column| {
        exact_zero((angle * ((2 * row + 1) * (column + 1)) as f64).sin())
    })
    .with_unit_rows()
}

/// The signed DCT (Haweel), unscaled.
pub fn signed_dct(size: usize) -> Matrix {
    signs(&dct(size))
}

/// The Walsh–Hadamard matrix in sequency order: row k changes sign k times.
pub fn walsh_hadamard(size: usize) -> Matrix {
    Matrix::from_fn(size, |row, column| {
        let natural_row = (row ^ (row >> 1)).reverse_bits() >> (usize::BITS - size.ilog2());
        if (natural_row & column).count_ones().is_multiple_of(2) { 1.0 } else { -1.0 }
    })
}

/// The rounded DCT (Cintra and Bayer). Above 8 points, it is built from half the size by `doubled`.
pub fn rounded_dct(size: usize) -> Matrix {
    if size <= 8 {
        return dct(size).map(|entry| (2.0 * entry).round());
    }
    doubled(&rounded_dct(size / 2))
}

/// Builds a 2N-point matrix from the N-point matrix `half` (Jridi, Alfalou and Meher). A stage of
/// butterflies comes first. Then `half` turns the sums into the even outputs, and the differences
/// into the odd outputs.
pub fn doubled(half: &Matrix) -> Matrix {
    let size = 2 * half.size();
    Matrix::from_fn(size, |row, column| {
        let mirrored = column >= size / 2;
        let entry = half[(row / 2, if mirrored { size - 1 - column } else { column })];
        if mirrored && row % 2 == 1 { -entry } else { entry }
    })
}

/// The integer DCT of ITU-T H.265, whose rows have length 64·√N.
pub fn hevc_dct(size: usize) -> Matrix {
    // The integers with which the standard approximates 64·√2·cos(kπ/64), for k = 1 to 32.
    const COSINES: [u8; 32] = [
        90, 90, 90, 89, 88, 87, 85, 83, 82, 80, 78, 75, 73, 70, 67, 64, 61, 57, 54, 50, 46, 43, 38,
        36, 31, 25, 22, 18, 13, 9, 4, 0,
    ];
    Matrix::from_fn(size, |row, column| {
        let angle = row * (32 / size) * (2 * column + 1) % 128;
        match angle.min(128 - angle) {
            0 => 64.0,
            folded @ 1..=32 => f64::from(COSINES[folded - 1]),
            folded => -f64::from(COSINES[63 - folded]),
        }
    })
}

/// The 4-point integer DST-VII of ITU-T H.265, whose rows have length 128.
pub fn hevc_dst() -> Matrix {
    Matrix::from_fn(4, |row, column| {
        (256.0 / 3.0 * (PI / 9.0 * ((2 * row + 1) * (column + 1)) as f64).sin()).round()
    })
}
