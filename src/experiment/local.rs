//! Runs jobs on this machine's cores.

use super::folder::{self, Execution, Folder};
use super::schedule::{Schedule, Task};
use crate::codec::Cores;
use crate::{interrupt, output};
use anyhow::{Result, anyhow};
use indicatif::ProgressBar;
use std::collections::HashMap;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::SeqCst};
use std::thread;

/// Counts coded pictures on a bar, or ended jobs in lines where there is no terminal.
pub struct Progress {
    bar: ProgressBar,
    /// The coded pictures of each job, by its id.
    pictures: HashMap<String, AtomicU64>,
    total: usize,
    ended: AtomicUsize,
    failures: AtomicUsize,
}

impl Progress {
    pub fn new(tasks: &[&Task]) -> Self {
        let bar = output::progress_bar(tasks.iter().map(|task| task.job.effort).sum());
        bar.set_message(format!("0/{} jobs", tasks.len()));
        let pictures = tasks.iter().map(|task| (task.job.id.clone(), AtomicU64::new(0))).collect();
        Self {
            bar,
            pictures,
            total: tasks.len(),
            ended: AtomicUsize::new(0),
            failures: AtomicUsize::new(0),
        }
    }

    pub fn tell(&self, message: impl std::fmt::Display) {
        self.bar.suspend(|| output::tell(message));
    }

    pub fn picture_coded(&self, task: &Task) {
        let before = self.pictures[&task.job.id].fetch_add(1, SeqCst);
        self.advance(task, before, before + 1);
    }

    /// Records that the job has coded at least this many pictures.
    pub fn reached(&self, task: &Task, pictures: u64) {
        let before = self.pictures[&task.job.id].fetch_max(pictures, SeqCst);
        self.advance(task, before, pictures.max(before));
    }

    fn advance(&self, task: &Task, before: u64, after: u64) {
        self.bar.inc(weight(task, after) - weight(task, before));
    }

    /// Takes the job's first pictures off the bar, because they took none of the time that it has
    /// measured. Counted as done, they would make the time left too short.
    pub fn pass_over(&self, task: &Task, pictures: u64) {
        let before = self.pictures[&task.job.id].fetch_max(pictures, SeqCst);
        self.bar.dec_length(weight(task, pictures.max(before)) - weight(task, before));
    }

    pub fn ended(&self, task: &Task, result: Result<()>) {
        let count = format!("{}/{} jobs", self.ended.fetch_add(1, SeqCst) + 1, self.total);
        match result {
            Ok(()) => self.reached(task, task.job.pictures),
            Err(_) => self.pass_over(task, task.job.pictures),
        }
        if let Err(error) = result {
            self.failures.fetch_add(1, SeqCst);
            self.tell(format_args!("failed: {}: {error:#}", task.job.label));
        } else if self.bar.is_hidden() {
            let total = self.bar.length().unwrap_or(0);
            let left = output::time_left(self.bar.elapsed(), self.bar.position(), total);
            let left = left.map(|left| format!(", {left}")).unwrap_or_default();
            self.tell(format_args!("{count}{left}: {}", task.job.label));
        }
        self.bar.set_message(count);
    }

    /// The number of failures, unless the run was interrupted.
    pub fn finish(self) -> Result<usize> {
        self.bar.finish_and_clear();
        interrupt::check().map(|()| self.failures.into_inner())
    }
}

/// Returns the part of a job's estimated time that so many of its pictures take.
fn weight(task: &Task, pictures: u64) -> u64 {
    let (effort, all) = (u128::from(task.job.effort), task.job.pictures);
    (effort * u128::from(pictures.min(all)) / u128::from(all)) as u64
}

/// Returns how many cores each job may use: the usable cores times the job's fraction of the estimated
/// time of itself and all later jobs, rounded up. That is one core until so few jobs are left that
/// cores would stand idle.
fn most_cores_of_each(tasks: &[&Task], cores: &Cores) -> Vec<usize> {
    let mut left: u128 = tasks.iter().map(|task| u128::from(task.job.effort)).sum();
    let most_cores = |task: &&Task| {
        let (effort, room) = (u128::from(task.job.effort), cores.room_for(task.job.needs.memory));
        let count = (effort * room as u128).div_ceil(left.max(1));
        left -= effort;
        count as usize
    };
    tasks.iter().map(most_cores).collect()
}

/// Returns how many jobs failed.
pub fn run(folder: &Folder, schedule: &Schedule, tasks: &[&Task], cores: &Cores) -> Result<usize> {
    let largest = tasks.iter().map(|task| task.job.needs.memory).max();
    if let Some(memory) = largest.filter(|&memory| cores.room_for(memory) < cores.count()) {
        output::tell(format_args!("note: {}", cores.memory_note(memory)));
    }
    let (progress, next) = (Progress::new(tasks), AtomicUsize::new(0));
    // An input is converted when its first job starts, and removed when its last one ends.
    let copies: Vec<(OnceLock<Result<(), String>>, AtomicUsize)> = (0..schedule.inputs.len())
        .map(|input| {
            (OnceLock::new(), tasks.iter().filter(|task| task.input == input).count().into())
        })
        .collect();
    let execute = |task: &Task, most_cores: usize| {
        let (converted, users) = &copies[task.input];
        let raw = folder.work.join(format!("input-{}.yuv", task.input));
        let converted = converted.get_or_init(|| {
            schedule.inputs[task.input].convert(&raw).map_err(|error| format!("{error:#}"))
        });
        let execution =
            Execution { cores, most_cores, on_picture: &|| progress.picture_coded(task) };
        let result = converted.clone().map_err(|reason| anyhow!(reason)).and_then(|()| {
            folder::execute(&task.job, &raw, &folder.root, &folder.work, &execution)
        });
        if users.fetch_sub(1, SeqCst) == 1 {
            let _ = std::fs::remove_file(raw);
        }
        result
    };
    let queue: Vec<(&Task, usize)> =
        tasks.iter().copied().zip(most_cores_of_each(tasks, cores)).collect();
    let work = || {
        while let Some(&(task, most_cores)) = queue.get(next.fetch_add(1, SeqCst)) {
            let result = execute(task, most_cores);
            if interrupt::check().is_err() {
                break;
            }
            progress.ended(task, result);
        }
    };
    let workers = cores.count();
    thread::scope(|scope| (0..workers.min(tasks.len())).for_each(|_| drop(scope.spawn(work))));
    progress.finish()
}
