//! `klt.toml`: a set with the KLT of the measured blocks in each slot.

use super::folder::{FEWEST_BLOCKS, Summary};
use super::kind::Kind;
use serde::Serialize;
use sklt_graph::frequency;
use sklt_transform::{Matrix, SIZES, analysis};

pub const FILE: &str = "klt.toml";

/// What became of one key of the set.
#[derive(Serialize)]
pub struct Outcome {
    pub key: String,
    pub count: u64,
    /// Why the slot keeps HEVC's transform, if it does.
    pub reason: Option<String>,
}

/// Returns the text of the set's file, and the outcome for each of its slots.
pub fn klt_set(summary: &Summary) -> (String, Vec<Outcome>) {
    let conditions = summary.conditions().replace(char::is_control, " ");
    let mut head =
        format!("# The KLTs of the residuals of {conditions}.\nversion = 1\nbase = \"hevc\"\n");
    let (mut tables, mut outcomes) = (String::new(), Vec::new());
    let slots: [(&str, &[Kind]); 2] =
        [("intra", &[Kind::Intra]), ("size", &[Kind::Inter, Kind::Chroma])];
    for (prefix, kinds) in slots {
        for size in SIZES {
            let (key, (count, covariance)) =
                (format!("{prefix}{size}"), summary.pooled(kinds, size));
            let reason = if count < FEWEST_BLOCKS {
                Some(format!("fewer than {FEWEST_BLOCKS} blocks"))
            } else {
                (covariance.0.diagonal().sum::<f64>() == 0.0).then(|| "a residual of zero".into())
            };
            if reason.is_none() {
                tables += &format!(
                    "\n# From {count} blocks.\n[{key}]\nbasis = \"rows\"\nmatrix = [\n{}]\n",
                    rows_in_scan_order(&analysis::klt_of(&covariance))
                );
            } else if kinds == [Kind::Intra] && size > 4 {
                // Without this line, intra luma would get the KLT of inter luma and chroma.
                head += &format!("{key} = \"dct\"\n");
            }
            outcomes.push(Outcome { key, count, reason });
        }
    }
    (head + &tables, outcomes)
}

/// HEVC's scan and its contexts expect the frequency to rise. The order of falling variance stays,
/// unless it is so far from that of frequency that opening the set would give a warning.
fn rows_in_scan_order(klt: &Matrix) -> String {
    let rows = Vec::from_iter(klt.rows());
    let order = frequency::better_order(&klt.0).unwrap_or_else(|| (0..rows.len()).collect());
    let line = |index: usize| {
        let entries = Vec::from_iter(rows[index].iter().map(|entry| format!("{entry:11.8}")));
        format!("  [{}],\n", entries.join(", "))
    };
    order.into_iter().map(line).collect()
}
