//! A direction that is defined by a table of integers, as a multiplierless datapath.

use super::datapath::{Axis, Datapath, Stage};
use super::direction::Direction;
use super::widths::Range;
use crate::flow::generator::generate;
use crate::flow::program::{FlowGraph, Wires};

/// A table's entry for 1 in a ±1 matrix: tables have 10 fraction bits.
pub const UNIT: i32 = 1024;
/// Rows of larger integers are not told from rounded real numbers.
const LARGEST_SMALL_INTEGER: i32 = 16;

/// The right shifts after the forward's pass over rows and after its pass over columns.
#[inline(always)]
pub const fn forward_shifts(size: usize, bit_depth: u32) -> [u32; 2] {
    [size.ilog2() + bit_depth - 5, size.ilog2() + 10]
}

/// The right shifts after the inverse's pass over columns and after its pass over rows.
#[inline(always)]
pub const fn inverse_shifts(bit_depth: u32) -> [u32; 2] {
    [11, 24 - bit_depth]
}

/// A table as a graph, one scale for each basis function, and a left shift that all share.
#[derive(Clone, Debug)]
pub struct TableGraph {
    pub direction: Direction,
    pub program: FlowGraph,
    pub scales: Option<Vec<i32>>,
    shift: i32,
}

pub fn common_factor(entries: &[i32]) -> i32 {
    entries.iter().fold(0, |mut a, entry| {
        let mut b = entry.abs();
        while b != 0 {
            (a, b) = (b, a % b);
        }
        a
    })
}

fn divided(basis: &[i32], unit: f64) -> Vec<i32> {
    basis.iter().map(|&entry| (f64::from(entry) / unit).round() as i32).collect()
}

/// The small integers of which a basis function is a rounded multiple.
fn small_integers(basis: &[i32]) -> Option<Vec<i32>> {
    let largest = f64::from(basis.iter().map(|entry| entry.abs()).max()?);
    (1..=LARGEST_SMALL_INTEGER).find_map(|steps| {
        let unit = largest / f64::from(steps);
        let integers = divided(basis, unit);
        basis
            .iter()
            .zip(&integers)
            .all(|(&entry, &integer)| (f64::from(integer) * unit - f64::from(entry)).abs() < 1.0)
            .then_some(integers)
    })
}

fn graph(bases: &[Vec<i32>], direction: Direction) -> Option<FlowGraph> {
    let program = bases.iter().all(|basis| common_factor(basis) != 0).then(|| generate(bases))?;
    if direction == Direction::Forward { Some(program) } else { program.transposed() }
}

impl TableGraph {
    /// The graph that gives the table's results to the bit. `bases` are the rows of a forward's
    /// table, or the columns of an inverse's. There is none if a row or a column is zero.
    pub fn exact(bases: &[Vec<i32>], direction: Direction, may_scale: bool) -> Option<Self> {
        let is_small = |basis: &Vec<i32>| {
            basis.iter().all(|entry| entry.abs() <= LARGEST_SMALL_INTEGER * common_factor(basis))
        };
        let factors: Vec<i32> = bases.iter().map(|basis| common_factor(basis)).collect();
        let shift = common_factor(&factors).trailing_zeros().min(10) as i32;
        let is_scaled = may_scale
            && bases.iter().all(is_small)
            && factors.iter().any(|factor| factor.count_ones() > 1);
        let unit = |at: usize| f64::from(if is_scaled { factors[at] } else { 1 << shift });
        let integers: Vec<Vec<i32>> =
            (0..bases.len()).map(|at| divided(&bases[at], unit(at))).collect();
        let scales = is_scaled.then(|| factors.iter().map(|factor| factor >> shift).collect());
        Some(Self { direction, program: graph(&integers, direction)?, scales, shift })
    }

    pub fn has_scales_to_fold(bases: &[Vec<i32>]) -> bool {
        bases.iter().flatten().any(|entry| entry % (UNIT / 4) != 0)
            && bases.iter().all(|basis| small_integers(basis).is_some())
    }

    /// The graph of a table of small integers times scales, and a datapath that counts its adder
    /// bits, both without those scales. There is none if the table needs no scales.
    pub fn folded(
        bases: &[Vec<i32>],
        direction: Direction,
        bit_depth: u32,
    ) -> Option<(FlowGraph, Datapath)> {
        if !Self::has_scales_to_fold(bases) {
            return None;
        }
        let integers: Vec<Vec<i32>> =
            bases.iter().map(|basis| small_integers(basis)).collect::<Option<_>>()?;
        let program = graph(&integers, direction)?;
        let pass = |axis| Stage::Pass(axis, program.clone(), Wires::default());
        let path = Datapath::new(bases.len(), direction, bit_depth)
            .then(pass(Axis::Rows))
            .then(Stage::Clip)
            .then(pass(Axis::Columns));
        Some((program, path))
    }

    pub fn datapath(&self, bit_depth: u32) -> Datapath {
        let size = self.program.size;
        let pass = |mut path: Datapath, axis| {
            let frequency = |at: usize| if axis == Axis::Rows { at % size } else { at / size };
            let scale = self.scales.as_ref().map(|scales| {
                Stage::Scale((0..size * size).map(|at| scales[frequency(at)]).collect())
            });
            let mut stages =
                [Some(Stage::Pass(axis, self.program.clone(), Wires::default())), scale];
            if self.direction == Direction::Inverse {
                stages.reverse();
            }
            path.stages.extend(stages.into_iter().flatten());
            path
        };
        let (axes, shifts) = match self.direction {
            Direction::Forward => ([Axis::Rows, Axis::Columns], forward_shifts(size, bit_depth)),
            Direction::Inverse => ([Axis::Columns, Axis::Rows], inverse_shifts(bit_depth)),
        };
        let [mut first, mut second] = shifts.map(|bits| bits as i32 - self.shift);
        let path = pass(Datapath::new(size, self.direction, bit_depth), axes[0]);
        // A left shift that clips nothing may as well wait, which keeps the second pass narrow.
        if first < 0 && Range::hull(path.ranges().pop()).bits() as i32 - first <= 16 {
            (first, second) = (0, first + second);
        }
        pass(path.round(first).then(Stage::Clip), axes[1]).round(second).then(Stage::Clip)
    }
}
