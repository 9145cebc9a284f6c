//! A forward or an inverse that is defined by a flow graph in fixed-width integer arithmetic.

use super::datapath::{Axis, Datapath, Stage, half};
use super::direction::Direction;
use super::widths::Range;
use crate::flow::program::{FlowGraph, Wires};
use crate::flow::text::{LONGEST_SHIFT, MOST_STEPS};

pub const WIDTHS: std::ops::RangeInclusive<u32> = 12..=32;
/// An N-point graph must have fewer than N times this many values live at once.
pub const LIVE_VALUES_A_POINT: usize = 16;
/// On 16-bit wires, scale factors are in Q15, the format of SIMD rounding multiplications such as
/// `pmulhrsw`.
pub const NARROW_SCALE_BITS: i32 = 15;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Scales {
    /// One scale factor for each coefficient, in row-major order.
    Each(Vec<i32>),
    /// Separable scale factors, as one weight for each 1-D frequency and a shift. The factor of
    /// coefficient (v, u) is the product of weights v and u, shifted right with rounding.
    Products(Vec<i32>, i32),
}

/// The kind of operation that applying the scale factors takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scaling {
    /// All factors are 2 to this power, so they need no multiplier.
    Shift(i32),
    /// All factors are below 1, so scaling never widens a value.
    Fractions,
    Any,
}

/// A flow graph together with the fixed-point parameters that make it a bit-exact 2-D transform:
/// the word width, the rounding of right shifts, the scale factors and the shifts around the
/// passes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Wired {
    pub direction: Direction,
    pub program: FlowGraph,
    pub width: u32,
    pub nearest: bool,
    pub scales: Scales,
    /// The fraction bits of the scales.
    pub scale_shift: i32,
    /// The right shift between the passes.
    pub middle_shift: i32,
    /// The fraction bits of a sample of 8-bit video, at the input of a forward or the output of an
    /// inverse. Each further bit of depth takes one of them away.
    pub fraction_bits: i32,
}

impl Wired {
    pub fn size(&self) -> usize {
        self.program.size
    }

    pub fn wires(&self) -> Wires {
        Wires { width: Some(self.width), nearest: self.nearest }
    }

    /// Returns the scale factor of each coefficient, in row-major order.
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

    pub fn scaling(&self) -> Scaling {
        let scales = self.scale_table();
        if scales[0].count_ones() == 1 && scales.iter().all(|&scale| scale == scales[0]) {
            Scaling::Shift(scales[0].trailing_zeros() as i32 - self.scale_shift)
        } else if scales.iter().all(|&scale| i64::from(scale) < 1 << self.scale_shift) {
            Scaling::Fractions
        } else {
            Scaling::Any
        }
    }

    /// Sets every scale factor of a forward to 2^`shift`.
    pub fn scale_by_shift(&mut self, shift: i32) {
        self.scale_shift = NARROW_SCALE_BITS.max(-shift);
        self.scales =
            Scales::Each(vec![1 << (self.scale_shift + shift).min(30); self.size().pow(2)]);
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

    /// Validates the graph, the scale factors and the shifts against the limits that the kernels
    /// rely on. They may have been read from a user's file or a bitstream.
    pub fn check(&self) -> Result<(), String> {
        let (program, size) = (&self.program, self.size());
        let is_ordered = (size..).zip(&program.steps).all(|(value, step)| {
            step.terms().all(|term| term.value < value) && !(step.0.negative && step.1.is_some())
        }) && program.terms().all(|term| term.value < size + program.steps.len());
        let (scales, product_shift) = match &self.scales {
            Scales::Each(scales) => (scales, 0),
            Scales::Products(weights, shift) => (weights, *shift),
        };
        // A forward's scaling and the product of two weights are computed in 64 bits, and
        // everything else in 32 bits. That bounds the shift that can follow each.
        const LONGEST_IN_64_BITS: i32 = 60;
        const LONGEST_IN_32_BITS: i32 = 30;
        let scale_shift = if self.direction == Direction::Forward {
            (self.scale_shift - 1, LONGEST_IN_64_BITS - 1)
        } else {
            (self.scale_shift, LONGEST_IN_32_BITS)
        };
        let shifts = [
            scale_shift,
            (self.middle_shift, LONGEST_IN_32_BITS),
            (self.fraction_bits, LONGEST_IN_32_BITS),
            (product_shift, LONGEST_IN_64_BITS),
        ];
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
}

impl Wired {
    /// Whether a SIMD kernel with 16-bit lanes is bit-exact with the datapath for every valid
    /// input.
    pub fn fits_16_bit_lanes(&self) -> bool {
        let has_short_shifts = self.program.terms().all(|term| term.shift.abs() <= 15)
            && self.middle_shift.max(self.fraction_bits) <= 14;
        self.width == 16
            && self.scale_shift == NARROW_SCALE_BITS
            && has_short_shifts
            && (self.direction == Direction::Inverse || self.forward_stays_in_16_bits())
    }

    /// Whether the forward's values fit 16 bits, even with the offset between the passes added, and
    /// even when multiplied by the integer part of their scales.
    fn forward_stays_in_16_bits(&self) -> bool {
        let pass = |input| self.program.ranges(input, self.wires()).outputs;
        let (input, scales) = (Range::of_bits(9 + self.fraction_bits as u32), self.scale_table());
        let fits = |(column, first_pass): (usize, Range)| {
            let with_offset = Stage::Add(self.middle_offset()).range(first_pass);
            let integer_parts = || {
                scales[column..].iter().step_by(self.size()).map(|scale| scale >> NARROW_SCALE_BITS)
            };
            let stays =
                |(range, integer_part)| Stage::Scale(vec![integer_part]).range(range).bits() <= 16;
            with_offset.bits() <= 16
                && (integer_parts().all(|integer_part| integer_part <= 1)
                    || pass(Stage::Shift(-self.middle_shift).range(with_offset))
                        .into_iter()
                        .zip(integer_parts())
                        .all(stays))
        };
        input.bits() <= 16 && pass(input).into_iter().enumerate().all(fits)
    }
}
