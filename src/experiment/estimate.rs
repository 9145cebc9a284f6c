//! The line that tells what a run will cost, before it starts.

use super::schedule::{Schedule, Task};
use indicatif::HumanBytes;
use std::collections::BTreeSet;

/// `at_once` is how many of the `missing` jobs run at a time.
pub fn line(schedule: &Schedule, missing: &[&Task], at_once: usize) -> String {
    let pictures: u64 = missing.iter().map(|task| task.job.pictures).sum();
    let seconds = missing.iter().map(|task| task.job.effort).sum::<u64>() as f64 / 1e6;
    let kept: u64 = missing.iter().map(|task| task.job.needs.kept_bytes).sum();
    let inputs: BTreeSet<usize> = missing.iter().map(|task| task.input).collect();
    let copies: u64 = inputs.into_iter().map(|input| schedule.inputs[input].raw_bytes()).sum();
    let mut running: Vec<u64> = missing.iter().map(|task| task.job.needs.temporary_bytes).collect();
    running.sort_unstable();
    let temporary: u64 = running.iter().rev().take(at_once).sum();
    format!(
        "{pictures} pictures to code: roughly {} of CPU time, and {} of disk space, of which {} stay",
        duration(seconds),
        HumanBytes(kept + copies + temporary),
        HumanBytes(kept)
    )
}

/// Uses the largest unit of which there are at least two. Clusters count in hours, and not in days.
fn duration(seconds: f64) -> String {
    match seconds {
        7200.0.. => format!("{:.0} hours", seconds / 3600.0),
        120.0.. => format!("{:.0} minutes", seconds / 60.0),
        _ => format!("{seconds:.1} seconds"),
    }
}
