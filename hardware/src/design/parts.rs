//! What all searches share. Butterflies split a transform into parts, each of which is annealed by
//! itself, and the adders go to the parts where they buy the most.

use super::anneal::{Archive, Attempt, keep_better};
use rayon::prelude::*;
use sklt_graph::{FlowGraph, lifting::Step};

/// How much each size's loss counts: a guess at its share of the coded luma.
pub const WEIGHTS: [(usize, f64); 4] = [(4, 0.15), (8, 0.3), (16, 0.3), (32, 0.25)];
/// The first round tries these prices of an adder, in dB, to learn what adders buy in each part.
const FIRST_PRICES: [f64; 8] = [1e-5, 3e-5, 1e-4, 3e-4, 6e-4, 1e-3, 3e-3, 1e-2];
const ROUNDS: usize = 5;
const MOVES_A_POINT: usize = 16_000;

pub struct Designed {
    pub program: FlowGraph,
    pub adder_bits: usize,
    /// How far its score is behind the DCT's in dB, or for a forward alone the error that it leaves.
    pub loss: f64,
}

pub struct OddPart<Design = Vec<Step>> {
    pub size: usize,
    pub points: usize,
    pub deepest: usize,
    pub weight: f64,
    pub archive: Archive<Design>,
}

impl<Design> OddPart<Design> {
    /// Returns the odd part of `size` in a set whose sizes nest. `depths` are the sizes and their most adders in a chain.
    pub fn nested(size: usize, depths: impl Iterator<Item = (usize, usize)>) -> Self {
        let room = |(host, depth): (usize, usize)| {
            depth.saturating_sub(1 + (host / size).ilog2() as usize)
        };
        Self {
            size,
            points: size / 2,
            deepest: depths
                .filter(|&(host, _)| host >= size)
                .map(room)
                .fold(usize::MAX, usize::min),
            // Its rows stand in every larger size too.
            weight: WEIGHTS
                .iter()
                .filter(|own| own.0 >= size)
                .map(|(size, weight)| weight / *size as f64)
                .sum(),
            archive: Archive::new(),
        }
    }
}

/// The adders for each part that give the least loss within `budget`, and that loss.
pub fn allot<Design>(parts: &[OddPart<Design>], budget: usize) -> (f64, Vec<usize>) {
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

/// Returns the work of all rounds, if an attempt counts its points cubed.
pub fn work(parts: &[OddPart]) -> u64 {
    (parts.iter().map(|part| part.points.pow(3)).sum::<usize>() * ROUNDS * FIRST_PRICES.len())
        as u64
}

/// Fills the archives. `fit` gives the adders that the parts may have as they are by then.
pub fn improve(
    parts: &mut [OddPart],
    correlations: &[f64],
    seed: u64,
    anneal: impl Fn(&Attempt) -> Archive + Sync,
    fit: impl Fn(&[OddPart]) -> Result<usize, String>,
) -> Result<(), String> {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut last: Option<(f64, Vec<usize>)> = None;
    for _ in 0..ROUNDS {
        let mut attempts = Vec::new();
        for (index, part) in parts.iter().enumerate() {
            for (turn, first_price) in FIRST_PRICES.into_iter().enumerate() {
                let price = last.as_ref().map_or(first_price, |last| last.0 * (0.6 + random.f64()))
                    / part.weight;
                let start = last
                    .as_ref()
                    .filter(|_| turn % 2 == 0)
                    .map(|last| &part.archive[&last.1[index]].1[..]);
                let OddPart { size, points, deepest, .. } = *part;
                attempts.push((
                    index,
                    Attempt {
                        size,
                        points,
                        correlations,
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
            let archive = anneal(&attempt);
            (index, archive)
        };
        for (index, found) in attempts.into_par_iter().with_max_len(1).map(run).collect::<Vec<_>>()
        {
            found.iter().for_each(|(&adders, (loss, steps))| {
                keep_better(&mut parts[index].archive, adders, *loss, steps)
            });
        }
        // The next round pays for an adder what the last few of this budget bought.
        let budget = fit(parts)?;
        let (fewer, more) = (budget.saturating_sub(8), budget + 8);
        let price = (allot(parts, fewer).0 - allot(parts, more).0) / (more - fewer) as f64;
        last = Some((price.max(1e-6), allot(parts, budget).1));
    }
    Ok(())
}
