//! One block size's forward and inverse, built from a matrix or from a lifting design.

use crate::error::invalid;
use crate::kernels::{self, Constants, Direction, Kernel, networks};
use crate::lifting::Design;
use crate::matrix::{Matrix, norm};
use crate::{Error, Level, SIZES, families};

/// A table's entry for 1 in a ±1 matrix: tables have 10 fraction bits.
pub(crate) const UNIT: f64 = 1024.0;
/// A lifted inverse's scale of 1.
const SCALE_UNIT: f64 = 4096.0;

/// Which side a given matrix serves, and how the other side follows from it.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Usage {
    pub given_is_inverse: bool,
    pub other_is_transpose: bool,
}

/// A separable transform of N×N blocks on HM's coefficient scale.
#[derive(Clone)]
pub struct Transform {
    builtin_name: Option<String>,
    /// Absent in a set that came from a bitstream, which carries only what a decoder needs.
    forward: Option<Kernel>,
    inverse: Kernel,
    pub(crate) lifted: Option<Lifted>,
}

#[derive(Clone)]
pub(crate) struct Lifted {
    pub design: Design,
    /// The inverse's scale for each frequency, with 12 fraction bits.
    pub scales: Vec<i32>,
}

impl Transform {
    /// The names of the built-in matrices.
    pub fn names() -> Vec<String> {
        let sized = ["rdct", "lean", "fine", "hevc"]
            .map(|family| SIZES.map(|size| format!("{family}{size}")));
        let signs = families::sign_matrices().map(|(name, _)| name);
        signs.chain(sized.into_iter().flatten()).chain(["hevc-dst4".to_owned()]).collect()
    }

    /// The built-in matrix of this name, in any case.
    pub fn builtin(name: &str) -> Result<Self, Error> {
        let name = name.to_ascii_lowercase();
        let level = Level::active()?;
        let size_after =
            |family: &str| SIZES.into_iter().find(|size| name == format!("{family}{size}"));
        let mut transform =
            if let Some((_, build)) = families::sign_matrices().find(|(known, _)| *known == name) {
                let mut transform = Self::from_matrix(&build(), Usage::default())?;
                let fast = networks::signs(&name).zip(transform.forward.take());
                transform.forward =
                    fast.map(|(select, dense)| Kernel::new(select, dense.constants, level));
                transform
            } else if let Some((text, selects)) = networks::lifted(&name) {
                let design = Design::parse(text)
                    .ok_or_else(|| invalid!("the design of {name} is damaged"))?;
                Self::from_design(design, selects, level)
            } else if let Some(size) = size_after("rdct") {
                Self::from_matrix(&families::rounded_dct(size), Usage::default())?
            } else if let Some(size) = size_after("hevc") {
                Self::from_hevc(&families::hevc_dct(size))?
            } else if name == "hevc-dst4" {
                Self::from_hevc(&families::hevc_dst())?
            } else {
                return Err(Error::UnknownMatrix(name));
            };
        transform.builtin_name = Some(name);
        Ok(transform)
    }

    /// Sixteen times HEVC's entries make the dense kernels HEVC's own transform, bit for bit.
    fn from_hevc(matrix: &Matrix) -> Result<Self, Error> {
        let scaled = matrix.map(|entry| 16.0 * entry);
        Self::from_tables(matrix.size(), Some(&table(&scaled)?), &table(&scaled.transpose())?)
    }

    /// The rows of `matrix` are the basis functions; each is scaled to unit length.
    pub(crate) fn from_matrix(matrix: &Matrix, usage: Usage) -> Result<Self, Error> {
        let size = matrix.size();
        let given = matrix.with_unit_rows();
        let inverse = given.inverse().map_err(|row| {
            invalid!("the matrix is singular: row {} is zero or a combination of the rows above it; change that row", row + 1)
        })?;
        let other = if usage.other_is_transpose { given.clone() } else { inverse.transpose() };
        let (analysis, synthesis) =
            if usage.given_is_inverse { (other, given) } else { (given, other) };
        let scaled =
            |basis: &Matrix| table(&basis.map(|entry| entry * UNIT * (size as f64).sqrt()));
        Self::from_tables(size, Some(&scaled(&analysis)?), &scaled(&synthesis.transpose())?)
    }

    /// Takes tables of `size`² entries that may come from anywhere, and checks their range.
    pub(crate) fn from_tables(
        size: usize,
        forward: Option<&[i16]>,
        inverse: &[i16],
    ) -> Result<Self, Error> {
        let kernel = |direction, table: &[i16]| {
            // Then no sum of products with 16-bit inputs, plus its rounding, leaves 32 bits.
            const LARGEST_ROW: i32 = 65_534;
            for (index, row) in table.chunks(size).enumerate() {
                let weight: i32 = row.iter().map(|&entry| i32::from(entry).abs()).sum();
                if weight > LARGEST_ROW {
                    let side = if direction == Direction::Forward { "forward" } else { "inverse" };
                    return Err(invalid!(
                        "out of range: the magnitudes in row {} of the integer {side} add up to {weight}, and the limit is {LARGEST_ROW}; {TOO_SLANTED}",
                        index + 1
                    ));
                }
            }
            let constants = Constants::from_table(size, direction, table);
            Ok(Kernel::new(kernels::dense(&constants), constants, Level::active()?))
        };
        Ok(Self {
            builtin_name: None,
            forward: forward.map(|table| kernel(Direction::Forward, table)).transpose()?,
            inverse: kernel(Direction::Inverse, inverse)?,
            lifted: None,
        })
    }

    /// The scales give the decoder's basis functions unit length, as the quantiser assumes.
    fn from_design(design: Design, [forward, inverse]: [kernels::Select; 2], level: Level) -> Self {
        let size = design.outputs.len();
        let (analysis, synthesis) =
            (design.forward().matrix(), design.inverse().matrix().transpose());
        let scale = |basis| (SCALE_UNIT * (size as f64).sqrt() / norm(basis)).round() as i32;
        let scales: Vec<i32> = synthesis.rows().map(scale).collect();
        let gain = |(a, b): (&[f64], &[f64])| {
            a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>() / size as f64
        };
        let gains: Vec<f64> = analysis.rows().zip(synthesis.rows()).map(gain).collect();
        let inverse_scale = |row: usize, column: usize| (scales[row] * scales[column] + 2048) >> 12;
        let forward_scale = |row: usize, column: usize| {
            let round_trip = gains[row] * gains[column] * f64::from(inverse_scale(row, column));
            (4.0 * SCALE_UNIT * SCALE_UNIT / round_trip).round() as i32
        };
        Self {
            builtin_name: None,
            forward: Some(Kernel::new(
                forward,
                Constants::from_scales(size, Direction::Forward, forward_scale),
                level,
            )),
            inverse: Kernel::new(
                inverse,
                Constants::from_scales(size, Direction::Inverse, inverse_scale),
                level,
            ),
            lifted: Some(Lifted { design, scales }),
        }
    }

    /// The same transform on the kernels of `level`, or of the CPU's best level if that is lower.
    pub fn at_level(self, level: Level) -> Self {
        let forward = self.forward.map(|kernel| kernel.at_level(level));
        Self { forward, inverse: self.inverse.at_level(level), ..self }
    }

    /// The name, if the transform is a built-in one.
    pub fn name(&self) -> Option<&str> {
        self.builtin_name.as_deref()
    }

    /// The side of a block.
    pub fn size(&self) -> usize {
        self.inverse.constants.size
    }

    /// From residual to coefficients. A set read from a bitstream may have no forward.
    #[inline(always)]
    pub fn forward(&self) -> Option<&Kernel> {
        self.forward.as_ref()
    }

    /// From coefficients to residual. Any 16-bit input has a defined result.
    #[inline(always)]
    pub fn inverse(&self) -> &Kernel {
        &self.inverse
    }

    /// The matrix T that the forward applies, scaled so that an orthogonal one is orthonormal.
    pub fn matrix(&self) -> Option<Matrix> {
        let size = self.size();
        if let Some(Lifted { design, .. }) = &self.lifted {
            let synthesis = design.inverse().matrix().transpose().with_unit_rows();
            return synthesis.transpose().inverse().ok();
        }
        let table = self.forward()?.constants.table();
        let unit = UNIT * (size as f64).sqrt();
        Some(Matrix::from_fn(size, |row, column| f64::from(table[row * size + column]) / unit))
    }

    /// The integers that define the inverse: the N rows of its table, or for a transform made of
    /// lifting steps one row with each frequency's scale.
    pub fn inverse_integers(&self) -> Vec<Vec<i32>> {
        match &self.lifted {
            Some(lifted) => vec![lifted.scales.clone()],
            None => rows_of(&self.inverse),
        }
    }
}

const TOO_SLANTED: &str =
    "the matrix is too near a singular one, so make its rows more nearly orthogonal";

pub(crate) fn rows_of(kernel: &Kernel) -> Vec<Vec<i32>> {
    let rows = kernel.constants.table().chunks(kernel.constants.size);
    rows.map(|row| row.iter().map(|&entry| entry.into()).collect()).collect()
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
            "out of range: the other direction needs {rounded} at row {}, column {}, which is past 16 bits; {TOO_SLANTED}",
            at / size + 1,
            at % size + 1
        ))
    };
    matrix.rows().flatten().enumerate().map(entry).collect()
}
