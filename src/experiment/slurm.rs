//! Runs jobs as Slurm job arrays over a shared file system.
//!
//! A submission is a folder under `slurm/` whose name is also the Slurm job's name. So it is found
//! again whenever the command was left, even between `sbatch` and its answer.

use super::folder::{self, Folder, failure_file, job_folder};
use super::local::Progress;
use super::schedule::{Schedule, Task};
use crate::codec::Job;
use crate::{interrupt, output};
use anyhow::{Context, Result, anyhow, ensure};
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};
use std::{fs, process::Command};

const PREFIX: &str = "sklt-";
const TASKS: &str = "tasks.json";
/// Slurm's own default for `MaxArraySize`.
const DEFAULT_ARRAY_LIMIT: usize = 1001;
/// A busy controller may not answer for a while.
const PATIENCE: Duration = Duration::from_secs(300);

/// Each job, with the number of its input.
type Tasks = Vec<(Job, usize)>;

struct Batch {
    folder: PathBuf,
    ids: Vec<String>,
}

fn slurm(command: &mut Command) -> Result<String> {
    let program = command.get_program().to_string_lossy().into_owned();
    let ended = command.output().with_context(|| {
        format!("cannot run {program}; use --slurm on a machine that can submit jobs")
    })?;
    interrupt::check()?;
    ensure!(
        ended.status.success(),
        "{program} failed: {}",
        String::from_utf8_lossy(&ended.stderr).trim()
    );
    Ok(String::from_utf8_lossy(&ended.stdout).into_owned())
}

fn array_limit() -> usize {
    let config = slurm(Command::new("scontrol").args(["show", "config"])).unwrap_or_default();
    let after = |key: &str| {
        config
            .split_once(key)?
            .1
            .trim_start_matches([' ', '='])
            .split(|c: char| !c.is_ascii_digit())
            .next()?
            .parse()
            .ok()
    };
    after("MaxArraySize")
        .unwrap_or(DEFAULT_ARRAY_LIMIT)
        .min(after("max_array_tasks").unwrap_or(usize::MAX))
}

impl Batch {
    fn read(folder: PathBuf) -> Self {
        let tasks: Tasks = fs::read(folder.join(TASKS))
            .ok()
            .and_then(|bytes| serde_json::from_slice(&bytes).ok())
            .unwrap_or_default();
        Self { folder, ids: tasks.into_iter().map(|(job, _)| job.id).collect() }
    }

    fn name_option(&self, option: &str) -> String {
        format!("--{option}={}", self.folder.file_name().unwrap_or_default().to_string_lossy())
    }

    fn is_alive(&self) -> Result<bool> {
        let mut squeue = Command::new("squeue");
        // The user's own filters would hide our jobs.
        for (name, _) in
            std::env::vars_os().filter(|(name, _)| name.to_string_lossy().starts_with("SQUEUE_"))
        {
            squeue.env_remove(name);
        }
        Ok(!slurm(squeue.args(["--noheader", "--all", "--format=%i", &self.name_option("name")]))?
            .trim()
            .is_empty())
    }

    fn prepare(parent: &Path, schedule: &Schedule, tasks: &[&Task]) -> Result<Self> {
        output::create_folder(parent)?;
        let folder = tempfile::Builder::new()
            .prefix(PREFIX)
            .rand_bytes(10)
            .tempdir_in(parent)
            .with_context(|| output::cannot_write(parent))?;
        for input in tasks.iter().map(|task| task.input).collect::<BTreeSet<_>>() {
            schedule.inputs[input].convert(&input_file(folder.path(), input))?;
        }
        let list: Tasks = tasks.iter().map(|task| (task.job.clone(), task.input)).collect();
        output::write(&folder.path().join(TASKS), serde_json::to_vec(&list)?)?;
        // Paths come as arguments, so none is ever read as shell code.
        output::write(
            &folder.path().join("task.sh"),
            "#!/bin/sh\nexec \"$1\" internal task \"$2\" $(($3 + SLURM_ARRAY_TASK_ID))\n",
        )?;
        Ok(Self::read(std::path::absolute(folder.keep())?))
    }

    fn submit(
        &self,
        options: &[String],
        at_once: Option<usize>,
        progress: &Progress,
    ) -> Result<()> {
        let limit = array_limit();
        ensure!(
            limit > 0,
            "this cluster allows no job arrays (MaxArraySize is 0); run without --slurm inside one allocation"
        );
        for first in (0..self.ids.len()).step_by(limit) {
            let count = limit.min(self.ids.len() - first);
            let throttle = at_once.map_or(String::new(), |jobs| format!("%{jobs}"));
            let mut sbatch = Command::new("sbatch");
            sbatch
                .current_dir(&self.folder)
                .args(options)
                .args(["--parsable", &self.name_option("job-name")]);
            sbatch
                .arg(format!("--array=0-{}{throttle}", count - 1))
                .arg(format!("--output=from-{first}-task-%a.log"));
            let id = slurm(
                sbatch
                    .arg("task.sh")
                    .arg(std::env::current_exe()?)
                    .arg(&self.folder)
                    .arg(first.to_string()),
            )?;
            progress.tell(format_args!("submitted {count} jobs as Slurm array {}", id.trim()));
        }
        Ok(())
    }

    /// Why a task of this batch, which has ended, left no result.
    fn cause(&self, root: &Path, id: &str) -> anyhow::Error {
        let index = self.ids.iter().position(|known| known == id).unwrap_or(0);
        let log = (0..=index).find_map(|first| {
            fs::read_to_string(self.folder.join(format!("from-{first}-task-{}.log", index - first)))
                .ok()
        });
        match log.as_deref().map(str::trim).filter(|log| !log.is_empty()) {
            Some(log) if log.contains("TIME LIMIT") => {
                anyhow!("its Slurm task timed out; allow more time, as in --sbatch=--time=24:00:00")
            }
            Some(log) if log.contains("CANCELLED") => anyhow!("its Slurm task was cancelled"),
            Some(log) => match fs::read_to_string(failure_file(root, id)) {
                Ok(message) => anyhow!(message.trim().to_owned()),
                Err(_) => anyhow!("its Slurm task ended without a result: {log}"),
            },
            None => anyhow!("its Slurm task was cancelled, or could not reach the folder"),
        }
    }
}

fn input_file(batch: &Path, input: usize) -> PathBuf {
    batch.join(format!("input-{input}.yuv"))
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
    let found = fs::read_dir(&parent)
        .into_iter()
        .flatten()
        .flatten()
        .filter(|entry| entry.file_name().to_string_lossy().starts_with(PREFIX));
    // Each batch, and whether this command submitted it. Another command's losses are tried again.
    let mut batches: Vec<(Batch, bool)> =
        found.map(|entry| (Batch::read(entry.path()), false)).collect();
    let (progress, mut waiting) = (Progress::new(tasks), tasks.to_vec());
    let (start, mut last_answer) = (Instant::now(), None);
    if !waiting.is_empty() {
        progress.tell("Ctrl-C leaves the jobs running, and the same command follows them again");
    }
    loop {
        let alive =
            match batches.iter().map(|(batch, _)| batch.is_alive()).collect::<Result<Vec<_>>>() {
                Ok(alive) => alive,
                Err(_) if last_answer.is_some_and(|time: Instant| time.elapsed() < PATIENCE) => {
                    pause(Duration::from_secs(10))?;
                    continue;
                }
                Err(error) => return Err(error),
            };
        last_answer = Some(Instant::now());
        let (live, ended): (Vec<_>, Vec<_>) =
            batches.into_iter().zip(alive).partition(|(_, alive)| *alive);
        waiting.retain(|task| {
            let lost_by =
                || ended.iter().find(|((batch, own), _)| *own && batch.ids.contains(&task.job.id));
            let result = Job::result(&job_folder(root, &task.job.id)).ok().map(|_| Ok(()));
            let result = result
                .or_else(|| lost_by().map(|((batch, _), _)| Err(batch.cause(root, &task.job.id))));
            result.map(|result| progress.ended(task, result)).is_none()
        });
        ended.iter().for_each(|((batch, _), _)| drop(fs::remove_dir_all(&batch.folder)));
        batches = live.into_iter().map(|(batch, _)| batch).collect();

        let uncovered: Vec<&Task> = waiting
            .iter()
            .copied()
            .filter(|task| batches.iter().all(|(batch, _)| !batch.ids.contains(&task.job.id)))
            .collect();
        if !uncovered.is_empty() {
            uncovered
                .iter()
                .for_each(|task| drop(fs::remove_file(failure_file(root, &task.job.id))));
            let batch = Batch::prepare(&parent, schedule, &uncovered)?;
            batch.submit(options, at_once, &progress)?;
            batches.push((batch, true));
        }
        // Our batches are followed to their very end, so that their inputs can be removed.
        if batches
            .iter()
            .all(|(batch, _)| tasks.iter().all(|task| !batch.ids.contains(&task.job.id)))
        {
            let _ = fs::remove_dir(parent);
            return progress.finish();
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
    let path = batch.join(TASKS);
    let tasks: Tasks = serde_json::from_slice(&fs::read(&path).with_context(|| {
        format!("{}: the node cannot read it; put --out on a shared file system", path.display())
    })?)?;
    let (job, input) = tasks.get(index).context("the batch has no such task")?;
    let root = batch.ancestors().nth(2).context("the batch is in no experiment")?;
    folder::execute(job, &input_file(batch, *input), root, batch)
}
