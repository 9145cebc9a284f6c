//! The JPEG-like experiment on one image: transform once, then add coefficients one at a time.

use anyhow::{Result, anyhow};
use image::{GrayImage, Luma};
use sklt_transform::Matrix;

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
    /// `own_inverse` is the one that the codec runs. It takes the place of T⁻¹ unless it is only
    /// that matrix rounded.
    pub fn new(matrix: &Matrix, own_inverse: Option<Matrix>, transpose: bool) -> Result<Self> {
        /// Rounding to a table's 10 fraction bits leaves at most half of this in a round trip.
        const ROUNDING: f64 = 1.0 / 1024.0;
        let is_other = |own: &Matrix| {
            let round_trip = product(matrix, own);
            (0..matrix.size().pow(2)).map(|at| (at / matrix.size(), at % matrix.size())).any(
                |(row, column)| {
                    (round_trip[(row, column)] - f64::from(row == column)).abs() > ROUNDING
                },
            )
        };
        let inverse = own_inverse
            .filter(is_other)
            .map_or_else(|| matrix.inverse(), Ok)
            .map_err(|_| anyhow!("the matrix is singular; try another correlation"))?;
        let (right, right_inverse) = if transpose {
            (matrix.transpose(), inverse.transpose())
        } else {
            (inverse.clone(), matrix.clone())
        };
        Ok(Self { left: matrix.clone(), right, left_inverse: inverse, right_inverse })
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
    dimensions: (u32, u32),
    /// Block after block, like `picture`.
    coefficients: Vec<f64>,
    picture: Vec<f64>,
    kept: usize,
}

impl<'a> Sweep<'a> {
    /// The image is padded with copies of its last row and column.
    pub fn new(image: &GrayImage, scheme: &'a Scheme) -> Self {
        let (size, (width, height)) = (scheme.size(), image.dimensions());
        let mut coefficients = Vec::new();
        for (top, left) in (0..height)
            .step_by(size)
            .flat_map(|top| (0..width).step_by(size).map(move |left| (top, left)))
        {
            let block = Matrix::from_fn(size, |row, column| {
                image[((left + column as u32).min(width - 1), (top + row as u32).min(height - 1))].0
                    [0]
                .into()
            });
            coefficients
                .extend(product(&product(&scheme.left, &block), &scheme.right).rows().flatten());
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

    /// The 8-bit image from the first `keep` coefficients of each block. `keep` may not fall.
    pub fn keeping(&mut self, keep: usize) -> GrayImage {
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
        let across = (self.dimensions.0 as usize).div_ceil(size);
        GrayImage::from_fn(self.dimensions.0, self.dimensions.1, |x, y| {
            let (x, y) = (x as usize, y as usize);
            // Exact halves are common with ±1 matrices, and must not fall by rounding noise.
            Luma([(self.picture
                [((y / size * across + x / size) * size + y % size) * size + x % size]
                + 0.5
                + 1e-9) as u8])
        })
    }
}

fn product(a: &Matrix, b: &Matrix) -> Matrix {
    Matrix::from_fn(a.size(), |row, column| {
        (0..a.size()).map(|k| a[(row, k)] * b[(k, column)]).sum()
    })
}
