//! Chooses the routine that runs a definition on a CPU.
//!
//! `choose` holds the order of preference, which is the same on every CPU. A `Strategy` says which
//! vectors an instruction set uses at one block size, and which routines it has written by hand.

use super::compiled::{self, BuiltIn, Catalogue};
use super::lanes::Network;
use super::level::Level;
#[cfg(target_arch = "aarch64")]
use super::neon::Neon;
use super::routine::{Ready, Routine, plain};
use super::vector::dense::{DenseForward, DenseInverse};
use super::vector::interpreted::{self, Interpreted};
use super::vector::narrow::{Graph, GraphForward, GraphInverse};
use super::vector::signs::SignsForward;
use super::vector::traits::{Pairs, Shorts};
use super::vector::{PortablePairs, PortableShorts};
use super::wide::{self, Wide};
#[cfg(target_arch = "x86_64")]
use super::x86::{Avx2, Avx512};
use sklt_graph::{Definition, Direction};

/// Returns the routine for `definition`. `level` is one that the CPU has.
pub fn ready(definition: &Definition, level: Level) -> Ready {
    match level {
        // A 4×4 block fills no more than one vector of AVX2.
        #[cfg(target_arch = "x86_64")]
        Level::Avx512 => by_size::<Avx2, Avx512>(definition),
        #[cfg(target_arch = "x86_64")]
        Level::Avx2 => by_size::<Avx2, Avx2>(definition),
        #[cfg(target_arch = "aarch64")]
        Level::Neon => by_size::<Neon, Neon>(definition),
        _ => by_size::<Plain, Plain>(definition),
    }
}

fn by_size<Small: Strategy<4>, Large: Strategy<8> + Strategy<16> + Strategy<32>>(
    definition: &Definition,
) -> Ready {
    match definition.size() {
        4 => choose::<Small, 4>(definition),
        8 => choose::<Large, 8>(definition),
        16 => choose::<Large, 16>(definition),
        _ => choose::<Large, 32>(definition),
    }
}

fn choose<S: Strategy<N>, const N: usize>(definition: &Definition) -> Ready
where
    BuiltIn: Catalogue<N>,
{
    if let Some(ready) = compiled::find::<S, N>(definition).or_else(|| S::by_hand(definition)) {
        return ready;
    }
    match definition {
        Definition::Table(table) => match (table.direction, table.is_symmetric()) {
            (Direction::Forward, _) => S::compile::<DenseForward<S::Pairs, N>>(definition),
            (_, true) => S::compile::<DenseInverse<S::Pairs, S::Pairs, N, true>>(definition),
            (_, false) => S::compile::<DenseInverse<S::Pairs, S::Pairs, N, false>>(definition),
        },
        Definition::Graph(wired) if interpreted::takes(wired) => match wired.nearest {
            true => in_16_bits::<S, S::Shorts, Interpreted<true>, N>(definition),
            false => in_16_bits::<S, S::Shorts, Interpreted<false>, N>(definition),
        },
        Definition::Graph(wired) => match (wide::is_simple(wired), wired.direction) {
            (true, Direction::Forward) => S::vectorise::<Wide<N, true, true>>(definition),
            (true, Direction::Inverse) => S::vectorise::<Wide<N, true, false>>(definition),
            (false, Direction::Forward) => S::vectorise::<Wide<N, false, true>>(definition),
            (false, Direction::Inverse) => S::vectorise::<Wide<N, false, false>>(definition),
        },
    }
}

/// Readies an interpreter `G` of graphs on 16-bit wires, in vectors `V`.
pub fn in_16_bits<S: Strategy<N>, V: Shorts, G: Graph<N>, const N: usize>(
    definition: &Definition,
) -> Ready {
    match definition.direction() {
        Direction::Forward => S::compile::<GraphForward<V, N, G>>(definition),
        Direction::Inverse => S::compile::<GraphInverse<V, N, G>>(definition),
    }
}

/// How one instruction set runs blocks of N points.
pub trait Strategy<const N: usize> {
    /// The vector of the routines for flow graphs.
    type Shorts: Shorts;
    /// The vector of the multiply-add routines.
    type Pairs: Pairs;

    /// Compiles a routine with this instruction set enabled, and readies it.
    fn compile<R: Routine>(definition: &Definition) -> Ready;

    /// Does the same for a routine that leaves its vectors to the compiler.
    fn vectorise<R: Routine>(definition: &Definition) -> Ready {
        Self::compile::<R>(definition)
    }

    /// Readies the forward of a matrix of ±1, whose compiled graph is `G`.
    fn signs<G: Network<N>>(definition: &Definition) -> Ready {
        Self::compile::<SignsForward<Self::Shorts, N, G>>(definition)
    }

    /// Returns a routine that was written for this instruction set, if one suits `definition`.
    fn by_hand(_: &Definition) -> Option<Ready> {
        None
    }
}

/// The instructions that every CPU of the target has.
struct Plain;

impl<const N: usize> Strategy<N> for Plain {
    type Shorts = PortableShorts<N>;
    type Pairs = PortablePairs;

    fn compile<R: Routine>(definition: &Definition) -> Ready {
        plain::<R>(definition)
    }
}
