//! Real-valued matrices by name, such as `t8.1`, `dct16` or `klt8@0.95`.

use crate::error::invalid;
use crate::rounding::Rounding;
use crate::{Error, Matrix, Transform};
use sklt_graph::families;

const LARGEST_FACTOR: f64 = 10_000.0;
const MOST_HYPHENS: usize = 8;

impl Matrix {
    /// The sizes at which a family's matrix can be asked for.
    pub const SIZES: std::ops::RangeInclusive<usize> = 2..=64;

    /// Says so if people often mean a transform's type by the number in this name.
    #[doc(hidden)]
    pub fn mistaken_name(name: &str) -> Option<&'static str> {
        match name.to_ascii_lowercase().as_str() {
            "dst7" => Some(
                "dst7 is the DST-I of 7 points; the DST-VII of N points is dst7-N, as in dst7-8",
            ),
            "dct2" => {
                Some("dct2 is the DCT of 2 points; the DCT-II of N points is dctN, as in dct8")
            }
            _ => None,
        }
    }

    /// A built-in transform's [`Transform::matrix`], or on the same scale `dctN`, `dstN`, `dst7-N`,
    /// `sdctN`, `kltN@RHO` or `skltN@RHO`.
    ///
    /// Before any name, `orth-` gives the nearest orthogonal matrix, and `round2-` rounds twice the
    /// matrix. Any factor will do, and so will `floor`, `ceil`, `trunc` and `away`. Both work on rows
    /// of unit length, and give such rows.
    pub fn named(name: &str) -> Result<Self, Error> {
        let lower = name.to_ascii_lowercase();
        let Some((prefix, base)) = split_prefix(&lower) else { return Self::of_family(name) };
        if lower.matches('-').count() > MOST_HYPHENS {
            return Err(invalid!("a matrix's name may have {MOST_HYPHENS} hyphens at most"));
        }
        let base = Self::named(base)?.0.with_unit_rows();
        match prefix {
            Prefix::Orthogonal => nearest_orthogonal(&base).map(Self).ok_or_else(|| {
                invalid!("{name}: the matrix after orth- is singular, so no single orthogonal matrix is nearest; name another")
            }),
            Prefix::Rounded(function, factor) => {
                let factor = factor.parse().ok().filter(|factor| *factor > 0.0 && *factor <= LARGEST_FACTOR);
                let factor = factor.ok_or_else(|| {
                    invalid!("{name} needs a factor above 0 and up to {LARGEST_FACTOR}, as in round2-dct8")
                })?;
                Ok(Self(function.of(factor, &base).with_unit_rows()))
            }
        }
    }

    fn of_family(name: &str) -> Result<Self, Error> {
        let unknown = || Error::UnknownMatrix(name.to_owned());
        match Transform::builtin(name) {
            Ok(transform) => return transform.exact_matrix().ok_or_else(unknown),
            Err(Error::UnknownMatrix(_)) => {}
            Err(other) => return Err(other),
        }
        let lower = name.to_ascii_lowercase();
        let (sized, rho) =
            lower.split_once('@').map_or((&*lower, None), |(sized, rho)| (sized, Some(rho)));
        let digits = if sized.starts_with("dst7-") {
            Some(5)
        } else {
            sized.find(|c: char| c.is_ascii_digit())
        };
        let (family, size) = sized.split_at(digits.ok_or_else(unknown)?);
        let size = checked_size(size.parse().map_err(|_| unknown())?)?;
        let rho =
            rho.map(|rho| rho.parse().map_err(|_| unknown()).and_then(checked_rho)).transpose()?;
        Ok(match (family, rho) {
            ("dct", None) => Self(families::dct(size)),
            ("dst", None) => Self(families::dst(size)),
            ("dst7-", None) => Self(families::dst_vii(size)),
            ("sdct", None) => scaled_signs(&families::dct(size)),
            ("klt", Some(rho)) => Self(families::klt(size, rho)),
            ("sklt", Some(rho)) => scaled_signs(&families::klt(size, rho)),
            ("klt" | "sklt", None) => {
                return Err(invalid!("{name} needs a correlation, as in {name}@0.9"));
            }
            _ => return Err(unknown()),
        })
    }
}

enum Prefix<'a> {
    Orthogonal,
    /// A function, and the text of its factor.
    Rounded(Rounding, &'a str),
}

/// Splits a name such as `orth-t8.1` or `round2-dct8` at its first hyphen.
fn split_prefix(name: &str) -> Option<(Prefix<'_>, &str)> {
    let (prefix, base) = name.split_once('-')?;
    let rounded = |function: Rounding| {
        let factor = prefix.strip_prefix(function.name())?;
        factor
            .chars()
            .all(|c| c.is_ascii_digit() || c == '.')
            .then_some(Prefix::Rounded(function, factor))
    };
    let prefix = if prefix == "orth" {
        Prefix::Orthogonal
    } else {
        Rounding::ALL.into_iter().find_map(rounded)?
    };
    Some((prefix, base))
}

/// Whether a name starts with `orth-`, or with an integer function and its factor.
#[cfg(feature = "set-file")]
pub(crate) fn has_prefix(name: &str) -> bool {
    split_prefix(&name.to_ascii_lowercase()).is_some()
}

/// The orthogonal factor of the polar decomposition, which is the nearest orthogonal matrix in the
/// Frobenius norm. A singular matrix has none that is unique.
fn nearest_orthogonal(matrix: &sklt_graph::Matrix) -> Option<sklt_graph::Matrix> {
    // Each step of Newton's iteration about halves a large singular value, and near 1 it doubles the
    // correct digits. The inverse is refused long before these steps would be too few.
    const STEPS: usize = 60;
    let mut nearest = matrix.clone();
    for _ in 0..STEPS {
        let inverse = nearest.inverse().ok()?;
        nearest = sklt_graph::Matrix::from_fn(matrix.size(), |row, at| {
            (nearest[(row, at)] + inverse[(at, row)]) / 2.0
        });
    }
    Some(nearest.map(|entry| if entry.abs() < 1e-12 { 0.0 } else { entry }))
}

/// The signs over √N, as the paper scales them.
pub(crate) fn scaled_signs(matrix: &sklt_graph::Matrix) -> Matrix {
    Matrix(families::signs(matrix).map(|sign| sign / (matrix.size() as f64).sqrt()))
}

pub(crate) fn checked_size(size: usize) -> Result<usize, Error> {
    Matrix::SIZES
        .contains(&size)
        .then_some(size)
        .ok_or_else(|| invalid!("the size is {size}; give one from 2 to 64"))
}

pub(crate) fn checked_rho(rho: f64) -> Result<f64, Error> {
    (rho > 0.0 && rho < 1.0)
        .then_some(rho)
        .ok_or_else(|| invalid!("the correlation is {rho}; give one above 0 and below 1"))
}
