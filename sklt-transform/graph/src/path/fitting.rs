//! Fits a flow graph to wires of a given width, by choosing its fraction bits, shifts and scales.
//!
//! Samples enter a forward with as many fraction bits as the first pass can take without overflow.
//! The right shift between the passes is the smallest with which the second pass does not overflow.
//! Each coefficient is then multiplied by a scale factor that compensates for both shifts and for
//! the lengths of the graph's rows, so that it has the magnitude that HM's quantiser expects.
//!
//! An inverse applies its scale factors first. Its wires must hold the residual plus the
//! quantisation error, so they are sized for a bound on that error. Beyond the bound, values wrap
//! around in a defined way.
//!
//! No result of this module may change between releases. Bitstreams refer to built-in graphs by
//! name, and users' files hold no scale factors, so both rely on the same fit being computed again.

use super::datapath::{Stage, half};
use super::direction::{Direction, Directions};
use super::widths::Range;
use super::wired::{NARROW_SCALE_BITS, Scales, Scaling, Wired};
use crate::flow::program::{FlowGraph, Wires};
use crate::flow::undo;
use crate::matrix::{Matrix, norm};

/// A residual of 8-bit video has this many bits, with its sign.
const RESIDUAL_BITS: i32 = 9;
/// In HM, the DC coefficient of 8-bit video is the block's mean with this many fraction bits.
const COEFFICIENT_BITS: i32 = 7;
/// The longest shift that is allowed on a value in a 32-bit register.
const LONGEST_REGISTER_SHIFT: i32 = 30;
/// An inverse's scale factor is the product of two weights, one for the row and one for the column.
/// The weights have this many fraction bits in the built-in sets `lean` and `fine`, and in any
/// other inverse on 32-bit wires with the same input shift and no gain below 1/2. A scaled
/// coefficient then already has the fraction bits of the first pass, and needs no shift.
const WIDE_WEIGHT_BITS: i32 = 12;
/// In any other inverse, the largest weight has this many bits, for a relative error of 2^−20.
const WEIGHT_BITS: i32 = 20;
/// A scale factor stays just under 15 bits, so that its product with a 16-bit coefficient fits in
/// 32 bits even with the rounding offset added.
const LARGEST_SCALE_BITS: f64 = 14.99;
/// The smallest integer scale factor that an inverse may have. Rounding a smaller one to an integer
/// could change it by more than 0.5 / 16, which is 3%.
const LEAST_SCALE: i32 = 16;
/// On wires of more than 16 bits, a forward's scale factors have this many fraction bits by
/// default, plus log2 of the block's area.
const WIDE_SCALE_BITS: i32 = 17;
/// A forward's scale factors keep their default fraction bits if log2 of the smallest factor, as an
/// integer, is then in this range. That factor is then precise enough, and the larger ones still
/// fit.
const ACCEPTABLE_SCALE_BITS: std::ops::Range<f64> = 12.0..20.0;
/// By default, a sample of 8-bit video gets at most this many fraction bits, even if more would
/// fit.
const USUAL_FRACTION_BITS: Directions<i32> = Directions { forward: 10, inverse: 19 };
/// The magnitude of a residual of 8-bit video is at most 2^8.
const LARGEST_RESIDUAL: f64 = 256.0;
/// An inverse has headroom for a quantisation error of this size in a sample of 8-bit video. It is
/// two quantiser steps at QP 51, where the step is 2^((51 − 4) / 6) = 228. With a dead-zone
/// quantiser, the error has a standard deviation of 0.4 steps, so the bound is five standard
/// deviations.
const QUANTISATION_ERROR: f64 = 456.0;

/// What a designer may choose about a graph's wires.
#[derive(Clone, Copy, Debug)]
pub struct WireFormat {
    pub width: u32,
    pub nearest: bool,
    /// The number of fraction bits that a sample of 8-bit video has at the input of the forward and
    /// at the output of the inverse. `None` selects as many as fit without overflow, up to
    /// `USUAL_FRACTION_BITS`.
    pub fraction_bits: Directions<Option<i32>>,
    /// Whether each coefficient is multiplied by a scale factor that normalises its basis function.
    /// If not, only shifts are applied, and each basis function keeps its length up to a power of
    /// two.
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

fn l1_norm(row: &[f64]) -> f64 {
    row.iter().map(|entry| entry.abs()).sum()
}

/// Returns the fraction bits that `format` asks for, or else the default. `most` is the largest
/// number with which no wire overflows, and is negative if the graph overflows even with none.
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
    /// Fits an inverse graph. The scale factors give its basis functions unit length, as the
    /// quantiser assumes. The fraction bits leave headroom for the largest residual plus the
    /// quantisation error.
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
        // This gives the most fraction bits with which no wire of a pass overflows. A wire's value
        // is a separable function of the residual block. `wires` holds its weights along the pass,
        // and `line` holds those across it: a basis function in the first pass, and a single 1 in
        // the second.
        let headroom = |line: &[f64]| {
            let peak = |wire: &Vec<f64>| {
                LARGEST_RESIDUAL * l1_norm(line) * l1_norm(wire)
                    + QUANTISATION_ERROR * norm(line) * norm(wire)
            };
            (f64::from(format.width - 1) - wires.iter().map(peak).fold(1e-9, f64::max).log2())
                .floor()
                .min(LONGEST_REGISTER_SHIFT.into()) as i32
        };
        let first_pass_headroom = analysis.rows().map(headroom).min().unwrap_or(0);
        let second_pass_bits =
            fraction_bits(format, Direction::Inverse, headroom(&[1.0]).min(first_pass_headroom))?;
        let gain =
            |basis: &[f64]| if format.scaled { (size as f64).sqrt() / norm(basis) } else { 1.0 };
        let gains: Vec<f64> = synthesis.transpose().rows().map(gain).collect();
        let (least, largest) =
            gains.iter().fold((f64::INFINITY, 0f64), |(least, largest), &gain| {
                (least.min(gain), largest.max(gain))
            });
        // On wires of under 32 bits, the first pass uses all the fraction bits that fit. On 32-bit
        // wires, it exceeds the second pass's fraction bits only by enough to make up for gains
        // below 1.
        let first_pass_bits = if format.width < 32 {
            first_pass_headroom
        } else {
            first_pass_headroom.min(second_pass_bits + (-largest.log2()).round().max(0.0) as i32)
        };
        let input_shift = first_pass_bits - COEFFICIENT_BITS;
        let (weight_bits, scale_shift) =
            if format.width == 32 && input_shift == WIDE_WEIGHT_BITS && least >= 0.5 {
                (WIDE_WEIGHT_BITS, 0)
            } else {
                let fitting_16_bits =
                    (LARGEST_SCALE_BITS - (largest * largest).log2()).floor() as i32 - input_shift;
                let scale_shift = if format.width as i32 + NARROW_SCALE_BITS <= 32 {
                    NARROW_SCALE_BITS
                } else {
                    fitting_16_bits.max(32 - format.width as i32).clamp(0, LONGEST_REGISTER_SHIFT)
                };
                (WEIGHT_BITS - largest.log2().ceil() as i32, scale_shift)
            };
        let weights =
            gains.iter().map(|gain| (gain * 2f64.powi(weight_bits)).round() as i32).collect();
        let scales = Scales::Products(weights, 2 * weight_bits - input_shift - scale_shift);
        let wired = Self {
            direction: Direction::Inverse,
            program,
            width: format.width,
            nearest: format.nearest,
            scales,
            scale_shift,
            middle_shift: first_pass_bits - second_pass_bits,
            fraction_bits: second_pass_bits,
        };
        wired.check()?;
        let is_precise = wired.scale_table().iter().all(|&scale| scale >= LEAST_SCALE);
        is_precise.then_some(wired).ok_or("the inverse's scales are too coarse; give it more fraction bits, or make its gains more alike".into())
    }

    /// Fits a forward graph. Its scale factors make the round trip through `inverse` have unit
    /// gain. If no inverse is given, they give the forward's rows unit length.
    pub fn forward(
        program: FlowGraph,
        format: WireFormat,
        inverse: Option<&Self>,
    ) -> Result<Self, String> {
        let (size, analysis) = (program.size, program.matrix());
        if let Some(row) = analysis.rows().position(|row| norm(row) == 0.0) {
            return Err(format!("y{row} of the graph is always zero; check its names and signs"));
        }
        // This gives the range of one pass's outputs, or `None` if any wire can overflow.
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

        let exact_scales = match inverse {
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
        let exact_scales: Vec<f64> = exact_scales
            .rows()
            .flatten()
            .map(|scale| scale * 2f64.powi(middle_shift - fraction_bits))
            .collect();
        let least = exact_scales.iter().copied().fold(f64::INFINITY, f64::min);
        let default_shift = if format.width <= 16 {
            NARROW_SCALE_BITS
        } else {
            WIDE_SCALE_BITS + 2 * size.ilog2() as i32
        };
        let scale_shift =
            if ACCEPTABLE_SCALE_BITS.contains(&(least.log2() + f64::from(default_shift))) {
                default_shift
            } else {
                // An oversized shift is not clamped here, so that `check` can report it.
                (f64::from(NARROW_SCALE_BITS) - least.log2()).max(1.0) as i32
            };
        // A scale factor that overflows 32 bits becomes 0, which `check` reports as out of range.
        let scales = Scales::Each(
            exact_scales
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

    /// Fits a forward that is not paired with an inverse graph, and so need not be invertible.
    pub fn alone(mut program: FlowGraph, format: WireFormat) -> Result<Self, String> {
        if !format.scaled && program.matrix().rows().all(|row| norm(row) > 0.0) {
            undo::level(&mut program);
        }
        Self::forward(program, format, None)
    }

    /// Returns the matrix of a forward that was fitted without an inverse, including its scaling.
    /// The rows have unit length, or only about that if the scaling is a mere shift.
    pub fn matrix(&self) -> Matrix {
        let Scaling::Shift(shift) = self.scaling() else {
            return self.program.matrix().with_unit_rows();
        };
        let bits = shift + self.fraction_bits - self.middle_shift - COEFFICIENT_BITS;
        let gain = (self.size() as f64 * 2f64.powi(bits)).sqrt();
        self.program.matrix().map(|entry| entry * gain)
    }

    /// Derives the inverse by undoing the forward's steps in reverse order, and fits both
    /// directions.
    pub fn pair(forward: FlowGraph, format: WireFormat) -> Result<Directions<Self>, String> {
        let inverse = undo::backwards(&forward).ok_or("its steps cannot be undone")?;
        Self::both(forward, inverse, format)
    }

    /// Fits a given forward graph and a given inverse graph as a pair. The inverse is fitted first,
    /// because the scale factors of the forward are derived from those of the inverse.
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
