//! The interpreter of any flow graph, in 32-bit lanes. It works on copies of the blocks, and the
//! compiler turns its loops into vector code.

#![allow(unsafe_code)]

mod pass;
mod wiring;

pub use pass::is_simple;

use super::routine::Routine;
use wiring::Wiring;

type Square<T, const N: usize> = [[T; N]; N];

/// The interpreter of graphs in 32-bit lanes. If `SIMPLE` is true, it takes only the graphs that `is_simple`
/// accepts, and runs them faster.
pub struct Wide<const N: usize, const SIMPLE: bool, const FORWARD: bool>;

impl<const N: usize, const SIMPLE: bool, const FORWARD: bool> Routine for Wide<N, SIMPLE, FORWARD> {
    type Constants = Wiring;
    const NAME: &str = "32-bit interpreter";

    #[inline(always)]
    unsafe fn run(
        wiring: &Wiring,
        input: *const i16,
        output: *mut i16,
        stride: usize,
        bit_depth: u32,
    ) {
        let (input_stride, output_stride) = if FORWARD { (stride, N) } else { (N, stride) };
        // SAFETY: the caller promises N rows of N values, at these strides.
        let block = std::array::from_fn(|row| unsafe {
            input.add(row * input_stride).cast::<[i16; N]>().read()
        });
        let result = match FORWARD {
            true => wiring.forward::<N, SIMPLE>(&block, bit_depth),
            false => wiring.inverse::<N, SIMPLE>(&block, bit_depth),
        };
        for (row, values) in result.into_iter().enumerate() {
            // SAFETY: as above.
            unsafe { output.add(row * output_stride).cast::<[i16; N]>().write(values) };
        }
    }
}
