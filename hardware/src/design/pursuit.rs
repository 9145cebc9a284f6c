//! Fits a free graph of adders to a matrix, for a forward that needs no inverse.
//!
//! The error is a weighted sum of squares, and it is a quadratic in the factor of any one new step
//! `v + (w >> s)`. So one pass forwards, for each value's weights, and one backwards, for its effect
//! on the outputs, price every such step exactly. The search takes a few steps out at random, puts
//! the best new ones in, and keeps the result by Metropolis's rule. It then goes on with one adder fewer.

use super::anneal::{Archive, keep_better};
use super::score::{dot, mix};
use fastrand::Rng;
use sklt_graph::{FlowGraph, Step, Term};
use std::array::from_fn;

/// The longest right shift of a new term. A term that is shifted further contributes little except
/// rounding noise.
const LONGEST_SHIFT: i32 = 7;
/// The temperature of Metropolis's rule. The search readily accepts a move that raises the error by
/// this fraction.
const TEMPERATURE: f32 = 0.04;
/// A set of a graph's values is a bit set of this many 64-bit words, which limits the size of the
/// graphs that are searched.
const BITSET_WORDS: usize = 6;

/// What a graph of M inputs should compute.
pub struct Target<const M: usize> {
    /// Each input as a weighted sum of the signal model's uncorrelated components, which have unit
    /// variance.
    pub inputs: [[f32; M]; M],
    /// Each ideal output as a weighted sum of the same components.
    pub outputs: [[f32; M]; M],
    /// The most adders on any path through the graph.
    pub max_depth: usize,
}

/// A flow graph, with the cached state that is needed to score an edit to it.
struct ScoredGraph<const M: usize> {
    graph: FlowGraph,
    /// Each value as a weighted sum of the signal model's components.
    signals: Vec<[f32; M]>,
    /// For each value, the gain from that value to each output.
    effects: Vec<[f32; M]>,
    /// Each output's difference from the ideal one, by component.
    errors: [[f32; M]; M],
    /// The sum of the squares of `errors`.
    error: f32,
    depths: Vec<usize>,
    /// For each value, the longest chain of adders that follows it.
    remaining: Vec<usize>,
    /// By how much the graph exceeds its limits on the adder depth and on the range of values. It
    /// is zero for a valid graph.
    excess: f32,
}

/// Returns ±2^shift, by writing the sign and the exponent of the float directly.
fn factor(term: Term) -> f32 {
    f32::from_bits(((127 + term.shift) as u32) << 23 | u32::from(term.negative) << 31)
}

impl<const M: usize> Target<M> {
    fn score(&self, graph: FlowGraph) -> ScoredGraph<M> {
        let (mut signals, mut weights) = (
            self.inputs.to_vec(),
            Vec::from_iter((0..M).map(|input| from_fn(|at| f32::from(at == input)))),
        );
        let (depths, mut excess) = (graph.depths(), 0.0);
        for step in &graph.steps {
            for values in [&mut signals, &mut weights] {
                values.push(
                    step.terms().fold([0.0; M], |sum, term| {
                        mix(1.0, &sum, factor(term), &values[term.value])
                    }),
                );
            }
            // If the magnitudes of a value's input weights sum to more than M, the value needs one
            // more integer bit. All wires have one format, so each would lose a fraction bit.
            excess += (dot(&weights[weights.len() - 1].map(f32::abs), &[1.0; M]) / M as f32
                - 0.995)
                .max(0.0)
                * f32::from(step.terms().any(|term| term.shift != 0));
        }
        let (mut effects, mut remaining) = (vec![[0.0; M]; signals.len()], vec![0; signals.len()]);
        graph
            .outputs
            .iter()
            .enumerate()
            .for_each(|(k, &term)| effects[term.value][k] += factor(term));
        for (index, step) in graph.steps.iter().enumerate().rev() {
            for term in step.terms() {
                effects[term.value] =
                    mix(1.0, &effects[term.value], factor(term), &effects[M + index]);
                remaining[term.value] = remaining[term.value].max(remaining[M + index] + 1);
            }
        }
        let errors: [[f32; M]; M] = from_fn(|k| {
            mix(factor(graph.outputs[k]), &signals[graph.outputs[k].value], -1.0, &self.outputs[k])
        });
        excess += graph
            .outputs
            .iter()
            .map(|term| depths[term.value].saturating_sub(self.max_depth))
            .sum::<usize>() as f32;
        let error = errors.iter().map(|row| dot(row, row)).sum();
        ScoredGraph { graph, signals, effects, errors, error, depths, remaining, excess }
    }

    /// Returns the graph with the new step that lowers the error most, if any does. The gains are
    /// perturbed at random, so that the search does not always put back the step that it has just
    /// removed.
    fn with_step_added(
        &self,
        current: &ScoredGraph<M>,
        random: &mut Rng,
    ) -> Option<ScoredGraph<M>> {
        let count = current.signals.len();
        let mut ancestors = vec![[0u64; BITSET_WORDS]; count];
        for (value, step) in (M..).zip(&current.graph.steps) {
            for Term { value: source, .. } in step.terms() {
                ancestors[value] = from_fn(|at| ancestors[value][at] | ancestors[source][at]);
                ancestors[value][source / 64] |= 1 << (source % 64);
            }
        }
        let energies = Vec::from_iter(current.signals.iter().map(|signal| dot(signal, signal)));
        let mut best: (f32, Option<(usize, Term)>) = (0.0, None);
        for (destination, effect) in current.effects.iter().enumerate() {
            let Some(depth_left) = self
                .max_depth
                .checked_sub(current.remaining[destination] + 1)
                .filter(|&depth_left| current.depths[destination] <= depth_left)
            else {
                continue;
            };
            let slope = current
                .errors
                .iter()
                .zip(effect)
                .fold([0.0; M], |sum, (row, &weight)| mix(1.0, &sum, weight, row));
            let (effect_energy, jitter) = (dot(effect, effect), 1.0 - 0.3 * random.f32());
            for (source, signal) in current.signals.iter().enumerate() {
                let (gradient, curvature) = (dot(&slope, signal), effect_energy * energies[source]);
                let would_form_cycle =
                    || ancestors[source][destination / 64] >> (destination % 64) & 1 == 1;
                if jitter * gradient * gradient <= best.0 * curvature
                    || current.depths[source] > depth_left
                    || would_form_cycle()
                {
                    continue;
                }
                let shift = ((gradient.abs() / curvature * 4.0 / 3.0).log2().floor() as i32)
                    .clamp(-LONGEST_SHIFT, 0);
                let term = Term { value: source, shift, negative: gradient > 0.0 };
                let gain = -jitter * factor(term) * (2.0 * gradient + factor(term) * curvature);
                if gain > best.0 {
                    best = (gain, Some((destination, term)));
                }
            }
        }
        let (destination, term) = best.1?;
        let mut graph = current.graph.clone();
        let new = graph.size + graph.steps.len();
        redirect(&mut graph, destination, Term::of(new));
        graph.steps.push(Step(Term::of(destination), Some(term)));
        Some(self.score(topologically_sorted(&graph)))
    }

    /// Removes one adder, by dropping the smaller operand of a step. Of `tries` random steps, it
    /// picks the one whose removal raises the error least.
    fn with_step_removed(
        &self,
        current: &ScoredGraph<M>,
        tries: usize,
        random: &mut Rng,
    ) -> ScoredGraph<M> {
        let split = |Step(first, second): Step| match second {
            Some(second) if second.shift > first.shift => (second, Some(first)),
            _ => (first, second),
        };
        let error_increase = |&index: &usize| {
            let (Some(term), effect) =
                (split(current.graph.steps[index]).1, &current.effects[M + index])
            else {
                return f32::MAX;
            };
            let signal = &current.signals[term.value];
            let gradient: f32 = current
                .errors
                .iter()
                .zip(effect)
                .map(|(row, weight)| weight * dot(row, signal))
                .sum();
            factor(term)
                * (factor(term) * dot(effect, effect) * dot(signal, signal) - 2.0 * gradient)
        };
        let mut graph = current.graph.clone();
        let candidates = (0..tries).filter_map(|_| random.choice(0..graph.steps.len()));
        if let Some(index) = candidates
            .map(|index| (error_increase(&index), index))
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .map(|best| best.1)
        {
            let kept = split(graph.steps[index]).0;
            redirect(&mut graph, M + index, kept);
        }
        self.score(topologically_sorted(&graph))
    }

    /// Makes `moves` random edits at each number of adders, from that of `start` down to `fewest`.
    /// Returns the best graph for each number.
    pub fn search(
        &self,
        start: &FlowGraph,
        fewest: usize,
        moves: usize,
        random: &mut Rng,
    ) -> Archive<FlowGraph> {
        let cost =
            |scored: &ScoredGraph<M>| (scored.error + f32::MIN_POSITIVE).ln() + 2.0 * scored.excess;
        let (mut current, mut archive) = (self.score(topologically_sorted(start)), Archive::new());
        for adders in (fewest..=current.graph.steps.len().min(64 * BITSET_WORDS - M - 1)).rev() {
            while current.graph.steps.len() > adders {
                current = self.with_step_removed(&current, adders + 1, random);
            }
            for _ in 0..moves {
                let mut next = self.with_step_removed(&current, random.usize(1..=3), random);
                for _ in 0..random.usize(..3) {
                    next = self.with_step_removed(&next, random.usize(1..=4), random);
                }
                while let Some(grown) = (next.graph.steps.len() < adders)
                    .then(|| self.with_step_added(&next, random))
                    .flatten()
                {
                    next = grown;
                }
                if next.excess == 0.0 {
                    keep_better(
                        &mut archive,
                        next.graph.steps.len(),
                        next.error.into(),
                        &next.graph,
                    );
                }
                if cost(&next) < cost(&current) - TEMPERATURE * random.f32().ln() {
                    current = next;
                }
            }
        }
        archive
    }
}

/// Makes every reader of `value` read `term` in its place.
fn redirect(graph: &mut FlowGraph, value: usize, term: Term) {
    let operands =
        graph.steps.iter_mut().flat_map(|Step(first, second)| [first].into_iter().chain(second));
    for reader in operands.chain(&mut graph.outputs).filter(|reader| reader.value == value) {
        *reader = term.scaled(reader.shift, reader.negative);
    }
}

/// Returns the steps that the outputs need, each after those that it reads.
fn topologically_sorted(graph: &FlowGraph) -> FlowGraph {
    fn place(
        graph: &FlowGraph,
        term: Term,
        places: &mut [Option<usize>],
        sorted: &mut FlowGraph,
    ) -> Term {
        let value = places[term.value].unwrap_or_else(|| {
            let Step(first, second) = graph.steps[term.value - graph.size];
            let step = Step(
                place(graph, first, places, sorted),
                second.map(|term| place(graph, term, places, sorted)),
            );
            sorted.push(step).value
        });
        places[term.value] = Some(value);
        Term { value, ..term }
    }
    let mut places = Vec::from_iter(
        (0..graph.size + graph.steps.len()).map(|at| (at < graph.size).then_some(at)),
    );
    let mut sorted = FlowGraph::new(graph.size);
    sorted.outputs =
        graph.outputs.iter().map(|&term| place(graph, term, &mut places, &mut sorted)).collect();
    sorted
}
