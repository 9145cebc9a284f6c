//! Turns a small-integer matrix into additions and shifts: butterflies, then shared subexpressions.
//!
//! The build script emits the kernels from these programs, and the operation counts read them.

use crate::program::{Program, Term};

/// A row of the matrix, with the output that it defines.
#[derive(Clone)]
pub struct Row {
    pub output: usize,
    pub weights: Vec<i32>,
}

/// The program for `matrix`, none of whose rows is zero. Equal matrices give equal programs.
pub fn generate(matrix: &[Vec<i32>]) -> Program {
    let mut program = Program::new(matrix.len());
    let inputs = program.outputs.clone();
    butterflies(&mut program, &inputs, rows_of(matrix));
    program
}

pub fn rows_of(matrix: &[Vec<i32>]) -> Vec<Row> {
    matrix.iter().cloned().enumerate().map(|(output, weights)| Row { output, weights }).collect()
}

/// The left halves of the even and of the odd rows, if every row is one or the other.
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

fn butterflies(program: &mut Program, inputs: &[Term], rows: Vec<Row>) {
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

/// Greedy sharing depends on how ties fall, so this keeps the best of several seeded tries.
fn best_sharing(program: &mut Program, inputs: &[Term], rows: &[Row]) {
    let sums: Vec<Vec<Term>> = rows
        .iter()
        .map(|row| {
            inputs.iter().zip(&row.weights).flat_map(|(&x, &w)| signed_digits(x, w)).collect()
        })
        .collect();
    let terms: usize = sums.iter().map(Vec::len).sum();
    let tries = if terms <= 256 { 24 } else { 1 };
    let attempt = |seed| {
        let mut candidate = program.clone();
        let results = share(&mut candidate, sums.clone(), fastrand::Rng::with_seed(seed));
        for (row, result) in rows.iter().zip(results) {
            candidate.outputs[row.output] = result;
        }
        candidate
    };
    if let Some(best) = (0..tries).map(attempt).min_by_key(|p| (p.additions(), p.shifts())) {
        *program = best;
    }
}

/// `weight` times `input` as the fewest signed powers of two.
fn signed_digits(input: Term, mut weight: i32) -> Vec<Term> {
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

/// Computes the commonest pair of terms once, again and again, until each sum is one term.
fn share(program: &mut Program, mut sums: Vec<Vec<Term>>, mut random: fastrand::Rng) -> Vec<Term> {
    while let Some(pair) = commonest_pair(&sums, &mut random) {
        let shared = program.add(pair[0], pair[1]);
        for sum in &mut sums {
            while let Some((i, j)) = places(sum).find(|&(i, j)| pattern(sum[i], sum[j]).0 == pair) {
                let (_, shift, negative) = pattern(sum[i], sum[j]);
                sum.remove(j);
                sum[i] = shared.scaled(shift, negative);
            }
        }
    }
    let finish = |sum: Vec<Term>| sum.into_iter().reduce(|total, term| program.add(total, term));
    sums.into_iter().filter_map(finish).collect()
}

fn places(sum: &[Term]) -> impl Iterator<Item = (usize, usize)> + use<> {
    let length = sum.len();
    (0..length).flat_map(move |i| (i + 1..length).map(move |j| (i, j)))
}

/// Two terms with their common shift and sign taken out, and that shift and sign.
fn pattern(a: Term, b: Term) -> ([Term; 2], i32, bool) {
    let (a, b) = (a.min(b), a.max(b));
    let shift = a.shift.min(b.shift);
    ([a.scaled(-shift, a.negative), b.scaled(-shift, a.negative)], shift, a.negative)
}

fn commonest_pair(sums: &[Vec<Term>], random: &mut fastrand::Rng) -> Option<[Term; 2]> {
    let mut pairs: Vec<[Term; 2]> =
        sums.iter().flat_map(|sum| places(sum).map(|(i, j)| pattern(sum[i], sum[j]).0)).collect();
    pairs.sort_unstable();
    let repeated = pairs.chunk_by(|a, b| a == b).filter(|run| run.len() > 1);
    repeated.max_by_key(|run| (run.len(), random.u32(..))).map(|run| run[0])
}
