//! Which routine runs for which definition, size and CPU.

use super::lanes::{Lanes, Network, Ports};
use super::level::Level;
#[cfg(target_arch = "aarch64")]
use super::neon::{I4, S4, S8};
use super::plain::{self, Interpreter, Scaled};
use super::routine::{Ready, baseline};
use super::vector::dense::{Forward, Inverse};
use super::vector::interpreted::{self, Interpreted as InShorts};
use super::vector::narrow::{Compiled, Graph, Shape};
use super::vector::wide::{Autovectorised, Factored, InLanes};
use super::vector::{Portable, PortableShorts, narrow, signs};
#[cfg(target_arch = "x86_64")]
use super::x86::{
    Avx2Words, Avx512Words, Blended16, X4, X8, X16, X32, Zmm, avx2, avx512, eight, folded, four,
    ints, large,
    shuffled::{self, Shuffled},
};
use sklt_graph::{Definition, Direction, Scaling};

type Maker = fn(&Definition) -> Ready;

/// One routine for each level. AVX-512 runs AVX2's, unless it has its own after the word `avx512`.
macro_rules! by_level {
    ($level:ident: $plain:ty, neon $neon:ty, avx2 $avx2:ty $(, avx512 $avx512:ty)?) => {
        match $level {
            $(#[cfg(target_arch = "x86_64")] Level::Avx512 => avx512::<$avx512>,)?
            #[cfg(target_arch = "x86_64")]
            level if level != Level::Plain => avx2::<$avx2>,
            #[cfg(target_arch = "aarch64")]
            Level::Neon => baseline::<$neon>,
            _ => baseline::<$plain> as Maker,
        }
    };
}

#[rustfmt::skip]
fn table_forward(size: usize, is_symmetric: bool, level: Level) -> Maker {
    match size {
        16 if is_symmetric => by_level!(level: Forward<Portable, 16>, neon Forward<I4, 16>, avx2 folded::Forward<16>, avx512 Forward<Zmm, 16>),
        32 if is_symmetric => by_level!(level: Forward<Portable, 32>, neon Forward<I4, 32>, avx2 folded::Forward<32>, avx512 Forward<Zmm, 32>),
        4  => by_level!(level: Forward<Portable, 4>,  neon Forward<I4, 4>,  avx2 four::Forward),
        8  => by_level!(level: Forward<Portable, 8>,  neon Forward<I4, 8>,  avx2 Forward<Avx2Words, 8>,  avx512 Forward<Avx512Words, 8>),
        16 => by_level!(level: Forward<Portable, 16>, neon Forward<I4, 16>, avx2 Forward<Avx2Words, 16>, avx512 Forward<Zmm, 16>),
        _  => by_level!(level: Forward<Portable, 32>, neon Forward<I4, 32>, avx2 Forward<Avx2Words, 32>, avx512 Forward<Zmm, 32>),
    }
}

/// `Inverse` with one kind of vector for both passes.
type Any<V, const N: usize> = Inverse<V, V, N, false>;
type Mirrored<V, const N: usize> = Inverse<V, V, N, true>;

#[rustfmt::skip]
fn table_inverse(size: usize, is_symmetric: bool, level: Level) -> Maker {
    match (size, is_symmetric) {
        (4, true)   => by_level!(level: Mirrored<Portable, 4>,  neon Mirrored<I4, 4>,  avx2 four::Inverse<true>),
        (8, true)   => by_level!(level: Mirrored<Portable, 8>,  neon Mirrored<I4, 8>,  avx2 eight::Avx2,         avx512 eight::Avx512),
        (16, true)  => by_level!(level: Mirrored<Portable, 16>, neon Mirrored<I4, 16>, avx2 large::Inverse<16>,  avx512 Inverse<Zmm, Avx512Words, 16, true>),
        (_, true)   => by_level!(level: Mirrored<Portable, 32>, neon Mirrored<I4, 32>, avx2 large::Inverse<32>,  avx512 Mirrored<Zmm, 32>),
        (4, false)  => by_level!(level: Any<Portable, 4>,       neon Any<I4, 4>,       avx2 four::Inverse<false>),
        (8, false)  => by_level!(level: Any<Portable, 8>,       neon Any<I4, 8>,       avx2 Any<Avx2Words, 8>,   avx512 Any<Avx512Words, 8>),
        (16, false) => by_level!(level: Any<Portable, 16>,      neon Any<I4, 16>,      avx2 Any<Avx2Words, 16>,  avx512 Inverse<Zmm, Avx512Words, 16, false>),
        (_, false)  => by_level!(level: Any<Portable, 32>,      neon Any<I4, 32>,      avx2 Any<Avx2Words, 32>,  avx512 Any<Zmm, 32>),
    }
}

/// A routine in 16-bit lanes, whose first argument is its vector.
#[rustfmt::skip]
macro_rules! in_shorts {
    ($level:ident, 4:  $($r:ident)::+<$($a:tt),*>) => { by_level!($level: $($r)::+<PortableShorts<4>, 4, $($a),*>,   neon $($r)::+<S4, 4, $($a),*>,  avx2 $($r)::+<X4, 4, $($a),*>) };
    ($level:ident, 8:  $($r:ident)::+<$($a:tt),*>) => { by_level!($level: $($r)::+<PortableShorts<8>, 8, $($a),*>,   neon $($r)::+<S8, 8, $($a),*>,  avx2 $($r)::+<X8, 8, $($a),*>,   avx512 $($r)::+<X8, 8, $($a),*>) };
    ($level:ident, 16: $($r:ident)::+<$($a:tt),*>) => { by_level!($level: $($r)::+<PortableShorts<16>, 16, $($a),*>, neon $($r)::+<S8, 16, $($a),*>, avx2 $($r)::+<X16, 16, $($a),*>, avx512 $($r)::+<X16, 16, $($a),*>) };
    ($level:ident, 32: $($r:ident)::+<$($a:tt),*>) => { by_level!($level: $($r)::+<PortableShorts<32>, 32, $($a),*>, neon $($r)::+<S8, 32, $($a),*>, avx2 $($r)::+<X16, 32, $($a),*>, avx512 $($r)::+<X32, 32, $($a),*>) };
}

/// The forward of a matrix of ±1.
#[rustfmt::skip]
macro_rules! of_signs {
    ($level:ident, 4:  $g:ty) => { by_level!($level: signs::Forward<PortableShorts<4>, 4, $g>,   neon signs::Forward<S4, 4, $g>,  avx2 four::Signs) };
    ($level:ident, 8:  $g:ty) => { in_shorts!($level, 8: signs::Forward<$g>) };
    ($level:ident, 16: $g:ty) => { by_level!($level: signs::Forward<PortableShorts<16>, 16, $g>, neon signs::Forward<S8, 16, $g>, avx2 signs::Forward<Blended16, 16, $g>, avx512 signs::Forward<X16, 16, $g>) };
    ($level:ident, 32: $g:ty) => { by_level!($level: signs::Forward<PortableShorts<32>, 32, $g>, neon signs::Forward<S8, 32, $g>, avx2 signs::Forward<Blended16, 32, $g>, avx512 signs::Forward<X32, 32, $g>) };
}

/// A routine in 32-bit lanes, whose first argument is its vector.
#[rustfmt::skip]
macro_rules! in_ints {
    ($level:ident, 4: $r:ident<$($a:tt),*>)     => { by_level!($level: $r<Portable, 4, $($a),*>,  neon $r<I4, 4, $($a),*>,  avx2 $r<ints::X4, 4, $($a),*>) };
    ($level:ident, $n:tt: $r:ident<$($a:tt),*>) => { by_level!($level: $r<Portable, $n, $($a),*>, neon $r<I4, $n, $($a),*>, avx2 $r<ints::X8, $n, $($a),*>) };
}

/// A table of small integers times one scale for each basis function.
macro_rules! factored {
    ($level:ident, $n:tt: $g:ty, $forward:tt) => {
        by_level!($level: Autovectorised<plain::Factored<InLanes<$g, Portable>, $forward>, $n>, neon Factored<I4, $n, $g, $forward>, avx2 Factored<ints::X8, $n, $g, $forward>)
    };
}

type Wide<V, const N: usize, G, const FORWARD: bool> =
    Autovectorised<Scaled<InLanes<G, V>, FORWARD>, N>;
type Interpreted<V, const N: usize, const SIMPLE: bool, const FORWARD: bool> =
    Autovectorised<Scaled<Interpreter<InLanes<(), V>, SIMPLE>, FORWARD>, N>;

fn interpreted<const SIMPLE: bool, const FORWARD: bool>(size: usize, level: Level) -> Maker {
    match size {
        4 => in_ints!(level, 4: Interpreted<SIMPLE, FORWARD>),
        8 => in_ints!(level, 8: Interpreted<SIMPLE, FORWARD>),
        16 => in_ints!(level, 16: Interpreted<SIMPLE, FORWARD>),
        _ => in_ints!(level, 32: Interpreted<SIMPLE, FORWARD>),
    }
}

fn narrow_interpreted<G: Graph<4> + Graph<8> + Graph<16> + Graph<32>>(
    size: usize,
    direction: Direction,
    level: Level,
) -> Maker {
    match (size, direction) {
        (4, Direction::Forward) => in_shorts!(level, 4: narrow::Forward<G>),
        (8, Direction::Forward) => in_shorts!(level, 8: narrow::Forward<G>),
        (16, Direction::Forward) => in_shorts!(level, 16: narrow::Forward<G>),
        (_, Direction::Forward) => in_shorts!(level, 32: narrow::Forward<G>),
        (4, Direction::Inverse) => in_shorts!(level, 4: narrow::Inverse<G>),
        (8, Direction::Inverse) => in_shorts!(level, 8: narrow::Inverse<G>),
        (16, Direction::Inverse) => in_shorts!(level, 16: narrow::Inverse<G>),
        (_, Direction::Inverse) => in_shorts!(level, 32: narrow::Inverse<G>),
    }
}

#[cfg(target_arch = "x86_64")]
fn in_registers<G: Graph<4> + Graph<8>>(size: usize, direction: Direction) -> Maker {
    match (size, direction) {
        (4, Direction::Forward) => avx2::<narrow::Forward<X16, 4, G>>,
        (_, Direction::Forward) => avx2::<narrow::Forward<X16, 8, G>>,
        (4, Direction::Inverse) => avx2::<narrow::Inverse<X16, 4, G>>,
        (_, Direction::Inverse) => avx2::<narrow::Inverse<X16, 8, G>>,
    }
}

// The built-in flow graphs, and `compiled`, which finds each by its fingerprint and uses the macros above.
include!(concat!(env!("OUT_DIR"), "/networks.rs"));

/// `level` is one that the CPU has.
pub fn ready(definition: &Definition, level: Level) -> Ready {
    let size = definition.size();
    let general = || match (definition, definition.direction()) {
        (Definition::Table(table), Direction::Forward) => {
            table_forward(size, table.is_symmetric(), level)
        }
        (Definition::Table(table), Direction::Inverse) => {
            table_inverse(size, table.is_symmetric(), level)
        }
        #[cfg(target_arch = "x86_64")]
        (Definition::Graph(wired), direction)
            if level != Level::Plain && shuffled::takes(wired) =>
        {
            match wired.nearest {
                true => in_registers::<Shuffled<true>>(size, direction),
                false => in_registers::<Shuffled<false>>(size, direction),
            }
        }
        (Definition::Graph(wired), direction) if interpreted::takes(wired) => match wired.nearest {
            true => narrow_interpreted::<InShorts<true>>(size, direction, level),
            false => narrow_interpreted::<InShorts<false>>(size, direction, level),
        },
        (Definition::Graph(wired), direction) => match (plain::is_simple(wired), direction) {
            (true, Direction::Forward) => interpreted::<true, true>(size, level),
            (true, Direction::Inverse) => interpreted::<true, false>(size, level),
            (false, Direction::Forward) => interpreted::<false, true>(size, level),
            (false, Direction::Inverse) => interpreted::<false, false>(size, level),
        },
    };
    compiled(size, definition.direction(), definition.fingerprint(), level).unwrap_or_else(general)(
        definition,
    )
}
