//! Runs a user's flow graph as it was written. Each step works on all lines of a block at once, so
//! the compiler gives it vector lanes.

use super::block::{Block, Pass};
use crate::kernels::routine::Constants;
use sklt_graph::{Definition, LIVE_VALUES_A_POINT, Step, Term, Wired};
use std::marker::PhantomData;

/// `to = first ± second`, between slots. A missing term reads the last slot, which stays zero.
#[derive(Clone, Copy)]
struct Operation {
    to: u32,
    slots: [u32; 2],
    left: [u32; 2],
    right: [u32; 2],
    /// All ones to subtract.
    sign: i32,
}

#[derive(Clone, Default)]
pub struct Code {
    steps: Vec<Operation>,
    outputs: Vec<Operation>,
    nearest: i32,
    /// By how much the wires are narrower than 32 bits.
    unused_bits: u32,
}

/// Whether it has 32-bit wires, right shifts that round down, and few live values.
pub fn is_simple(wired: &Wired) -> bool {
    wired.width == 32
        && !wired.nearest
        && wired.program.slots().1 < 2 * wired.size()
        && wired.program.terms().all(|term| term.shift <= 0)
}

impl Constants for Code {
    fn new(definition: &Definition) -> Self {
        let Some(wired) = definition.graph() else { return Self::default() };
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

/// Writes the columns of `block` into the first N of `lines`.
pub trait Transpose<const N: usize> {
    fn transpose(block: &Block<i32, N>, lines: &mut [[i32; N]]);
}

pub struct Interpreter<T, const SIMPLE: bool>(PhantomData<T>);

impl<T: Transpose<N>, const SIMPLE: bool, const N: usize> Pass<N> for Interpreter<T, SIMPLE> {
    type Code = Code;
    #[inline(always)]
    fn pass(code: &Code, block: &Block<i32, N>, result: &mut Block<i32, N>) {
        if SIMPLE {
            Self::run(code, [[[0; N]; N]; 2].as_flattened_mut(), block, result);
        } else {
            Self::run(code, [[[0; N]; N]; LIVE_VALUES_A_POINT].as_flattened_mut(), block, result);
        }
    }
}

impl<T, const SIMPLE: bool> Interpreter<T, SIMPLE> {
    /// The number of slots is a power of two, so a mask keeps every index inside them.
    #[inline(always)]
    fn run<const N: usize>(
        code: &Code,
        slots: &mut [[i32; N]],
        block: &Block<i32, N>,
        result: &mut Block<i32, N>,
    ) where
        T: Transpose<N>,
    {
        let mask = slots.len() - 1;
        T::transpose(block, slots);
        for step in &code.steps {
            slots[step.to as usize & mask] = Self::compute(code, step, slots);
        }
        for (line, output) in result.iter_mut().zip(&code.outputs) {
            *line = Self::compute(code, output, slots);
        }
    }

    #[inline(always)]
    fn compute<const N: usize>(code: &Code, operation: &Operation, slots: &[[i32; N]]) -> [i32; N] {
        let (mask, unused, nearest) = (slots.len() - 1, code.unused_bits, code.nearest);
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
