//! The search for a set within a budget of adder bits. Each size is designed separately, and each
//! coefficient has a scale, so the rows may have any norm.

use super::anneal::{Archive, Attempt, keep_better};
use super::parts::{DesignedGraph, OddPart, SIZE_WEIGHTS, allocate_adders, improve, work};
use sklt_graph::lifting::{Lifting, Step};
use sklt_graph::{FlowGraph, Term, WireFormat, Wired};

/// The approximate adder bits that one adder of a graph costs, summed over both passes and both
/// directions.
const BITS_PER_ADDER: usize = 56;

pub struct ScaledRequest<'a> {
    /// Each size to design, with its limit on the adder depth.
    pub sizes: &'a [(usize, usize)],
    pub adder_bits: usize,
    pub correlations: &'a [f64],
    pub seed: u64,
}

/// Joins the butterflies and the odd parts of one size into a flow graph. Its outputs are sorted by
/// falling variance, as HEVC's coefficient scan expects.
fn assemble(size: usize, parts: &[(&OddPart, &[Step])]) -> FlowGraph {
    let mut design = Lifting { steps: Vec::new(), outputs: (0..size).map(Term::of).collect() };
    for points in (0..size.ilog2()).rev().map(|level| 1 << level) {
        let difference = |wire: usize| 2 * points - 1 - wire;
        design.steps.extend((0..points).map(|a| Step::Rotate { a, b: difference(a), shift: 0 }));
        let part_steps = parts
            .iter()
            .filter(|(part, _)| (part.size, part.points) == (size, points))
            .flat_map(|(_, steps)| *steps);
        design.steps.extend(part_steps.map(|&step| match step {
            Step::Rotate { a, b, shift } => {
                Step::Rotate { a: difference(a), b: difference(b), shift }
            }
            Step::Lift { a, b, shift, negative } => {
                Step::Lift { a: difference(a), b: difference(b), shift, negative }
            }
        }));
    }
    let matrix = design.forward().matrix().with_unit_rows();
    let variance = |wire: usize| -> f64 {
        let pairs = (0..size * size).map(|at| (at / size, at % size));
        pairs
            .map(|(a, b)| matrix[(wire, a)] * matrix[(wire, b)] * 0.9f64.powi(a.abs_diff(b) as i32))
            .sum()
    };
    design.outputs[1..].sort_by(|a, b| variance(b.value).total_cmp(&variance(a.value)));
    design.forward()
}

impl ScaledRequest<'_> {
    /// Returns the sum of the amounts that `search` will report to its `progress`.
    pub fn work(&self) -> u64 {
        work(&self.parts())
    }

    fn parts(&self) -> Vec<OddPart> {
        let of_size = |&(size, depth): &(usize, usize)| {
            let weight =
                SIZE_WEIGHTS.iter().find(|entry| entry.0 == size).map_or(1.0, |entry| entry.1);
            let part = move |level: u32| OddPart {
                size,
                points: size >> level,
                max_depth: depth.saturating_sub(level as usize),
                weight,
                archive: Archive::new(),
            };
            (1..size.ilog2()).map(part)
        };
        self.sizes.iter().flat_map(of_size).collect()
    }

    fn build(&self, parts: &[OddPart], adders: &[usize]) -> Result<Vec<DesignedGraph>, String> {
        let chosen: Vec<(&OddPart, &(f64, Vec<Step>))> =
            parts.iter().zip(adders).map(|(part, adders)| (part, &part.archive[adders])).collect();
        let steps: Vec<(&OddPart, &[Step])> =
            chosen.iter().map(|(part, entry)| (*part, &entry.1[..])).collect();
        let designed = |&(size, _): &(usize, usize)| {
            let graph = assemble(size, &steps);
            let adder_bits = Wired::pair(graph.clone(), WireFormat::NARROW)?
                .iter()
                .map(|wired| wired.datapath(8).adder_bits())
                .sum();
            Ok(DesignedGraph {
                graph,
                adder_bits,
                loss: chosen
                    .iter()
                    .filter(|(part, _)| part.size == size)
                    .map(|(_, entry)| entry.0)
                    .sum(),
            })
        };
        self.sizes.iter().map(designed).collect()
    }

    /// Returns the best designs whose exact count of adder bits fits the request, and the budget of
    /// adders that gave them. The budget starts at an estimate, and is lowered until they fit.
    fn fit(&self, parts: &[OddPart]) -> Result<(Vec<DesignedGraph>, usize), String> {
        let butterflies: usize = self.sizes.iter().map(|(size, _)| 2 * size - 2).sum();
        let mut budget = (self.adder_bits / BITS_PER_ADDER).saturating_sub(butterflies).min(1500);
        loop {
            let designs = self.build(parts, &allocate_adders(parts, budget).1)?;
            let excess = designs
                .iter()
                .map(|design| design.adder_bits)
                .sum::<usize>()
                .saturating_sub(self.adder_bits);
            if excess == 0 || budget == 0 {
                return Ok((designs, budget));
            }
            budget = budget.saturating_sub((excess / (2 * BITS_PER_ADDER)).max(1));
        }
    }

    /// Returns the adder bits of the butterflies alone. No design can have fewer.
    pub fn least_adder_bits(&self) -> Result<usize, String> {
        let mut parts = self.parts();
        parts.iter_mut().for_each(|part| keep_better(&mut part.archive, 0, 0.0, &[][..]));
        Ok(self.build(&parts, &vec![0; parts.len()])?.iter().map(|design| design.adder_bits).sum())
    }

    /// Runs the search, and returns one design for each size.
    pub fn search(&self, progress: &(dyn Fn(u64) + Sync)) -> Result<Vec<DesignedGraph>, String> {
        let mut parts = self.parts();
        let anneal = |attempt: &Attempt| {
            let archive = attempt.run();
            progress(attempt.points.pow(3) as u64);
            archive
        };
        improve(&mut parts, self.correlations, self.seed, anneal, |parts| Ok(self.fit(parts)?.1))?;
        self.fit(&parts).map(|(designs, _)| designs)
    }
}
