//! `sklt residuals`: the blocks that an encoder transforms, their statistics and their KLTs.

mod folder;
mod kind;
mod klt_set;
mod measure;
mod report;
mod sample;
mod tally;

pub use folder::SUMMARY;
pub use kind::Kind;
pub use measure::Measurement;
pub use sample::Sample;

use crate::transforms::Measured;
use anyhow::{Result, ensure};
use folder::{FEWEST_BLOCKS, Summary};
use sklt_transform::SIZES;
use std::path::Path;

/// Reads the covariances of one kind of block from a folder, for `transforms metrics`.
pub fn covariances(folder: &Path, kind: Kind) -> Result<Measured> {
    let summary = Summary::read(folder)?;
    let pooled = SIZES.map(|size| summary.pooled(&[kind], size));
    // A singular covariance would give some transforms an infinite coding gain.
    let (counts, covariances): (Vec<_>, Vec<_>) = pooled
        .into_iter()
        .filter(|(_, covariance)| covariance.inverse().is_ok())
        .map(|(count, covariance)| ((covariance.size(), count), covariance))
        .unzip();
    ensure!(
        !covariances.is_empty(),
        "{}: it has too few blocks of {} whose residual is not zero; choose other --blocks, or measure more video",
        folder.display(),
        kind.title()
    );
    let listed =
        Vec::from_iter(counts.iter().map(|(size, count)| format!("{count} of {size}x{size}")));
    let mut note = format!(
        "The covariances are those of the rows and columns of these blocks: {}. They are from {}.",
        listed.join(", "),
        summary.conditions()
    );
    if counts.iter().any(|&(_, count)| count < FEWEST_BLOCKS) {
        note += &format!(" A size with fewer than {FEWEST_BLOCKS} blocks has unreliable figures.");
    }
    let counts =
        counts.iter().map(|(size, count)| serde_json::json!({"size": size, "count": count}));
    Ok(Measured {
        kind: kind.key(),
        title: format!("the measured residuals of {}", kind.title()),
        note,
        json: serde_json::json!({
            "folder": folder.display().to_string(), "kind": kind, "blocks": Vec::from_iter(counts),
            "sequences": summary.sequences, "config": summary.config, "qp": summary.qp,
        }),
        covariances,
    })
}
