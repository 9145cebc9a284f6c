//! One direction of a transform, with the code that runs it.

#![allow(unsafe_code)]

use super::routine::{Entry, Ready};
use super::{choice, level::Level};
use crate::BIT_DEPTHS;
use crate::error::{Error, invalid};
use sklt_graph::{Definition, Direction};
use std::ffi::c_void;
use std::sync::Arc;

pub const TOO_NEAR_SINGULAR: &str =
    "the matrix is too near a singular one, so make its rows more nearly orthogonal";
/// If a row's magnitudes add up to no more than this, no sum of the row's products with 16-bit inputs, plus its rounding, leaves 32 bits.
const LARGEST_ROW: i32 = 65_534;

/// One direction of one transform, ready to run on this CPU.
#[derive(Clone)]
pub struct Kernel {
    ready: Ready,
    size: usize,
    pub(crate) definition: Arc<Definition>,
}

impl Kernel {
    /// A graph has passed its check. A table may come from anywhere, and its range is checked here.
    pub(crate) fn new(definition: Definition) -> Result<Self, Error> {
        for (index, row) in
            definition.parts().0.table().iter().flat_map(|table| table.rows()).enumerate()
        {
            let weight: i32 = row.iter().map(|entry| entry.abs()).sum();
            if weight > LARGEST_ROW {
                return Err(invalid!(
                    "out of range: the magnitudes in row {} of the integer {} add up to {weight}, and the limit is {LARGEST_ROW}; {TOO_NEAR_SINGULAR}",
                    index + 1,
                    definition.direction().name()
                ));
            }
        }
        let ready = choice::ready(&definition, Level::active()?).ok_or_else(|| {
            invalid!("the matrix has {} points; a codec needs 4, 8, 16 or 32", definition.size())
        })?;
        Ok(Self { ready, size: definition.size(), definition: Arc::new(definition) })
    }

    pub(crate) fn at_level(self, level: Level) -> Self {
        Self {
            ready: choice::ready(&self.definition, level.usable()).unwrap_or(self.ready),
            ..self
        }
    }

    /// Transforms one block. `stride` counts samples between rows of the residual, which is the
    /// input of a forward kernel and the output of an inverse one. Coefficients are contiguous.
    ///
    /// A forward kernel expects samples from -2^`bit_depth` to 2^`bit_depth` - 1. Others give
    /// meaningless coefficients, which may differ between levels.
    pub fn run(
        &self,
        input: &[i16],
        output: &mut [i16],
        stride: usize,
        bit_depth: u32,
    ) -> Result<(), Error> {
        let size = self.size;
        if !BIT_DEPTHS.contains(&bit_depth) {
            return Err(Error::BitDepth(bit_depth));
        }
        let (residual, coefficients) = match self.definition.direction() {
            Direction::Forward => (input.len(), output.len()),
            Direction::Inverse => (output.len(), input.len()),
        };
        let span = stride.saturating_mul(size - 1).saturating_add(size);
        if stride < size || residual < span || coefficients < size * size {
            return Err(Error::Buffer { size, stride });
        }
        // SAFETY: the lengths and the bit depth were just checked.
        unsafe { self.run_unchecked(input.as_ptr(), output.as_mut_ptr(), stride, bit_depth) };
        Ok(())
    }

    /// Names the routine that runs and its instruction set, as in `compiled signs (avx2)`.
    #[doc(hidden)]
    pub fn routine(&self) -> String {
        format!("{} ({})", self.ready.name, self.ready.instructions)
    }

    /// Returns the function, and what to pass as its first argument for as long as `self` lives.
    #[doc(hidden)]
    pub fn raw(&self) -> (Entry, *const c_void) {
        (self.ready.entry, self.ready.context)
    }

    /// [`Kernel::run`] without its checks. It touches nothing between the residual's rows,
    /// and returns 0.
    ///
    /// # Safety
    /// The residual has N rows of N samples, `stride` apart; there are N² coefficients; the two do
    /// not overlap; and `bit_depth` is in [`BIT_DEPTHS`].
    #[inline(always)]
    pub unsafe fn run_unchecked(
        &self,
        input: *const i16,
        output: *mut i16,
        stride: usize,
        bit_depth: u32,
    ) -> i32 {
        // SAFETY: `new` chose a level that the CPU has; the caller vouches for the rest.
        unsafe { (self.ready.entry)(self.ready.context, input, output, stride, bit_depth) }
    }
}
