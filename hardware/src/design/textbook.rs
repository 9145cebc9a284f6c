//! The textbook fast DCT, with each constant rounded to a few signed powers of two.

use super::factorisation::Factorisation;
use sklt_graph::generator::signed_digits;
use sklt_graph::{FlowGraph, Step, Term};
use std::f64::consts::SQRT_2;

struct Textbook {
    graph: FlowGraph,
    fraction_bits: i32,
}

impl Textbook {
    fn weighted<const N: usize>(&mut self, parts: [(Term, f64); N]) -> Term {
        let bits = self.fraction_bits;
        let digits = |(term, weight): (Term, f64)| {
            signed_digits(term.scaled(-bits, false), (weight * f64::from(1 << bits)).round() as i32)
        };
        let terms = parts.into_iter().flat_map(digits).collect();
        let mut depths = self.graph.depths();
        self.graph.total(terms, &mut depths).unwrap_or(parts[0].0)
    }
}

impl Factorisation for Textbook {
    fn needs_equal_norms(&self) -> bool {
        true
    }

    fn butterfly(&mut self, x: Term, y: Term) -> (Term, Term) {
        (self.graph.add(x, y), self.graph.add(x, y.scaled(0, true)))
    }

    fn rotation(&mut self, x: Term, y: Term, angle: f64, grows: bool) -> (Term, Term) {
        let gain = if grows { SQRT_2 } else { 1.0 };
        let (sine, cosine) = (gain * angle.sin(), gain * angle.cos());
        (self.weighted([(x, cosine), (y, sine)]), self.weighted([(y, cosine), (x, -sine)]))
    }
}

/// Returns the odd part of the DCT of `2 * points` samples, with its constants rounded to
/// `fraction_bits`.
pub fn odd_part(points: usize, fraction_bits: i32) -> FlowGraph {
    let mut textbook = Textbook { graph: FlowGraph::new(points), fraction_bits };
    let inputs = textbook.graph.outputs.clone();
    let outputs = textbook.dct4(&inputs);
    // The factorisation may give a row with the opposite sign. Each output is negated if its row
    // correlates negatively with that of the DCT-IV.
    let mut graph = FlowGraph { outputs, ..textbook.graph };
    let matrix = graph.matrix();
    let correlation = |k: usize| {
        (0..points)
            .map(|n| {
                matrix[(k, n)]
                    * (std::f64::consts::PI * ((2 * n + 1) * (2 * k + 1)) as f64
                        / (4 * points) as f64)
                        .cos()
            })
            .sum::<f64>()
    };
    graph
        .outputs
        .iter_mut()
        .enumerate()
        .for_each(|(k, term)| *term = term.scaled(0, correlation(k) < 0.0));
    graph
}

/// Returns HEVC's DST, with its constants rounded to `fraction_bits`. The factorisation saves
/// multiplications by using 29 + 55 = 84 among the entries of the matrix.
pub fn dst(fraction_bits: i32) -> FlowGraph {
    let mut textbook = Textbook { graph: FlowGraph::new(4), fraction_bits };
    let ([x0, x1, x2, x3], [small, middle, large]) =
        ([0, 1, 2, 3].map(Term::of), [29.0, 55.0, 74.0].map(|entry| entry / 64.0));
    let graph = &mut textbook.graph;
    let (outer, upper, lower) =
        (graph.add(x0, x3), graph.add(x1, x3), graph.add(x0, x1.scaled(0, true)));
    let second = graph.add(x0, x1);
    let second = graph.add(second, x3.scaled(0, true));
    let third = textbook.weighted([(x2, large)]);
    let sums = [
        [(outer, small), (upper, middle)],
        [(lower, small), (outer, middle)],
        [(lower, middle), (upper, -small)],
    ];
    let [a, b, c] = sums.map(|parts| textbook.weighted(parts));
    let second = textbook.weighted([(second, large)]);
    let mut graph = textbook.graph;
    graph.outputs =
        vec![graph.add(a, third), second, graph.add(b, third.scaled(0, true)), graph.add(c, third)];
    graph
}

/// Returns the DCT of `size` points, assembled from the odd parts of 2, 4, … points. The even part
/// of each size is the DCT of half that size.
pub fn nested(size: usize, odd_parts: &[&FlowGraph]) -> FlowGraph {
    let (mut graph, points) = (FlowGraph::new(size), size / 2);
    if size == 1 {
        return graph;
    }
    let mirrored = |graph: &mut FlowGraph, negative: bool| {
        Vec::from_iter((0..points).map(|at| {
            graph.push(Step(Term::of(at), Some(Term::of(size - 1 - at).scaled(0, negative))))
        }))
    };
    // The signs inside the odd part are chosen before the part is embedded. So the part is
    // identical in every size that contains it, and a hardware core can use the same adders for all
    // those sizes.
    let mut odd = FlowGraph::new(size);
    let differences = mirrored(&mut odd, true);
    let odd_part = odd_parts.iter().find(|part| part.size == points);
    odd.outputs = odd_part.map_or(differences.clone(), |part| odd.embed(part, differences));
    let odd = graph.embed(&with_plain_signs(&odd), (0..size).map(Term::of));
    let sums = mirrored(&mut graph, false);
    let even = graph.embed(&nested(points, odd_parts), sums);
    graph.outputs = even.into_iter().zip(odd).flat_map(<[Term; 2]>::from).collect();
    graph
}

/// Returns an equivalent graph that stores some intermediate values negated. The aim is that every
/// step is one addition or subtraction, and that no output needs a negation. Of several random
/// assignments of signs, the one with the fewest negated outputs wins.
pub fn with_plain_signs(graph: &FlowGraph) -> FlowGraph {
    const TRIES: u64 = 200;
    let attempt = |seed: u64| {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut is_negated = Vec::from_iter(
            (0..graph.size + graph.steps.len()).map(|at| (at < graph.size).then_some(false)),
        );
        for term in &graph.outputs {
            is_negated[term.value].get_or_insert(term.negative);
        }
        for (index, step) in graph.steps.iter().enumerate().rev() {
            let negates_result =
                *is_negated[graph.size + index].get_or_insert(seed > 0 && random.bool());
            if !step
                .terms()
                .any(|term| is_negated[term.value] == Some(term.negative != negates_result))
            {
                let free =
                    Vec::from_iter(step.terms().filter(|term| is_negated[term.value].is_none()));
                random.choice(free).into_iter().for_each(|term| {
                    is_negated[term.value] = Some(term.negative != negates_result)
                });
            }
        }
        let (mut plain, mut values) =
            (FlowGraph::new(graph.size), Vec::from_iter((0..graph.size).map(Term::of)));
        for (step, negates_result) in graph.steps.iter().zip(&is_negated[graph.size..]) {
            let held = |term: Term| {
                values[term.value]
                    .scaled(term.shift, term.negative != (*negates_result == Some(true)))
            };
            let sum = step.1.map_or(held(step.0), |second| plain.add(held(step.0), held(second)));
            values.push(sum.scaled(0, *negates_result == Some(true)));
        }
        plain.outputs = graph
            .outputs
            .iter()
            .map(|term| values[term.value].scaled(term.shift, term.negative))
            .collect();
        plain
    };
    let negations = |graph: &FlowGraph| graph.outputs.iter().filter(|term| term.negative).count();
    (0..TRIES).map(attempt).min_by_key(negations).unwrap_or_else(|| graph.clone())
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_manuals_example_is_this_factorisation() {
        let parts = [2, 4, 8, 16].map(|points| super::odd_part(points, 5));
        let section = |size| {
            let graph = super::nested(size, &parts.each_ref());
            format!(
                "\n[size{size}]\nwidth = 16\nrounding = \"nearest\"\nscaled = false\nalgorithm = '''\n{graph}'''\n"
            )
        };
        let sections = sklt_graph::families::SIZES.map(section).concat();
        assert!(
            include_str!("../../../docs/textbook.toml").ends_with(&sections),
            "BEGIN{sections}END"
        );
    }
}
