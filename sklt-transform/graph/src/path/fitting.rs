//! Fits a flow graph to its wires: the fraction bits, the shifts and the scales.
//!
//! Streams name built-in graphs, and users' files hold no scales, so no result here may change.

use super::datapath::{Direction, Stage, half};
use super::widths::Range;
use super::wired::{NARROW_SCALE_BITS, Scales, Scaling, Wired};
use crate::flow::program::{FlowGraph, Wires};
use crate::flow::undo;
use crate::matrix::{Matrix, norm};

/// Of a residual of 8-bit video, with its sign.
const RESIDUAL_BITS: i32 = 9;
/// On HM's scale, the first coefficient of 8-bit video is the block's mean with this many fraction bits.
const COEFFICIENT_BITS: i32 = 7;
/// Shifts in a 32-bit register stay within this.
const LONGEST_WORD_SHIFT: i32 = 30;
/// `lean` and `fine` scale by weights of this many fraction bits, whose products need no shift.
const WIDE_WEIGHT_BITS: i32 = 12;
/// The largest of any other inverse's weights has this many bits, so its error is a millionth.
const WEIGHT_BITS: i32 = 20;
/// Just under 15 bits, so that a rounded scale times a coefficient fits 32.
const LARGEST_SCALE_BITS: f64 = 14.99;
/// A smaller scale would be rounded by more than 3%.
const LEAST_SCALE: i32 = 16;
/// A wide forward's scales have this many fraction bits, and one more for each doubling of a block's area.
const WIDE_SCALE_BITS: i32 = 17;
/// The usual fraction bits stay while the least scale has so many bits: it is precise, and the others fit.
const SOUND_SCALE_BITS: std::ops::Range<f64> = 12.0..20.0;
/// Of a sample of 8-bit video on wide wires, in the forward and in the inverse.
const USUAL_FRACTION_BITS: [i32; 2] = [10, 19];
const LARGEST_RESIDUAL: f64 = 256.0;
/// Five standard deviations of the error that QP 51 leaves in a sample of 8-bit video.
const QUANTISATION_ERROR: f64 = 456.0;

/// What a designer may choose.
#[derive(Clone, Copy, Debug)]
pub struct Word {
    pub width: u32,
    pub nearest: bool,
    /// Of a sample of 8-bit video, in the forward and in the inverse; by default what fits.
    pub fraction_bits: [Option<i32>; 2],
    /// Without scales, each basis function keeps its length, up to a power of two.
    pub scaled: bool,
}

impl Word {
    pub const WIDE: Self =
        Self { width: 32, nearest: false, fraction_bits: [None; 2], scaled: true };
    pub const NARROW: Self = Self { width: 16, nearest: true, ..Self::WIDE };
}

fn magnitude(row: &[f64]) -> f64 {
    row.iter().map(|entry| entry.abs()).sum()
}

/// The fraction bits to use, given the most that fit.
fn fraction_bits(word: Word, direction: Direction, most: i32) -> Result<i32, String> {
    let side = direction.name();
    match word.fraction_bits[direction as usize] {
        _ if most < 0 => Err(format!(
            "the {side} does not fit wires of {} bits; widen them, or halve some values",
            word.width
        )),
        Some(bits) if bits > most => Err(format!(
            "with {bits} fraction bits the {side} overflows wires of {} bits; give {most} at most",
            word.width
        )),
        given => Ok(given.unwrap_or(most.min(USUAL_FRACTION_BITS[direction as usize]))),
    }
}

impl Wired {
    /// Scales an inverse so that its basis functions have unit length, as the quantiser assumes. The
    /// wires leave room for the largest residual, and for the quantiser's error on top of it.
    pub fn inverse(program: FlowGraph, word: Word) -> Result<Self, String> {
        let size = program.size;
        let synthesis = program.matrix();
        let analysis = synthesis
            .inverse()
            .map_err(|_| "the inverse's graph is singular; check its names and signs")?;
        let of_samples = |weights: &Vec<f64>| -> Vec<f64> {
            (0..size)
                .map(|sample| (0..size).map(|k| weights[k] * analysis[(k, sample)]).sum())
                .collect()
        };
        let wires: Vec<Vec<f64>> = program
            .weights()
            .iter()
            .map(of_samples)
            .chain([(0..size).map(|at| f64::from(at == 0)).collect()])
            .collect();
        let room = |line: &[f64]| {
            let peak = |wire: &Vec<f64>| {
                LARGEST_RESIDUAL * magnitude(line) * magnitude(wire)
                    + QUANTISATION_ERROR * norm(line) * norm(wire)
            };
            (f64::from(word.width - 1) - wires.iter().map(peak).fold(1e-9, f64::max).log2())
                .floor()
                .min(LONGEST_WORD_SHIFT.into()) as i32
        };
        let first_room = analysis.rows().map(room).min().unwrap_or(0);
        let last = fraction_bits(word, Direction::Inverse, room(&[1.0]).min(first_room))?;
        let gain =
            |basis: &[f64]| if word.scaled { (size as f64).sqrt() / norm(basis) } else { 1.0 };
        let gains: Vec<f64> = synthesis.transpose().rows().map(gain).collect();
        let (least, largest) =
            gains.iter().fold((f64::INFINITY, 0f64), |(least, largest), &gain| {
                (least.min(gain), largest.max(gain))
            });
        // The first pass takes what room it has, unless the wires are wide and its gain is small.
        let first = if word.width < 32 {
            first_room
        } else {
            first_room.min(last + (-largest.log2()).round().max(0.0) as i32)
        };
        let entry = first - COEFFICIENT_BITS;
        let (weight_bits, scale_shift) =
            if word.width == 32 && entry == WIDE_WEIGHT_BITS && least >= 0.5 {
                (WIDE_WEIGHT_BITS, 0)
            } else {
                let fitting_16_bits =
                    (LARGEST_SCALE_BITS - (largest * largest).log2()).floor() as i32 - entry;
                let scale_shift = if word.width as i32 + NARROW_SCALE_BITS <= 32 {
                    NARROW_SCALE_BITS
                } else {
                    fitting_16_bits.max(32 - word.width as i32).clamp(0, LONGEST_WORD_SHIFT)
                };
                (WEIGHT_BITS - largest.log2().ceil() as i32, scale_shift)
            };
        let weights =
            gains.iter().map(|gain| (gain * 2f64.powi(weight_bits)).round() as i32).collect();
        let scales = Scales::Products(weights, 2 * weight_bits - entry - scale_shift);
        let wired = Self {
            direction: Direction::Inverse,
            program,
            width: word.width,
            nearest: word.nearest,
            scales,
            scale_shift,
            middle_shift: first - last,
            fraction_bits: last,
        };
        wired.check()?;
        let is_precise = wired.scale_table().iter().all(|&scale| scale >= LEAST_SCALE);
        is_precise.then_some(wired).ok_or("the inverse's scales are too coarse; give it more fraction bits, or make its gains more alike".into())
    }

    /// The forward whose scales complete the round trip through `inverse`. Without one, they give
    /// the forward's own rows unit length.
    pub fn forward(program: FlowGraph, word: Word, inverse: Option<&Self>) -> Result<Self, String> {
        let (size, analysis) = (program.size, program.matrix());
        analysis.inverse().map_err(|row| format!("the graph is singular: y{row} is zero or a combination of the outputs before it; check its names and signs"))?;
        // The outputs' range, if no wire overflows.
        let pass = |input: Range| {
            let ranges = program.ranges(input, Wires { width: None, nearest: word.nearest });
            ranges
                .values
                .iter()
                .chain(&ranges.outputs)
                .all(|range| range.bits() <= word.width)
                .then(|| Range::hull(ranges.outputs))
        };
        let input = |bits: i32| Range::of_bits((RESIDUAL_BITS + bits) as u32);
        let middle_shift = |bits: i32| {
            let middle = pass(input(bits))?;
            (0..word.width as i32).find(|shift| {
                let added = Stage::Add((half(*shift) - 1).max(0)).range(middle);
                added.bits() <= word.width && pass(Stage::Shift(-shift).range(added)).is_some()
            })
        };
        let most = (0..=word.width as i32 - RESIDUAL_BITS)
            .rev()
            .find(|&bits| middle_shift(bits).is_some());
        let fraction_bits = fraction_bits(word, Direction::Forward, most.unwrap_or(-1))?;
        let middle_shift = middle_shift(fraction_bits)
            .ok_or("the forward does not fit its wires; widen them, or give fewer fraction bits")?;

        let exact = match inverse {
            None => {
                let length =
                    |row: &[f64]| if word.scaled { norm(row) } else { (size as f64).sqrt() };
                let lengths: Vec<f64> = analysis.rows().map(length).collect();
                Matrix::from_fn(size, |v, u| {
                    f64::from(1 << COEFFICIENT_BITS) / size as f64 / (lengths[v] * lengths[u])
                })
            }
            Some(inverse) => {
                let (round_trip, scales) =
                    (analysis.times(&inverse.program.matrix()), inverse.scale_table());
                let unit =
                    2f64.powi(inverse.scale_shift + inverse.middle_shift + inverse.fraction_bits);
                Matrix::from_fn(size, |v, u| {
                    unit / (round_trip[(v, v)]
                        * round_trip[(u, u)]
                        * f64::from(scales[v * size + u]))
                })
            }
        };
        let exact: Vec<f64> = exact
            .rows()
            .flatten()
            .map(|scale| scale * 2f64.powi(middle_shift - fraction_bits))
            .collect();
        let least = exact.iter().copied().fold(f64::INFINITY, f64::min);
        let usual = if word.width <= 16 {
            NARROW_SCALE_BITS
        } else {
            WIDE_SCALE_BITS + 2 * size.ilog2() as i32
        };
        let scale_shift = if SOUND_SCALE_BITS.contains(&(least.log2() + f64::from(usual))) {
            usual
        } else {
            // A shift past the limit stays so, for the check to refuse.
            (f64::from(NARROW_SCALE_BITS) - least.log2()).max(1.0) as i32
        };
        // A scale that does not fit becomes 0, which the check refuses.
        let scales = Scales::Each(
            exact
                .iter()
                .map(|scale| {
                    i32::try_from((scale * 2f64.powi(scale_shift)).round() as i64).unwrap_or(0)
                })
                .collect(),
        );
        let wired = Self {
            direction: Direction::Forward,
            program,
            width: word.width,
            nearest: word.nearest,
            scales,
            scale_shift,
            middle_shift,
            fraction_bits,
        };
        wired.check().map(|()| wired)
    }

    /// The matrix of a forward that was fitted without an inverse, with about unit rows.
    pub fn matrix(&self) -> Matrix {
        let Scaling::Shift(shift) = self.scaling() else {
            return self.program.matrix().with_unit_rows();
        };
        let bits = shift + self.fraction_bits - self.middle_shift - COEFFICIENT_BITS;
        let gain = (self.size() as f64 * 2f64.powi(bits)).sqrt();
        self.program.matrix().map(|entry| entry * gain)
    }

    /// Both directions of a graph that can be undone.
    pub fn pair(forward: FlowGraph, word: Word) -> Result<[Self; 2], String> {
        let inverse = undo::backwards(&forward).ok_or("its steps cannot be undone")?;
        Self::both(forward, inverse, word)
    }

    pub fn both(
        mut forward: FlowGraph,
        mut inverse: FlowGraph,
        word: Word,
    ) -> Result<[Self; 2], String> {
        if !word.scaled {
            undo::balance(&mut forward, &mut inverse)?;
        }
        let inverse = Self::inverse(inverse, word)?;
        Ok([Self::forward(forward, word, Some(&inverse))?, inverse])
    }
}
