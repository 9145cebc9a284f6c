"""The benchmarks of the whole command. `ci/bench` lists them."""

import json
import os
import random
import re
import resource
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from itertools import count, product, takewhile
from pathlib import Path
from queue import Queue
from statistics import geometric_mean, mean, median

from common import CONFIGS, DEMO_CLIP, QPS, Build, Clip, build, kernel_benchmark, require, run, stock_program


def children_cpu() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def timed(*command: object) -> tuple[float, float]:
    """Elapsed and CPU seconds."""
    start, cpu = time.perf_counter(), children_cpu()
    run(*command)
    return time.perf_counter() - start, children_cpu() - cpu


def cpu_seconds(core: int, *command: object) -> float:
    """Of the command alone, on one core."""
    process = subprocess.Popen(["taskset", "-c", str(core), *map(str, command)], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    require(status == 0, f"{command} failed")
    return usage.ru_utime + usage.ru_stime


def race(stock: Path, ours: Build, options: list[object], cores: "Queue[int]") -> float:
    """Ours runs again and again on the core where stock HM runs, so both meet the same changes in its speed."""
    core, times = cores.get(), list[float]()
    try:
        with tempfile.TemporaryDirectory() as name, ThreadPoolExecutor(1) as beside:
            streams = Path(name, "stock.bin"), Path(name, "ours.bin")
            theirs = beside.submit(cpu_seconds, core, stock, *options, "-b", streams[0])
            while not times or not theirs.done():
                times.append(cpu_seconds(core, ours.sklt, "hm", "encoder", *options, "-b", streams[1]))
            require(streams[0].read_bytes() == streams[1].read_bytes(), f"{options}: the bitstreams differ")
            # The last run ended alone.
            return theirs.result() / mean(times[:-1] or times)
    finally:
        cores.put(core)


def encoder(ours: Build, folder: Path, videos: list[Path]) -> None:
    stock, clips, speeds = stock_program(ours.hm_source, "Encoder"), [Clip.read(video, folder) for video in videos], []
    cores: Queue[int] = Queue()
    for core in os.sched_getaffinity(0):
        cores.put(core)
    print(f"{'times faster than stock HM':28}" + "".join(f"{f'QP {qp}':>8}" for qp in QPS) + f"{'mean':>8}")
    with ThreadPoolExecutor(cores.qsize()) as pool:
        races = {config: [pool.submit(race, stock, ours, clip.hm_options(ours.hm_source, config, qp), cores) for clip, qp in product(clips, QPS)] for config in CONFIGS}
        for config in CONFIGS:
            ratios = [started.result() for started in races[config]]
            speeds.append(geometric_mean(ratios))
            by_qp = [geometric_mean(ratios[at :: len(QPS)]) for at in range(len(QPS))]
            print(f"{config:28}" + "".join(f"{ratio:8.2f}" for ratio in [*by_qp, speeds[-1]]), flush=True)
    print(f"Geometric mean: {geometric_mean(speeds):.2f}. All bitstreams are equal.")


def graph(ours: Build, folder: Path, videos: list[Path]) -> None:
    """Both encodes share one core, and give the same pictures."""
    text = ""
    for matrix in json.loads(run(ours.sklt, "transforms", "show", "slim", "--format=json"))["matrices"]:
        # With the terms of one sum exchanged, a graph is not known for the built-in one.
        forward, inverse = (re.sub(r"= (.*) \+ (.*)", r"= \2 + \1", "\n".join(matrix[side]["algorithm"]), count=1) for side in ("forward", "inverse"))
        text += f"[size{matrix['size']}]\nwidth = 16\nrounding = 'nearest'\nscaled = false\nalgorithm = '''{forward}'''\ninverse_algorithm = '''{inverse}'''\n"
    (folder / "mine.toml").write_text(text)
    clip, core = Clip.read(videos[0], folder), min(os.sched_getaffinity(0))
    for config in CONFIGS:

        def encode(qp: int, index: int) -> float:
            options = [*clip.hm_options(ours.hm_source, config, qp), "-b", os.devnull, "-o", folder / f"{index}.yuv"]
            return cpu_seconds(core, ours.sklt, "hm", "encoder", *options, "--Transform", ["slim", folder / "mine.toml"][index])

        ratios = []
        with ThreadPoolExecutor(2) as pool:
            for qp in QPS:
                built_in, from_file = pool.map(encode, [qp, qp], [0, 1])
                require((folder / "0.yuv").read_bytes() == (folder / "1.yuv").read_bytes(), "the pictures differ")
                ratios.append(from_file / built_in)
        print(f"{config}: a user's graph takes {100 * (geometric_mean(ratios) - 1):.1f}% longer")


def replay(ours: Build, folder: Path, videos: list[Path]) -> None:
    """The encode has one intra picture and one inter picture."""
    printed = run(kernel_benchmark(), "replay", *Clip.read(videos[0], folder).hm_options(ours.hm_source, "ldb", 27, frames=2), "-b", os.devnull)
    print("\n".join(re.findall("^replay: (.*)", printed, re.MULTILINE)))


def table(ours: Build, folder: Path, _: list[Path]) -> None:
    seconds, chance = [], random.Random(1)
    for rows in (25_000, 100_000):
        clips = [(chance.uniform(1e4, 1e6), chance.uniform(50, 60)) for _ in range(rows // 4)]
        for name, gain in [("anchor", 1.0), ("test", 1.1)]:
            lines = [f"clip{index},{qp},{gain * rate / qp:.3f},{psnr - qp / 2:.4f}\n" for (index, (rate, psnr)), qp in product(enumerate(clips), QPS)]
            (folder / f"{name}.csv").write_text("sequence,qp,kbps,psnr_y\n" + "".join(lines))
        seconds.append(min(timed(ours.sklt, "bd", "--anchor", folder / "anchor.csv", "--test", folder / "test.csv")[1] for _ in range(3)))
    print(f"25,000 rows: {seconds[0]:.2f} s; 100,000 rows: {seconds[1] / seconds[0]:.1f} times as long")


def report(ours: Build, folder: Path, _: list[Path]) -> None:
    """One real row of two sets, under many names and in many classes, as sequences of equal content are stored."""
    chance = random.Random(1)
    samples = bytes(4 * (at % 32) + chance.randrange(32) for at in range(32 * 32 * 3 // 2))
    (folder / "clip.y4m").write_bytes(b"YUV4MPEG2 W32 H32 F25:1 Ip A1:1 C420jpeg\nFRAME\n" + samples)
    run(ours.sklt, "run", folder / "clip.y4m", "--config=ai", "--transform=IV,wht", "--out", folder / "results")
    file = folder / "results/experiment.json"
    manifest = json.loads(file.read_text())
    outputs: dict[str, list[object]] = {"text and points": ["--points", folder / "points.csv"], "JSON": ["--format=json"], "HTML": ["--format=html"]}
    for name, flags in outputs.items():
        seconds = []
        for size in (200, 2000):
            rows = [{**manifest["rows"][0], "sequence": f"clip{index}", "class": f"K{index // 4}"} for index in range(size)]
            file.write_text(json.dumps({**manifest, "rows": rows}))
            seconds.append(min(timed(ours.sklt, "report", folder / "results", *flags)[1] for _ in range(2)))
        print(f"{name}, 200 rows: {seconds[0]:.2f} s; 2,000 rows: {seconds[1] / seconds[0]:.1f} times as long", flush=True)
        require(seconds[1] <= 12 * seconds[0], "ten times the rows took more than twelve times as long")
    require(len((folder / "points.csv").read_text().splitlines()) == 1 + 2000 * 3 * len(QPS), "the points lack rows")


def own_peak_memory(*command: object) -> int:
    """In KiB, without the children's. Linux only."""
    process, peak = subprocess.Popen([str(word) for word in command], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL), 0
    while process.poll() is None:
        found = re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{process.pid}/status").read_text())
        peak = int(found[1]) if found else peak
        time.sleep(0.002)
    require(process.returncode == 0, f"{command} failed")
    return peak


def experiment(ours: Build, folder: Path, videos: list[Path]) -> None:
    command: list[object] = [ours.sklt, "run", videos[0], "--transform=IV", "--config=ai,ldb"]
    speeds, overheads, busy = [], [], []
    deadline = time.monotonic() + 140
    for attempt in takewhile(lambda attempt: attempt < 2 or time.monotonic() < deadline, count()):
        # The order alternates, so that a machine that drifts favours neither.
        order = (1, 2) if attempt % 2 else (2, 1)
        times = {jobs: timed(*command, f"--jobs={jobs}", "--out", folder / f"{attempt}-{jobs}") for jobs in order}
        one, two = times[1][0], times[2][0]
        busy.append(times[2][1] / two)
        logs = (folder / f"{attempt}-1").glob("jobs/*/*.log")
        inside = sum(float(seconds) for log in logs for seconds in re.findall(r"Total Time: *([\d.]+)", log.read_text()))
        speeds.append(one / two)
        overheads.append(100 * (1 - inside / one))
    print(f"2 jobs are {median(speeds):.2f} times as fast as 1 (median of {', '.join(f'{speed:.2f}' for speed in speeds)})")
    print(f"2 jobs keep {median(busy):.2f} cores busy")
    print(f"Time outside HM's own clock: {median(overheads):.2f}%")
    header, frames = videos[0].read_bytes().split(b"\n", 1)
    for copies in (1, 10):
        (folder / "long.y4m").write_bytes(header + b"\n" + frames * copies)
        peak = own_peak_memory(ours.sklt, "run", folder / "long.y4m", "--transform=IV", "--config=ai", "--qp=37", "--out", folder / f"memory-{copies}")
        print(f"Peak memory of sklt's own process with {copies} times the frames: {peak / 1024:.1f} MiB")


def logs(ours: Build, folder: Path, _: list[Path]) -> None:
    """Real logs of the demo clip, each under 1,250 names and padded to 100 pictures."""
    for side in ("hevc", "IV"):
        (folder / side).mkdir()
        for qp in QPS:
            run(ours.sklt, "encode", DEMO_CLIP, "-o", os.devnull, "--config=ai", "--transform", side, "--qp", qp, "--log", folder / "log")
            log = (folder / "log").read_text()
            picture = re.findall(r"POC.*\n", log)[-1]
            for index in range(1250):
                (folder / side / f"{index}-{qp}.log").write_text(log.replace("bunny", f"clip{index}").replace(picture, picture * 93))
    seconds = timed(ours.sklt, "bd", "--anchor", folder / "hevc", "--test", folder / "IV", "-o", folder / "report.csv")[0]
    require(len((folder / "report.csv").read_text().splitlines()) == 1251, "the report lacks rows")
    print(f"10,000 logs: {seconds:.2f} s")


def search(ours: Build, _folder: Path, _videos: list[Path]) -> None:
    for size in (32, 64):
        print(f"N = {size}: {timed(ours.sklt, 'transforms', 'search', '--size', size)[0]:.2f} s")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        benchmark = {"encoder": encoder, "graph": graph, "run": experiment, "logs": logs, "replay": replay, "table": table, "report": report, "search": search}[sys.argv[1]]
        benchmark(build(Path(scratch), "--release"), Path(scratch), [Path(video) for video in sys.argv[2:]] or [DEMO_CLIP])
