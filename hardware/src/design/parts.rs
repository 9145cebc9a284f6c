//! What all searches share. The even-odd decomposition splits a DCT into butterflies and odd parts,
//! which compute the odd coefficients from the differences of mirrored samples. Each odd part is
//! optimised separately. The budget of adders is then divided among the parts so that the total
//! loss is least.

use super::anneal::{Archive, Attempt, keep_better};
use rayon::prelude::*;
use sklt_graph::{FlowGraph, lifting::Step};

/// Each block size with the weight of its loss, which is a guess at its share of the coded luma.
pub const SIZE_WEIGHTS: [(usize, f64); 4] = [(4, 0.15), (8, 0.3), (16, 0.3), (32, 0.25)];
/// The price of an adder is the Lagrange multiplier in `loss + price · adders`, in dB. The first
/// round tries this wide range, to learn how the loss of each part falls as it gets more adders.
const FIRST_PRICES: [f64; 8] = [1e-5, 3e-5, 1e-4, 3e-4, 6e-4, 1e-3, 3e-3, 1e-2];
const ROUNDS: usize = 5;
const MOVES_PER_POINT: usize = 16_000;

/// The result of a search for one transform.
pub struct DesignedGraph {
    pub graph: FlowGraph,
    pub adder_bits: usize,
    /// How much worse than the DCT the design scores, in dB. For a forward that is designed for
    /// HEVC's inverse, this field holds the reconstruction error in dB instead.
    pub loss: f64,
}

/// One odd part of a transform, with the best designs that were found for it so far.
pub struct OddPart<Design = Vec<Step>> {
    /// The size of the transform that the part belongs to.
    pub size: usize,
    /// The number of the part's inputs, and of its outputs.
    pub points: usize,
    /// The most adders on any path through the part.
    pub max_depth: usize,
    /// The weight of the part's loss in the loss of the whole set.
    pub weight: f64,
    pub archive: Archive<Design>,
}

impl<Design> OddPart<Design> {
    /// Returns the odd part of the transform of `size` points, in a set where each transform is the
    /// even part of the next larger one. `depths` pairs each size with its limit on the adder
    /// depth. In each transform that contains the part, the butterflies before the part use up some
    /// of that limit. The part may use the smallest remainder.
    pub fn nested(size: usize, depths: impl Iterator<Item = (usize, usize)>) -> Self {
        let depth_left = |(larger_size, depth): (usize, usize)| {
            depth.saturating_sub(1 + (larger_size / size).ilog2() as usize)
        };
        Self {
            size,
            points: size / 2,
            max_depth: depths
                .filter(|&(larger_size, _)| larger_size >= size)
                .map(depth_left)
                .fold(usize::MAX, usize::min),
            // Every larger transform reuses this odd part, so the part's weight is the sum of the
            // weights of those sizes. Each weight is divided by its size, because a part's loss is
            // a sum over rows, and a transform's loss is the mean over rows.
            weight: SIZE_WEIGHTS
                .iter()
                .filter(|entry| entry.0 >= size)
                .map(|(size, weight)| weight / *size as f64)
                .sum(),
            archive: Archive::new(),
        }
    }
}

/// Divides at most `budget` adders among the parts, by dynamic programming. Returns the least
/// weighted loss, and the number of adders that each part gets for it.
pub fn allocate_adders<Design>(parts: &[OddPart<Design>], budget: usize) -> (f64, Vec<usize>) {
    let mut best = vec![(0.0, Vec::new()); budget + 1];
    for part in parts {
        let best_within = |adders: usize| {
            let options = part
                .archive
                .range(..=adders)
                .map(|(&spent, (loss, _))| (best[adders - spent].0 + part.weight * loss, spent));
            let (loss, spent) =
                options.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or((f64::INFINITY, 0));
            (loss, [&best[adders - spent].1[..], &[spent]].concat())
        };
        best = (0..=budget).map(best_within).collect();
    }
    best.swap_remove(budget)
}

/// Returns the total for the progress bar of `improve`, in which an attempt counts as the cube of
/// its points.
pub fn work(parts: &[OddPart]) -> u64 {
    (parts.iter().map(|part| part.points.pow(3)).sum::<usize>() * ROUNDS * FIRST_PRICES.len())
        as u64
}

/// Anneals every part for several rounds, and keeps the best designs in the parts' archives. After
/// each round, `adder_budget` says how many adders the parts may have in all, given the designs so
/// far.
pub fn improve(
    parts: &mut [OddPart],
    correlations: &[f64],
    seed: u64,
    anneal: impl Fn(&Attempt) -> Archive + Sync,
    adder_budget: impl Fn(&[OddPart]) -> Result<usize, String>,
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
                let OddPart { size, points, max_depth, .. } = *part;
                attempts.push((
                    index,
                    Attempt {
                        size,
                        points,
                        correlations,
                        max_depth,
                        price,
                        moves: MOVES_PER_POINT * points,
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
        // The next round's price of an adder is the loss that one more adder saves near this
        // budget. That slope is estimated from the best allocations with 8 adders fewer and 8
        // adders more.
        let budget = adder_budget(parts)?;
        let (fewer, more) = (budget.saturating_sub(8), budget + 8);
        let price = (allocate_adders(parts, fewer).0 - allocate_adders(parts, more).0)
            / (more - fewer) as f64;
        last = Some((price.max(1e-6), allocate_adders(parts, budget).1));
    }
    Ok(())
}
