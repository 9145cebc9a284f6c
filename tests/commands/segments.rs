//! An encode on several cores equals the unbroken one, and a run says what it will cost.

use crate::common::{Lab, format, wait_until, y4m};
use sklt_sequences::{Chroma, Format};

/// A log without the names of temporary files and without the times.
fn comparable(log: &str) -> Vec<String> {
    let lines = log.lines().filter(|line| !line.contains(".sklt-") && !line.contains("Total Time"));
    let without_time = |line: &str| {
        let parts = line.split_inclusive(']');
        parts.filter(|part| !part.contains("[ET") && !part.contains("[DT")).collect::<String>()
    };
    lines.map(without_time).collect()
}

#[test]
fn segments_give_the_stream_the_pictures_and_the_log_of_an_unbroken_encode() {
    let lab = Lab::new();
    lab.write("long.y4m", y4m(format(64, 64), 40));
    lab.write("small.y4m", y4m(format(16, 16), 300));
    lab.write("deep.y4m", y4m(Format { bit_depth: 10, ..format(36, 34) }, 40));
    lab.write("full.y4m", y4m(Format { chroma: Chroma::Yuv444, ..format(24, 16) }, 3));
    lab.write("grey.y4m", y4m(Format { chroma: Chroma::Mono, ..format(24, 16) }, 3));
    for arguments in [
        "clip.y4m --config ai",
        "full.y4m --config ai-8x8 --transform lite",
        "grey.y4m --config ai --transform hevc",
        "small.y4m --config ai-rt --qp 45 -- --FrameSkip=2",
        "long.y4m --config ai-rt -- --TemporalSubsampleRatio=8",
        "long.y4m --config ra --frames 35 -- --FrameSkip=3 --LastValidFrame=37",
        "long.y4m --config ra2013 --frames 25 --transform hevc -- --IntraPeriod=8",
        "deep.y4m --config ra-rt --frames 32 -- --IntraPeriod=16",
        "deep.y4m --config ra-rt --frames 33 -- --IntraPeriod=16",
        "deep.y4m --config ra-rt --frames 34 -- --IntraPeriod=16",
        "small.y4m --config ra-8x8 --qp 45 -- --TemporalFilter=0",
    ] {
        let encode = |jobs: u32| {
            let told = lab.ok(&format!(
                "sklt encode -o s.bin --recon r.yuv --log l.txt --jobs {jobs} {arguments}"
            ));
            let log = lab.text("l.txt");
            assert_eq!(log.contains("segment-0"), jobs > 1, "{arguments}\n{told}");
            (lab.read("s.bin"), lab.read("r.yuv"), comparable(&log), told)
        };
        let (unbroken, split) = (encode(1), encode(8));
        assert_eq!((&unbroken.2, &unbroken.3), (&split.2, &split.3), "{arguments}");
        assert!(unbroken == split, "{arguments}");
    }
}

#[test]
fn a_run_splits_its_jobs_for_idle_cores_and_files_the_same_results() {
    let lab = Lab::new();
    lab.write("long.y4m", y4m(format(32, 32), 40));
    let run = "sklt run long.y4m --config ai-rt,ra-rt --transform IV --qp 37";
    lab.ok(&format!("{run} --jobs 1 --out unbroken && {run} --jobs 16 --out split"));
    assert!(lab.streams("unbroken") == lab.streams("split"));
    assert_eq!(lab.list("split/jobs").len(), 4);
    for job in lab.list("split/jobs") {
        let [unbroken, split] = ["unbroken", "split"].map(|run| format!("{run}/jobs/{job}"));
        assert!(lab.text(&format!("{split}/encoder.log")).contains("segment-0"), "{job}");
        assert_eq!(lab.list(&unbroken), lab.list(&split));
        for name in ["encoder.cfg", "frame.png"] {
            assert!(lab.read(format!("{unbroken}/{name}")) == lab.read(format!("{split}/{name}")));
        }
        // The decoder's log has the counts of block sizes, which must not include a picture twice.
        for name in ["encoder.log", "decoder.log"] {
            let log = |folder: &str| comparable(&lab.text(&format!("{folder}/{name}")));
            assert_eq!(log(&unbroken), log(&split), "{job}");
        }
    }
}

#[test]
fn an_encode_that_stays_on_one_core_says_why() {
    let lab = Lab::new();
    lab.write("square.y4m", y4m(format(64, 64), 2));
    for (arguments, reason) in [
        ("clip.y4m --config ldp-rt", "low delay"),
        ("clip.y4m --config ai-rt -- --RateControl=1", "rate control"),
        ("clip.y4m --config ai-rt -- --MaxDeltaQP=1", "option MaxDeltaQP=1"),
        ("clip.y4m --config ra", "less than 64 samples"),
        ("square.y4m --config ra", "no picture after its second random access point"),
    ] {
        let told = lab.ok(&format!("sklt encode -o s.bin --log l.txt --jobs 2 {arguments}"));
        assert!(told.contains("stays on one core") && told.contains(reason), "{told}");
        assert!(!lab.text("l.txt").contains("segment-0"), "{arguments}");
    }
}

#[test]
fn a_failure_or_a_signal_ends_all_segments_and_leaves_nothing() {
    let lab = Lab::new();
    lab.write("long.y4m", y4m(format(64, 64), 4000));
    let before = lab.list("");
    let encode = "sklt encode long.y4m -o s.bin --config ra --qp 0 --jobs 3";
    lab.refuses(1, &format!("{encode} -- --InternalBitDepth=16"), "HM says");
    assert_eq!(lab.list(""), before);

    // Only Linux lists a process's children without a further program.
    let has_children_file = std::path::Path::new("/proc/thread-self/children").exists();
    for victim in ["sklt", "segment"].into_iter().take(1 + usize::from(has_children_file)) {
        let running = lab.spawn(encode);
        let id = running.id();
        wait_until("three encoders run", || {
            let files =
                "ls .sklt-*/segment-0/*.yuv .sklt-*/segment-1/*.yuv .sklt-*/segment-2/*.yuv";
            lab.run(files).status.success()
        });
        let (kill, cause) = match victim {
            "sklt" => (format!("kill -TERM {id}"), "interrupted"),
            _ => (format!("set -- $(cat /proc/{id}/task/*/children); kill -KILL $1"), "was killed"),
        };
        lab.ok(&kill);
        let ended = running.wait_with_output().unwrap();
        let told = String::from_utf8_lossy(&ended.stderr);
        assert!(ended.status.code() == Some(1) && told.contains(cause), "{told}");
        assert_eq!(lab.list(""), before);
    }
}

#[test]
fn the_memory_is_the_least_that_the_machine_and_the_control_groups_have_left() {
    let lab = Lab::new();
    let available = || sklt_lab::codec::memory::available(&lab.path(""));
    lab.write("proc/meminfo", "MemTotal: 9000 kB\nMemAvailable:    8000 kB\n");
    assert_eq!(available(), Some(8000 * 1024));

    lab.write("proc/self/cgroup", "0::/outer/inner\n");
    lab.write("sys/fs/cgroup/outer/inner/memory.max", "max\n");
    lab.write("sys/fs/cgroup/outer/memory.max", "5000\n");
    lab.write("sys/fs/cgroup/outer/memory.stat", "anon_thp 7\nanon 1000\nfile 3000\n");
    assert_eq!(available(), Some(4000));

    lab.write("proc/self/cgroup", "5:cpu,cpuacct:/outer\n4:memory:/docker/1f\n");
    lab.write("sys/fs/cgroup/memory/memory.limit_in_bytes", "7000\n");
    lab.write("sys/fs/cgroup/memory/memory.stat", "rss 100\ntotal_rss 500\n");
    assert_eq!(available(), Some(6500));
}

#[test]
fn too_little_memory_keeps_an_encode_on_one_core_unless_jobs_are_given() {
    let lab = Lab::new();
    let encode = "SLURM_MEM_PER_NODE=50 sklt encode clip.y4m -o s.bin --log l.txt --config ai-rt";
    let has_cores = std::thread::available_parallelism().is_ok_and(|cores| cores.get() > 1);
    assert_eq!(lab.ok(encode).contains("the memory holds 1 at a time"), has_cores);
    assert!(!lab.text("l.txt").contains("segment-0"));
    lab.ok(&format!("{encode} --jobs 2"));
    assert!(lab.text("l.txt").contains("segment-0"));
}

#[test]
fn a_run_tells_the_cost_of_its_missing_jobs_as_its_dry_run_does() {
    let lab = Lab::new();
    let run = "sklt run clip.y4m --out r --config ldp-rt --transform IV --qp";
    let listing = lab.ok(&format!("{run} 37 --dry-run"));
    let cost = listing.lines().next_back().unwrap();
    assert!(cost.starts_with("6 pictures to code") && cost.contains("CPU time"), "{listing}");
    assert!(lab.ok(&format!("{run} 37")).contains(cost));
    assert!(lab.ok(&format!("{run} 27,32,37 --dry-run")).contains("\n12 pictures to code"));
}
