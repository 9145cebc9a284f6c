//! Slurm as clusters set it up, against stand-ins for what a loopback Slurm cannot do.

use crate::common::Lab;

const RUN: &str = "sklt run clip.y4m --config ai --transform IV --out";

/// Runs on the stand-ins with these variables, and returns what sklt printed.
fn on_cluster(lab: &Lab, status: i32, variables: &str, options: &str) -> String {
    let stand_in = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/stand_ins/slurm");
    let links = "mkdir -p bin state && for name in sbatch squeue scontrol sacct; do ln -sf \"$0\" bin/$name; done";
    assert!(lab.command(links).arg(stand_in).status().unwrap().success());
    lab.ends_with(status, &format!("PATH=\"$PWD/bin:$PATH\" STAND_IN=\"$PWD/state\" {variables} {RUN} cluster --slurm {options}"))
}

fn finishes(variables: &str, options: &str) -> String {
    let lab = Lab::new();
    let told = on_cluster(&lab, 0, variables, options);
    lab.ok(&format!("{RUN} local"));
    assert!(
        lab.streams("cluster") == lab.streams("local") && lab.list("cluster") == lab.list("local")
    );
    told
}

#[test]
fn jobs_on_another_cluster_are_followed_there() {
    for (variables, options) in
        [("SBATCH_CLUSTERS=far", ""), ("", "--sbatch=--clusters=far"), ("", "--sbatch='-M far'")]
    {
        assert!(finishes(variables, options).contains("is pending: Priority"));
    }
}

#[test]
fn a_limit_on_submitted_jobs_gives_waves() {
    assert!(finishes("LIMIT=3", "").contains("waves"));
    assert!(on_cluster(&Lab::new(), 1, "LIMIT=0", "").contains("AssocMaxSubmitJobLimit"));
}

#[test]
fn results_that_show_late_are_waited_for() {
    assert_eq!(finishes("LATE=3", "").matches("submitted").count(), 1);
}

#[test]
fn preemption_and_node_failure_are_named_and_keep_their_log() {
    for (state, words) in [
        ("PREEMPTED", "was preempted"),
        ("NODE_FAIL", "node failure"),
        ("CANCELLED", "was cancelled"),
    ] {
        let lab = Lab::new();
        assert!(on_cluster(&lab, 1, &format!("FATE={state}"), "").contains(words));
        assert!(lab.ok("cat cluster/failed/*.slurm.log").contains("AT noon"));
        assert!(
            on_cluster(&lab, 0, "", "").contains("submitted 1 jobs")
                && !lab.path("cluster/failed").exists()
        );
    }
}

#[test]
fn a_refusal_for_the_time_limit_is_no_full_queue() {
    let lab = Lab::new();
    let told = on_cluster(&lab, 1, "POLICY=QOSMaxWallDurationPerJobLimit", "");
    assert!(
        told.contains("QOSMaxWallDurationPerJobLimit") && lab.read("state/refusals").len() == 1,
        "{told}"
    );
}
