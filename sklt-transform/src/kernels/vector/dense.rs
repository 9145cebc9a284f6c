//! Multiplication by any 16-bit table. Nothing is transposed: a pass over columns broadcasts the
//! table, and a pass over rows broadcasts the data.

use super::weights::{Weights, inputs_of};
use super::{scratch::Scratch, traits::Pairs};
use crate::kernels::routine::{Routine, deepest_forward};
use sklt_graph::Direction;
use sklt_graph::{forward_shifts, inverse_shifts};
use std::marker::PhantomData;

/// A rounded right shift, whose offset starts each sum.
#[derive(Clone, Copy)]
pub struct Rounding<V> {
    pub offset: V,
    shift: V,
}

// The forward's shifts grow with the size and the bit depth, and the inverse's shrink with the bit depth.
const _: () = {
    let (mut size, [first, second]) = (4, inverse_shifts(8));
    assert!(first < 32 && second < 32);
    while size <= 32 {
        let [first, second] = forward_shifts(size, deepest_forward(size));
        assert!(first < 32 && second < 32);
        size *= 2;
    }
};

impl<V: Pairs> Rounding<V> {
    /// # Safety
    /// `shift` is below 32. The assertions above show that for every bit depth that a routine may get.
    #[inline(always)]
    pub unsafe fn new(shift: u32) -> Self {
        // A broadcast from memory is a plain load; from a register it costs vector operations.
        const SHIFTS: [[i32; 2]; 32] = {
            let (mut table, mut shift) = ([[0; 2]; 32], 1);
            while shift < 32 {
                table[shift] = [1 << (shift - 1), shift as i32];
                shift += 1;
            }
            table
        };
        let [offset, shift] = SHIFTS.get_unchecked(shift as usize);
        Self { offset: V::splat(*offset), shift: V::splat(*shift) }
    }

    #[inline(always)]
    pub unsafe fn pack(self, first: V, second: V) -> V {
        first.shift_right(self.shift).pack(second.shift_right(self.shift))
    }

    /// Returns two dot products of the first `count` of `vectors`: with the pairs at `first` and `second`.
    #[inline(always)]
    unsafe fn two_sums(
        self,
        vectors: &[V; 16],
        count: usize,
        first: impl Source,
        second: impl Source,
    ) -> V {
        let (mut a, mut b) = (self.offset, self.offset);
        for pair in 0..count {
            a = a.dot(vectors[pair], first.vector(pair));
            b = b.dot(vectors[pair], second.vector(pair));
        }
        self.pack(a, b)
    }

    /// Does what `two_sums` does, where the second weights are the first with the odd pairs negated.
    #[inline(always)]
    unsafe fn mirrored_sums(self, vectors: &[V; 16], count: usize, words: impl Source) -> V {
        let mut even = self.offset.dot(vectors[0], words.vector(0));
        let mut odd = V::products(vectors[1], words.vector(1));
        for pair in 1..count / 2 {
            even = even.dot(vectors[2 * pair], words.vector(2 * pair));
            odd = odd.dot(vectors[2 * pair + 1], words.vector(2 * pair + 1));
        }
        self.pack(even.add(odd), even.sub(odd))
    }
}

trait Source: Copy {
    unsafe fn vector<V: Pairs>(self, pair: usize) -> V;
}

impl Source for *const i32 {
    #[inline(always)]
    unsafe fn vector<V: Pairs>(self, pair: usize) -> V {
        V::splat(self.add(pair).read_unaligned())
    }
}

/// The table's words from this index of `Weights::by_output` on.
#[derive(Clone, Copy)]
struct Broadcast<'a>(&'a Weights, usize);

impl Source for Broadcast<'_> {
    #[inline(always)]
    unsafe fn vector<V: Pairs>(self, pair: usize) -> V {
        // AVX-512 broadcasts for free.
        if V::LANES > 8 {
            V::splat(*self.0.by_output.get_unchecked(self.1 + pair))
        } else {
            V::load(self.0.filled.get_unchecked(self.1 + pair).as_ptr())
        }
    }
}

/// One of the two rows that `Pairs::pack` leaves in alternating groups of two words.
#[derive(Clone, Copy)]
struct PackedRow(*const i32);

impl Source for PackedRow {
    #[inline(always)]
    unsafe fn vector<V: Pairs>(self, pair: usize) -> V {
        V::splat(self.0.add(pair / 2 * 4 + pair % 2).read())
    }
}

#[inline(always)]
unsafe fn load_strip<V: Pairs>(from: *const i32, stride: usize, count: usize) -> [V; 16] {
    let mut vectors = [V::splat(0); 16];
    for pair in 0..count {
        vectors[pair] = V::load(from.add(pair * stride));
    }
    vectors
}

pub struct DenseForward<V, const N: usize>(PhantomData<V>);

impl<V: Pairs, const N: usize> Routine for DenseForward<V, N> {
    type Constants = Weights;
    const NAME: &str = "multiply-add";

    #[inline(always)]
    unsafe fn run(
        constants: &Weights,
        residual: *const i16,
        coefficients: *mut i16,
        stride: usize,
        bit_depth: u32,
    ) {
        let [first, second] = forward_shifts(N, bit_depth);
        let (first, second) = (Rounding::<V>::new(first), Rounding::<V>::new(second));
        let mut scratch = Scratch::<N>::EMPTY;
        let half_done: *mut i32 = scratch.start();
        for strip in 0..N / V::LANES {
            let column = strip * V::LANES;
            let table = load_strip(constants.by_pair.as_ptr().add(column), N, N / 2);
            for pair in 0..N / 2 {
                let upper = residual.add(2 * pair * stride);
                let sums = first.two_sums(
                    &table,
                    N / 2,
                    upper.cast::<i32>(),
                    upper.add(stride).cast::<i32>(),
                );
                sums.zip().store(half_done.add(pair * N + column));
            }
            let data = load_strip(half_done.add(column), N, N / 2);
            for pair in 0..N / 2 {
                let upper = coefficients.add(2 * pair * N + column);
                second
                    .two_sums(
                        &data,
                        N / 2,
                        Broadcast(constants, pair * N),
                        Broadcast(constants, pair * N + N / 2),
                    )
                    .store_halves::<false>(upper, upper.add(N));
            }
        }
    }
}

/// `V` serves the pass over columns and `H` the pass over rows.
pub struct DenseInverse<V, H, const N: usize, const SYMMETRIC: bool>(PhantomData<(V, H)>);

impl<V: Pairs, H: Pairs, const N: usize, const SYMMETRIC: bool> Routine
    for DenseInverse<V, H, N, SYMMETRIC>
{
    type Constants = Weights;
    const NAME: &str = "multiply-add";

    #[inline(always)]
    unsafe fn run(
        constants: &Weights,
        coefficients: *const i16,
        residual: *mut i16,
        stride: usize,
        bit_depth: u32,
    ) {
        let extent = if N >= 16 { extent::<N>(coefficients) } else { (N, N) };
        Self::run_within(extent, constants, coefficients, residual, stride, bit_depth);
    }
}

impl<V: Pairs, H: Pairs, const N: usize, const SYMMETRIC: bool> DenseInverse<V, H, N, SYMMETRIC> {
    /// Transforms a block whose coefficients are zero outside the rows and columns that `extent` gave.
    #[inline(always)]
    pub unsafe fn run_within(
        (rows, columns): (usize, usize),
        constants: &Weights,
        coefficients: *const i16,
        residual: *mut i16,
        stride: usize,
        bit_depth: u32,
    ) {
        let [first, second] = inverse_shifts(bit_depth);
        let mut scratch = Scratch::<N>::EMPTY;
        let half_done = scratch.start();
        // Each arm has a constant count, so that its loops unroll and its vectors stay in registers.
        if rows == N {
            Self::columns(constants, coefficients, half_done, first, N, columns);
        } else if rows == N / 2 {
            Self::columns(constants, coefficients, half_done, first, N / 2, columns);
        } else {
            Self::columns(constants, coefficients, half_done, first, N / 4, columns);
        }
        if columns == N {
            Self::rows(constants, half_done, residual, stride, second, N);
        } else if columns == N / 2 {
            Self::rows(constants, half_done, residual, stride, second, N / 2);
        } else {
            Self::rows(constants, half_done, residual, stride, second, N / 4);
        }
    }

    /// Leaves rows r and N-1-r, packed together, in the N words from `to + r * N`.
    #[inline(always)]
    unsafe fn columns(
        constants: &Weights,
        from: *const i16,
        to: *mut i32,
        shift: u32,
        rows: usize,
        columns: usize,
    ) {
        let rounding = Rounding::<V>::new(shift);
        for strip in 0..columns.div_ceil(V::LANES) {
            let column = strip * V::LANES;
            let mut data = [V::splat(0); 16];
            for pair in 0..rows / 2 {
                let [a, b] = inputs_of(Direction::Inverse, pair);
                data[pair] = V::load_pairs(from.add(a * N + column), from.add(b * N + column));
            }
            for row in 0..N / 2 {
                let upper = Broadcast(constants, row * N / 2);
                let lower = Broadcast(constants, (N - 1 - row) * N / 2);
                let sums = if SYMMETRIC {
                    rounding.mirrored_sums(&data, rows / 2, upper)
                } else {
                    rounding.two_sums(&data, rows / 2, upper, lower)
                };
                sums.store(to.add(row * N + column));
            }
        }
    }

    #[inline(always)]
    unsafe fn rows(
        constants: &Weights,
        from: *const i32,
        to: *mut i16,
        stride: usize,
        shift: u32,
        columns: usize,
    ) {
        let rounding = Rounding::<H>::new(shift);
        let mirror = SYMMETRIC && N / 2 >= H::LANES;
        for strip in 0..if mirror { N / 2 } else { N } / H::LANES {
            let left = strip * H::LANES;
            let right = N - H::LANES - left;
            let table = load_strip(constants.by_pair.as_ptr().add(left), N, columns / 2);
            for row in 0..N / 2 {
                let (upper, lower) =
                    (PackedRow(from.add(row * N)), PackedRow(from.add(row * N + 2)));
                let (top, bottom) = (to.add(row * stride), to.add((N - 1 - row) * stride));
                if mirror {
                    rounding
                        .mirrored_sums(&table, columns / 2, upper)
                        .store_halves::<true>(top.add(left), top.add(right));
                    rounding
                        .mirrored_sums(&table, columns / 2, lower)
                        .store_halves::<true>(bottom.add(left), bottom.add(right));
                } else {
                    rounding
                        .two_sums(&table, columns / 2, upper, lower)
                        .store_halves::<false>(top.add(left), bottom.add(left));
                }
            }
        }
    }
}

/// How many rows and columns hold all non-zero coefficients: each N, N/2 or N/4. N is 16 or 32.
#[inline(always)]
pub unsafe fn extent<const N: usize>(coefficients: *const i16) -> (usize, usize) {
    if coefficients.add(N * N - 4).cast::<u64>().read_unaligned() != 0 {
        return (N, N);
    }
    // Each quarter of the rows is joined by a bitwise OR, four columns at a time.
    let mut unions = [[0u64; 8]; 4];
    for row in 0..N {
        for word in 0..N / 4 {
            unions[4 * row / N][word] |=
                coefficients.add(row * N + 4 * word).cast::<u64>().read_unaligned();
        }
    }
    let (mut used_rows, mut used_columns) = (0, 0);
    for quarter in 0..4 {
        let mut used = 0;
        for word in 0..N / 4 {
            used |= usize::from(unions[quarter][word] != 0) << word;
        }
        used_rows |= usize::from(used != 0) << quarter;
        used_columns |= used;
    }
    (reach(N, used_rows, 1), reach(N, used_columns, N / 16))
}

#[inline(always)]
fn reach(size: usize, used: usize, bits_a_quarter: usize) -> usize {
    if used >> (2 * bits_a_quarter) != 0 {
        size
    } else if used >> bits_a_quarter != 0 {
        size / 2
    } else {
        size / 4
    }
}
