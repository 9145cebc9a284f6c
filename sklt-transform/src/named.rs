//! Real-valued matrices by name, such as `t8.1`, `dct16` or `klt8@0.95`.

use crate::error::invalid;
use crate::{Error, Matrix, Transform};
use sklt_graph::families;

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
    pub fn named(name: &str) -> Result<Self, Error> {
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
