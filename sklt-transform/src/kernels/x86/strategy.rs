//! The vectors and the hand-written routines that AVX2 and AVX-512 use at each block size.

use super::eight::{GatheredInverse8, Inverse8};
use super::folded::FoldedForward;
use super::four::{Forward4, Inverse4, Signs4};
use super::pairs::{Ymm, Zmm};
use super::rotated::RotatedInverse;
use super::shorts::{BlendedI16x16, I16x4, I16x8, I16x16, I16x32};
use super::shuffled::{self, Shuffled};
use super::sparse_eight::{self, SparseInverse8};
use crate::kernels::compiled;
use crate::kernels::lanes::Network;
use crate::kernels::routine::{Constants, Ready, Routine, entry_point};
use crate::kernels::strategy::{Strategy, around, in_16_bits};
use crate::kernels::vector::{dense::DenseInverse, reduced::Padded, signs::SignsForward};
use sklt_graph::Definition;
use sklt_graph::Direction::{self, Forward, Inverse};

pub struct Avx2;
pub struct Avx512;

entry_point!(avx2 #[target_feature(enable = "avx2")]);
entry_point!(avx512 #[target_feature(enable = "avx2,avx512f,avx512bw,avx512dq,avx512vl,avx512vnni")]);

fn for_avx2<R: Routine<Constants: Constants>>(definition: &Definition) -> Ready {
    avx2::<R>(R::Constants::new(definition))
}

fn for_avx512<R: Routine<Constants: Constants>>(definition: &Definition) -> Ready {
    avx512::<R>(R::Constants::new(definition))
}

/// The part of a `Strategy` that names its entry point and its vectors.
macro_rules! vectors {
    ($entry_point:ident, $shorts:ty, $pairs:ty) => {
        type Shorts = $shorts;
        type Pairs = $pairs;

        fn with_constants<R: Routine>(constants: R::Constants) -> Ready {
            $entry_point::<R>(constants)
        }

        /// AVX-512 shares AVX2's code here, since a second copy would lengthen the build.
        fn vectorise<R: Routine<Constants: Constants>>(definition: &Definition) -> Ready {
            for_avx2::<R>(definition)
        }
    };
}

/// Returns the direction of a table, and whether the table is symmetric.
fn table_kind(definition: &Definition) -> Option<(Direction, bool)> {
    definition.table().map(|table| (table.direction, table.is_symmetric()))
}

fn in_registers<const N: usize>(definition: &Definition) -> Option<Ready>
where
    Avx2: Strategy<N>,
{
    Some(match definition.graph().filter(|wired| shuffled::takes(wired))?.nearest {
        true => in_16_bits::<Avx2, I16x16, Shuffled<true>, N>(definition),
        false => in_16_bits::<Avx2, I16x16, Shuffled<false>, N>(definition),
    })
}

fn by_symmetry<const N: usize>(definition: &Definition) -> Option<Ready> {
    match table_kind(definition)? {
        (Forward, true) => Some(for_avx2::<FoldedForward<N>>(definition)),
        (Inverse, true) => Some(for_avx2::<RotatedInverse<N>>(definition)),
        _ => None,
    }
}

impl Strategy<4> for Avx2 {
    // Every table of 4 points is run by hand, so no routine uses the last vector.
    vectors!(avx2, I16x4, crate::kernels::vector::PortablePairs);

    fn signs<G: Network<4>>(definition: &Definition, _: usize) -> Ready {
        for_avx2::<Signs4>(definition)
    }

    fn by_hand(definition: &Definition) -> Option<Ready> {
        match table_kind(definition) {
            Some((Forward, _)) => Some(for_avx2::<Forward4>(definition)),
            Some((Inverse, true)) => Some(for_avx2::<Inverse4<true>>(definition)),
            Some((Inverse, false)) => Some(for_avx2::<Inverse4<false>>(definition)),
            None => in_registers::<4>(definition),
        }
    }
}

impl Strategy<8> for Avx2 {
    vectors!(avx2, I16x8, Ymm<false>);

    fn by_hand(definition: &Definition) -> Option<Ready> {
        match table_kind(definition) {
            Some((Inverse, true)) if sparse_eight::takes(definition) => {
                Some(for_avx2::<SparseInverse8>(definition))
            }
            Some((Inverse, true)) => Some(for_avx2::<Inverse8>(definition)),
            _ => in_registers::<8>(definition),
        }
    }
}

impl Strategy<16> for Avx2 {
    vectors!(avx2, I16x16, Ymm<false>);

    fn signs<G: Network<16>>(_: &Definition, kept: usize) -> Ready {
        avx2::<SignsForward<BlendedI16x16, 16, G>>(kept)
    }

    fn by_hand(definition: &Definition) -> Option<Ready> {
        by_symmetry::<16>(definition)
    }
}

impl Strategy<32> for Avx2 {
    vectors!(avx2, I16x16, Ymm<false>);

    fn signs<G: Network<32>>(_: &Definition, kept: usize) -> Ready {
        avx2::<SignsForward<BlendedI16x16, 32, G>>(kept)
    }

    fn by_hand(definition: &Definition) -> Option<Ready> {
        by_symmetry::<32>(definition)
    }

    fn lowest_half(definition: &Definition) -> Option<Ready> {
        let folded = || {
            (table_kind(definition)? == (Forward, true))
                .then(|| for_avx2::<FoldedForward<32, 16>>(definition))
        };
        let lowest = compiled::find::<Self, 32, 16>(definition).or_else(folded)?;
        Some(around::<Self, Padded<I16x16>, 32>(lowest, 16))
    }
}

impl Strategy<8> for Avx512 {
    vectors!(avx512, I16x8, Ymm<true>);

    fn by_hand(definition: &Definition) -> Option<Ready> {
        match table_kind(definition) {
            Some((Inverse, true)) if sparse_eight::takes(definition) => {
                Some(for_avx2::<SparseInverse8>(definition))
            }
            Some((Inverse, true)) => Some(for_avx512::<GatheredInverse8>(definition)),
            _ => in_registers::<8>(definition),
        }
    }
}

impl Strategy<16> for Avx512 {
    vectors!(avx512, I16x16, Zmm);

    /// The inverse's pass over rows is faster in vectors of 256 bits.
    fn by_hand(definition: &Definition) -> Option<Ready> {
        match table_kind(definition)? {
            (Inverse, true) => {
                Some(for_avx512::<DenseInverse<Zmm, Ymm<true>, 16, true>>(definition))
            }
            (Inverse, false) => {
                Some(for_avx512::<DenseInverse<Zmm, Ymm<true>, 16, false>>(definition))
            }
            _ => None,
        }
    }
}

impl Strategy<32> for Avx512 {
    vectors!(avx512, I16x32, Zmm);

    fn signs<G: Network<32>>(_: &Definition, kept: usize) -> Ready {
        match kept {
            16 => avx512::<SignsForward<I16x32, 32, G, 16>>(32),
            _ => avx512::<SignsForward<I16x32, 32, G>>(32),
        }
    }

    /// A compiled graph transforms all 32 lines in one vector, and writes the zeros of the upper 16
    /// frequencies itself. A table without a compiled graph uses AVX2's `lowest_half`.
    fn lowest_half(definition: &Definition) -> Option<Ready> {
        compiled::find::<Self, 32, 16>(definition).or_else(|| {
            definition.table()?;
            <Avx2 as Strategy<32>>::lowest_half(definition)
        })
    }
}
