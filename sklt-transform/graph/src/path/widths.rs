//! Range analysis: bounds the value on each wire, which gives the wire's width and the cost in
//! adder bits.

use super::datapath::{Datapath, Stage};
use crate::flow::program::{FlowGraph, Step, Wires};

/// The least and the greatest value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Range(pub i64, pub i64);

impl Range {
    pub fn of_bits(bits: u32) -> Self {
        Self(-1 << (bits - 1), (1 << (bits - 1)) - 1)
    }

    /// Returns the bits that hold the range in two's complement.
    pub fn bits(self) -> u32 {
        65 - (self.0 ^ self.0 >> 63).max(self.1 ^ self.1 >> 63).leading_zeros()
    }

    pub fn hull(ranges: impl IntoIterator<Item = Self>) -> Self {
        ranges.into_iter().reduce(|a, b| Self(a.0.min(b.0), a.1.max(b.1))).unwrap_or(Self(0, 0))
    }
}

/// The ranges of the values in one 1-D pass. `values` covers the graph's inputs and then the
/// results of its steps. `outputs` covers the outputs, after their final shifts and signs.
pub struct PassRanges {
    pub values: Vec<Range>,
    pub outputs: Vec<Range>,
}

impl FlowGraph {
    pub fn ranges(&self, input: Range, wires: Wires) -> PassRanges {
        self.ranges_of(vec![input; self.size], wires)
    }

    /// Bounds every value by affine arithmetic, given a range for each input. A value is tracked as
    /// a weighted sum of independent unknowns: the inputs, the rounding error of each right shift,
    /// and each value that may have wrapped around. In a graph without right shifts or wrapping,
    /// the bounds are tight: some input reaches each of them.
    pub fn ranges_of(&self, inputs: Vec<Range>, wires: Wires) -> PassRanges {
        let mut unknowns: Vec<_> =
            inputs.iter().map(|input| (input.0 as f64, input.1 as f64)).collect();
        let unit_vector =
            |index: usize| -> Vec<f64> { (0..=index).map(|at| f64::from(at == index)).collect() };
        let mut sums: Vec<Vec<f64>> = (0..self.size).map(unit_vector).collect();
        let mut values = inputs;
        for step in
            self.steps.iter().copied().chain(self.outputs.iter().map(|&term| Step(term, None)))
        {
            let mut sum = vec![0.0; unknowns.len()];
            for term in step.terms() {
                sum.iter_mut()
                    .zip(&sums[term.value])
                    .for_each(|(total, weight)| *total += weight * term.factor());
                if term.shift < 0 {
                    let (unit, half) = (term.factor().abs(), if wires.nearest { 0.5 } else { 0.0 });
                    unknowns.push((half + unit - 1.0, half));
                    sum.push(term.factor().signum());
                }
            }
            let ends = sum.iter().zip(&unknowns).map(|(weight, (low, high))| {
                ((weight * low).min(weight * high), (weight * low).max(weight * high))
            });
            let (low, high) = ends.fold((0.0, 0.0), |(low, high), end| (low + end.0, high + end.1));
            let mut range = Range((low - 1e-6).ceil() as i64, (high + 1e-6).floor() as i64);
            if let Some(width) = wires.width.filter(|&width| range.bits() > width) {
                range = Range::of_bits(width);
                sum = unit_vector(unknowns.len());
                unknowns.push((range.0 as f64, range.1 as f64));
            }
            sums.push(sum);
            values.push(range);
        }
        PassRanges { outputs: values.split_off(self.size + self.steps.len()), values }
    }

    /// The widths of all adders' results in one pass, summed.
    pub fn adder_bits(&self, ranges: &PassRanges) -> usize {
        let adders =
            self.steps.iter().zip(&ranges.values[self.size..]).filter(|(step, _)| step.1.is_some());
        adders.map(|(_, range)| range.bits() as usize).sum()
    }
}

impl Stage {
    /// Returns a range that contains every result of this stage, if all its inputs lie in `input`.
    pub fn range(&self, input: Range) -> Range {
        let at = |place: usize| {
            [input.0, input.1].map(|end| self.of_one(end, place)).map(|end| Range(end, end))
        };
        match self {
            Self::Pass(_, program, wires) => Range::hull(program.ranges(input, *wires).outputs),
            Self::Wrap(bits) if input.bits() > *bits => Range::of_bits(*bits),
            Self::Scale(scales) => Range::hull((0..scales.len()).flat_map(at)),
            _ => Range::hull(at(0)),
        }
    }
}

impl Datapath {
    /// Returns the range of the values at the input of each stage, followed by the range at the
    /// datapath's output.
    pub fn ranges(&self) -> Vec<Range> {
        let mut ranges = vec![Range::of_bits(self.input_bits)];
        self.stages.iter().enumerate().for_each(|(at, stage)| ranges.push(stage.range(ranges[at])));
        ranges
    }

    /// Sums the adders' widths over both passes. Rounding, clipping and scales are left out.
    pub fn adder_bits(&self) -> usize {
        let bits = |(stage, input): (&Stage, Range)| match stage {
            Stage::Pass(_, program, wires) => {
                let program = program.pruned(self.kept);
                program.adder_bits(&program.ranges(input, *wires))
            }
            _ => 0,
        };
        // A low-pass forward first adds neighbouring samples. That takes N adders of `input_bits` −
        // 1 bits for a row, and N adders of `input_bits` bits for a column.
        let sums =
            if self.is_low_pass { self.size * (2 * self.input_bits as usize - 1) } else { 0 };
        sums + self.stages.iter().zip(self.ranges()).map(bits).sum::<usize>()
    }
}
