//! How far a report's means can be trusted.

use crate::appendix::Appendix;
use crate::average::{Average, PoolMeans};
use crate::figure::Measure;
use crate::grid::Grid;
use crate::pool::Pool;

/// This follows a mean that is within the noise.
pub const WITHIN_NOISE: &str = " ~";
/// A luma BD-rate below this many percent is small enough to be noise on a short clip.
const SMALL_RATE: f64 = 1.0;
/// A set drives the encoder away from its larger blocks if this share of the samples moves to smaller ones.
const MOVED_SHARE: f64 = 0.1;

pub struct Cautions {
    /// Sends the reader of the opening table to the notes of the tables below it.
    pub pointer: Option<&'static str>,
    /// The notes on the noise and on moves to smaller blocks.
    pub notes: Vec<String>,
}

impl Cautions {
    pub fn new(grid: &Grid, pools: &[PoolMeans], appendix: &Appendix) -> Self {
        let pools: Vec<&PoolMeans> = pools.iter().filter(|means| means.has_rows()).collect();
        // A mean has a warning whenever one of its rows is flagged or has no figure.
        let is_flagged = |average: &Average| {
            let figures = Measure::BOTH.map(|measure| average.luma(measure));
            figures.iter().any(|figure| figure.value.is_none() || !figure.warnings.is_empty())
        };
        let pointer = if pools.iter().flat_map(|means| &means.headline().by_set).any(is_flagged) {
            Some("Some figures are missing or flagged; see the notes.")
        } else {
            (!grid.common_warnings.is_empty()).then_some("A note below holds for all figures.")
        };
        let mut notes = Vec::from_iter(measured_noise(&pools));
        // Only an experiment, which has costs, can be run again with the exact DCT.
        if !appendix.costs.is_empty() && pools.iter().any(|means| may_be_noise(means)) {
            notes.push(format!("A BD-rate below {SMALL_RATE}% may be noise. To measure the noise, run again with --transform exact."));
        }
        notes.extend(pools.iter().filter_map(|means| smaller_blocks(grid, means, appendix)));
        Self { pointer, notes }
    }
}

fn measured_noise(pools: &[&PoolMeans]) -> Option<String> {
    let describe = |means: &&PoolMeans| {
        let noise = means.noise?;
        let [row, mean] = ["row", "mean"].map(|noun| means.pool.qualify(noun));
        Some(format!("{:.2} points in one {row} and {:.2} in the {mean}", noise.row, noise.mean))
    };
    let known = Vec::from_iter(pools.iter().filter_map(describe));
    (!known.is_empty()).then(|| {
        format!(
            "By the exact DCT, the noise of luma BD-rate is {}.{WITHIN_NOISE} marks a mean that is within its noise.",
            known.join(". It is ")
        )
    })
}

/// Whether the pool has a small mean, and no measured noise to judge it by.
fn may_be_noise(means: &PoolMeans) -> bool {
    let averages = means.headline().by_set.iter();
    let mut rates = averages.filter_map(|average| average.luma(Measure::Rate).value);
    means.noise.is_none() && rates.any(|rate| rate.abs() < SMALL_RATE)
}

/// Names the sets whose larger transforms the encoder avoids in this pool.
fn smaller_blocks(grid: &Grid, means: &PoolMeans, appendix: &Appendix) -> Option<String> {
    let is_avoided = |&set: &usize| {
        let cells = means.whole.rows.iter().filter_map(|&row| grid.row(row).cell(set));
        let shares: Vec<([f64; 4], [f64; 4])> = cells
            .filter_map(|cell| {
                cell.comparison.anchor.block_use().zip(cell.comparison.test.block_use())
            })
            .collect();
        // The mean rise in the share of the smallest `sizes` block sizes together.
        let moved_to = |sizes: usize| {
            let rise = |(anchor, test): &([f64; 4], [f64; 4])| {
                test[..sizes].iter().sum::<f64>() - anchor[..sizes].iter().sum::<f64>()
            };
            shares.iter().map(rise).sum::<f64>() / shares.len() as f64
        };
        // Samples that leave a size which the set does not have are no sign of avoidance.
        let facts = appendix.sets.iter().find(|facts| facts.name == grid.sets[set]);
        let largest = facts.map_or(32, |facts| facts.largest_size);
        let smaller_sizes = [4, 8, 16].into_iter().filter(|&size| size < largest).count();
        !shares.is_empty() && (1..=smaller_sizes).any(|sizes| moved_to(sizes) >= MOVED_SHARE)
    };
    let avoided = (0..grid.sets.len()).filter(is_avoided);
    let names = Vec::from_iter(avoided.map(|set| grid.sets[set].as_str())).join(", ");
    let (place, remedy) = match means.pool {
        Pool::Full => (
            "",
            "The -rt configurations leave it fewer sizes, and those such as ai-8x8 and ai-16x16 only one",
        ),
        Pool::RealTime => (
            " in the real-time configurations",
            "Configurations such as ai-8x8 and ai-16x16 leave it only one size",
        ),
        Pool::OneSize(_) => return None,
    };
    (!names.is_empty()).then(|| {
        format!("With {names}, HM moves to smaller blocks{place}, which hides part of the loss. {remedy}.")
    })
}
