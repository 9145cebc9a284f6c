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

/// A term that is shifted further adds little but the noise of its rounding.
const LONGEST_SHIFT: i32 = 7;
/// The search accepts an error that is about this much larger, as a fraction.
const TEMPERATURE: f32 = 0.04;
/// No graph that is searched has more values than this many times 64.
const WORDS: usize = 6;

/// What a graph of M inputs should compute.
pub struct Aim<const M: usize> {
    /// Each input's share of every component of the model's signal, times that component's deviation.
    pub inputs: [[f32; M]; M],
    /// The same for each output, as it should be.
    pub outputs: [[f32; M]; M],
    /// The most adders in a chain.
    pub deepest: usize,
}

/// A graph with all that prices its changes.
struct Priced<const M: usize> {
    graph: FlowGraph,
    signals: Vec<[f32; M]>,
    /// Each value's weight in each output.
    effects: Vec<[f32; M]>,
    errors: [[f32; M]; M],
    error: f32,
    depths: Vec<usize>,
    /// For each value, the longest chain of adders that follows it.
    remaining: Vec<usize>,
    /// How far the graph passes its limits of depth and of range.
    excess: f32,
}

fn factor(term: Term) -> f32 {
    f32::from_bits(((127 + term.shift) as u32) << 23 | u32::from(term.negative) << 31)
}

impl<const M: usize> Aim<M> {
    fn price(&self, graph: FlowGraph) -> Priced<M> {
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
            // A value whose weights add up to more than M would cost every wire a fraction bit.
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
            .map(|term| depths[term.value].saturating_sub(self.deepest))
            .sum::<usize>() as f32;
        let error = errors.iter().map(|row| dot(row, row)).sum();
        Priced { graph, signals, effects, errors, error, depths, remaining, excess }
    }

    /// Returns the graph with the new step that lowers the error most, if any does. Chance has a
    /// small say, so that the search does not always put back what it took out.
    fn grown(&self, now: &Priced<M>, random: &mut Rng) -> Option<Priced<M>> {
        let count = now.signals.len();
        let mut sources = vec![[0u64; WORDS]; count];
        for (value, step) in (M..).zip(&now.graph.steps) {
            for Term { value: source, .. } in step.terms() {
                sources[value] = from_fn(|at| sources[value][at] | sources[source][at]);
                sources[value][source / 64] |= 1 << (source % 64);
            }
        }
        let energies = Vec::from_iter(now.signals.iter().map(|signal| dot(signal, signal)));
        let mut best: (f32, Option<(usize, Term)>) = (0.0, None);
        for (target, effect) in now.effects.iter().enumerate() {
            let Some(room) = self
                .deepest
                .checked_sub(now.remaining[target] + 1)
                .filter(|&room| now.depths[target] <= room)
            else {
                continue;
            };
            let slope = now
                .errors
                .iter()
                .zip(effect)
                .fold([0.0; M], |sum, (row, &weight)| mix(1.0, &sum, weight, row));
            let (reach, luck) = (dot(effect, effect), 1.0 - 0.3 * random.f32());
            for (source, signal) in now.signals.iter().enumerate() {
                let (along, curvature) = (dot(&slope, signal), reach * energies[source]);
                let is_later = || sources[source][target / 64] >> (target % 64) & 1 == 1;
                if luck * along * along <= best.0 * curvature
                    || now.depths[source] > room
                    || is_later()
                {
                    continue;
                }
                let shift = ((along.abs() / curvature * 4.0 / 3.0).log2().floor() as i32)
                    .clamp(-LONGEST_SHIFT, 0);
                let term = Term { value: source, shift, negative: along > 0.0 };
                let gain = -luck * factor(term) * (2.0 * along + factor(term) * curvature);
                if gain > best.0 {
                    best = (gain, Some((target, term)));
                }
            }
        }
        let (target, term) = best.1?;
        let mut graph = now.graph.clone();
        let new = graph.size + graph.steps.len();
        redirect(&mut graph, target, Term::of(new));
        graph.steps.push(Step(Term::of(target), Some(term)));
        Some(self.price(ordered(&graph)))
    }

    /// Returns the graph without the smaller term of one step. It takes the least harmful of `tries` steps.
    fn shrunk(&self, now: &Priced<M>, tries: usize, random: &mut Rng) -> Priced<M> {
        let split = |Step(first, second): Step| match second {
            Some(second) if second.shift > first.shift => (second, Some(first)),
            _ => (first, second),
        };
        let harm = |&index: &usize| {
            let (Some(term), effect) = (split(now.graph.steps[index]).1, &now.effects[M + index])
            else {
                return f32::MAX;
            };
            let signal = &now.signals[term.value];
            let along: f32 =
                now.errors.iter().zip(effect).map(|(row, weight)| weight * dot(row, signal)).sum();
            factor(term) * (factor(term) * dot(effect, effect) * dot(signal, signal) - 2.0 * along)
        };
        let mut graph = now.graph.clone();
        let candidates = (0..tries).filter_map(|_| random.choice(0..graph.steps.len()));
        if let Some(index) = candidates
            .map(|index| (harm(&index), index))
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .map(|best| best.1)
        {
            let kept = split(graph.steps[index]).0;
            redirect(&mut graph, M + index, kept);
        }
        self.price(ordered(&graph))
    }

    /// Makes `moves` for each number of adders, from that of `start` down to `fewest`.
    pub fn search(
        &self,
        start: &FlowGraph,
        fewest: usize,
        moves: usize,
        random: &mut Rng,
    ) -> Archive<FlowGraph> {
        let cost = |own: &Priced<M>| (own.error + f32::MIN_POSITIVE).ln() + 2.0 * own.excess;
        let (mut now, mut archive) = (self.price(ordered(start)), Archive::new());
        for adders in (fewest..=now.graph.steps.len().min(64 * WORDS - M - 1)).rev() {
            while now.graph.steps.len() > adders {
                now = self.shrunk(&now, adders + 1, random);
            }
            for _ in 0..moves {
                let mut next = self.shrunk(&now, random.usize(1..=3), random);
                for _ in 0..random.usize(..3) {
                    next = self.shrunk(&next, random.usize(1..=4), random);
                }
                while let Some(grown) =
                    (next.graph.steps.len() < adders).then(|| self.grown(&next, random)).flatten()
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
                if cost(&next) < cost(&now) - TEMPERATURE * random.f32().ln() {
                    now = next;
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
fn ordered(graph: &FlowGraph) -> FlowGraph {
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
