"""Times an encode in segments on two cores, and fails if it misses a target. It needs Linux."""

import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from statistics import median

from common import DEMO_CLIP, build, looped, require

# The frames of each configuration; RA has four intra periods after its first picture.
FRAMES = {"ai": 32, "ra": 129}
ATTEMPTS = 3
# The names of the figures, and the most that each may be.
TARGETS = {
    "wall time, against two encodes of half the frames side by side": 1.10,
    "CPU time, against --jobs 1": 1.08,
    "CPU time outside HM's processes, against all of it": 0.02,
}


@dataclass
class Times:
    wall: float
    cpu: float
    cpu_outside_hm: float


def side_by_side(*commands: list[object]) -> Times:
    start, cpu, ticks = time.perf_counter(), 0.0, 0
    for child in [subprocess.Popen([str(word) for word in command], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) for command in commands]:
        # Until it is reaped, an ended process still shows its time without that of its children.
        os.waitid(os.P_PID, child.pid, os.WEXITED | os.WNOWAIT)
        ticks += sum(map(int, Path(f"/proc/{child.pid}/stat").read_text().rsplit(")", 1)[1].split()[11:13]))
        _, status, usage = os.wait4(child.pid, 0)
        child.returncode = os.waitstatus_to_exitcode(status)
        require(child.returncode == 0, f"{child.args!r} failed")
        cpu += usage.ru_utime + usage.ru_stime
    return Times(time.perf_counter() - start, cpu, ticks / os.sysconf("SC_CLK_TCK"))


def main(video: Path) -> None:
    with tempfile.TemporaryDirectory() as name:
        folder, missed = Path(name), 0
        sklt, clip = build(folder, "--release").sklt, folder / "clip.y4m"
        cores = sorted(os.sched_getaffinity(0))[:2]
        require(len(cores) == 2, "this needs two cores")
        os.sched_setaffinity(0, cores)
        for config, frames in FRAMES.items():
            looped(video, clip, frames)

            def encode(stream: str, jobs: int, *flags: object) -> list[object]:
                return [sklt, "encode", clip, "-o", folder / stream, "--config", config, "--jobs", jobs, *flags]

            half = frames // 2
            contestants = {
                "split": [encode("split.bin", 2)],
                "halves": [encode("first.bin", 1, "--frames", frames - half), encode("second.bin", 1, "--", f"--FrameSkip={half}")],
                "unbroken": [encode("unbroken.bin", 1)],
            }
            ratios = []
            for attempt in range(ATTEMPTS):
                # The order alternates, so that a machine that drifts favours none.
                times = {kind: side_by_side(*contestants[kind]) for kind in sorted(contestants, reverse=attempt % 2 == 1)}
                split = times["split"]
                ratios.append((split.wall / times["halves"].wall, split.cpu / times["unbroken"].cpu, split.cpu_outside_hm / split.cpu))
            require((folder / "split.bin").read_bytes() == (folder / "unbroken.bin").read_bytes(), f"{config}: the segments give another stream")
            for (label, target), figures in zip(TARGETS.items(), zip(*ratios)):
                missed += median(figures) > target
                each = ", ".join(f"{figure:.1%}" for figure in figures)
                print(f"{config}, {frames} frames: {label}: {median(figures):.1%} (median of {each}; at most {target:.0%})")
        require(missed == 0, f"{missed} of the targets are missed")


if __name__ == "__main__":
    main(Path(sys.argv[2]) if len(sys.argv) > 2 else DEMO_CLIP)
