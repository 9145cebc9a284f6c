//! Which vectors an instruction set uses at one block size, and which routines it has written by hand.

use super::lanes::Network;
use super::routine::{Constants, Ready, Routine};
use super::vector::narrow::{Graph, GraphForward, GraphInverse};
use super::vector::reduced::Inner;
use super::vector::signs::SignsForward;
use super::vector::traits::{Pairs, Shorts};
use sklt_graph::{Definition, Direction};

/// How one instruction set runs blocks of N points.
pub trait Strategy<const N: usize> {
    /// The vector of the routines for flow graphs.
    type Shorts: Shorts;
    /// The vector of the multiply-add routines.
    type Pairs: Pairs;

    /// Compiles a routine with this instruction set enabled, and readies it.
    fn with_constants<R: Routine>(constants: R::Constants) -> Ready;

    fn compile<R: Routine<Constants: Constants>>(definition: &Definition) -> Ready {
        Self::with_constants::<R>(R::Constants::new(definition))
    }

    /// Compiles a routine that leaves its vectors to the compiler.
    fn vectorise<R: Routine<Constants: Constants>>(definition: &Definition) -> Ready {
        Self::compile::<R>(definition)
    }

    /// Readies the forward of a matrix of ±1, whose compiled graph is `G`. It may leave all but the
    /// lowest `kept` frequencies unwritten.
    fn signs<G: Network<N>>(_: &Definition, kept: usize) -> Ready {
        Self::with_constants::<SignsForward<Self::Shorts, N, G>>(kept)
    }

    /// Returns a routine that was written for this instruction set, if one suits `definition`.
    fn by_hand(_: &Definition) -> Option<Ready> {
        None
    }

    /// Returns a forward that computes only the lower half of the frequencies, if there is a faster one for that.
    fn lowest_half(_: &Definition) -> Option<Ready> {
        None
    }
}

/// Puts `whole` inside the routine `R`, and names both.
pub fn around<S: Strategy<N>, R: Routine<Constants = Inner>, const N: usize>(
    whole: Ready,
    kept: usize,
) -> Ready {
    let (name, instructions) = (format!("{} {}", R::NAME, whole.name), whole.instructions);
    let mut ready = S::with_constants::<R>(Inner { whole, kept });
    (ready.name, ready.instructions) = (name, instructions);
    ready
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
