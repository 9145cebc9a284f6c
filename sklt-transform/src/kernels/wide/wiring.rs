//! The scales and shifts around the two passes of the 32-bit interpreter.

use super::{Square, pass::Code};
use crate::kernels::routine::Constants;
use sklt_graph::{Definition, half};

/// Splits a shift to the left, which may be negative, into one to the left and one to the right.
#[inline(always)]
fn shifts(bits: i32) -> (u32, u32) {
    (bits.max(0) as u32, (-bits).max(0) as u32)
}

#[inline(always)]
fn clip(value: i32) -> i16 {
    value.clamp(-32768, 32767) as i16
}

/// Applies `change` to each value and its place in row order.
#[inline(always)]
fn convert<From: Copy, To: Copy + Default, const N: usize>(
    block: &Square<From, N>,
    change: impl Fn(From, usize) -> To,
) -> Square<To, N> {
    let mut result = [[To::default(); N]; N];
    for (at, (to, &from)) in
        result.as_flattened_mut().iter_mut().zip(block.as_flattened()).enumerate()
    {
        *to = change(from, at);
    }
    result
}

#[repr(C, align(64))]
pub struct Wiring {
    scales: [i32; 1024],
    scale_shift: i32,
    middle_shift: i32,
    middle_offset: i32,
    fraction_bits: i32,
    code: Code,
}

impl Constants for Wiring {
    fn new(definition: &Definition) -> Self {
        let wired = definition.graph();
        let scales = wired.map(|wired| wired.scale_table()).unwrap_or_default();
        Self {
            scales: std::array::from_fn(|at| scales.get(at).copied().unwrap_or(0)),
            scale_shift: wired.map_or(0, |wired| wired.scale_shift),
            middle_shift: wired.map_or(0, |wired| wired.middle_shift),
            middle_offset: wired.map_or(0, |wired| wired.middle_offset() as i32),
            fraction_bits: wired.map_or(0, |wired| wired.fraction_bits),
            code: wired.map(Code::of).unwrap_or_default(),
        }
    }
}

impl Wiring {
    /// Transforms the rows, then the columns, and then scales each coefficient.
    #[inline(always)]
    pub fn forward<const N: usize, const SIMPLE: bool>(
        &self,
        residual: &Square<i16, N>,
        bit_depth: u32,
    ) -> Square<i16, N> {
        let (left, right) = shifts(self.fraction_bits + 8 - bit_depth as i32);
        let mut block = convert(residual, |sample, _| i32::from(sample) << left >> right);
        self.both_passes::<N, SIMPLE>(&mut block);
        // The product has 64 bits, and all but the last step of its rounding leaves 32.
        let shift = self.scale_shift - 1;
        convert(&block, |sum, at| {
            clip(
                (((i64::from(sum) * i64::from(self.scales[at])) >> shift) as i32).wrapping_add(1)
                    >> 1,
            )
        })
    }

    /// Scales each coefficient, and then transforms the rows and the columns.
    #[inline(always)]
    pub fn inverse<const N: usize, const SIMPLE: bool>(
        &self,
        coefficients: &Square<i16, N>,
        bit_depth: u32,
    ) -> Square<i16, N> {
        let mut block =
            convert(coefficients, |value, at| i32::from(value).wrapping_mul(self.scales[at]));
        let (shift, unused) = (self.scale_shift, self.code.unused_bits);
        if shift > 0 || unused > 0 {
            let offset = half(shift) as i32;
            block =
                convert(&block, |value, _| value.wrapping_add(offset) >> shift << unused >> unused);
        }
        self.both_passes::<N, SIMPLE>(&mut block);
        let fraction_bits = self.fraction_bits + 8 - bit_depth as i32;
        let ((right, left), offset) = (shifts(fraction_bits), half(fraction_bits) as i32);
        convert(&block, |sum, _| clip(sum.wrapping_add(offset) >> right << left))
    }

    #[inline(always)]
    fn both_passes<const N: usize, const SIMPLE: bool>(&self, block: &mut Square<i32, N>) {
        let (mut half_done, offset, shift) = ([[0; N]; N], self.middle_offset, self.middle_shift);
        let (mut from, mut to) = (block, &mut half_done);
        // The count is hidden from the compiler, so that it compiles a large pass only once.
        for pass in 0..if N > 8 { std::hint::black_box(2) } else { 2 } {
            self.code.pass::<N, SIMPLE>(from, to);
            if pass == 0 && shift > 0 {
                to.as_flattened_mut()
                    .iter_mut()
                    .for_each(|value| *value = value.wrapping_add(offset) >> shift);
            }
            (from, to) = (to, from);
        }
    }
}
