//! A direction that is defined by a flow graph on wires of a fixed width.

use super::datapath::{Axis, Datapath, Direction, Stage, half};
use super::widths::Range;
use crate::flow::program::{Program, Wires};
use crate::flow::text::{LONGEST_SHIFT, MOST_STEPS};
use crate::matrix::{Matrix, norm};

pub const WIDTHS: std::ops::RangeInclusive<u32> = 12..=32;
/// A graph may hold this many values at once for each point.
pub const LIVE_VALUES_A_POINT: usize = 16;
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
}

impl Word {
    pub const WIDE: Self = Self { width: 32, nearest: false, fraction_bits: [None; 2] };
    pub const NARROW: Self = Self { width: 16, nearest: true, ..Self::WIDE };
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Scales {
    /// One for each coefficient, in row order.
    Each(Vec<i32>),
    /// One for each frequency. A coefficient's is the product of two, with a rounded right shift.
    Products(Vec<i32>, i32),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Wired {
    pub direction: Direction,
    pub program: Program,
    pub width: u32,
    pub nearest: bool,
    pub scales: Scales,
    /// The fraction bits of the scales.
    pub scale_shift: i32,
    /// The right shift between the passes.
    pub middle_shift: i32,
    /// The fraction bits of a sample of 8-bit video, where it enters or leaves.
    pub fraction_bits: i32,
}

fn magnitude(row: &[f64]) -> f64 {
    row.iter().map(|entry| entry.abs()).sum()
}

/// The fraction bits to use, given the most that fit.
fn fraction_bits(word: Word, direction: Direction, most: i32) -> Result<i32, String> {
    let side = ["forward", "inverse"][direction as usize];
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
    pub fn size(&self) -> usize {
        self.program.size
    }

    pub fn wires(&self) -> Wires {
        Wires { width: Some(self.width), nearest: self.nearest }
    }

    /// Each coefficient's scale, in row order.
    pub fn scale_table(&self) -> Vec<i32> {
        match &self.scales {
            Scales::Each(scales) => scales.clone(),
            Scales::Products(weights, shift) => {
                let product =
                    |a: i32, b: i32| ((i64::from(a) * i64::from(b) + half(*shift)) >> shift) as i32;
                weights.iter().flat_map(|&a| weights.iter().map(move |&b| product(a, b))).collect()
            }
        }
    }

    /// The forward rounds halves down between its passes. Rounded up, the most negative samples could
    /// take the second pass one step past its range, which would cost every wire a bit.
    pub fn middle_offset(&self) -> i64 {
        (half(self.middle_shift) - i64::from(self.direction == Direction::Forward)).max(0)
    }

    pub fn datapath(&self, bit_depth: u32) -> Datapath {
        let fraction_bits = self.fraction_bits - (bit_depth as i32 - 8);
        let pass = |axis| Stage::Pass(axis, self.program.clone(), self.wires());
        let passes = |path: Datapath| {
            let path = path
                .then(pass(Axis::Rows))
                .then(Stage::Add(self.middle_offset()))
                .then(Stage::Wrap(32));
            path.then(Stage::Shift(-self.middle_shift)).then(pass(Axis::Columns))
        };
        let (start, scale) = (
            Datapath::new(self.size(), self.direction, bit_depth),
            Stage::Scale(self.scale_table()),
        );
        match self.direction {
            Direction::Forward => {
                passes(start.then(Stage::Shift(fraction_bits))).then(scale).round(self.scale_shift)
            }
            Direction::Inverse => passes(
                start.then(scale).round_in_32(self.scale_shift).then(Stage::Wrap(self.width)),
            )
            .round_in_32(fraction_bits),
        }
        .then(Stage::Clip)
    }

    /// Checks numbers that may come from anywhere against the limits that the kernels rely on.
    pub fn check(&self) -> Result<(), String> {
        let (program, size) = (&self.program, self.size());
        let is_ordered = (size..).zip(&program.steps).all(|(value, step)| {
            step.terms().all(|term| term.value < value) && !(step.0.negative && step.1.is_some())
        }) && program.terms().all(|term| term.value < size + program.steps.len());
        let (scales, product_shift) = match &self.scales {
            Scales::Each(scales) => (scales, 0),
            Scales::Products(weights, shift) => (weights, *shift),
        };
        let scale_shift = if self.direction == Direction::Forward {
            (self.scale_shift - 1, 59)
        } else {
            (self.scale_shift, 30)
        };
        let shifts =
            [scale_shift, (self.middle_shift, 30), (self.fraction_bits, 30), (product_shift, 60)];
        let faults = [
            (program.steps.len() > MOST_STEPS, format!("it has more than {MOST_STEPS} steps")),
            (!is_ordered, "a step reads a value that is not there yet".into()),
            (
                program.terms().any(|term| term.shift.abs() > LONGEST_SHIFT),
                format!("a shift is longer than {LONGEST_SHIFT} bits"),
            ),
            (!WIDTHS.contains(&self.width), "its wires do not have 12 to 32 bits".into()),
            (
                scales.iter().any(|&scale| scale <= 0)
                    || shifts.iter().any(|&(shift, most)| !(0..=most).contains(&shift)),
                "a scale or a shift is out of range; make the rows' lengths more alike".into(),
            ),
        ];
        match faults.into_iter().find(|fault| fault.0) {
            Some((_, reason)) => Err(reason),
            None if self.program.slots().1 > LIVE_VALUES_A_POINT * size - 1 => Err(format!(
                "it holds {} or more values at once; use each sooner after it is made",
                LIVE_VALUES_A_POINT * size
            )),
            None => Ok(()),
        }
    }

    /// Scales an inverse so that its basis functions have unit length, as the quantiser assumes. The
    /// wires leave room for the largest residual, and for the quantiser's error on top of it.
    pub fn inverse(program: Program, word: Word) -> Result<Self, String> {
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
                .min(30.0) as i32
        };
        let first_room = analysis.rows().map(room).min().unwrap_or(0);
        let last = fraction_bits(word, Direction::Inverse, room(&[1.0]).min(first_room))?;
        let gains: Vec<f64> =
            synthesis.transpose().rows().map(|basis| (size as f64).sqrt() / norm(basis)).collect();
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
        // Coefficients have 7 fraction bits more than a sample's share of them.
        let entry = first - 7;
        let (weight_bits, scale_shift) = if word.width == 32 && entry == 12 && least >= 0.5 {
            (12, 0)
        } else {
            let fitting_16_bits = (14.99 - (largest * largest).log2()).floor() as i32 - entry;
            let scale_shift = if word.width <= 17 {
                15
            } else {
                fitting_16_bits.max(32 - word.width as i32).clamp(0, 30)
            };
            (20 - largest.log2().ceil() as i32, scale_shift)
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
        let is_precise = wired.scale_table().iter().all(|&scale| scale >= 16);
        is_precise.then_some(wired).ok_or("the inverse's scales are too coarse; give it more fraction bits, or make its gains more alike".into())
    }

    /// The forward whose scales complete the round trip through `inverse`. Without one, they give
    /// the forward's own rows unit length.
    pub fn forward(program: Program, word: Word, inverse: Option<&Self>) -> Result<Self, String> {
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
        let input = |bits: i32| Range::of_bits(9 + bits as u32);
        let middle_shift = |bits: i32| {
            let middle = pass(input(bits))?;
            (0..word.width as i32).find(|shift| {
                let added = Stage::Add((half(*shift) - 1).max(0)).range(middle);
                added.bits() <= word.width && pass(Stage::Shift(-shift).range(added)).is_some()
            })
        };
        let most = (0..=word.width as i32 - 9).rev().find(|&bits| middle_shift(bits).is_some());
        let fraction_bits = fraction_bits(word, Direction::Forward, most.unwrap_or(-1))?;
        let middle_shift = middle_shift(fraction_bits)
            .ok_or("the forward does not fit its wires; widen them, or give fewer fraction bits")?;

        let exact = match inverse {
            None => {
                let lengths: Vec<f64> = analysis.rows().map(norm).collect();
                Matrix::from_fn(size, |v, u| 128.0 / size as f64 / (lengths[v] * lengths[u]))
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
        let usual = if word.width <= 16 { 15 } else { 17 + 2 * size.ilog2() as i32 };
        let scale_shift = if (12.0..20.0).contains(&(least.log2() + f64::from(usual))) {
            usual
        } else {
            (15.0 - least.log2()).clamp(1.0, 61.0) as i32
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

    /// Both directions of a graph that can be undone.
    pub fn pair(forward: Program, word: Word) -> Result<[Self; 2], String> {
        let inverse = Self::inverse(
            crate::undo::backwards(&forward).ok_or("its steps cannot be undone")?,
            word,
        )?;
        Ok([Self::forward(forward, word, Some(&inverse))?, inverse])
    }
}
