//! The search within a share of the logic. Each size contains the one below it, and none has scales.

use super::anneal::{Archive, Attempt};
use super::nested_score::NestedScorer;
use super::parts::{Designed, OddPart, allot, improve, work};
use super::template::Template;
use crate::Shares;
use rayon::prelude::*;
use sklt_graph::families::{self, SIZES};
use sklt_graph::lifting::Step;
use sklt_graph::{Directions, FlowGraph, Matrix, Term, WireFormat, Wired, frequency};
use sklt_transform::{Set, Transform};

/// More adders than this in all parts bring more noise than gain.
const MOST_ADDERS: usize = 400;
/// These parts have more steps than those with scales, and no scale hides their faults.
const MOVES_FACTOR: usize = 2;
/// The small parts count the most, and are quick to score.
const LEAST_MOVES: usize = 400_000;
/// A forward pass that is deeper takes three of the anchor's clocks, and the added registers cost some 20 adders.
const USUAL_DEPTH: usize = 17;
/// The inverse has logic to spare for those registers.
const USUAL_INVERSE_SLACK: usize = 3;

pub struct NestedRequest<'a> {
    /// Neither direction may have more than this share of the anchor's logic.
    pub share: f64,
    /// The most adders in a chain, at each size.
    pub depths: Option<[usize; 4]>,
    pub is_standard: bool,
    pub correlations: &'a [f64],
    pub seed: u64,
    /// The search makes this many times its usual moves.
    pub effort: f64,
}

/// Rotations with a shift have gains that only a scale undoes. A wire can only be doubled.
fn mend(steps: &mut Vec<Step>) {
    steps.retain(|step| match *step {
        Step::Rotate { a, b, shift } => shift == 0 && a != b,
        Step::Lift { a, b, shift, negative } => a != b || shift == 0 && !negative,
    });
}

/// Which wires to hold negated at first, and after each step, so that they end as `negative` says.
/// A butterfly can give either sign without a negation, if its inputs come with the right ones.
fn signs_before(steps: &[Step], mut negative: Vec<bool>) -> (Vec<bool>, Vec<[bool; 2]>) {
    let after = |step: &Step| {
        let (Step::Rotate { a, b, .. } | Step::Lift { a, b, .. }) = *step;
        let own = [negative[a], negative[b]];
        negative[b] ^= matches!(step, Step::Rotate { .. });
        own
    };
    let mut signs: Vec<[bool; 2]> = steps.iter().rev().map(after).collect();
    signs.reverse();
    (negative, signs)
}

/// `first + second`, held with a given sign, and with the shift that both share left outside the adder.
fn add(graph: &mut FlowGraph, first: Term, second: Term, negative: bool) -> Term {
    let shared = first.shift.min(second.shift).max(0);
    graph
        .add(first.scaled(-shared, negative), second.scaled(-shared, negative))
        .scaled(shared, negative)
}

/// The wires after the steps, from the differences of mirrored inputs. No output needs negating.
fn apply(graph: &mut FlowGraph, inputs: &[Term], steps: &[Step], negative: Vec<bool>) -> Vec<Term> {
    let (at_first, signs) = signs_before(steps, negative);
    let mirrored = inputs.iter().zip(inputs.iter().rev()).zip(at_first);
    let mut wires: Vec<Term> =
        mirrored.map(|((&x, &y), negative)| add(graph, x, y.scaled(0, true), negative)).collect();
    for (&step, signs) in steps.iter().zip(signs) {
        match step {
            Step::Lift { a, b, .. } if a == b => wires[a].shift += 1,
            Step::Lift { a, b, shift, negative } => {
                // The wire's own shift waits, so that the inverse can undo the step on it.
                let own = wires[a].shift;
                wires[a] = add(
                    graph,
                    wires[a].scaled(-own, false),
                    wires[b].scaled(-shift - own, negative),
                    signs[0],
                )
                .scaled(own, false)
            }
            Step::Rotate { a, b, .. } => {
                let (x, y) = (wires[a], wires[b]);
                (wires[a], wires[b]) =
                    (add(graph, x, y, signs[0]), add(graph, x, y.scaled(0, true), signs[1]));
            }
        }
    }
    wires
}

/// For each of the DCT's odd rows, the wire that is most like it, and their correlation.
fn places(points: usize, steps: &[Step]) -> Vec<(usize, f64)> {
    let mut graph = FlowGraph::new(2 * points);
    let inputs = graph.outputs.clone();
    let wires = apply(&mut graph, &inputs, steps, vec![false; points]);
    graph.outputs[..points].copy_from_slice(&wires);
    let (own, dct) = (graph.matrix(), families::dct(2 * points));
    frequency::matches(
        &Matrix::from_fn(points, |k, at| own[(k, at)]),
        &Matrix::from_fn(points, |k, at| dct[(2 * k + 1, at)]),
    )
}

/// The outputs in the DCT's order and with its signs. `parts` start with the smallest.
fn assemble(graph: &mut FlowGraph, inputs: &[Term], parts: &[&[Step]]) -> Vec<Term> {
    let points = inputs.len() / 2;
    if points == 0 {
        return inputs.to_vec();
    }
    let sums: Vec<Term> =
        (0..points).map(|at| graph.add(inputs[at], inputs[2 * points - 1 - at])).collect();
    let steps = points.ilog2().checked_sub(1).map_or(&[][..], |level| parts[level as usize]);
    let (places, mut negative) = (places(points, steps), vec![false; points]);
    places.iter().for_each(|&(wire, likeness)| negative[wire] = likeness < 0.0);
    let wires = apply(graph, inputs, steps, negative);
    let odd = places.into_iter().map(|(wire, likeness)| wires[wire].scaled(0, likeness < 0.0));
    assemble(graph, &sums, parts).into_iter().zip(odd).flat_map(<[Term; 2]>::from).collect()
}

fn fitted(program: &FlowGraph) -> Result<Directions<Wired>, String> {
    Wired::pair(program.clone(), WireFormat { scaled: false, ..WireFormat::NARROW })
}

/// Estimates the logic of the set that has these designs for the sizes 4 to 32.
pub fn shares(designs: &[Designed]) -> Result<Shares, String> {
    let [a, b, c, d] = [0, 1, 2, 3].map(|at| {
        Transform::from_graphs(fitted(&designs[at].program)?).map_err(|error| error.to_string())
    });
    let set = Set::of_sizes("designed", [a?, b?, c?, d?]);
    set.and_then(|set| Shares::estimate(&set)).map_err(|error| error.to_string())
}

fn larger_share(designs: Vec<Designed>) -> Result<f64, String> {
    shares(&designs).map(|shares| shares.forward.max(shares.inverse))
}

fn build(parts: &[OddPart], budget: usize) -> Result<Vec<Designed>, String> {
    let chosen =
        parts.iter().zip(allot(parts, budget).1).map(|(part, adders)| part.archive.get(&adders));
    let chosen = chosen.collect::<Option<Vec<_>>>().ok_or("no design is that shallow")?;
    let steps: Vec<&[Step]> = chosen.iter().map(|entry| &entry.1[..]).collect();
    let designed = |size: usize| {
        let mut program = FlowGraph::new(size);
        let inputs = program.outputs.clone();
        program.outputs = assemble(&mut program, &inputs, &steps);
        let pair = fitted(&program)?;
        let loss = chosen[..size.ilog2() as usize - 1].iter().map(|entry| entry.0).sum::<f64>()
            / size as f64;
        Ok(Designed {
            program,
            adder_bits: pair.iter().map(|wired| wired.datapath(8).adder_bits()).sum(),
            loss,
        })
    };
    SIZES.into_iter().map(designed).collect()
}

impl NestedRequest<'_> {
    fn parts(&self) -> Vec<OddPart> {
        let depths = SIZES.into_iter().zip(self.depths.unwrap_or([USUAL_DEPTH; 4]));
        SIZES.map(|size| OddPart::nested(size, depths.clone())).into()
    }

    /// How much `search` reports to its `progress`, in all.
    pub fn work(&self) -> u64 {
        work(&self.parts())
    }

    /// The share of the butterflies alone, below which there is no design.
    pub fn least_share(&self) -> Result<f64, String> {
        let mut parts = self.parts();
        parts.iter_mut().for_each(|part| part.archive = Archive::from([(0, (0.0, Vec::new()))]));
        larger_share(build(&parts, 0)?)
    }

    /// The most adders whose design fits the share. More adders may be shallower, so it tries them all.
    fn fit(&self, parts: &[OddPart]) -> usize {
        let mut budgets: Vec<(usize, Vec<usize>)> = (0..=MOST_ADDERS)
            .into_par_iter()
            .map(|budget| (budget, allot(parts, budget).1))
            .collect();
        budgets.dedup_by(|a, b| a.1 == b.1);
        let fits = |budget: &usize| {
            build(parts, *budget).and_then(larger_share).is_ok_and(|share| share <= self.share)
        };
        budgets
            .into_par_iter()
            .rev()
            .map(|entry| entry.0)
            .by_exponential_blocks()
            .find_first(fits)
            .unwrap_or(0)
    }

    fn anneal<const M: usize>(&self, attempt: &Attempt, template: &Template) -> Archive {
        let slack = if self.depths.is_none() { USUAL_INVERSE_SLACK } else { 0 };
        let scorer = NestedScorer::<M>::new(self.correlations, self.is_standard, slack);
        let moves = (MOVES_FACTOR * attempt.moves).max(LEAST_MOVES) as f64 * self.effort;
        let attempt = Attempt { moves: moves as usize, ..*attempt };
        attempt.run_with::<M>(|| template.clone(), mend, |steps| scorer.score(steps))
    }

    /// One design for each size.
    pub fn search(&self, progress: &(dyn Fn(u64) + Sync)) -> Result<Vec<Designed>, String> {
        let mut parts = self.parts();
        let templates: Vec<Template> =
            parts.par_iter().map(|part| Template::level(part.points)).collect();
        let anneal = |attempt: &Attempt| {
            let archive = match attempt.points {
                2 => self.anneal::<2>(attempt, &templates[0]),
                4 => self.anneal::<4>(attempt, &templates[1]),
                8 => self.anneal::<8>(attempt, &templates[2]),
                _ => self.anneal::<16>(attempt, &templates[3]),
            };
            progress(attempt.points.pow(3) as u64);
            archive
        };
        improve(&mut parts, self.correlations, self.seed, anneal, |parts| Ok(self.fit(parts)))?;
        build(&parts, self.fit(&parts))
    }
}
