//! Runs jobs on this machine's cores.

use super::folder::{self, Folder};
use super::schedule::{Schedule, Task};
use crate::{interrupt, output};
use anyhow::{Result, anyhow};
use indicatif::ProgressBar;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::thread;

/// Counts ended jobs on a bar, or in lines where there is no terminal.
pub struct Progress {
    bar: ProgressBar,
    total: usize,
    ended: AtomicUsize,
    failures: AtomicUsize,
}

impl Progress {
    pub fn new(tasks: &[&Task]) -> Self {
        let bar = output::progress_bar(tasks.iter().map(|task| task.job.effort).sum());
        bar.set_message(format!("0/{} jobs", tasks.len()));
        Self { bar, total: tasks.len(), ended: AtomicUsize::new(0), failures: AtomicUsize::new(0) }
    }

    pub fn tell(&self, message: impl std::fmt::Display) {
        self.bar.suspend(|| output::tell(message));
    }

    pub fn ended(&self, task: &Task, result: Result<()>) {
        let count = format!("{}/{} jobs", self.ended.fetch_add(1, SeqCst) + 1, self.total);
        self.bar.inc(task.job.effort);
        if let Err(error) = result {
            self.failures.fetch_add(1, SeqCst);
            self.tell(format_args!("failed: {}: {error:#}", task.job.label));
        } else if self.bar.is_hidden() {
            self.tell(format_args!(
                "{count}, {:#} left: {}",
                indicatif::HumanDuration(self.bar.eta()),
                task.job.label
            ));
        }
        self.bar.set_message(count);
    }

    /// The number of failures, unless the run was interrupted.
    pub fn finish(self) -> Result<usize> {
        self.bar.finish_and_clear();
        interrupt::check().map(|()| self.failures.into_inner())
    }
}

/// Returns how many jobs failed.
pub fn run(
    folder: &Folder,
    schedule: &Schedule,
    tasks: &[&Task],
    jobs: Option<usize>,
) -> Result<usize> {
    // An input is converted when its first job starts, and removed when its last one ends.
    let copies: Vec<(OnceLock<Result<(), String>>, AtomicUsize)> = (0..schedule.inputs.len())
        .map(|input| {
            (OnceLock::new(), tasks.iter().filter(|task| task.input == input).count().into())
        })
        .collect();
    let execute = |task: &Task| {
        let (converted, users) = &copies[task.input];
        let raw = folder.work.join(format!("input-{}.yuv", task.input));
        let converted = converted.get_or_init(|| {
            schedule.inputs[task.input].convert(&raw).map_err(|error| format!("{error:#}"))
        });
        let result = converted
            .clone()
            .map_err(|reason| anyhow!(reason))
            .and_then(|()| folder::execute(&task.job, &raw, &folder.root, &folder.work));
        if users.fetch_sub(1, SeqCst) == 1 {
            let _ = std::fs::remove_file(raw);
        }
        result
    };
    let (progress, next) = (Progress::new(tasks), AtomicUsize::new(0));
    let work = || {
        while let Some(task) = tasks.get(next.fetch_add(1, SeqCst)) {
            let result = execute(task);
            if interrupt::check().is_err() {
                break;
            }
            progress.ended(task, result);
        }
    };
    let workers = jobs.unwrap_or_else(|| thread::available_parallelism().map_or(1, usize::from));
    thread::scope(|scope| (0..workers.min(tasks.len())).for_each(|_| drop(scope.spawn(work))));
    progress.finish()
}
