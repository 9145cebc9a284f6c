//! The kinds of vector that an architecture provides.

use crate::kernels::lanes::Lanes;

/// 16-bit lanes, for flow graphs.
pub trait Shorts: Lanes {
    const LANES: usize;
    /// Whether `times_fraction` also takes −2^15, and then negates without saturating.
    const PRODUCT_WRAPS: bool = false;
    unsafe fn splat(value: i16) -> Self;
    /// Fills the lanes with a value that `pair` holds twice.
    #[inline(always)]
    unsafe fn splat_pair(pair: &[i16; 2]) -> Self {
        Self::splat(pair[0])
    }
    unsafe fn load(from: *const i16) -> Self;
    unsafe fn store(self, to: *mut i16);
    /// Loads eight columns of `LANES` rows. With four lanes, only the first four mean anything.
    unsafe fn load_columns(from: *const i16, stride: usize) -> [Self; 8];
    /// Returns the low 16 bits of the product.
    unsafe fn times(self, other: Self) -> Self;
    /// Multiplies by a factor of −1, 0 or 1.
    #[inline(always)]
    unsafe fn times_sign(self, sign: Self) -> Self {
        self.times(sign)
    }
    /// Returns the product over 2^15, with halves rounded up. `other` is not negative.
    unsafe fn times_fraction(self, other: Self) -> Self;
    /// Returns the sums of neighbouring lanes: first those of `self`, and then those of `other`.
    #[inline(always)]
    unsafe fn add_neighbours(self, other: Self) -> Self {
        let (mut both, mut sums) = ([0i16; 64], [0i16; 32]);
        self.store(both.as_mut_ptr());
        other.store(both.as_mut_ptr().add(Self::LANES));
        for at in 0..Self::LANES {
            sums[at] = both[2 * at].wrapping_add(both[2 * at + 1]);
        }
        Self::load(sums.as_ptr())
    }
    unsafe fn saturating_add(self, other: Self) -> Self;
    /// Adds the magnitude of `other`, as unsigned numbers that saturate.
    unsafe fn add_magnitude(self, other: Self) -> Self;
    unsafe fn any_negative(self) -> bool;
}

/// 32-bit lanes, for the multiply-add routines. A lane holds a sum, or a pair of 16-bit inputs.
pub trait Pairs: Copy {
    const LANES: usize;
    unsafe fn splat(pair: i32) -> Self;
    unsafe fn load(from: *const i32) -> Self;
    unsafe fn store(self, to: *mut i32);
    unsafe fn add(self, other: Self) -> Self;
    unsafe fn sub(self, other: Self) -> Self;
    /// Shifts by the count that every lane of `counts` holds.
    unsafe fn shift_right(self, counts: Self) -> Self;
    /// Returns the sum of the two products of each lane's pairs.
    unsafe fn products(a: Self, b: Self) -> Self;
    #[inline(always)]
    unsafe fn dot(self, a: Self, b: Self) -> Self {
        self.add(Self::products(a, b))
    }
    /// Saturates to 16 bits. Each 128 bits get four lanes of `self`, then four of `other`.
    unsafe fn pack(self, other: Self) -> Self;
    /// Pairs up `LANES` samples of two rows, with each four columns in the order 0, 2, 1, 3.
    unsafe fn load_pairs(first: *const i16, second: *const i16) -> Self;
    /// Turns the result of `pack` into pairs of one lane from each operand.
    unsafe fn zip(self) -> Self;
    /// Stores the two operands of `pack`; if `MIRROR`, the second one backwards.
    unsafe fn store_halves<const MIRROR: bool>(self, first: *mut i16, second: *mut i16);
}
