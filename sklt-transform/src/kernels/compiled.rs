//! The built-in flow graphs that the build script wrote out as Rust, and their look-up by
//! definition.
//!
//! # Safety
//! See the `vector` module.

#![allow(unsafe_code, unsafe_op_in_unsafe_fn)]

use super::lanes::{Lanes, Network, Ports};
use super::routine::Ready;
use super::strategy::Strategy;
use super::vector::narrow::{CompiledGraph, GraphForward, GraphInverse, Shape};
use sklt_graph::{Definition, Direction, Scaling, Step, Term};

/// The graph of a forward whose table has only ±1.
pub trait CompiledSigns {
    /// The entries of that table.
    const ENTRIES: &[i16];
}

/// The compiled graphs of N points. Each list is a first graph and the rest, down to `()`.
pub trait Catalogue<const N: usize> {
    type Signs: SignsList<N>;
    type Forwards: GraphList<N>;
    type Inverses: GraphList<N>;
}

pub struct BuiltIn;

include!(concat!(env!("OUT_DIR"), "/networks.rs"));

/// Returns the compiled routine for `definition`, if the build script wrote one. A forward may leave
/// all but the lowest `KEPT` frequencies in each direction unwritten.
pub fn find<S: Strategy<N>, const N: usize, const KEPT: usize>(
    definition: &Definition,
) -> Option<Ready>
where
    BuiltIn: Catalogue<N>,
{
    match (definition.table(), definition.direction()) {
        (Some(_), Direction::Forward) => {
            <BuiltIn as Catalogue<N>>::Signs::find::<S>(definition, KEPT)
        }
        (Some(_), Direction::Inverse) => None,
        (None, Direction::Forward) => {
            <BuiltIn as Catalogue<N>>::Forwards::forward::<S, KEPT>(definition)
        }
        (None, Direction::Inverse) => <BuiltIn as Catalogue<N>>::Inverses::inverse::<S>(definition),
    }
}

pub trait SignsList<const N: usize> {
    fn find<S: Strategy<N>>(_: &Definition, _kept: usize) -> Option<Ready> {
        None
    }
}

impl<const N: usize> SignsList<N> for () {}

impl<G: Network<N> + CompiledSigns, Rest: SignsList<N>, const N: usize> SignsList<N> for (G, Rest) {
    fn find<S: Strategy<N>>(definition: &Definition, kept: usize) -> Option<Ready> {
        match definition.table()?.entries == G::ENTRIES {
            true => Some(S::signs::<G>(definition, kept)),
            false => Rest::find::<S>(definition, kept),
        }
    }
}

pub trait GraphList<const N: usize> {
    fn forward<S: Strategy<N>, const KEPT: usize>(_: &Definition) -> Option<Ready> {
        None
    }
    fn inverse<S: Strategy<N>>(_: &Definition) -> Option<Ready> {
        None
    }
}

impl<const N: usize> GraphList<N> for () {}

impl<G: Network<N> + CompiledGraph, Rest: GraphList<N>, const N: usize> GraphList<N> for (G, Rest) {
    fn forward<S: Strategy<N>, const KEPT: usize>(definition: &Definition) -> Option<Ready> {
        match is_code_of::<G>(definition) {
            true => Some(S::compile::<GraphForward<S::Shorts, N, G, KEPT>>(definition)),
            false => Rest::forward::<S, KEPT>(definition),
        }
    }

    fn inverse<S: Strategy<N>>(definition: &Definition) -> Option<Ready> {
        match is_code_of::<G>(definition) {
            true => Some(S::compile::<GraphInverse<S::Shorts, N, G>>(definition)),
            false => Rest::inverse::<S>(definition),
        }
    }
}

/// The scales need not be the same, since a routine reads them from its constants.
fn is_code_of<G: CompiledGraph>(definition: &Definition) -> bool {
    definition.graph().is_some_and(|wired| {
        (&wired.program.steps[..], &wired.program.outputs[..]) == (G::STEPS, G::OUTPUTS)
            && Shape { scaling: wired.scaling(), ..Shape::of(definition) } == G::SHAPE
            && wired.nearest
            && wired.fits_16_bit_lanes()
    })
}
