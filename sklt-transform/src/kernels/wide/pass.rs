//! One pass of the 32-bit interpreter. Each step works on all lines of a block at once, so the
//! compiler gives it vector lanes.

use super::Square;
use sklt_graph::{LIVE_VALUES_A_POINT, Step, Term, Wired};
use std::array::from_fn;
use wide::i32x4;

/// `to = first ± second`, between slots. A missing term reads the last slot, which stays zero.
#[derive(Clone, Copy)]
struct Operation {
    to: u32,
    slots: [u32; 2],
    left: [u32; 2],
    right: [u32; 2],
    /// This has all bits set for a subtraction, and none for an addition.
    sign: i32,
}

#[derive(Clone, Default)]
pub struct Code {
    steps: Vec<Operation>,
    outputs: Vec<Operation>,
    nearest: i32,
    /// The wires are narrower than 32 bits by this many.
    pub unused_bits: u32,
}

/// Whether a graph has 32-bit wires, right shifts that round down, and few live values.
pub fn is_simple(wired: &Wired) -> bool {
    wired.width == 32
        && !wired.nearest
        && wired.program.slots().1 < 2 * wired.size()
        && wired.program.terms().all(|term| term.shift <= 0)
}

impl Code {
    pub fn of(wired: &Wired) -> Self {
        let (program, (slots, _)) = (&wired.program, wired.program.slots());
        let operation = |to: usize, step: Step| {
            let terms = step.1.map_or([None, Some(step.0)], |second| [Some(step.0), Some(second)]);
            let each = |field: &dyn Fn(Term) -> u32, missing: u32| {
                terms.map(|term| term.map_or(missing, field))
            };
            Operation {
                to: to as u32,
                slots: each(&|term| slots[term.value] as u32, u32::MAX),
                left: each(&|term| term.shift.max(0) as u32, 0),
                right: each(&|term| (-term.shift).max(0) as u32, 0),
                sign: -i32::from(step.1.unwrap_or(step.0).negative),
            }
        };
        Self {
            steps: program
                .steps
                .iter()
                .zip(&slots[program.size..])
                .map(|(&step, &to)| operation(to, step))
                .collect(),
            outputs: program.outputs.iter().map(|&term| operation(0, Step(term, None))).collect(),
            nearest: wired.nearest.into(),
            unused_bits: 32 - wired.width,
        }
    }
}

impl Code {
    /// Runs the graph on each row of `block`, and leaves the results as the columns of `result`.
    #[inline(always)]
    pub fn pass<const N: usize, const SIMPLE: bool>(
        &self,
        block: &Square<i32, N>,
        result: &mut Square<i32, N>,
    ) {
        if SIMPLE {
            self.run::<N, true>([[[0; N]; N]; 2].as_flattened_mut(), block, result);
        } else {
            self.run::<N, false>(
                [[[0; N]; N]; LIVE_VALUES_A_POINT].as_flattened_mut(),
                block,
                result,
            );
        }
    }

    /// The number of slots is a power of two, so a mask keeps every index inside them.
    #[inline(always)]
    fn run<const N: usize, const SIMPLE: bool>(
        &self,
        slots: &mut [[i32; N]],
        block: &Square<i32, N>,
        result: &mut Square<i32, N>,
    ) {
        let mask = slots.len() - 1;
        for (down, rows) in block.as_chunks::<4>().0.iter().enumerate() {
            for across in 0..N / 4 {
                let tile = from_fn(|row| i32x4::new(rows[row].as_chunks().0[across]));
                for (at, column) in i32x4::transpose(tile).into_iter().enumerate() {
                    slots[4 * across + at].as_chunks_mut().0[down] = column.to_array();
                }
            }
        }
        for step in &self.steps {
            slots[step.to as usize & mask] = self.compute::<N, SIMPLE>(step, slots);
        }
        for (line, output) in result.iter_mut().zip(&self.outputs) {
            *line = self.compute::<N, SIMPLE>(output, slots);
        }
    }

    #[inline(always)]
    fn compute<const N: usize, const SIMPLE: bool>(
        &self,
        operation: &Operation,
        slots: &[[i32; N]],
    ) -> [i32; N] {
        let (mask, unused, nearest) = (slots.len() - 1, self.unused_bits, self.nearest);
        let mut terms =
            [slots[operation.slots[0] as usize & mask], slots[operation.slots[1] as usize & mask]];
        for (side, term) in terms.iter_mut().enumerate() {
            let (left, right) = (operation.left[side], operation.right[side]);
            for value in term {
                *value = if SIMPLE {
                    *value >> right
                } else {
                    (*value << left >> right).wrapping_add((*value << 1 >> right) & nearest)
                };
            }
        }
        let [mut sums, second] = terms;
        for (sum, value) in sums.iter_mut().zip(second) {
            *sum = sum.wrapping_add(value ^ operation.sign).wrapping_sub(operation.sign);
            if !SIMPLE {
                *sum = *sum << unused >> unused;
            }
        }
        sums
    }
}
