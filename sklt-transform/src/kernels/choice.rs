//! Chooses the routine that runs a definition on a CPU.
//!
//! `choose` holds the order of preference, which is the same on every CPU.

use super::compiled::{self, BuiltIn, Catalogue};
use super::level::Level;
#[cfg(target_arch = "aarch64")]
use super::neon::Neon;
use super::routine::{Ready, Routine, plain};
use super::strategy::{Strategy, around, in_16_bits};
use super::vector::dense::{DenseForward, DenseInverse};
use super::vector::interpreted::{self, Interpreted};
use super::vector::reduced::{Cleared, LowPass};
use super::vector::{PortablePairs, PortableShorts};
use super::wide::{self, Wide};
#[cfg(target_arch = "x86_64")]
use super::x86::{Avx2, Avx512};
use sklt_graph::{Definition, Direction, Reduction};

/// Returns the routine for `definition`, if it has a block size. `level` is one that the CPU has.
pub fn ready(definition: &Definition, level: Level) -> Option<Ready> {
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
) -> Option<Ready> {
    Some(match definition.size() {
        32 if definition.parts().1.is_low_pass => low_pass::<Large>(definition),
        4 => choose::<Small, 4>(definition),
        8 => choose::<Large, 8>(definition),
        16 => choose::<Large, 16>(definition),
        32 => choose::<Large, 32>(definition),
        _ => return None,
    })
}

fn choose<S: Strategy<N>, const N: usize>(definition: &Definition) -> Ready
where
    BuiltIn: Catalogue<N>,
{
    if let Definition::Reduced(whole, reduction) = definition {
        return reduced::<S, N>(whole, *reduction);
    }
    if let Some(ready) = compiled::find::<S, N, N>(definition).or_else(|| S::by_hand(definition)) {
        return ready;
    }
    match definition {
        Definition::Table(table) => match (table.direction, table.is_symmetric()) {
            (Direction::Forward, _) => S::compile::<DenseForward<S::Pairs, N>>(definition),
            (_, true) => S::compile::<DenseInverse<S::Pairs, S::Pairs, N, true>>(definition),
            (_, false) => S::compile::<DenseInverse<S::Pairs, S::Pairs, N, false>>(definition),
        },
        Definition::Reduced(..) => unreachable!("a reduced forward has returned above"),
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

fn reduced<S: Strategy<N>, const N: usize>(
    whole: &Definition,
    Reduction { kept, .. }: Reduction,
) -> Ready
where
    BuiltIn: Catalogue<N>,
{
    let half = (2 * kept <= N).then(|| S::lowest_half(whole)).flatten();
    let (ready, written) = half.map_or_else(|| (choose::<S, N>(whole), N), |ready| (ready, N / 2));
    if kept < written { around::<S, Cleared<N>, N>(ready, kept) } else { ready }
}

fn low_pass<S: Strategy<16>>(definition: &Definition) -> Ready {
    let (whole, reduction) = definition.parts();
    around::<S, LowPass<S::Shorts>, 16>(reduced::<S, 16>(whole, reduction), reduction.kept)
}

/// The instructions that every CPU of the target has.
struct Plain;

impl<const N: usize> Strategy<N> for Plain {
    type Shorts = PortableShorts<N>;
    type Pairs = PortablePairs;

    fn with_constants<R: Routine>(constants: R::Constants) -> Ready {
        plain::<R>(constants)
    }
}
