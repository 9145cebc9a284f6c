//! Turns an integer matrix into additions and shifts: butterflies, then shared subexpressions.
//!
//! The build script generates the software kernels from these flow graphs, and the reported
//! operation counts are taken from the same graphs.

use super::program::{FlowGraph, Term};
use foldhash::HashMap;
use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

/// A row of the matrix, with the output that it defines.
#[derive(Clone)]
pub struct Row {
    pub output: usize,
    pub weights: Vec<i32>,
}

/// Returns a multiplierless flow graph for `matrix`, which must have no zero row. The search is
/// seeded, so the same matrix always gives the same graph.
pub fn generate(matrix: &[Vec<i32>]) -> FlowGraph {
    type Cache = BTreeMap<Vec<Vec<i32>>, Arc<OnceLock<FlowGraph>>>;
    // Graphs are cached, because one report asks for the same graph many times, and generating that
    // of a dense matrix takes a tenth of a second.
    static CACHE: Mutex<Cache> = Mutex::new(BTreeMap::new());
    const CACHE_CAPACITY: usize = 256;
    let cell = {
        let mut cache = CACHE.lock().unwrap_or_else(PoisonError::into_inner);
        if cache.len() > CACHE_CAPACITY {
            cache.clear();
        }
        cache.entry(matrix.into()).or_default().clone()
    };
    let build = || {
        let mut program = FlowGraph::new(matrix.len());
        let inputs = program.outputs.clone();
        butterflies(&mut program, &inputs, rows_of(matrix));
        program
    };
    cell.get_or_init(build).clone()
}

pub fn rows_of(matrix: &[Vec<i32>]) -> Vec<Row> {
    matrix.iter().cloned().enumerate().map(|(output, weights)| Row { output, weights }).collect()
}

/// Splits the rows into the symmetric (even) and the antisymmetric (odd) ones, and returns the left
/// half of each row. Returns `None` unless every row is of one of these kinds and both kinds occur.
pub fn split_by_symmetry(rows: &[Row]) -> Option<[Vec<Row>; 2]> {
    let mut halves = [Vec::new(), Vec::new()];
    for Row { output, weights } in rows {
        let mirrors =
            |sign: i32| weights.iter().zip(weights.iter().rev()).all(|(a, b)| *a == sign * b);
        let parity =
            [1, -1].into_iter().position(mirrors).filter(|_| weights.len().is_multiple_of(2))?;
        halves[parity]
            .push(Row { output: *output, weights: weights[..weights.len() / 2].to_vec() });
    }
    halves.iter().all(|half| !half.is_empty()).then_some(halves)
}

/// Applies the even–odd decomposition recursively: the symmetric rows read the sums of mirrored
/// inputs, and the antisymmetric rows read their differences.
fn butterflies(program: &mut FlowGraph, inputs: &[Term], rows: Vec<Row>) {
    let Some(halves) = split_by_symmetry(&rows) else {
        return best_sharing(program, inputs, &rows);
    };
    for (half, negative) in halves.into_iter().zip([false, true]) {
        let mirrored = inputs.iter().zip(inputs.iter().rev()).take(inputs.len() / 2);
        let folded: Vec<Term> =
            mirrored.map(|(&a, &b)| program.add(a, b.scaled(0, negative))).collect();
        butterflies(program, &folded, half);
    }
}

/// Builds `rows` with common subexpression elimination. That greedy search depends on how ties are
/// broken, so it runs with several seeds. The graph with the fewest additions is kept, and ties go
/// to the lower depth and then to fewer shifts.
fn best_sharing(program: &mut FlowGraph, inputs: &[Term], rows: &[Row]) {
    let sums: Vec<Vec<Term>> = rows
        .iter()
        .map(|row| {
            inputs.iter().zip(&row.weights).flat_map(|(&x, &w)| signed_digits(x, w)).collect()
        })
        .collect();
    let terms: usize = sums.iter().map(Vec::len).sum();
    let tries = match terms {
        ..=256 => 48,
        257..=1024 => 12,
        _ => 1,
    };
    let attempt = |seed| {
        let mut candidate = program.clone();
        let results = share(&mut candidate, sums.clone(), fastrand::Rng::with_seed(seed));
        for (row, result) in rows.iter().zip(results) {
            candidate.outputs[row.output] = result;
        }
        candidate
    };
    if let Some(best) =
        (0..tries).map(attempt).min_by_key(|p| (p.additions(), p.depth(), p.shifts()))
    {
        *program = best;
    }
}

/// Returns `weight` times `input` in canonical signed digit (CSD) form, which is the sum with the
/// fewest signed powers of two.
pub fn signed_digits(input: Term, mut weight: i32) -> Vec<Term> {
    let mut digits = Vec::new();
    for shift in 0.. {
        if weight == 0 {
            break;
        }
        let digit = if weight % 2 == 0 { 0 } else { 2 - weight.rem_euclid(4) };
        if digit != 0 {
            digits.push(input.scaled(shift, digit < 0));
        }
        weight = (weight - digit) / 2;
    }
    digits
}

/// Counts how often each two-term subexpression occurs in the sums. Pairs of terms that differ only
/// by a common shift and sign count as the same pattern.
struct PatternCounts {
    counts: HashMap<[Term; 2], i32>,
    /// A priority queue of the patterns: the most frequent first, then the one with the lowest
    /// adder depth, then at random. An entry is not removed when its count changes, so `commonest`
    /// skips stale entries.
    ranking: BinaryHeap<(i32, Reverse<usize>, u32, [Term; 2])>,
    depths: Vec<usize>,
    random: fastrand::Rng,
}

impl PatternCounts {
    /// Adds `change`, which is 1 or −1, to the count of each pair that `term` forms with one of
    /// `others`.
    fn count(&mut self, term: Term, others: &[Term], change: i32) {
        for &other in others {
            let pair = pattern(term, other).0;
            let count = self.counts.entry(pair).or_default();
            *count += change;
            if *count > 1 {
                let depth = self.depths[pair[0].value].max(self.depths[pair[1].value]);
                self.ranking.push((*count, Reverse(depth), self.random.u32(..), pair));
            }
        }
    }

    fn commonest(&mut self) -> Option<[Term; 2]> {
        std::iter::from_fn(|| self.ranking.pop())
            .find(|entry| self.counts[&entry.3] == entry.0)
            .map(|entry| entry.3)
    }
}

/// Eliminates common subexpressions greedily. While a pair of terms occurs more than once, the most
/// frequent pair gets one adder, whose result replaces the pair in every sum. The remaining terms
/// of each sum are then added up, and the totals are returned.
fn share(program: &mut FlowGraph, mut sums: Vec<Vec<Term>>, random: fastrand::Rng) -> Vec<Term> {
    let mut patterns = PatternCounts {
        counts: HashMap::default(),
        ranking: BinaryHeap::new(),
        depths: program.depths(),
        random,
    };
    for sum in &sums {
        (0..sum.len()).for_each(|at| patterns.count(sum[at], &sum[..at], 1));
    }
    while let Some(pair) = patterns.commonest() {
        let Some(shared) = program.total(pair.into(), &mut patterns.depths) else { break };
        for sum in &mut sums {
            while let Some(places) = find(sum, pair) {
                let (_, shift, negative) = pattern(sum[places[0]], sum[places[1]]);
                for at in places {
                    let term = sum.remove(at);
                    patterns.count(term, sum, -1);
                }
                patterns.count(shared.scaled(shift, negative), sum, 1);
                sum.push(shared.scaled(shift, negative));
            }
        }
    }
    sums.into_iter().filter_map(|sum| program.total(sum, &mut patterns.depths)).collect()
}

/// Returns the indices of two terms of `sum` that form the pattern `pair`. The higher index comes
/// first, so that removing that term does not move the other.
fn find(sum: &[Term], pair: [Term; 2]) -> Option<[usize; 2]> {
    let having = |value: usize| (0..sum.len()).filter(move |&at| sum[at].value == value);
    let mut places = having(pair[0].value)
        .flat_map(|i| having(pair[1].value).map(move |j| [i.max(j), i.min(j)]));
    places.find(|&[i, j]| i != j && pattern(sum[i], sum[j]).0 == pair)
}

/// Normalises two terms by factoring out a common shift and sign. Returns the normalised pair, the
/// shift, and whether the sign is negative.
fn pattern(a: Term, b: Term) -> ([Term; 2], i32, bool) {
    let (a, b) = (a.min(b), a.max(b));
    let shift = a.shift.min(b.shift);
    ([a.scaled(-shift, a.negative), b.scaled(-shift, a.negative)], shift, a.negative)
}
