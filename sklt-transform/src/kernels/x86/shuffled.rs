//! A user's flow graph of 4 or 8 points, with the block in registers. The lanes hold the values of
//! a line, shuffles do the wiring, and so all steps that are ready run at once.

use crate::kernels::routine::Constants;
use crate::kernels::vector::narrow::{Ends, Graph, Shape};
use crate::kernels::vector::stages::{Operands, stages};
use crate::kernels::vector::traits::Shorts;
use sklt_graph::{Definition, Scaling, Wired};
use std::arch::x86_64::*;
use std::mem::transmute_copy;

/// The constants of one stage, for the one or two lines in 128 bits.
#[derive(Default)]
#[repr(C, align(16))]
struct Stage {
    /// The two bytes of each operand.
    picks: [[i16; 8]; 2],
    factors: [i16; 8],
    /// The bits that a shift keeps. Clearing the others makes the product round down.
    masks: [i16; 8],
    units: [i16; 8],
    signs: [i16; 8],
}

impl Stage {
    fn new(line: &[Operands], size: usize) -> Self {
        let mut stage = Self::default();
        for lane in 0..8 {
            let Some(operands) = line.get(lane % size) else { continue };
            for (picks, from) in stage.picks.iter_mut().zip(operands.from) {
                picks[lane] = ((lane / size * size + from) * 0x0202 + 0x0100) as i16;
            }
            stage.factors[lane] = operands.factor;
            stage.masks[lane] = -1 << operands.right;
            stage.units[lane] = operands.unit();
            stage.signs[lane] = operands.sign_after_product();
        }
        stage
    }
}

pub struct Code {
    shape: Shape,
    stages: Vec<Stage>,
}

pub fn takes(wired: &Wired) -> bool {
    wired.size() <= 8 && wired.fits_16_bit_lanes() && stages(&wired.program).is_some()
}

impl Constants for Code {
    fn new(definition: &Definition) -> Self {
        let lines = definition.graph().and_then(|wired| stages(&wired.program)).unwrap_or_default();
        Self {
            shape: Shape::of(definition),
            stages: lines.iter().map(|line| Stage::new(line, definition.size())).collect(),
        }
    }
}

#[inline(always)]
unsafe fn twice(half: &[i16; 8]) -> __m256i {
    _mm256_broadcastsi128_si256(_mm_loadu_si128(half.as_ptr().cast()))
}

/// The `16 / N` rows from `row` on.
#[inline(always)]
unsafe fn load_rows<const N: usize>((from, stride): (*const i16, usize), row: usize) -> __m256i {
    let from = from.add(row * stride);
    if stride == N {
        return _mm256_loadu_si256(from.cast());
    } else if N == 8 {
        return _mm256_loadu2_m128i(from.add(stride).cast(), from.cast());
    }
    let mut rows = [0; 4];
    for row in 0..4 {
        rows[row] = from.add(row * stride).cast::<i64>().read_unaligned();
    }
    _mm256_setr_epi64x(rows[0], rows[1], rows[2], rows[3])
}

#[inline(always)]
unsafe fn store_rows<const N: usize>(rows: __m256i, (to, stride): (*mut i16, usize), row: usize) {
    let to = to.add(row * stride);
    if stride == N {
        return _mm256_storeu_si256(to.cast(), rows);
    } else if N == 8 {
        return _mm256_storeu2_m128i(to.add(stride).cast(), to.cast(), rows);
    }
    let rows: [i64; 4] = transmute_copy(&rows);
    for row in 0..4 {
        to.add(row * stride).cast::<i64>().write_unaligned(rows[row]);
    }
}

#[inline(always)]
unsafe fn transposed<const N: usize>(mut block: [__m256i; 4]) -> [__m256i; 4] {
    let zip = twice(&[0x0100, 0x0908, 0x0302, 0x0b0a, 0x0504, 0x0d0c, 0x0706, 0x0f0e]);
    if N == 4 {
        let order = _mm256_setr_epi32(0, 4, 1, 5, 2, 6, 3, 7);
        return [_mm256_permutevar8x32_epi32(_mm256_shuffle_epi8(block[0], zip), order); 4];
    }
    let [a, b, c, d] = block;
    let left = [_mm256_unpacklo_epi16(a, b), _mm256_unpacklo_epi16(c, d)];
    let right = [_mm256_unpackhi_epi16(a, b), _mm256_unpackhi_epi16(c, d)];
    for (at, [top, bottom]) in [(0, left), (2, right)] {
        block[at] = _mm256_unpacklo_epi32(top, bottom);
        block[at + 1] = _mm256_unpackhi_epi32(top, bottom);
    }
    // Each vector has two columns, with their even rows in its low half.
    for columns in &mut block {
        *columns = _mm256_shuffle_epi8(_mm256_permute4x64_epi64::<0xd8>(*columns), zip);
    }
    block
}

pub struct Shuffled<const NEAREST: bool>;

impl<const N: usize, const NEAREST: bool> Graph<N> for Shuffled<NEAREST> {
    type Code = Code;
    const NAME: &str = "shuffling interpreter";

    #[inline(always)]
    fn shape(code: &Code) -> Shape {
        Shape { scaling: Scaling::Any, ..code.shape }
    }

    #[inline(always)]
    unsafe fn pass<V: Shorts, E: Ends<V>>(
        code: &Code,
        from: (*const i16, usize),
        to: (*mut i16, usize),
        ends: E,
    ) {
        const { assert!(size_of::<V>() == size_of::<__m256i>() && (N == 4 || N == 8)) };
        let (vectors, rows) = (N * N / 16, 16 / N);
        let mut block = [_mm256_setzero_si256(); 4];
        for at in 0..vectors {
            let lines = transmute_copy(&load_rows::<N>(from, at * rows));
            block[at] = transmute_copy(&ends.enter(lines, at * rows, 0));
        }
        for stage in &code.stages {
            for lines in &mut block[..vectors] {
                let first = _mm256_shuffle_epi8(*lines, twice(&stage.picks[0]));
                let mut second = _mm256_shuffle_epi8(*lines, twice(&stage.picks[1]));
                if !NEAREST {
                    second = _mm256_and_si256(second, twice(&stage.masks));
                }
                let shifted = _mm256_mulhrs_epi16(second, twice(&stage.units));
                *lines = _mm256_add_epi16(
                    _mm256_mullo_epi16(first, twice(&stage.factors)),
                    _mm256_sign_epi16(shifted, twice(&stage.signs)),
                );
            }
        }
        let block = transposed::<N>(block);
        for at in 0..vectors {
            let outputs = ends.leave(transmute_copy(&block[at]), at * rows, 0);
            store_rows::<N>(transmute_copy(&outputs), to, at * rows);
        }
    }
}
