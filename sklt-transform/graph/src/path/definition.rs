//! What one direction of a transform is. Kernels, costs, Verilog and the stream are all made from it.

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
    /// A forward that does only a part of the work of another.
    Reduced(Box<Definition>, Reduction),
}

/// What a forward leaves out. Its block's coefficients are zero but for the lowest `kept` × `kept`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Reduction {
    pub kept: usize,
    /// Whether it transforms the sums of the 2×2 groups of a block of twice the size.
    pub is_low_pass: bool,
}

impl Reduction {
    /// Returns the bit depth at which the whole forward runs, for video of this depth.
    pub fn inner_depth(self, bit_depth: u32) -> u32 {
        bit_depth + if self.is_low_pass { LOW_PASS_BITS } else { 0 }
    }

    /// Reduces a datapath that was made for `inner_depth`.
    pub fn apply(self, whole: Datapath) -> Datapath {
        Datapath { kept: self.kept, is_low_pass: self.is_low_pass, ..whole }
    }
}

/// A matrix of integers with 10 fraction bits.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Table {
    pub direction: Direction,
    /// Each entry stands at `[output * N + input]`.
    pub entries: Vec<i16>,
    /// Whether a circuit may take a factor out of each basis function.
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

    /// Returns the table or graph that does the work, and what is left out of it, which may be nothing.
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

    /// The circuit that gives its results to the bit. A table with a zero row or column has none.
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

    /// Whether each basis function is even or odd, in turn.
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

    /// Counts the additions, shifts and products of a circuit with multipliers: butterflies as far as the symmetry goes,
    /// then one product for each entry that is left.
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

    /// Whether its entries are other than small integers, with or without scales.
    pub fn is_dense(&self) -> bool {
        self.entries.iter().any(|&entry| i32::from(entry) % (UNIT / 4) != 0)
            && !(self.may_scale && TableGraph::has_scales_to_fold(&self.bases()))
    }
}
