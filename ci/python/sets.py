"""Measures the sets on public clips, and writes the tables and the plots of docs/sets.md."""

import json
import re
import shutil
import subprocess
import sys
from pathlib import Path
from statistics import mean
from typing import Any

from clips import SOURCES, obtain
from common import ROOT, TEXTBOOK, build, require, run

SETS = ["lite", f"{TEXTBOOK}+low32", "slim+std", str(TEXTBOOK), "hevc+keep16", "hevc+low32", "hevc+max16", "slim", "rdct", "I", "II", "III", "IV", "exact", "identity"]
CONFIGS = ["ai", "ldb", "ai-rt", "ldb-rt"]
# The plots leave out the sets whose losses would hide the differences between the others.
RIVALS = ["lite", "textbook+low32", "slim+std", "textbook", "hevc+keep16", "hevc+low32", "hevc+max16"]
LARGEST_BLOCKS_ONLY = ["--", "--MaxPartitionDepth=1", "--QuadtreeTULog2MinSize=5", "--QuadtreeTUMaxDepthIntra=1", "--QuadtreeTUMaxDepthInter=1"]
PAGE = ROOT / "docs/sets.md"
Report = dict[str, Any]


def experiment(sklt: Path, out: Path, clips: list[Path], sets: list[str], *options: str) -> Report:
    command = [sklt, "run", *clips, "--out", out, "--transform", ",".join(sets), *options]
    require(subprocess.run([str(word) for word in command], stdout=subprocess.DEVNULL).returncode == 0, "the run failed")
    report: Report = json.loads(run(sklt, "report", out, "--format=json"))
    return report


def table(headers: list[str], rows: list[list[str]], labels: int = 1) -> str:
    rule = "|" + "---|" * labels + "--:|" * (len(headers) - labels)
    lines = ["| " + " | ".join(row) + " |" for row in [headers, *rows]]
    return "\n".join([lines[0], rule, *lines[1:]])


def signed(value: float | None) -> str:
    return "none" if value is None else f"{value:+z.2f}".replace("-", "\u2212")


def rate(report: Report, name: str, configs: list[str], planes: str = "y", clip: str | None = None) -> float | None:
    """Returns the mean BD-rate, unless a curve is too far from the anchor's to have one."""
    rows = [row for row in report["results"] if row["transform"] == name and row["config"] in configs and clip in (None, row["sequence"])]
    rates = [row["bd_rate"][plane] for row in rows for plane in planes]
    return None if None in rates else float(mean(rates))


def summary(report: Report) -> str:
    rows = []
    for name in (Path(own).name.replace(".toml", "") for own in SETS):
        shares = next(cost["logic_share"] for cost in report["costs"] if cost["transform"] == name)
        worst, clip = max((rate(report, name, configs, clip=source.name) or 0.0, source.name) for source in SOURCES for configs in (CONFIGS[:2], CONFIGS[2:]))
        means = [rate(report, name, CONFIGS[:2]), rate(report, name, CONFIGS[2:]), rate(report, name, CONFIGS, "uv")]
        rows.append([f"`{name}`", f"{100 * shares['forward']:.0f} / {100 * shares['inverse']:.0f}", *map(signed, means), f"{signed(worst)}, {clip}"])
    full, real_time = report["noise"], report["real_time_noise"]
    return (
        table(["set", "logic (%)", "luma", "luma, real time", "chroma", "luma of the worst clip"], rows)
        + f"\n\nThe noise of a luma mean is {full['mean']:.2f} points, and {real_time['mean']:.2f} in real time."
        + f" That of one clip in one configuration is {full['row']:.2f} and {real_time['row']:.2f}."
    )


def by_clip(report: Report, clips: list[Path]) -> str:
    rows = []
    for source, clip in zip(SOURCES, clips):
        size = "\u00d7".join(re.findall(r" [WH](\d+)", clip.open("rb").readline().decode()))
        cells = [" / ".join(signed(rate(report, "lite", [config], clip=source.name)) for config in configs) for configs in (CONFIGS[:2], CONFIGS[2:])]
        rows.append([source.name, f"`{source.package}`", size, str(source.frames), source.about, *cells])
    return table(["clip", "package", "size", "frames", "content", "`lite`, AI / LD-B", "in real time"], rows, 5)


def ceiling(reports: dict[str, Report]) -> str:
    rows = []
    for sizes, report in reports.items():
        first = report["results"][0]
        for name, points in [("hevc", first["points"]["anchor"]), *((result["transform"], result["points"]["test"]) for result in report["results"])]:
            cells = [f"{point['psnr']['y']:.1f}" for point in sorted(points, key=lambda point: point["qp"])]
            rows.append([sizes, f"`{name}`", *cells])
    return table(["block sizes", "set", "QP 0", "QP 4", "QP 8", "QP 12"], rows, 2)


def compare_cpu_times(sklt: Path, out: Path, clips: list[Path]) -> None:
    """Prints what a dry run estimates for each clip, against the time in the logs of its jobs in `out`."""
    for clip in clips:
        command = [sklt, "run", clip, "--out", out / "none", "--transform", ",".join(SETS), "--config", ",".join(CONFIGS), "--dry-run"]
        listing = subprocess.run([str(word) for word in command], capture_output=True, text=True, check=True)
        [(number, unit)] = re.findall(r"roughly ([\d.]+) (\w+) of CPU time", listing.stderr)
        estimate = float(number) * {"seconds": 1, "minutes": 60, "hours": 3600}[unit]
        logs = [log for job in re.findall(r"^to do  (\S+)", listing.stdout, re.MULTILINE) for log in (out / "jobs" / job).glob("*.log")]
        real = sum(float(seconds) for log in logs for seconds in re.findall(r"Total Time: *([\d.]+)", log.read_text()))
        print(f"{clip.stem}: {estimate:.0f} s of CPU time estimated, {real:.0f} s taken, which is {real / estimate:.2f} times as much")


def main(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    sklt, clips = build(folder / "build", "--release").sklt, [obtain(source, folder) for source in SOURCES]
    report = experiment(sklt, folder / "usual", clips, SETS, "--config=" + ",".join(CONFIGS))
    compare_cpu_times(sklt, folder / "usual", clips)
    run(sklt, "report", folder / "usual", "--transform", ",".join(RIVALS), "--plots", folder / "plots")
    low = {
        sizes: experiment(sklt, folder / name, [folder / "motorcycle.y4m"], ["lite", "slim", "slim+std"], "--config=ai", "--qp=0,4,8,12", "--frames=1", *options)
        for sizes, name, options in [("all", "low-all", []), ("32\u00d732 only", "low-32", LARGEST_BLOCKS_ONLY)]
    }
    page = PAGE.read_text()
    for name, text in [("sets", summary(report)), ("clips", by_clip(report, clips)), ("ceiling", ceiling(low))]:
        page, found = re.subn(f"(<!-- {name} -->\n).*?(<!-- end -->)", lambda marks: f"{marks[1]}{text}\n{marks[2]}", page, flags=re.DOTALL)
        require(found == 1, f"{PAGE} has no place for the table {name}")
        print(text, end="\n\n")
    PAGE.write_text(page)
    shutil.copy(folder / "plots/cost.svg", ROOT / "docs/cost.svg")
    shutil.copy(folder / "plots/gap-rubberwhale-ai.svg", ROOT / "docs/gap.svg")


if __name__ == "__main__":
    main(Path(sys.argv[2]) if len(sys.argv) > 2 else ROOT / "target/bench-sets")
