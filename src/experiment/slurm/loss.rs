//! Why a task that has ended left no result.

use super::batch::Batch;
use super::commands::Status;
use crate::experiment::layout::{failure_file, slurm_log};
use crate::output;
use anyhow::anyhow;
use std::path::Path;

const OOM_KILL: &str = " oom-kill event";

/// Slurm's state, its words in the task's log, and what to tell the user.
const CAUSES: [(&[&str], &str, &str); 6] = [
    (
        &["TIMEOUT", "DEADLINE"],
        "TIME LIMIT",
        "timed out; allow more time, as in --sbatch=--time=24:00:00",
    ),
    (&["PREEMPTED"], "PREEMPTION", "was preempted; --sbatch=--requeue lets Slurm start it again"),
    (&["NODE_FAIL", "BOOT_FAIL"], "NODE FAILURE", "was lost in a node failure"),
    (&["OUT_OF_MEMORY"], OOM_KILL, "ran out of memory; allow more, as in --sbatch=--mem=4G"),
    (&[], "JOB REQUEUE", "was requeued, and did not run again"),
    (&["CANCELLED"], "CANCELLED", "was cancelled"),
];

/// The cause, or nothing while the result may still show on a slow file system and `is_patient`.
pub fn cause(
    batch: &Batch,
    root: &Path,
    id: &str,
    history: &[Status],
    is_patient: bool,
) -> Option<anyhow::Error> {
    let (state, log) = batch.trace(id, history);
    // Slurm has spelt it in both ways.
    let mut lines =
        log.iter().flat_map(|log| log.lines()).map(|line| line.replace("oom_kill", "oom-kill"));
    let last_words = lines.rfind(|line| line.contains("***") || line.contains(OOM_KILL));
    let by_log =
        CAUSES.iter().find(|cause| last_words.as_ref().is_some_and(|line| line.contains(cause.1)));
    let by_state = CAUSES.iter().find(|cause| state.is_some_and(|state| cause.0.contains(&state)));
    // A preempted task may count as cancelled, and a requeued one has an earlier try in its log.
    let stopped =
        if matches!(state, None | Some("CANCELLED")) { by_log.or(by_state) } else { by_state };
    let failure = std::fs::read_to_string(failure_file(root, id)).ok();
    let text = log.as_deref().map(str::trim).filter(|log| !log.is_empty());
    let message = match (stopped, failure, text) {
        (Some(cause), ..) => format!("its Slurm task {}", cause.2),
        (None, Some(message), _) => message.trim().to_owned(),
        (None, None, Some(log)) if !is_patient || state == Some("FAILED") => {
            format!("its Slurm task ended without a result: {log}")
        }
        _ if is_patient => return None,
        _ => {
            "its Slurm task left neither a result nor a log; check that the nodes reach the folder"
                .to_owned()
        }
    };
    let kept = slurm_log(root, id);
    let is_kept = text.is_some_and(|log| {
        output::create_folder(&root.join("failed"))
            .and_then(|()| output::write(&kept, format!("{log}\n")))
            .is_ok()
    });
    Some(if is_kept {
        anyhow!("{message} (its log is {})", kept.display())
    } else {
        anyhow!(message)
    })
}
