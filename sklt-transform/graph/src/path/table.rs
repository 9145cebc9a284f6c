//! Builds the multiplierless datapath of a forward or an inverse that is defined by an integer
//! matrix.

use super::datapath::{Axis, Datapath, Stage};
use super::direction::Direction;
use super::widths::Range;
use crate::flow::generator::generate;
use crate::flow::program::{FlowGraph, Wires};

/// The value 1 in a table, whose entries have 10 fraction bits. A ±1 matrix has the entries
/// ±`UNIT`.
pub const UNIT: i32 = 1024;
/// Above this bound, a row of integers cannot be distinguished from rounded real numbers.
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

/// A table factored into a flow graph, an optional scale factor for each basis function, and a left
/// shift that is common to all entries.
#[derive(Clone, Debug)]
pub struct TableGraph {
    pub direction: Direction,
    pub program: FlowGraph,
    pub scales: Option<Vec<i32>>,
    shift: i32,
}

/// Returns the greatest common divisor of the entries, or 0 if all are zero.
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

/// Returns a vector of small integers that equals `basis` when it is scaled and rounded, if there
/// is one.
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
    /// Returns the graph whose results are bit-exact with the table's. `bases` are the rows of a
    /// forward's table, or the columns of an inverse's. Returns `None` if a row or a column is
    /// zero.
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

    /// Whether each basis function is small integers times a scale factor, which a codec could fold
    /// into its quantiser. A table whose entries are all multiples of 1/4 needs no such factors.
    pub fn has_scales_to_fold(bases: &[Vec<i32>]) -> bool {
        bases.iter().flatten().any(|entry| entry % (UNIT / 4) != 0)
            && bases.iter().all(|basis| small_integers(basis).is_some())
    }

    /// Returns the graph of the small integers alone, as if the scale factors were folded into the
    /// quantiser. The datapath that is returned with the graph omits the scaling and the shifts, so
    /// it serves only to count adder bits. Returns `None` unless `has_scales_to_fold` holds.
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
        let [mut middle_shift, mut final_shift] = shifts.map(|bits| bits as i32 - self.shift);
        let path = pass(Datapath::new(size, self.direction, bit_depth), axes[0]);
        // If the shift between the passes goes left and cannot cause clipping, it is moved after
        // the second pass. The result is the same, and the second pass's adders are narrower.
        if middle_shift < 0 && Range::hull(path.ranges().pop()).bits() as i32 - middle_shift <= 16 {
            (middle_shift, final_shift) = (0, middle_shift + final_shift);
        }
        pass(path.round(middle_shift).then(Stage::Clip), axes[1])
            .round(final_shift)
            .then(Stage::Clip)
    }
}
