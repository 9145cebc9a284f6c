//! Slurm's own commands, and what their answers mean.

use crate::interrupt;
use anyhow::{Context, Result, ensure};
use std::process::Command;

/// Slurm's own default for `MaxArraySize`.
const DEFAULT_ARRAY_LIMIT: usize = 1001;
const FINAL_STATES: [&str; 10] = [
    "BOOT_FAIL",
    "CANCELLED",
    "COMPLETED",
    "DEADLINE",
    "FAILED",
    "NODE_FAIL",
    "OUT_OF_MEMORY",
    "PREEMPTED",
    "REVOKED",
    "TIMEOUT",
];

pub fn answer(command: &mut Command) -> Result<String> {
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

/// The clusters that `sbatch` will choose from; none for the local one.
pub fn requested_clusters(options: &[String]) -> Vec<String> {
    let named = |(at, option): (usize, &String)| {
        let rest =
            ["--clusters", "--cluster", "-M"].iter().find_map(|flag| option.strip_prefix(flag))?;
        match rest.strip_prefix('=') {
            _ if rest.is_empty() => options.get(at + 1).cloned(),
            None if option.starts_with("--") => None,
            value => Some(value.unwrap_or(rest).to_owned()),
        }
    };
    let variable =
        || ["SBATCH_CLUSTERS", "SLURM_CLUSTERS"].iter().find_map(|name| std::env::var(name).ok());
    let list =
        options.iter().enumerate().rev().find_map(named).or_else(variable).unwrap_or_default();
    list.split(',').filter(|name| !name.is_empty()).map(String::from).collect()
}

fn on(program: &str, clusters: &[String]) -> Command {
    let mut command = Command::new(program);
    // The user's own filters would hide our jobs.
    for (name, _) in
        std::env::vars_os().filter(|(name, _)| name.to_string_lossy().starts_with("SQUEUE_"))
    {
        command.env_remove(name);
    }
    command.args((!clusters.is_empty()).then(|| format!("--clusters={}", clusters.join(","))));
    command
}

/// The largest array that every one of these clusters takes.
pub fn array_limit(clusters: &[String]) -> usize {
    let limit = |cluster: &[String]| {
        let config = answer(on("scontrol", cluster).args(["show", "config"])).unwrap_or_default();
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
    };
    clusters.chunks(1).map(limit).min().unwrap_or_else(|| limit(&[]))
}

/// One line of the queue.
pub struct Status {
    /// Such as `123_4`.
    pub id: String,
    pub state: String,
    pub reason: String,
}

impl Status {
    pub fn has_ended(&self) -> bool {
        FINAL_STATES.contains(&self.state.as_str())
    }
}

fn statuses(command: &mut Command) -> Result<Vec<Status>> {
    let status = |line: &str| {
        let mut fields = line.split('|').map(str::trim);
        let mut next = || fields.next().unwrap_or_default().to_owned();
        let (id, state, reason) = (next(), next(), next());
        // sacct says "CANCELLED by 1000".
        Status { id, state: state.split(' ').next().unwrap_or_default().to_owned(), reason }
    };
    // Under --clusters, Slurm also prints each cluster's name on a line. Only a job's line starts with a digit.
    Ok(answer(command)?
        .lines()
        .filter(|line| line.trim_start().starts_with(|c: char| c.is_ascii_digit()))
        .map(status)
        .collect())
}

/// The jobs that wait or run, among those that `filter` selects.
pub fn queue(clusters: &[String], filter: &[&str]) -> Result<Vec<Status>> {
    statuses(on("squeue", clusters).args(["--noheader", "--all", "--format=%i|%T|%r"]).args(filter))
}

/// How the tasks with this name ended, from the controller's short memory and from accounting.
pub fn history(clusters: &[String], name: &str, arrays: &[&str]) -> Vec<Status> {
    let recent = queue(clusters, &["--states=all", "--array", &format!("--name={name}")]);
    let options = [
        "--noheader",
        "--parsable2",
        "--allocations",
        "--format=JobID,State",
        &format!("--jobs={}", arrays.join(",")),
    ];
    let accounted = statuses(on("sacct", clusters).args(options));
    [recent, accounted].into_iter().flatten().flatten().filter(Status::has_ended).collect()
}

/// Whether sbatch's message may mean that the user has too many jobs in the queue. Its words "job
/// submit limit" do not, since they end every refusal by policy, that of a time limit too.
pub fn is_queue_full(message: &str) -> bool {
    ["SubmitJob", "temporarily un"].iter().any(|words| message.contains(words))
}

/// Whether other jobs of this user fill the queue that sbatch's message speaks of.
pub fn others_fill_queue(clusters: &[String], message: &str) -> bool {
    message.contains("SubmitJob") && queue(clusters, &["--me"]).is_ok_and(|jobs| !jobs.is_empty())
}
