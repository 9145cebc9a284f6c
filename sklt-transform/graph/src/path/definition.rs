//! The definition of a forward or an inverse transform, as an integer matrix or a flow graph. The
//! kernels, the costs, the Verilog and the transform's description in the bitstream all derive from
//! it.

use super::table::{TableGraph, UNIT};
use super::wired::Wired;
use super::{
    datapath::{Datapath, LOW_PASS_BITS},
    direction::Direction,
};
use crate::flow::generator::{self, Row};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Definition {
    Table(Table),
    Graph(Wired),
    /// A pruned or low-pass forward, which computes only the low frequencies with the inner
    /// definition.
    Reduced(Box<Definition>, Reduction),
}

/// How a forward is reduced. All coefficients except the lowest `kept` × `kept` are zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Reduction {
    pub kept: usize,
    /// Whether the block is 2N×2N, and the N-point inner forward transforms its sums of 2×2
    /// samples.
    pub is_low_pass: bool,
}

impl Reduction {
    /// Returns the bit depth at which the inner forward runs for video of `bit_depth` bits. A
    /// low-pass forward needs more bits, because its inputs are sums of samples.
    pub fn inner_depth(self, bit_depth: u32) -> u32 {
        bit_depth + if self.is_low_pass { LOW_PASS_BITS } else { 0 }
    }

    /// Applies this reduction to the inner forward's datapath, which must be built for
    /// `inner_depth`.
    pub fn apply(self, whole: Datapath) -> Datapath {
        Datapath { kept: self.kept, is_low_pass: self.is_low_pass, ..whole }
    }
}

/// A matrix of integers with 10 fraction bits.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Table {
    pub direction: Direction,
    /// The matrix in row-major order: the weight of an input in an output is at
    /// `[output * N + input]`.
    pub entries: Vec<i16>,
    /// Whether a circuit may divide each basis function by its common factor, and apply that factor
    /// in a separate scaling stage.
    pub may_scale: bool,
}

impl Definition {
    pub fn size(&self) -> usize {
        match self {
            Self::Table(table) => table.size(),
            Self::Graph(wired) => wired.size(),
            Self::Reduced(whole, reduction) => whole.size() << u32::from(reduction.is_low_pass),
        }
    }

    pub fn direction(&self) -> Direction {
        match self {
            Self::Table(table) => table.direction,
            Self::Graph(wired) => wired.direction,
            Self::Reduced(..) => Direction::Forward,
        }
    }

    /// Returns the underlying table or graph, and its reduction. For a definition that is not
    /// reduced, the reduction keeps every coefficient.
    pub fn parts(&self) -> (&Self, Reduction) {
        match self {
            Self::Reduced(whole, reduction) => (whole, *reduction),
            whole => (whole, Reduction { kept: whole.size(), is_low_pass: false }),
        }
    }

    pub fn table(&self) -> Option<&Table> {
        if let Self::Table(table) = self { Some(table) } else { None }
    }

    pub fn graph(&self) -> Option<&Wired> {
        if let Self::Graph(wired) = self { Some(wired) } else { None }
    }

    /// Returns the bit-exact datapath, or `None` for a table with a zero row or column.
    pub fn datapath(&self, bit_depth: u32) -> Option<Datapath> {
        Some(match self {
            Self::Table(table) => table.graph()?.datapath(bit_depth),
            Self::Graph(wired) => wired.datapath(bit_depth),
            Self::Reduced(whole, reduction) => {
                reduction.apply(whole.datapath(reduction.inner_depth(bit_depth))?)
            }
        })
    }
}

impl Table {
    pub fn new(direction: Direction, entries: Vec<i16>) -> Self {
        Self { direction, entries, may_scale: true }
    }

    pub fn size(&self) -> usize {
        self.entries.len().isqrt()
    }

    pub fn rows(&self) -> Vec<Vec<i32>> {
        self.entries
            .chunks(self.size())
            .map(|row| row.iter().map(|&entry| entry.into()).collect())
            .collect()
    }

    /// The basis functions: the rows of a forward's table, or the columns of an inverse's.
    pub fn bases(&self) -> Vec<Vec<i32>> {
        let rows = self.rows();
        match self.direction {
            Direction::Forward => rows,
            Direction::Inverse => {
                (0..rows.len()).map(|k| rows.iter().map(|row| row[k]).collect()).collect()
            }
        }
    }

    /// Whether the basis functions are alternately symmetric and antisymmetric, as the DCT's are.
    pub fn is_symmetric(&self) -> bool {
        let mirrors = |(basis, sign): (&Vec<i32>, i32)| {
            basis.iter().zip(basis.iter().rev()).all(|(a, b)| *a == sign * b)
        };
        self.bases().iter().zip([1, -1].into_iter().cycle()).all(mirrors)
    }

    pub fn has_signs_only(&self) -> bool {
        self.entries.iter().all(|&entry| i32::from(entry).abs() == UNIT)
    }

    pub fn graph(&self) -> Option<TableGraph> {
        TableGraph::exact(&self.bases(), self.direction, self.may_scale)
    }

    /// Counts the additions, shifts and multiplications of a partial-butterfly implementation. It
    /// applies the even–odd decomposition as far as the matrix's symmetry allows. Each remaining
    /// entry then costs a multiplication, or a shift if it is a power of two, or neither if it is 0
    /// or ±1.
    pub fn with_multipliers(&self) -> [usize; 3] {
        fn count(counts: &mut [usize; 3], rows: &[Row]) {
            if let Some(halves) = generator::split_by_symmetry(rows) {
                counts[0] += rows[0].weights.len();
                return halves.iter().for_each(|half| count(counts, half));
            }
            for row in rows {
                let weights: Vec<u32> =
                    row.weights.iter().map(|w| w.unsigned_abs()).filter(|&w| w != 0).collect();
                counts[0] += weights.len().saturating_sub(1);
                counts[1] +=
                    weights.iter().filter(|w| w.is_power_of_two() && **w != UNIT as u32).count();
                counts[2] += weights.iter().filter(|w| !w.is_power_of_two()).count();
            }
        }
        let mut counts = [0; 3];
        count(&mut counts, &generator::rows_of(&self.bases()));
        counts
    }

    /// Whether the matrix needs general multiplications. It does not if all entries are multiples
    /// of 1/4, or if scaling is allowed and each basis function is a scale factor times small
    /// integers.
    pub fn is_dense(&self) -> bool {
        self.entries.iter().any(|&entry| i32::from(entry) % (UNIT / 4) != 0)
            && !(self.may_scale && TableGraph::has_scales_to_fold(&self.bases()))
    }
}
