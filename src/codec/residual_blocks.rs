//! An encode whose residual blocks can be read afterwards.

use super::child::{self, Order, path_option};
use super::files::{DECODER_LOG, STREAM};
use super::job::Job;
use anyhow::{Context, Result};
use sklt_hm::residuals::Reader;
use std::path::Path;

/// Encodes the raw video `input` into `folder`, which must stay until the blocks are read.
pub fn residual_blocks(job: Job, input: &Path, folder: &Path) -> Result<Reader> {
    let [originals, predictions] = ["originals", "predictions"].map(|name| folder.join(name));
    let decoded = job.with_dump(&originals).run(input, folder)?;
    // The decoded video is not needed, and removing it frees disk space for the predictions.
    std::fs::remove_file(decoded.raw)?;
    let order = Order { dump: Some(predictions.clone().into()), ..Order::default() };
    let options = [path_option("BitstreamFile", &folder.join(STREAM))];
    child::run(&order, &options, &folder.join(DECODER_LOG))?;
    Reader::open(&originals, &predictions).context("HM left no residuals")
}
