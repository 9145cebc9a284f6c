//! Published 8-point approximations of the DCT.

use crate::families::{doubled, rounded_dct};
use crate::matrix::Matrix;

pub struct Approximation {
    pub name: &'static str,
    pub authors: &'static str,
    /// The left half of each row, scaled to integers. The right half is the mirror image of the
    /// left half, and is negated in the rows that `odd_rows` marks.
    halves: [[i8; 4]; 8],
    /// Bit k is set if the right half of row k has the opposite signs.
    odd_rows: u8,
}

const ALTERNATING: u8 = 0b1010_1010;
const FLAT: [i8; 4] = [1, 1, 1, 1];
const MIDDLE: [i8; 4] = [1, -1, -1, 1];

#[rustfmt::skip]
pub const APPROXIMATIONS: [Approximation; 8] = [
    Approximation {
        name: "lo", authors: "Lengwehasatit and Ortega, 2004", odd_rows: ALTERNATING,
        halves: [FLAT, [1, 1, 1, 0], [2, 1, -1, -2], [1, 0, -1, -1], MIDDLE, [1, -1, 0, 1], [1, -2, 2, -1], [0, -1, 1, -1]],
    },
    Approximation {
        name: "mrdct", authors: "Bayer and Cintra, 2012", odd_rows: ALTERNATING,
        halves: [FLAT, [1, 0, 0, 0], [1, 0, 0, -1], [0, 0, -1, 0], MIDDLE, [0, -1, 0, 0], [0, -1, 1, 0], [0, 0, 0, -1]],
    },
    Approximation {
        name: "bas2008", authors: "Bouguezel, Ahmad and Swamy, 2008", odd_rows: ALTERNATING,
        halves: [FLAT, [1, 1, 0, 0], [2, 1, -1, -2], [0, 0, -1, 0], MIDDLE, [1, -1, 0, 0], [1, -2, 2, -1], [0, 0, 0, -1]],
    },
    Approximation {
        name: "bas2009", authors: "Bouguezel, Ahmad and Swamy, 2009", odd_rows: ALTERNATING,
        halves: [FLAT, [1, 1, 0, 0], [1, 1, -1, -1], [0, 0, -1, 0], MIDDLE, [1, -1, 0, 0], [1, -1, 1, -1], [0, 0, 0, -1]],
    },
    Approximation {
        name: "bas2011", authors: "Bouguezel, Ahmad and Swamy, 2011, with a = 0", odd_rows: 0b0110_1010,
        halves: [FLAT, [1, 1, 0, 0], [1, 0, 0, -1], [0, 0, 1, 0], MIDDLE, [0, 0, 0, 1], [1, -1, 0, 0], [0, -1, 1, 0]],
    },
    Approximation {
        name: "potluri", authors: "Potluri, Madanayake, Cintra, Bayer, Kulasekera and Edirisuriya, 2014", odd_rows: ALTERNATING,
        halves: [FLAT, [0, 1, 0, 0], [1, 0, 0, -1], [1, 0, 0, 0], MIDDLE, [0, 0, 0, 1], [0, -1, 1, 0], [0, 0, 1, 0]],
    },
    Approximation {
        name: "oliveira", authors: "Oliveira, Cintra, Bayer, da Silveira, Madanayake and Leite, 2019", odd_rows: ALTERNATING,
        halves: [FLAT, [2, 2, 1, 0], [2, 1, -1, -2], [1, 0, -2, -2], MIDDLE, [2, -2, 0, 1], [1, -2, 2, -1], [0, -1, 2, -2]],
    },
    Approximation {
        name: "h264", authors: "the High profile of ITU-T H.264", odd_rows: ALTERNATING,
        halves: [FLAT, [12, 10, 6, 3], [2, 1, -1, -2], [10, -3, -12, -6], MIDDLE, [6, -12, 3, 10], [1, -2, 2, -1], [3, -6, 10, -12]],
    },
];

impl Approximation {
    /// Returns the matrix's name at 8, 16 or 32 points. If the name ends in a digit, a hyphen comes
    /// before the size, as in `bas2008-16`.
    pub fn name_at(&self, size: usize) -> String {
        let hyphen = if self.name.ends_with(|c: char| c.is_ascii_digit()) { "-" } else { "" };
        format!("{}{hyphen}{size}", self.name)
    }

    /// Returns the matrix at this size. Only the 8-point matrix is published, and `doubled` builds
    /// the larger ones from it. At 4 points all approximations use the rounded DCT, so that two
    /// sets differ only by what their authors published.
    pub fn matrix(&self, size: usize) -> Matrix {
        match size {
            ..8 => rounded_dct(size),
            8 => Matrix::from_fn(8, |row, column| {
                let entry = f64::from(self.halves[row][column.min(7 - column)]);
                if column >= 4 && self.odd_rows >> row & 1 == 1 { -entry } else { entry }
            }),
            _ => doubled(&self.matrix(size / 2)),
        }
    }
}
