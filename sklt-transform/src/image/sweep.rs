//! The JPEG-like experiment on one image: transform once, then add coefficients one at a time.

use super::Grey;
use sklt_graph::Matrix;

/// The matrices of `B = T·A·R`, and their inverses.
pub struct Scheme {
    left: Matrix,
    right: Matrix,
    left_inverse: Matrix,
    right_inverse: Matrix,
}

impl Scheme {
    /// R is T⁻¹ as in the paper, or with `transpose` Tᵀ as in a codec.
    ///
    /// `codec_inverse` is the one that the codec runs. It takes the place of T⁻¹ unless it is only
    /// that matrix rounded. There is no scheme if an inverse is needed and the matrix is singular.
    pub fn new(matrix: &Matrix, codec_inverse: Option<Matrix>, transpose: bool) -> Option<Self> {
        /// Rounding to a table's 10 fraction bits leaves at most half of this in a round trip.
        const ROUNDING: f64 = 1.0 / 1024.0;
        let differs_from_exact = |candidate: &Matrix| {
            let round_trip = matrix.times(candidate);
            (0..matrix.size().pow(2)).map(|at| (at / matrix.size(), at % matrix.size())).any(
                |(row, column)| {
                    (round_trip[(row, column)] - f64::from(row == column)).abs() > ROUNDING
                },
            )
        };
        let inverse = codec_inverse.filter(differs_from_exact).or_else(|| matrix.inverse().ok())?;
        let (right, right_inverse) = if transpose {
            (matrix.transpose(), inverse.transpose())
        } else {
            (inverse.clone(), matrix.clone())
        };
        Some(Self { left: matrix.clone(), right, left_inverse: inverse, right_inverse })
    }

    pub fn size(&self) -> usize {
        self.left.size()
    }
}

/// (row, column) in JPEG's zig-zag order.
fn zigzag(size: usize) -> Vec<(usize, usize)> {
    let mut order: Vec<_> = (0..size * size).map(|at| (at / size, at % size)).collect();
    order.sort_by_key(|&(row, column)| {
        (row + column, if (row + column) % 2 == 1 { row } else { column })
    });
    order
}

pub struct Sweep<'a> {
    scheme: &'a Scheme,
    order: Vec<(usize, usize)>,
    dimensions: (usize, usize),
    /// Block after block, like `picture`.
    coefficients: Vec<f64>,
    picture: Vec<f64>,
    kept: usize,
}

impl<'a> Sweep<'a> {
    /// The image is padded with copies of its last row and column.
    pub fn new(image: Grey, scheme: &'a Scheme) -> Self {
        let (size, width, height) = (scheme.size(), image.width, image.height());
        let mut coefficients = Vec::new();
        for (top, left) in (0..height)
            .step_by(size)
            .flat_map(|top| (0..width).step_by(size).map(move |left| (top, left)))
        {
            let block = Matrix::from_fn(size, |row, column| {
                image.samples[(top + row).min(height - 1) * width + (left + column).min(width - 1)]
                    .into()
            });
            coefficients.extend(scheme.left.times(&block).times(&scheme.right).rows().flatten());
        }
        Self {
            scheme,
            order: zigzag(size),
            dimensions: (width, height),
            picture: vec![0.0; coefficients.len()],
            coefficients,
            kept: 0,
        }
    }

    /// Returns the 8-bit samples from the first `keep` coefficients of each block. `keep` may not fall.
    pub fn keeping(&mut self, keep: usize) -> Vec<u8> {
        let (size, Scheme { left_inverse, right_inverse, .. }) = (self.scheme.size(), self.scheme);
        for &(row, column) in &self.order[self.kept..keep] {
            let basis: Vec<f64> = (0..size * size)
                .map(|at| left_inverse[(at / size, row)] * right_inverse[(column, at % size)])
                .collect();
            for (block, coefficients) in
                self.picture.chunks_mut(size * size).zip(self.coefficients.chunks(size * size))
            {
                let weight = coefficients[row * size + column];
                block.iter_mut().zip(&basis).for_each(|(sample, shape)| *sample += weight * shape);
            }
        }
        self.kept = keep;
        let (width, height) = self.dimensions;
        let mut samples = Vec::with_capacity(width * height);
        for y in 0..height {
            let blocks = self.picture[(y / size * width.div_ceil(size) * size + y % size) * size..]
                .chunks(size * size);
            // Exact halves are common with ±1 matrices, and must not fall by rounding noise.
            samples.extend(
                blocks
                    .flat_map(|rest| &rest[..size])
                    .take(width)
                    .map(|sample| (sample + 0.5 + 1e-9) as u8),
            );
        }
        samples
    }
}
