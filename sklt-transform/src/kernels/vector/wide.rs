//! Flow graphs in 32-bit lanes.

use super::scratch::Scratch;
use super::traits::{Ints, Widened};
use crate::kernels::lanes::{Network, Ports};
use crate::kernels::plain::{Block, CommonFactors, Pass, Plain, Transpose};
use crate::kernels::routine::Routine;
use sklt_graph::{Direction, forward_shifts, inverse_shifts};
use std::marker::PhantomData;

/// A safe kernel on copies of the blocks. The compiler turns its loops into vector code.
pub struct Autovectorised<K, const N: usize>(PhantomData<K>);

impl<K: Plain<N>, const N: usize> Routine for Autovectorised<K, N> {
    type Constants = K::Constants;

    #[inline(always)]
    unsafe fn run(
        constants: &K::Constants,
        input: *const i16,
        output: *mut i16,
        stride: usize,
        bit_depth: u32,
    ) {
        let (input_stride, output_stride) = match K::DIRECTION {
            Direction::Forward => (stride, N),
            Direction::Inverse => (N, stride),
        };
        let block =
            std::array::from_fn(|row| input.add(row * input_stride).cast::<[i16; N]>().read());
        for (row, samples) in K::run(constants, &block, bit_depth).into_iter().enumerate() {
            output.add(row * output_stride).cast::<[i16; N]>().write(samples);
        }
    }
}

/// The compiled graph `P` in vectors `V`.
pub struct InLanes<P, V>(PhantomData<(P, V)>);

/// Some rows of a block, read as columns, and the columns of another that they become.
struct Strip<const N: usize>(*const i32, *mut i32);

impl<V: Ints, const N: usize> Ports<V> for Strip<N> {
    #[inline(always)]
    fn inputs(&mut self, group: usize) -> [V; 8] {
        // SAFETY: see this folder's condition.
        unsafe {
            let left @ [a, b, c, d] = V::load_columns(self.0.add(8 * group), N);
            let [e, f, g, h] =
                if N > 4 { V::load_columns(self.0.add(8 * group + 4), N) } else { left };
            [a, b, c, d, e, f, g, h]
        }
    }

    #[inline(always)]
    fn output(&mut self, at: usize, value: V) {
        // SAFETY: see this folder's condition.
        unsafe { self.1.add(at * N).cast::<V>().write_unaligned(value) }
    }
}

#[inline(always)]
fn strip<const N: usize>(
    block: &Block<i32, N>,
    result: &mut Block<i32, N>,
    row: usize,
) -> Strip<N> {
    Strip(block.as_flattened()[row * N..].as_ptr(), result.as_flattened_mut()[row..].as_mut_ptr())
}

impl<P: Network<N>, V: Ints, const N: usize> Pass<N> for InLanes<P, V> {
    type Code = ();
    #[inline(always)]
    fn pass(_: &(), block: &Block<i32, N>, result: &mut Block<i32, N>) {
        for row in 0..N / V::LANES {
            P::run::<V>(&mut strip(block, result, row * V::LANES));
        }
    }
}

impl<V: Ints, const N: usize> Transpose<N> for InLanes<(), V> {
    #[inline(always)]
    fn transpose(block: &Block<i32, N>, lines: &mut [[i32; N]]) {
        let Some(result) = lines.first_chunk_mut() else { return };
        for row in 0..N / V::LANES {
            let mut ports = strip(block, result, row * V::LANES);
            for group in 0..N.div_ceil(8) {
                let columns: [V; 8] = ports.inputs(group);
                for at in 0..N.min(8) {
                    ports.output(8 * group + at, columns[at]);
                }
            }
        }
    }
}

/// A table of small integers times scales, by its graph. N is 16 or 32.
pub struct Factored<V, const N: usize, P, const FORWARD: bool>(PhantomData<(P, V)>);

/// The ends of a pass over some lines. With `ACROSS` it reads rows, and otherwise columns.
struct Scaled<'a, V, const N: usize, const FORWARD: bool, const ACROSS: bool> {
    scales: &'a [i32],
    from: (*const i16, usize),
    to: *mut i16,
    shift: usize,
    /// The inverse's pass over rows leaves its outputs here, to be transposed back.
    held: [V; N],
}

impl<V: Widened, const N: usize, const FORWARD: bool, const ACROSS: bool> Ports<V>
    for Scaled<'_, V, N, FORWARD, ACROSS>
{
    #[inline(always)]
    fn inputs(&mut self, group: usize) -> [V; 8] {
        // SAFETY: see this folder's condition.
        unsafe {
            let mut inputs = if ACROSS {
                V::load_short_columns(self.from.0.add(8 * group), self.from.1)
            } else {
                [V::splat(0); 8]
            };
            for at in 0..8 {
                if !ACROSS {
                    inputs[at] = V::load_shorts(self.from.0.add((8 * group + at) * N));
                }
                if !FORWARD {
                    inputs[at] = inputs[at].times(V::splat(self.scales[8 * group + at]));
                }
            }
            inputs
        }
    }

    #[inline(always)]
    fn output(&mut self, at: usize, sum: V) {
        // SAFETY: see this folder's condition.
        unsafe {
            let sum = if FORWARD { sum.times(V::splat(self.scales[at])) } else { sum };
            let rounded = (sum + V::splat(1 << (self.shift - 1))) >> self.shift;
            if ACROSS && !FORWARD {
                self.held[at] = rounded
            } else {
                rounded.store_shorts(self.to.add(at * N))
            }
        }
    }
}

impl<P: Network<N>, V: Widened, const N: usize, const FORWARD: bool> Routine
    for Factored<V, N, P, FORWARD>
{
    type Constants = CommonFactors;

    #[inline(always)]
    unsafe fn run(
        constants: &CommonFactors,
        input: *const i16,
        output: *mut i16,
        stride: usize,
        bit_depth: u32,
    ) {
        let (mut scratch, scales, held) =
            (Scratch::<N>::EMPTY, &constants.0[..N], [V::splat(0); N]);
        let half_done: *mut i16 = scratch.start();
        if FORWARD {
            let shifts = forward_shifts(N, bit_depth);
            for pass in 0..2 {
                let (from, stride, to) = if pass == 0 {
                    (input, stride, half_done)
                } else {
                    (half_done.cast_const(), N, output)
                };
                for line in (0..N).step_by(V::LANES) {
                    let from = (from.add(line * stride), stride);
                    P::run(&mut Scaled::<V, N, true, true> {
                        scales,
                        from,
                        to: to.add(line),
                        shift: shifts[pass] as usize,
                        held,
                    });
                }
            }
            return;
        }
        let [first, second] = inverse_shifts(bit_depth);
        for line in (0..N).step_by(V::LANES) {
            P::run(&mut Scaled::<V, N, false, false> {
                scales,
                from: (input.add(line), N),
                to: half_done.add(line),
                shift: first as usize,
                held,
            });
        }
        for line in (0..N).step_by(V::LANES) {
            let mut ports = Scaled::<V, N, false, true> {
                scales,
                from: (half_done.add(line * N), N),
                to: output,
                shift: second as usize,
                held,
            };
            P::run(&mut ports);
            for (group, columns) in ports.held.as_chunks().0.iter().enumerate() {
                V::store_short_columns(*columns, output.add(line * stride + 8 * group), stride);
            }
        }
    }
}
