//! `residuals.json`, which says what a folder's blocks are and holds their covariances.

use super::kind::Kind;
use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};
use serde_json::Value;
use sklt_transform::{Matrix, SIZES};
use std::path::Path;

pub const SUMMARY: &str = "residuals.json";
pub const VERSION: u64 = 1;

/// The rows and columns of one block are strongly correlated,
/// so fewer blocks than this say little about a covariance.
pub const FEWEST_BLOCKS: u64 = 100;

#[derive(Serialize, Deserialize)]
pub struct Summary {
    pub version: u64,
    pub sequences: Vec<Sequence>,
    pub config: String,
    pub qp: i32,
    pub hm_options: Vec<String>,
    /// The depth at which HM coded, and so that of the residuals.
    pub bit_depth: u64,
    pub blocks: Vec<Statistics>,
}

#[derive(Serialize, Deserialize)]
pub struct Sequence {
    pub name: String,
    pub frames: u64,
}

/// What was measured over all blocks of one kind and size.
#[derive(Serialize, Deserialize)]
pub struct Statistics {
    pub kind: Kind,
    pub size: usize,
    pub count: u64,
    /// How many of the blocks are from coding units without a transform tree.
    pub uncoded: u64,
    pub rho_horizontal: Option<f64>,
    pub rho_vertical: Option<f64>,
    /// Why a correlation is missing.
    pub reason: Option<String>,
    pub file: String,
    /// How many of the blocks are in the file.
    pub saved: usize,
    /// The mean of x·xᵀ over the blocks' rows x.
    pub covariance_horizontal: Vec<Vec<f64>>,
    /// The same over the blocks' columns.
    pub covariance_vertical: Vec<Vec<f64>>,
}

impl Statistics {
    fn is_whole(&self) -> bool {
        let is_square = |rows: &[Vec<f64>]| {
            rows.len() == self.size && rows.iter().all(|row| row.len() == self.size)
        };
        SIZES.contains(&self.size)
            && is_square(&self.covariance_horizontal)
            && is_square(&self.covariance_vertical)
    }
}

impl Summary {
    pub fn read(folder: &Path) -> Result<Self> {
        let path = folder.join(SUMMARY);
        ensure!(
            path.is_file(),
            "{}: it holds no {SUMMARY}; give the folder that `sklt residuals --out` wrote",
            folder.display()
        );
        let damaged = || format!("{}: it is damaged; run `sklt residuals` again", path.display());
        let text = sklt_files::read_text(&path).map_err(anyhow::Error::msg)?;
        let json: Value = serde_json::from_str(&text).with_context(damaged)?;
        let version = json["version"].as_u64().with_context(damaged)?;
        ensure!(
            version == VERSION,
            "{}: its version is {version}, and this sklt knows version {VERSION} only; use a newer sklt",
            path.display()
        );
        let summary: Self = serde_json::from_value(json).with_context(damaged)?;
        ensure!(summary.blocks.iter().all(Statistics::is_whole), damaged());
        Ok(summary)
    }

    /// Says what was encoded, as in "foreman (10 frames), ra, QP 32".
    pub fn conditions(&self) -> String {
        let sequence = |Sequence { name, frames }: &Sequence| {
            format!("{name} ({frames} frame{})", if *frames == 1 { "" } else { "s" })
        };
        let mut parts = Vec::from_iter(self.sequences.iter().map(sequence));
        parts.extend([self.config.clone(), format!("QP {}", self.qp)]);
        parts.extend((!self.hm_options.is_empty()).then(|| self.hm_options.join(" ")));
        parts.join(", ")
    }

    /// Returns the number of blocks of these kinds and this size, and the mean of x·xᵀ over all
    /// their rows and columns x. Without any block, the matrix is zero.
    pub fn pooled(&self, kinds: &[Kind], size: usize) -> (u64, Matrix) {
        let parts = Vec::from_iter(
            self.blocks.iter().filter(|part| part.size == size && kinds.contains(&part.kind)),
        );
        let count: u64 = parts.iter().map(|part| part.count).sum();
        let entry = |row: usize, column: usize| -> f64 {
            let share = |part: &&Statistics| {
                let both =
                    part.covariance_horizontal[row][column] + part.covariance_vertical[row][column];
                both / 2.0 * part.count as f64 / count.max(1) as f64
            };
            parts.iter().map(share).sum()
        };
        (count, Matrix::from_fn(size, entry))
    }
}
