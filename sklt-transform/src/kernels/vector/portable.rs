//! The vectors that a CPU has without any extension, for the plain level.

use super::traits::{Pairs, Shorts};
use crate::kernels::lanes::Lanes;
use bytemuck::cast;
use std::array::from_fn;
use wide::{i16x8, i32x4, i32x8, u16x8};

#[derive(Clone, Copy)]
pub struct PortablePairs(i32x4);

impl PortablePairs {
    #[inline(always)]
    fn pick(samples: [i16; 8], [a, b, c, d, e, f, g, h]: [usize; 8]) -> Self {
        let s = samples;
        Self(cast([s[a], s[b], s[c], s[d], s[e], s[f], s[g], s[h]]))
    }
}

impl Pairs for PortablePairs {
    const LANES: usize = 4;

    #[inline(always)]
    unsafe fn splat(pair: i32) -> Self {
        Self(i32x4::splat(pair))
    }

    #[inline(always)]
    unsafe fn load(from: *const i32) -> Self {
        Self(from.cast::<i32x4>().read_unaligned())
    }

    #[inline(always)]
    unsafe fn store(self, to: *mut i32) {
        to.cast::<i32x4>().write_unaligned(self.0);
    }

    #[inline(always)]
    unsafe fn add(self, other: Self) -> Self {
        Self(self.0 + other.0)
    }

    #[inline(always)]
    unsafe fn sub(self, other: Self) -> Self {
        Self(self.0 - other.0)
    }

    #[inline(always)]
    unsafe fn shift_right(self, counts: Self) -> Self {
        Self(self.0 >> counts.0.to_array()[0])
    }

    #[inline(always)]
    unsafe fn products(a: Self, b: Self) -> Self {
        Self(cast::<_, i16x8>(a.0).dot(cast(b.0)))
    }

    #[inline(always)]
    unsafe fn pack(self, other: Self) -> Self {
        Self(cast(i16x8::from_i32x8_saturate(cast::<_, i32x8>([self.0, other.0]))))
    }

    #[inline(always)]
    unsafe fn load_pairs(first: *const i16, second: *const i16) -> Self {
        let rows = [first.cast::<[i16; 4]>().read(), second.cast::<[i16; 4]>().read()];
        Self::pick(cast(rows), [0, 4, 2, 6, 1, 5, 3, 7])
    }

    #[inline(always)]
    unsafe fn zip(self) -> Self {
        Self::pick(cast(self.0), [0, 4, 1, 5, 2, 6, 3, 7])
    }

    #[inline(always)]
    unsafe fn store_halves<const MIRROR: bool>(self, first: *mut i16, second: *mut i16) {
        let both = if MIRROR { Self::pick(cast(self.0), [0, 1, 2, 3, 7, 6, 5, 4]) } else { self };
        let [low, high]: [u64; 2] = cast(both.0);
        first.cast::<u64>().write_unaligned(low);
        second.cast::<u64>().write_unaligned(high);
    }
}

/// Eight 16-bit lanes. Blocks of 4 points leave the upper four idle.
#[derive(Clone, Copy)]
pub struct PortableShorts<const N: usize>(i16x8);

macro_rules! operator {
    ($operator:ident $method:ident $other:ty, |$b:ident| $right:expr) => {
        impl<const N: usize> std::ops::$operator<$other> for PortableShorts<N> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, $b: $other) -> Self {
                Self(std::ops::$operator::$method(self.0, $right))
            }
        }
    };
}

operator!(Add add Self, |other| other.0);
operator!(Sub sub Self, |other| other.0);
operator!(Shl shl usize, |bits| bits as u32);
operator!(Shr shr usize, |bits| bits as u32);

impl<const N: usize> std::ops::Neg for PortableShorts<N> {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        Self(-self.0)
    }
}

impl<const N: usize> Lanes for PortableShorts<N> {}

impl<const N: usize> Shorts for PortableShorts<N> {
    const LANES: usize = if N == 4 { 4 } else { 8 };

    #[inline(always)]
    unsafe fn splat(value: i16) -> Self {
        Self(i16x8::splat(value))
    }

    #[inline(always)]
    unsafe fn load(from: *const i16) -> Self {
        let mut lanes = [0; 8];
        from.copy_to_nonoverlapping(lanes.as_mut_ptr(), Self::LANES);
        Self(lanes.into())
    }

    #[inline(always)]
    unsafe fn store(self, to: *mut i16) {
        to.copy_from_nonoverlapping(self.0.as_array_ref().as_ptr(), Self::LANES);
    }

    #[inline(always)]
    unsafe fn load_columns(from: *const i16, stride: usize) -> [Self; 8] {
        let rows = from_fn(|row| Self::load(from.add(row % Self::LANES * stride)).0);
        i16x8::transpose(rows).map(Self)
    }

    #[inline(always)]
    unsafe fn times(self, other: Self) -> Self {
        Self(self.0 * other.0)
    }

    #[inline(always)]
    unsafe fn times_fraction(self, other: Self) -> Self {
        Self(self.0.mul_scale_round(other.0))
    }

    #[inline(always)]
    unsafe fn saturating_add(self, other: Self) -> Self {
        Self(self.0.saturating_add(other.0))
    }

    #[inline(always)]
    unsafe fn add_magnitude(self, other: Self) -> Self {
        Self(cast(cast::<_, u16x8>(self.0).saturating_add(other.0.unsigned_abs())))
    }

    #[inline(always)]
    unsafe fn any_negative(self) -> bool {
        self.0.any()
    }
}
