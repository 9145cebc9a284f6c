//! Fits a flow graph to wires of a given width, by choosing its fraction bits, shifts and scales.
//!
//! Samples enter a forward with as many fraction bits as the first pass can take without overflow.
//! The shift between the passes is the least that lets the second pass fit. One scale for each
//! coefficient then undoes both shifts and the lengths of the graph's rows, which puts the result on
//! HM's scale. An inverse applies its scales first. It must also hold what a quantiser adds to the
//! residual, so it is fitted to a bound on that error, and wraps in a defined way beyond it.
//!
//! Streams name built-in graphs, and users' files hold no scales, so no result here may change.

use super::datapath::{Stage, half};
use super::direction::{Direction, Directions};
use super::widths::Range;
use super::wired::{NARROW_SCALE_BITS, Scales, Scaling, Wired};
use crate::flow::program::{FlowGraph, Wires};
use crate::flow::undo;
use crate::matrix::{Matrix, norm};

/// A residual of 8-bit video has this many bits, with its sign.
const RESIDUAL_BITS: i32 = 9;
/// On HM's scale, the first coefficient of 8-bit video is the block's mean with this many fraction bits.
const COEFFICIENT_BITS: i32 = 7;
/// No shift in a 32-bit register is longer than this.
const LONGEST_REGISTER_SHIFT: i32 = 30;
/// `lean` and `fine` scale by weights of this many fraction bits, whose products need no shift.
const WIDE_WEIGHT_BITS: i32 = 12;
/// In any other inverse, the largest weight has this many bits, so its error is 2^−20.
const WEIGHT_BITS: i32 = 20;
/// A scale stays just under 15 bits, so that its product with a coefficient fits 32 after rounding.
const LARGEST_SCALE_BITS: f64 = 14.99;
/// Rounding a smaller scale could change it by more than 0.5 / 16, which is 3%.
const LEAST_SCALE: i32 = 16;
/// On wide wires, a forward's scales have this many fraction bits, plus log2 of the block's area.
const WIDE_SCALE_BITS: i32 = 17;
/// The scales keep their usual fraction bits if the least of them then has this many bits. It is
/// then precise enough, and the larger ones still fit.
const SOUND_SCALE_BITS: std::ops::Range<f64> = 12.0..20.0;
/// A sample of 8-bit video gets no more fraction bits than these, even if wide wires have the room.
const USUAL_FRACTION_BITS: Directions<i32> = Directions { forward: 10, inverse: 19 };
/// The magnitude of a residual of 8-bit video is at most 2^8.
const LARGEST_RESIDUAL: f64 = 256.0;
/// An inverse has room for this error in a sample of 8-bit video. It is two steps of the quantiser
/// at QP 51, whose step is 2^((51 − 4) / 6) = 228. That is five standard deviations of an error
/// whose deviation is 0.4 steps, as a dead zone makes it.
const QUANTISATION_ERROR: f64 = 456.0;

/// What a designer may choose about a graph's wires.
#[derive(Clone, Copy, Debug)]
pub struct WireFormat {
    pub width: u32,
    pub nearest: bool,
    /// The fraction bits of a sample of 8-bit video. By default, they are as many as fit.
    pub fraction_bits: Directions<Option<i32>>,
    /// Without scales, each basis function keeps its length, up to a power of two.
    pub scaled: bool,
}

impl WireFormat {
    pub const WIDE: Self = Self {
        width: 32,
        nearest: false,
        fraction_bits: Directions { forward: None, inverse: None },
        scaled: true,
    };
    pub const NARROW: Self = Self { width: 16, nearest: true, ..Self::WIDE };
}

fn magnitude(row: &[f64]) -> f64 {
    row.iter().map(|entry| entry.abs()).sum()
}

/// The fraction bits to use, given the most that fit.
fn fraction_bits(format: WireFormat, direction: Direction, most: i32) -> Result<i32, String> {
    let side = direction.name();
    match format.fraction_bits[direction] {
        _ if most < 0 => Err(format!(
            "the {side} does not fit wires of {} bits; widen them, or halve some values",
            format.width
        )),
        Some(bits) if bits > most => Err(format!(
            "with {bits} fraction bits the {side} overflows wires of {} bits; give {most} at most",
            format.width
        )),
        given => Ok(given.unwrap_or(most.min(USUAL_FRACTION_BITS[direction]))),
    }
}

impl Wired {
    /// Scales an inverse so that its basis functions have unit length, as the quantiser assumes. The
    /// wires leave room for the largest residual, and for the quantiser's error on top of it.
    pub fn inverse(program: FlowGraph, format: WireFormat) -> Result<Self, String> {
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
            (f64::from(format.width - 1) - wires.iter().map(peak).fold(1e-9, f64::max).log2())
                .floor()
                .min(LONGEST_REGISTER_SHIFT.into()) as i32
        };
        let first_room = analysis.rows().map(room).min().unwrap_or(0);
        let last = fraction_bits(format, Direction::Inverse, room(&[1.0]).min(first_room))?;
        let gain =
            |basis: &[f64]| if format.scaled { (size as f64).sqrt() / norm(basis) } else { 1.0 };
        let gains: Vec<f64> = synthesis.transpose().rows().map(gain).collect();
        let (least, largest) =
            gains.iter().fold((f64::INFINITY, 0f64), |(least, largest), &gain| {
                (least.min(gain), largest.max(gain))
            });
        // The first pass takes what room it has, unless the wires are wide and its gain is small.
        let first = if format.width < 32 {
            first_room
        } else {
            first_room.min(last + (-largest.log2()).round().max(0.0) as i32)
        };
        let entry = first - COEFFICIENT_BITS;
        let (weight_bits, scale_shift) =
            if format.width == 32 && entry == WIDE_WEIGHT_BITS && least >= 0.5 {
                (WIDE_WEIGHT_BITS, 0)
            } else {
                let fitting_16_bits =
                    (LARGEST_SCALE_BITS - (largest * largest).log2()).floor() as i32 - entry;
                let scale_shift = if format.width as i32 + NARROW_SCALE_BITS <= 32 {
                    NARROW_SCALE_BITS
                } else {
                    fitting_16_bits.max(32 - format.width as i32).clamp(0, LONGEST_REGISTER_SHIFT)
                };
                (WEIGHT_BITS - largest.log2().ceil() as i32, scale_shift)
            };
        let weights =
            gains.iter().map(|gain| (gain * 2f64.powi(weight_bits)).round() as i32).collect();
        let scales = Scales::Products(weights, 2 * weight_bits - entry - scale_shift);
        let wired = Self {
            direction: Direction::Inverse,
            program,
            width: format.width,
            nearest: format.nearest,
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
    pub fn forward(
        program: FlowGraph,
        format: WireFormat,
        inverse: Option<&Self>,
    ) -> Result<Self, String> {
        let (size, analysis) = (program.size, program.matrix());
        if let Some(row) = analysis.rows().position(|row| norm(row) == 0.0) {
            return Err(format!("y{row} of the graph is always zero; check its names and signs"));
        }
        // This gives the outputs' range, if no wire overflows.
        let pass = |input: Range| {
            let ranges = program.ranges(input, Wires { width: None, nearest: format.nearest });
            ranges
                .values
                .iter()
                .chain(&ranges.outputs)
                .all(|range| range.bits() <= format.width)
                .then(|| Range::hull(ranges.outputs))
        };
        let input = |bits: i32| Range::of_bits((RESIDUAL_BITS + bits) as u32);
        let middle_shift = |bits: i32| {
            let middle = pass(input(bits))?;
            (0..format.width as i32).find(|shift| {
                let added = Stage::Add((half(*shift) - 1).max(0)).range(middle);
                added.bits() <= format.width && pass(Stage::Shift(-shift).range(added)).is_some()
            })
        };
        let most = (0..=format.width as i32 - RESIDUAL_BITS)
            .rev()
            .find(|&bits| middle_shift(bits).is_some());
        let fraction_bits = fraction_bits(format, Direction::Forward, most.unwrap_or(-1))?;
        let middle_shift = middle_shift(fraction_bits)
            .ok_or("the forward does not fit its wires; widen them, or give fewer fraction bits")?;

        let exact = match inverse {
            None => {
                let length =
                    |row: &[f64]| if format.scaled { norm(row) } else { (size as f64).sqrt() };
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
        let usual = if format.width <= 16 {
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
            width: format.width,
            nearest: format.nearest,
            scales,
            scale_shift,
            middle_shift,
            fraction_bits,
        };
        wired.check().map(|()| wired)
    }

    /// Fits a forward that has no inverse of its own, and so need not be invertible.
    pub fn alone(mut program: FlowGraph, format: WireFormat) -> Result<Self, String> {
        if !format.scaled && program.matrix().rows().all(|row| norm(row) > 0.0) {
            undo::level(&mut program);
        }
        Self::forward(program, format, None)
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

    /// Fits both directions of a graph whose steps can be undone.
    pub fn pair(forward: FlowGraph, format: WireFormat) -> Result<Directions<Self>, String> {
        let inverse = undo::backwards(&forward).ok_or("its steps cannot be undone")?;
        Self::both(forward, inverse, format)
    }

    pub fn both(
        mut forward: FlowGraph,
        mut inverse: FlowGraph,
        format: WireFormat,
    ) -> Result<Directions<Self>, String> {
        if !format.scaled {
            undo::balance(&mut forward, &mut inverse)?;
        }
        let inverse = Self::inverse(inverse, format)?;
        Ok(Directions { forward: Self::forward(forward, format, Some(&inverse))?, inverse })
    }
}
