//! These need a Slurm, which `ci/slurm` starts.

use crate::common::{Lab, format, wait_until, y4m};

const PLAN: &str = "sequences = ['clip.y4m']\nconfigs = ['ldb']\ntransforms = ['IV']\nsbatch = ['--comment=from the plan']";

fn lab() -> Lab {
    let lab = Lab::new();
    lab.write("clip.y4m", y4m(format(96, 96), 24));
    lab.write("plan.toml", PLAN);
    lab.ok("sklt run plan.toml --out local");
    lab
}

fn queued(lab: &Lab, states: &str) -> Vec<String> {
    lab.ok(&format!("squeue --noheader --array --states={states} --format=%i"))
        .lines()
        .map(String::from)
        .collect()
}

fn equals_the_local_run(lab: &Lab) {
    assert!(
        lab.streams("cluster") == lab.streams("local")
            && lab.figures("cluster") == lab.figures("local")
    );
    assert_eq!(lab.list("cluster"), lab.list("local"));
}

#[test]
#[ignore = "needs Slurm"]
fn a_cancelled_task_is_noticed_and_the_same_command_finishes() {
    let lab = lab();
    let child = lab.spawn("sklt run plan.toml --out cluster --slurm");
    wait_until("a task encodes", || {
        lab.run("ls cluster/slurm/*/.sklt-*/encoder.log").status.success()
    });
    lab.ok(&format!("scancel {}", queued(&lab, "running")[0]));
    let ended = child.wait_with_output().unwrap();
    let told = String::from_utf8_lossy(&ended.stderr);
    assert!(
        ended.status.code() == Some(1)
            && told.contains("its Slurm task was cancelled")
            && told.matches("submitted").count() == 2,
        "{told}"
    );
    assert!(lab.ok("sklt run plan.toml --out cluster --slurm").contains("submitted 1 jobs"));
    equals_the_local_run(&lab);
}

#[test]
#[ignore = "needs Slurm"]
fn a_run_can_be_left_and_taken_up_without_submitting_again() {
    let lab = lab();
    lab.refuses(
        1,
        "sklt run plan.toml --out cluster --slurm --sbatch=--partition=absent",
        "sbatch failed",
    );
    let mut child =
        lab.spawn("sklt run plan.toml --out cluster --slurm --sbatch '--hold --nice=5'");
    wait_until("all is submitted", || queued(&lab, "pending").len() == 8);
    child.kill().unwrap();
    child.wait().unwrap();
    assert!(lab.ok("squeue --noheader --format=%k").starts_with("from the plan"));
    lab.ok("scontrol release $(squeue --noheader --format=%F)");
    assert!(!lab.ok("sklt run plan.toml --out cluster --slurm").contains("submitted"));
    equals_the_local_run(&lab);
}

#[test]
#[ignore = "needs Slurm"]
fn a_task_that_times_out_is_named() {
    let lab = Lab::new();
    lab.write("long.y4m", y4m(format(64, 64), 4000));
    let child = lab.spawn("sklt run long.y4m --out cluster --slurm --transform hevc --config ldb --qp 0 --sbatch=--time=1 -- --FastSearch=0");
    let told = String::from_utf8(child.wait_with_output().unwrap().stderr).unwrap();
    assert!(told.contains("its Slurm task timed out"), "{told}");
}

#[test]
#[ignore = "needs Slurm"]
fn a_preempted_task_is_told_from_a_cancelled_one() {
    let lab = Lab::new();
    lab.write("long.y4m", y4m(format(64, 64), 4000));
    let child = lab.spawn("sklt run long.y4m --out cluster --slurm --transform hevc --config ldb --qp 0 -- --FastSearch=0");
    wait_until("a task encodes", || {
        lab.run("ls cluster/slurm/*/.sklt-*/encoder.log").status.success()
    });
    lab.ok("sbatch --partition=urgent --cpus-per-task=2 --output=/dev/null --wrap=true");
    let told = String::from_utf8(child.wait_with_output().unwrap().stderr).unwrap();
    assert!(
        told.contains("was preempted")
            && lab.ok("cat cluster/failed/*.slurm.log").contains("PREEMPTION"),
        "{told}"
    );
}
