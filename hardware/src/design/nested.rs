//! The search for a transform set whose logic area is at most a given fraction (the *share*) of
//! that of the anchor, HEVC's transform. Each transform is the even part of the next larger one, so
//! all sizes use the same adders. No coefficient is multiplied by a scale factor.

use super::anneal::{Archive, Attempt};
use super::nested_score::NestedScorer;
use super::parts::{DesignedGraph, OddPart, allocate_adders, improve, work};
use super::template::Template;
use crate::Shares;
use rayon::prelude::*;
use sklt_graph::families::{self, SIZES};
use sklt_graph::lifting::Step;
use sklt_graph::{Directions, FlowGraph, Matrix, Term, WireFormat, Wired, frequency};
use sklt_transform::{Set, Transform};

/// The limit on the adders of all odd parts together. Beyond it, further adders bring more rounding
/// noise than coding gain.
const MOST_ADDERS: usize = 400;
/// This search makes this many times the moves of the search in `scaled.rs`. The odd parts here
/// have more steps, and the steps must also get the norms of the rows right, because no scale
/// factor corrects them.
const MOVES_FACTOR: usize = 2;
/// The least number of moves of an attempt. This minimum gives extra moves to the small parts,
/// which have the largest weights in the loss and are quick to score.
const LEAST_MOVES: usize = 400_000;
/// The default limit on the adder depth. A deeper forward pass needs three pipeline stages at the
/// anchor's clock, and the added registers cost as much as some 20 adders.
const USUAL_DEPTH: usize = 17;
/// By default, the inverse may exceed the limit on the adder depth by this many adders. The
/// inverse's budget of logic has room for the pipeline registers that the extra depth needs.
const USUAL_INVERSE_SLACK: usize = 3;

pub struct NestedRequest<'a> {
    /// Neither direction may have more than this share of the anchor's logic.
    pub share: f64,
    /// The limits on the adder depth, for 4 to 32 points.
    pub depths: Option<[usize; 4]>,
    /// Whether the forward must also work with HEVC's inverse.
    pub is_standard: bool,
    pub correlations: &'a [f64],
    pub seed: u64,
    /// A multiplier for the number of moves that the search makes. With 1, it makes the default
    /// number.
    pub effort: f64,
}

/// Drops the steps that would need a scale factor to correct their gain. These are the rotations
/// with a nonzero shift, and any step from a wire onto the same wire other than a doubling.
fn drop_scaling_steps(steps: &mut Vec<Step>) {
    steps.retain(|step| match *step {
        Step::Rotate { a, b, shift } => shift == 0 && a != b,
        Step::Lift { a, b, shift, negative } => a != b || shift == 0 && !negative,
    });
}

/// Decides which wires are stored negated, so that they end with the signs that `negative` asks
/// for. Returns these flags for all wires before the first step, and for each step's two wires
/// after it.
///
/// The signs are propagated backwards from the outputs. A butterfly can give a result of either
/// sign without a negation, provided that its inputs are stored with suitable signs.
fn signs_before(steps: &[Step], mut negative: Vec<bool>) -> (Vec<bool>, Vec<[bool; 2]>) {
    let after = |step: &Step| {
        let (Step::Rotate { a, b, .. } | Step::Lift { a, b, .. }) = *step;
        let signs_after = [negative[a], negative[b]];
        negative[b] ^= matches!(step, Step::Rotate { .. });
        signs_after
    };
    let mut signs: Vec<[bool; 2]> = steps.iter().rev().map(after).collect();
    signs.reverse();
    (negative, signs)
}

/// Appends an adder for `first + second`, whose result is stored negated if `negative` is set. A
/// left shift that both terms share is applied after the adder, which keeps the adder narrow.
fn add(graph: &mut FlowGraph, first: Term, second: Term, negative: bool) -> Term {
    let shared = first.shift.min(second.shift).max(0);
    graph
        .add(first.scaled(-shared, negative), second.scaled(-shared, negative))
        .scaled(shared, negative)
}

/// Appends the differences of mirrored inputs and then the steps to `graph`, and returns the
/// resulting wires. A wire marked in `negative` is stored negated, so the caller can flip its sign
/// without an adder.
fn apply(graph: &mut FlowGraph, inputs: &[Term], steps: &[Step], negative: Vec<bool>) -> Vec<Term> {
    let (at_first, signs) = signs_before(steps, negative);
    let mirrored = inputs.iter().zip(inputs.iter().rev()).zip(at_first);
    let mut wires: Vec<Term> =
        mirrored.map(|((&x, &y), negative)| add(graph, x, y.scaled(0, true), negative)).collect();
    for (&step, signs) in steps.iter().zip(signs) {
        match step {
            Step::Lift { a, b, .. } if a == b => wires[a].shift += 1,
            Step::Lift { a, b, shift, negative } => {
                // An earlier doubling of wire `a` is postponed until after the addition, so that
                // the inverse can undo this step exactly.
                let pending_shift = wires[a].shift;
                wires[a] = add(
                    graph,
                    wires[a].scaled(-pending_shift, false),
                    wires[b].scaled(-shift - pending_shift, negative),
                    signs[0],
                )
                .scaled(pending_shift, false)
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

/// Returns for each odd row of the DCT the wire whose row is most similar, and the correlation of
/// the two rows.
fn matching_wires(points: usize, steps: &[Step]) -> Vec<(usize, f64)> {
    let mut graph = FlowGraph::new(2 * points);
    let inputs = graph.outputs.clone();
    let wires = apply(&mut graph, &inputs, steps, vec![false; points]);
    graph.outputs[..points].copy_from_slice(&wires);
    let (matrix, dct) = (graph.matrix(), families::dct(2 * points));
    frequency::matches(
        &Matrix::from_fn(points, |k, at| matrix[(k, at)]),
        &Matrix::from_fn(points, |k, at| dct[(2 * k + 1, at)]),
    )
}

/// Appends the whole transform to `graph`, and returns its outputs in the DCT's order and with the
/// DCT's signs. `parts` holds the steps of each odd part, the smallest part first.
fn assemble(graph: &mut FlowGraph, inputs: &[Term], parts: &[&[Step]]) -> Vec<Term> {
    let points = inputs.len() / 2;
    if points == 0 {
        return inputs.to_vec();
    }
    let sums: Vec<Term> =
        (0..points).map(|at| graph.add(inputs[at], inputs[2 * points - 1 - at])).collect();
    let steps = points.ilog2().checked_sub(1).map_or(&[][..], |level| parts[level as usize]);
    let (matching_wires, mut negative) = (matching_wires(points, steps), vec![false; points]);
    matching_wires.iter().for_each(|&(wire, correlation)| negative[wire] = correlation < 0.0);
    let wires = apply(graph, inputs, steps, negative);
    let odd = matching_wires
        .into_iter()
        .map(|(wire, correlation)| wires[wire].scaled(0, correlation < 0.0));
    assemble(graph, &sums, parts).into_iter().zip(odd).flat_map(<[Term; 2]>::from).collect()
}

fn on_narrow_wires(graph: &FlowGraph) -> Result<Directions<Wired>, String> {
    Wired::pair(graph.clone(), WireFormat { scaled: false, ..WireFormat::NARROW })
}

/// Estimates the logic of the set that has these designs for the sizes 4 to 32.
pub fn shares(designs: &[DesignedGraph]) -> Result<Shares, String> {
    let [a, b, c, d] = [0, 1, 2, 3].map(|at| {
        Transform::from_graphs(on_narrow_wires(&designs[at].graph)?)
            .map_err(|error| error.to_string())
    });
    let set = Set::of_sizes("designed", [a?, b?, c?, d?]);
    set.and_then(|set| Shares::estimate(&set)).map_err(|error| error.to_string())
}

fn larger_share(designs: Vec<DesignedGraph>) -> Result<f64, String> {
    shares(&designs).map(|shares| shares.forward.max(shares.inverse))
}

fn build(parts: &[OddPart], budget: usize) -> Result<Vec<DesignedGraph>, String> {
    let chosen = parts
        .iter()
        .zip(allocate_adders(parts, budget).1)
        .map(|(part, adders)| part.archive.get(&adders));
    let chosen = chosen.collect::<Option<Vec<_>>>().ok_or("no design is that shallow")?;
    let steps: Vec<&[Step]> = chosen.iter().map(|entry| &entry.1[..]).collect();
    let designed = |size: usize| {
        let mut graph = FlowGraph::new(size);
        let inputs = graph.outputs.clone();
        graph.outputs = assemble(&mut graph, &inputs, &steps);
        let pair = on_narrow_wires(&graph)?;
        let loss = chosen[..size.ilog2() as usize - 1].iter().map(|entry| entry.0).sum::<f64>()
            / size as f64;
        Ok(DesignedGraph {
            graph,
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

    /// Returns the sum of the amounts that `search` will report to its `progress`.
    pub fn work(&self) -> u64 {
        work(&self.parts())
    }

    /// Returns the share of the logic that a set without any steps in its odd parts takes. No
    /// design can have less.
    pub fn least_share(&self) -> Result<f64, String> {
        let mut parts = self.parts();
        parts.iter_mut().for_each(|part| part.archive = Archive::from([(0, (0.0, Vec::new()))]));
        larger_share(build(&parts, 0)?)
    }

    /// Returns the largest budget of adders whose design fits the share of the logic. A design with
    /// more adders may be shallower and need fewer registers, so bisection would not work, and the
    /// budgets are tried from the largest down.
    fn fit(&self, parts: &[OddPart]) -> usize {
        let mut budgets: Vec<(usize, Vec<usize>)> = (0..=MOST_ADDERS)
            .into_par_iter()
            .map(|budget| (budget, allocate_adders(parts, budget).1))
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
        attempt.run_with::<M>(|| template.clone(), drop_scaling_steps, |steps| scorer.score(steps))
    }

    /// Runs the search, and returns one design for each size.
    pub fn search(&self, progress: &(dyn Fn(u64) + Sync)) -> Result<Vec<DesignedGraph>, String> {
        let mut parts = self.parts();
        let templates: Vec<Template> =
            parts.par_iter().map(|part| Template::with_equal_norms(part.points)).collect();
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
