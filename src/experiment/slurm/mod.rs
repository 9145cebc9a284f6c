//! Runs jobs as Slurm job arrays over a shared file system.

mod batch;
mod commands;
mod counts;
mod loss;

use super::folder::{self, Execution, Folder};
use super::layout::{failure_file, job_folder};
use super::local::Progress;
use super::schedule::{Schedule, Task};
use crate::codec::{Cores, Job};
use crate::interrupt;
use anyhow::{Context, Result};
use batch::{Batch, PREFIX, TASKS, Tasks, input_file};
use std::collections::HashSet;
use std::fs;
use std::path::Path;
use std::time::{Duration, Instant};

/// A busy controller may not answer for a while.
const PATIENCE: Duration = Duration::from_secs(300);
/// NFS may go on for a minute denying that another machine's new file exists.
const LATE_FILES: Duration = Duration::from_secs(75);

/// A batch, and when it was last seen in the queue.
type Followed = (Batch, Option<Instant>);

struct Follower<'a> {
    root: &'a Path,
    progress: Progress,
    waiting: Vec<&'a Task>,
    told_reasons: HashSet<String>,
    seen_batches: HashSet<std::path::PathBuf>,
}

impl Follower<'_> {
    fn collect_results(&mut self) {
        // Listing a folder makes NFS look again.
        ["jobs", "failed"]
            .iter()
            .for_each(|name| drop(fs::read_dir(self.root.join(name)).map(Iterator::count)));
        let is_done = |task: &mut &Task| Job::result(&job_folder(self.root, &task.job.id)).is_ok();
        self.waiting.extract_if(.., is_done).for_each(|task| self.progress.ended(task, Ok(())));
    }

    fn collect_pictures(&mut self, batch: &Batch) {
        let counts = counts::read(&batch.folder);
        // What a batch has coded when it is first seen may be the work of hours before this command.
        let is_first_look = self.seen_batches.insert(batch.folder.clone());
        for task in &self.waiting {
            if let Some(&pictures) = counts.get(&task.job.id) {
                match is_first_look {
                    true => self.progress.pass_over(task, pictures),
                    false => self.progress.reached(task, pictures),
                }
            }
        }
    }

    fn tell_reasons(&mut self, queue: &[commands::Status]) {
        for status in queue.iter().filter(|status| {
            status.state == "PENDING" && !["", "None"].contains(&status.reason.as_str())
        }) {
            if self.told_reasons.insert(status.reason.clone()) {
                self.progress
                    .tell(format_args!("Slurm job {} is pending: {}", status.id, status.reason));
            }
        }
    }

    /// Accounts for the jobs of a batch that has left the queue. Returns whether that is finished.
    fn settle(&mut self, (batch, last_seen): &Followed) -> bool {
        let is_patient = last_seen.is_some_and(|time| time.elapsed() < LATE_FILES);
        let lost: Vec<&Task> =
            self.waiting.iter().copied().filter(|task| batch.ids.contains(&task.job.id)).collect();
        let history = if lost.is_empty() { Vec::new() } else { batch.history() };
        let mut is_settled = true;
        for task in lost {
            match loss::cause(batch, self.root, &task.job.id, &history, is_patient) {
                None => is_settled = false,
                Some(cause) if batch.is_own => {
                    self.waiting.retain(|other| other.job.id != task.job.id);
                    self.progress.ended(task, Err(cause));
                }
                Some(_) => {}
            }
        }
        is_settled
    }
}

/// Submits what no live batch covers, and follows all until they end. Returns how many failed.
pub(super) fn run(
    folder: &Folder,
    schedule: &Schedule,
    tasks: &[&Task],
    options: &[String],
    at_once: Option<usize>,
) -> Result<usize> {
    let (root, parent) = (&folder.root, folder.root.join("slurm"));
    let clusters = commands::requested_clusters(options);
    let found = fs::read_dir(&parent)
        .into_iter()
        .flatten()
        .flatten()
        .filter(|entry| entry.file_name().to_string_lossy().starts_with(PREFIX));
    let mut batches: Vec<Followed> =
        found.map(|entry| (Batch::read(entry.path(), &clusters), None)).collect();
    let mut follower = Follower {
        root,
        progress: Progress::new(tasks),
        waiting: tasks.to_vec(),
        told_reasons: HashSet::new(),
        seen_batches: HashSet::new(),
    };
    let (start, mut last_answer) = (Instant::now(), None);
    if !tasks.is_empty() {
        follower
            .progress
            .tell("Ctrl-C leaves the jobs running, and the same command follows them again");
    }
    loop {
        let queues =
            match batches.iter().map(|(batch, _)| batch.queue()).collect::<Result<Vec<_>>>() {
                Ok(queues) => queues,
                Err(_) if last_answer.is_some_and(|time: Instant| time.elapsed() < PATIENCE) => {
                    pause(Duration::from_secs(10))?;
                    continue;
                }
                Err(error) => return Err(error),
            };
        last_answer = Some(Instant::now());
        follower.collect_results();
        batches.iter().for_each(|(batch, _)| follower.collect_pictures(batch));
        let is_queued = queues.iter().any(|queue| !queue.is_empty());
        let mut queues = queues.iter();
        batches.retain_mut(|followed| {
            let queue = queues.next().map_or(&[][..], Vec::as_slice);
            follower.tell_reasons(queue);
            if !queue.is_empty() || !followed.0.is_submitted() {
                followed.1 = last_answer;
                return true;
            }
            let is_settled = follower.settle(followed);
            if is_settled {
                let _ = fs::remove_dir_all(&followed.0.folder);
            }
            !is_settled
        });

        let is_covered =
            |task: &&Task| batches.iter().any(|(batch, _)| batch.ids.contains(&task.job.id));
        let uncovered: Vec<&Task> =
            follower.waiting.iter().copied().filter(|task| !is_covered(task)).collect();
        if !uncovered.is_empty() {
            uncovered
                .iter()
                .for_each(|task| drop(fs::remove_file(failure_file(root, &task.job.id))));
            batches.push((Batch::prepare(&parent, schedule, &uncovered, &clusters)?, None));
        }
        for (batch, last_seen) in batches.iter_mut().filter(|(batch, _)| !batch.is_submitted()) {
            batch.submit(options, at_once, is_queued, &follower.progress)?;
            *last_seen = Some(Instant::now());
            if !batch.is_submitted() && follower.told_reasons.insert(String::new()) {
                follower.progress.tell("the queue takes no more of your jobs now; the rest follow in waves while this command runs");
            }
        }
        // Our batches are followed to their very end, so that their inputs can be removed.
        if batches
            .iter()
            .all(|(batch, _)| tasks.iter().all(|task| !batch.ids.contains(&task.job.id)))
        {
            let _ = fs::remove_dir(parent);
            return follower.progress.finish();
        }
        pause((start.elapsed() / 20).clamp(Duration::from_secs(1), Duration::from_secs(30)))?;
    }
}

fn pause(length: Duration) -> Result<()> {
    let start = Instant::now();
    while start.elapsed() < length {
        interrupt::check()?;
        std::thread::sleep(Duration::from_millis(100));
    }
    Ok(())
}

/// One task of an array, on a compute node.
pub fn serve(batch: &Path, index: usize) -> Result<()> {
    let (path, start) = (batch.join(TASKS), Instant::now());
    while !path.exists() && start.elapsed() < LATE_FILES {
        pause(Duration::from_secs(1))?;
    }
    let tasks: Tasks = serde_json::from_slice(&fs::read(&path).with_context(|| {
        format!("{}: the node cannot read it; put --out on a shared file system", path.display())
    })?)?;
    let (job, input) = tasks.get(index).context("the batch has no such task")?;
    let root = batch.ancestors().nth(2).context("the batch is in no experiment")?;
    let (cores, count) = (Cores::of_slurm_task(), counts::Count::new(batch, &job.id));
    let on_picture = || count.add_picture();
    let execution = Execution { cores: &cores, most_cores: cores.count(), on_picture: &on_picture };
    folder::execute(job, &input_file(batch, *input), root, batch, &execution)
}
