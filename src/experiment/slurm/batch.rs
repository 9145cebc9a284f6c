//! One submission: a folder under `slurm/` whose name is also the Slurm job's name. So it is found
//! again whenever the command was left, even between `sbatch` and its answer.

use super::commands::{self, Status};
use crate::codec::Job;
use crate::experiment::local::Progress;
use crate::experiment::schedule::{Schedule, Task};
use crate::output;
use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::{fs, process::Command};

pub const PREFIX: &str = "sklt-";
pub const TASKS: &str = "tasks.json";
const SUBMITTED: &str = "submitted.json";

/// Each job, with the number of its input.
pub type Tasks = Vec<(Job, usize)>;

#[derive(Default, Serialize, Deserialize)]
struct Submitted {
    clusters: Vec<String>,
    arrays: Vec<Array>,
}

#[derive(Serialize, Deserialize)]
struct Array {
    first: usize,
    count: usize,
    /// Empty until sbatch has answered.
    id: String,
}

pub struct Batch {
    pub folder: PathBuf,
    pub ids: Vec<String>,
    submitted: Submitted,
    /// Whether this command submits it. Another command's losses are tried again.
    pub is_own: bool,
}

pub fn input_file(batch: &Path, input: usize) -> PathBuf {
    batch.join(format!("input-{input}.yuv"))
}

fn read_json<T: serde::de::DeserializeOwned>(path: &Path) -> Option<T> {
    serde_json::from_slice(&fs::read(path).ok()?).ok()
}

impl Batch {
    /// A batch without a record of its submission went to `clusters`, and whole.
    pub fn read(folder: PathBuf, clusters: &[String]) -> Self {
        let tasks: Tasks = read_json(&folder.join(TASKS)).unwrap_or_default();
        let whole = || Submitted {
            clusters: clusters.to_vec(),
            arrays: vec![Array { first: 0, count: tasks.len(), id: String::new() }],
        };
        let submitted = read_json(&folder.join(SUBMITTED)).unwrap_or_else(whole);
        let mut batch = Self {
            folder,
            ids: tasks.into_iter().map(|(job, _)| job.id).collect(),
            submitted,
            is_own: false,
        };
        batch.ids.truncate(batch.next());
        batch
    }

    pub fn prepare(
        parent: &Path,
        schedule: &Schedule,
        tasks: &[&Task],
        clusters: &[String],
    ) -> Result<Self> {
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
        Ok(Self {
            folder: std::path::absolute(folder.keep())?,
            ids: list.into_iter().map(|(job, _)| job.id).collect(),
            submitted: Submitted { clusters: clusters.to_vec(), arrays: Vec::new() },
            is_own: true,
        })
    }

    fn name(&self) -> String {
        self.folder.file_name().unwrap_or_default().to_string_lossy().into_owned()
    }

    /// The first task that is not submitted yet.
    fn next(&self) -> usize {
        self.submitted.arrays.last().map_or(0, |array| array.first + array.count)
    }

    pub fn is_submitted(&self) -> bool {
        self.next() >= self.ids.len()
    }

    /// The batch's tasks that wait or run.
    pub fn queue(&self) -> Result<Vec<Status>> {
        let mut queue =
            commands::queue(&self.submitted.clusters, &[&format!("--name={}", self.name())])?;
        queue.retain(|status| !status.has_ended());
        Ok(queue)
    }

    /// Submits as many tasks as the cluster takes now. `is_queued` says whether a place will come free.
    pub fn submit(
        &mut self,
        options: &[String],
        at_once: Option<usize>,
        mut is_queued: bool,
        progress: &Progress,
    ) -> Result<()> {
        let mut limit = commands::array_limit(&self.submitted.clusters);
        ensure!(
            limit > 0,
            "this cluster allows no job arrays (MaxArraySize is 0); run without --slurm inside one allocation"
        );
        while !self.is_submitted() {
            let count = limit.min(self.ids.len() - self.next());
            let Err(refusal) = self.submit_array(count, options, at_once) else {
                is_queued = true;
                let id = self.submitted.arrays.last().map_or("", |array| &array.id);
                progress.tell(format_args!("submitted {count} jobs as Slurm array {id}"));
                continue;
            };
            // A limit on submitted jobs counts each task of an array.
            let message = format!("{refusal:#}");
            limit = count / 2;
            if !commands::is_queue_full(&message) {
                return Err(refusal);
            } else if limit == 0 {
                let will_clear =
                    is_queued || commands::others_fill_queue(&self.submitted.clusters, &message);
                return if will_clear { Ok(()) } else { Err(refusal) };
            }
        }
        Ok(())
    }

    fn submit_array(
        &mut self,
        count: usize,
        options: &[String],
        at_once: Option<usize>,
    ) -> Result<()> {
        let first = self.next();
        // Recorded first, in case the command is killed before sbatch answers.
        self.submitted.arrays.push(Array { first, count, id: String::new() });
        self.record()?;
        let throttle = at_once.map_or(String::new(), |jobs| format!("%{jobs}"));
        let mut sbatch = Command::new("sbatch");
        sbatch.current_dir(&self.folder).args(options).args(["--parsable", "--open-mode=append"]);
        sbatch
            .arg(format!("--job-name={}", self.name()))
            .arg(format!("--array=0-{}{throttle}", count - 1));
        sbatch.arg(format!("--output=from-{first}-task-%a.log")).arg("task.sh");
        let answer = commands::answer(
            sbatch.arg(std::env::current_exe()?).arg(&self.folder).arg(first.to_string()),
        );
        crate::interrupt::check()?;
        self.submitted.arrays.pop();
        if let Ok(answer) = &answer {
            let line = answer.trim().lines().next_back().unwrap_or_default();
            let (id, cluster) = line.split_once(';').unwrap_or((line, ""));
            let clusters = &mut self.submitted.clusters;
            if !cluster.is_empty()
                && !clusters.iter().any(|known| known == cluster || known == "all")
            {
                clusters.push(cluster.to_owned());
            }
            self.submitted.arrays.push(Array { first, count, id: id.to_owned() });
        }
        self.record().and(answer.map(drop))
    }

    fn record(&self) -> Result<()> {
        output::write(&self.folder.join(SUBMITTED), serde_json::to_vec(&self.submitted)?)
    }

    pub fn history(&self) -> Vec<Status> {
        let arrays: Vec<&str> =
            self.submitted.arrays.iter().map(|array| array.id.as_str()).collect();
        commands::history(&self.submitted.clusters, &self.name(), &arrays)
    }

    /// A job's state in `history`, and its task's log.
    pub fn trace<'a>(&self, id: &str, history: &'a [Status]) -> (Option<&'a str>, Option<String>) {
        let index = self.ids.iter().position(|known| known == id).unwrap_or(0);
        let Some(array) = self.submitted.arrays.iter().rfind(|array| array.first <= index) else {
            return (None, None);
        };
        let task = index - array.first;
        // Tasks that never started stay one line, such as 12_[3-7].
        let names = [format!("{}_{task}", array.id), array.id.clone()];
        let status = names.iter().find_map(|name| history.iter().find(|status| status.id == *name));
        let unstarted =
            || history.iter().find(|status| status.id.starts_with(&format!("{}_[", array.id)));
        let log = fs::read(self.folder.join(format!("from-{}-task-{task}.log", array.first))).ok();
        (
            status.or_else(unstarted).map(|status| status.state.as_str()),
            log.map(|log| String::from_utf8_lossy(&log).into_owned()),
        )
    }
}
