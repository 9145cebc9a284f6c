//! The functions that turn a multiple of a real matrix into integers, as in `round2-dct8`.

use sklt_graph::Matrix;

/// A product that is this near to a whole or a half number is taken to be exactly on it. The math libraries
/// of different machines differ by far less, so all machines round it to the same integer.
const ON_A_STEP: f64 = 1e-9;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rounding {
    /// To the nearest integer, with halves away from zero.
    Round,
    Floor,
    Ceil,
    /// Towards zero.
    Trunc,
    /// Away from zero. With a small factor, this is the sign.
    Away,
}

impl Rounding {
    pub const ALL: [Self; 5] = [Self::Round, Self::Floor, Self::Ceil, Self::Trunc, Self::Away];

    pub fn name(self) -> &'static str {
        match self {
            Self::Round => "round",
            Self::Floor => "floor",
            Self::Ceil => "ceil",
            Self::Trunc => "trunc",
            Self::Away => "away",
        }
    }

    /// Applies the function to `factor` times each entry.
    pub fn of(self, factor: f64, matrix: &Matrix) -> Matrix {
        matrix.map(|entry| {
            let product = factor * entry;
            let step = (2.0 * product).round() / 2.0;
            let value = if (product - step).abs() < ON_A_STEP { step } else { product };
            let whole = match self {
                Self::Round => value.round(),
                Self::Floor => value.floor(),
                Self::Ceil => value.ceil(),
                Self::Trunc => value.trunc(),
                Self::Away => value.abs().ceil().copysign(value),
            };
            // Adding zero turns a negative zero into a plain one.
            whole + 0.0
        })
    }
}
