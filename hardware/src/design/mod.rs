//! The search for the best set on 16-bit wires within a number of adder bits. It sees Markov models
//! only, and does a fixed amount of seeded work, so the same request gives the same set.

mod anneal;
mod score;
mod template;

use anneal::{Archive, Attempt, keep_better};
use rayon::prelude::*;
use sklt_graph::lifting::{Lifting, Step};
use sklt_graph::{FlowGraph, Term, Wired, Word};

/// How much each size's loss counts: a guess at its share of the coded luma.
const WEIGHTS: [(usize, f64); 4] = [(4, 0.15), (8, 0.3), (16, 0.3), (32, 0.25)];
/// The first round tries these prices of an adder, in dB, to learn what adders buy in each part.
const FIRST_PRICES: [f64; 8] = [1e-5, 3e-5, 1e-4, 3e-4, 6e-4, 1e-3, 3e-3, 1e-2];
const ROUNDS: usize = 5;
const MOVES_A_POINT: usize = 16_000;
/// About what one adder of a graph costs in both passes and both directions.
const BITS_AN_ADDER: usize = 56;

pub struct Request<'a> {
    /// Each size to design, with the most adders in a chain.
    pub sizes: &'a [(usize, usize)],
    pub adder_bits: usize,
    pub correlations: &'a [f64],
    pub seed: u64,
}

pub struct Designed {
    pub program: FlowGraph,
    pub adder_bits: usize,
    /// How far its score is behind the DCT's, in dB.
    pub loss: f64,
}

struct Part {
    size: usize,
    points: usize,
    deepest: usize,
    weight: f64,
    archive: Archive,
}

/// The adders for each part that give the least loss within `budget`, and that loss.
fn allot(parts: &[Part], budget: usize) -> (f64, Vec<usize>) {
    let mut best = vec![(0.0, Vec::new()); budget + 1];
    for part in parts {
        let within = |adders: usize| {
            let options = part
                .archive
                .range(..=adders)
                .map(|(&own, (loss, _))| (best[adders - own].0 + part.weight * loss, own));
            let (loss, own) =
                options.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or((f64::INFINITY, 0));
            (loss, [&best[adders - own].1[..], &[own]].concat())
        };
        best = (0..=budget).map(within).collect();
    }
    best.swap_remove(budget)
}

/// The butterflies and the parts of one size, with the outputs by falling variance, as HEVC's scan expects.
fn assemble(size: usize, parts: &[(&Part, &[Step])]) -> FlowGraph {
    let mut design = Lifting { steps: Vec::new(), outputs: (0..size).map(Term::of).collect() };
    for points in (0..size.ilog2()).rev().map(|level| 1 << level) {
        let difference = |wire: usize| 2 * points - 1 - wire;
        design.steps.extend((0..points).map(|a| Step::Rotate { a, b: difference(a), shift: 0 }));
        let own = parts
            .iter()
            .filter(|(part, _)| (part.size, part.points) == (size, points))
            .flat_map(|(_, steps)| *steps);
        design.steps.extend(own.map(|&step| match step {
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

impl Request<'_> {
    /// How much `search` reports to its `progress`, in all.
    pub fn work(&self) -> u64 {
        (self.parts().iter().map(|part| part.points.pow(3)).sum::<usize>()
            * ROUNDS
            * FIRST_PRICES.len()) as u64
    }

    fn parts(&self) -> Vec<Part> {
        let of_size = |&(size, depth): &(usize, usize)| {
            let weight = WEIGHTS.iter().find(|entry| entry.0 == size).map_or(1.0, |entry| entry.1);
            let part = move |level: u32| Part {
                size,
                points: size >> level,
                deepest: depth.saturating_sub(level as usize),
                weight,
                archive: Archive::new(),
            };
            (1..size.ilog2()).map(part)
        };
        self.sizes.iter().flat_map(of_size).collect()
    }

    fn build(&self, parts: &[Part], adders: &[usize]) -> Result<Vec<Designed>, String> {
        let chosen: Vec<(&Part, &(f64, Vec<Step>))> =
            parts.iter().zip(adders).map(|(part, adders)| (part, &part.archive[adders])).collect();
        let steps: Vec<(&Part, &[Step])> =
            chosen.iter().map(|(part, entry)| (*part, &entry.1[..])).collect();
        let designed = |&(size, _): &(usize, usize)| {
            let program = assemble(size, &steps);
            let adder_bits = Wired::pair(program.clone(), Word::NARROW)?
                .iter()
                .map(|wired| wired.datapath(8).adder_bits())
                .sum();
            Ok(Designed {
                program,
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

    /// The best choice whose exact adder bits fit, and the adders that it was allowed.
    fn fit(&self, parts: &[Part]) -> Result<(Vec<Designed>, usize), String> {
        let butterflies: usize = self.sizes.iter().map(|(size, _)| 2 * size - 2).sum();
        let mut budget = (self.adder_bits / BITS_AN_ADDER).saturating_sub(butterflies).min(1500);
        loop {
            let designs = self.build(parts, &allot(parts, budget).1)?;
            let excess = designs
                .iter()
                .map(|design| design.adder_bits)
                .sum::<usize>()
                .saturating_sub(self.adder_bits);
            if excess == 0 || budget == 0 {
                return Ok((designs, budget));
            }
            budget = budget.saturating_sub((excess / (2 * BITS_AN_ADDER)).max(1));
        }
    }

    /// The adder bits of the butterflies alone, below which there is no design.
    pub fn least_adder_bits(&self) -> Result<usize, String> {
        let mut parts = self.parts();
        parts.iter_mut().for_each(|part| keep_better(&mut part.archive, 0, 0.0, &[]));
        Ok(self.build(&parts, &vec![0; parts.len()])?.iter().map(|design| design.adder_bits).sum())
    }

    /// One design for each size.
    pub fn search(&self, progress: impl Fn(u64) + Sync) -> Result<Vec<Designed>, String> {
        let (mut parts, mut random) = (self.parts(), fastrand::Rng::with_seed(self.seed));
        let mut last: Option<(f64, Vec<usize>)> = None;
        for _ in 0..ROUNDS {
            let mut attempts = Vec::new();
            for (index, part) in parts.iter().enumerate() {
                for (turn, first_price) in FIRST_PRICES.into_iter().enumerate() {
                    let price =
                        last.as_ref().map_or(first_price, |last| last.0 * (0.6 + random.f64()))
                            / part.weight;
                    let start = last
                        .as_ref()
                        .filter(|_| turn % 2 == 0)
                        .map(|last| &part.archive[&last.1[index]].1[..]);
                    let Part { size, points, deepest, .. } = *part;
                    attempts.push((
                        index,
                        Attempt {
                            size,
                            points,
                            correlations: self.correlations,
                            deepest,
                            price,
                            moves: MOVES_A_POINT * points,
                            start,
                            seed: random.u64(..),
                        },
                    ));
                }
            }
            let run = |(index, attempt): (usize, Attempt)| {
                let archive = attempt.run();
                progress(attempt.points.pow(3) as u64);
                (index, archive)
            };
            for (index, found) in
                attempts.into_par_iter().with_max_len(1).map(run).collect::<Vec<_>>()
            {
                found.iter().for_each(|(&adders, (loss, steps))| {
                    keep_better(&mut parts[index].archive, adders, *loss, steps)
                });
            }
            // The next round pays for an adder what the last few of this budget bought.
            let budget = self.fit(&parts)?.1;
            let (fewer, more) = (budget.saturating_sub(8), budget + 8);
            let price = (allot(&parts, fewer).0 - allot(&parts, more).0) / (more - fewer) as f64;
            last = Some((price.max(1e-6), allot(&parts, budget).1));
        }
        self.fit(&parts).map(|(designs, _)| designs)
    }
}
