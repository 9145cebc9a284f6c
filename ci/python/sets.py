"""Measures the sets on public clips, and writes the tables and the plots of docs/sets.md."""

import argparse
import json
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import mean
from typing import Any

import x265
from clips import SOURCES, VIDEOS, obtain
from common import DEMO_CLIP, ROOT, TEXTBOOK, build, require, run

SETS = ["lite", f"{TEXTBOOK}+low32", "slim+std", str(TEXTBOOK), "hevc+keep16", "hevc+low32", "hevc+max16", "lite+max16", "slim", "rdct", "I", "II", "III", "IV", "exact", "identity"]
CONFIGS = ["ai", "ldb", "ai-rt", "ldb-rt"]
# The plots leave out the sets whose losses would hide the differences between the others.
RIVALS = ["lite", "textbook+low32", "slim+std", "textbook", "hevc+keep16", "hevc+low32", "hevc+max16"]
LARGEST_BLOCKS_ONLY = ["--", "--MaxPartitionDepth=1", "--QuadtreeTULog2MinSize=5", "--QuadtreeTUMaxDepthIntra=1", "--QuadtreeTUMaxDepthInter=1"]
PAGE = ROOT / "docs/sets.md"
HM_COLUMNS = ["luma", "luma, `-rt`", "chroma", "luma of the worst clip"]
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


def label(name: str) -> str:
    """Returns the name that reports give a set of `SETS`."""
    return Path(name).name.replace(".toml", "")


def hm_cells(report: Report, name: str) -> list[str]:
    """Returns a set's cells under `HM_COLUMNS`."""
    worst, clip = max((rate(report, name, configs, clip=source.name) or 0.0, source.name) for source in SOURCES for configs in (CONFIGS[:2], CONFIGS[2:]))
    means = [rate(report, name, CONFIGS[:2]), rate(report, name, CONFIGS[2:]), rate(report, name, CONFIGS, "uv")]
    return [*map(signed, means), f"{signed(worst)}, {clip}"]


def hm_noise(report: Report) -> str:
    full, real_time = report["noise"], report["real_time_noise"]
    return (
        f"The noise of a luma mean is {full['mean']:.2f} points, and {real_time['mean']:.2f} with `-rt`."
        + f" That of one clip in one configuration is {full['row']:.2f} and {real_time['row']:.2f}."
    )


def published_hm_figures() -> tuple[dict[str, list[str]], str]:
    """Returns what the page has now from `hm_cells`, by set, and from `hm_noise`."""
    lines = PAGE.read_text().partition("<!-- sets -->\n")[2].partition("<!-- end -->")[0].splitlines()
    rows = [[cell.strip() for cell in line.strip("|").split("|")] for line in lines if line.startswith("| ")]
    noise = [line for line in lines if line.startswith("The noise of a luma mean")]
    require(len(noise) == 1 and bool(rows) and set(HM_COLUMNS) <= set(rows[0]), f"{PAGE} has no table to update; run this without --update")
    return {row[0].strip("`"): [row[rows[0].index(column)] for column in HM_COLUMNS] for row in rows[1:]}, noise[0]


def summary(sklt: Path, folder: Path, hm: dict[str, list[str]], noise: str) -> str:
    """Returns the first table, with the logic and the losses in x265 beside HM's figures."""
    # A report has the logic of every set that was run, so the smallest run will do.
    with tempfile.TemporaryDirectory() as scratch:
        costs = {cost["transform"]: cost for cost in experiment(sklt, Path(scratch, "costs"), [DEMO_CLIP], SETS, "--config=ai-rt", "--frames=1")["costs"]}
    standard = [name for name in SETS if costs[label(name)]["standard"]]
    in_x265 = x265.measure(sklt, standard, [obtain(source, folder) for source in VIDEOS], "medium", [])
    rows = []
    for name in SETS:
        forward, inverse, both = (f"{100 * costs[label(name)]['logic_share'][side]:.0f}" for side in ("forward", "inverse", "both"))
        loss = f"{signed(mean(in_x265[name].values()))} ({signed(max(in_x265[name].values()))})" if name in standard else "not standard"
        rows.append([f"`{label(name)}`", f"{forward} / {inverse}", both, *hm[label(name)], loss])
    headers = ["set", "logic (%)", "logic of both (%)", *HM_COLUMNS, "luma in x265 `medium` (worst clip)"]
    x265_noise = in_x265[x265.NOISE].values()
    return (
        f"{table(headers, rows)}\n\n{noise}\n"
        + f"In x265, `{x265.NOISE}` shows the noise: its mean is {signed(mean(x265_noise))}, and its clips range from {signed(min(x265_noise))} to {signed(max(x265_noise))}."
    )


def write_tables(tables: dict[str, str]) -> None:
    page = PAGE.read_text()
    for name, text in tables.items():
        print(text, end="\n\n")
        page, found = re.subn(f"(<!-- {name} -->\n).*?(<!-- end -->)", lambda marks: f"{marks[1]}{text}\n{marks[2]}", page, flags=re.DOTALL)
        require(found == 1, f"{PAGE} has no place for the table {name}")
    PAGE.write_text(page)


def update(folder: Path) -> None:
    """Rewrites the first table, and runs HM only for the sets that have no row in it yet."""
    folder.mkdir(parents=True, exist_ok=True)
    hm, noise = published_hm_figures()
    sklt = build(folder / "build", "--release").sklt
    if missing := [name for name in SETS if label(name) not in hm]:
        report = experiment(sklt, folder / "usual", [obtain(source, folder) for source in SOURCES], missing, "--config=" + ",".join(CONFIGS))
        hm |= {label(name): hm_cells(report, label(name)) for name in missing}
    write_tables({"sets": summary(sklt, folder, hm, noise)})


def by_clip(report: Report, clips: list[Path]) -> str:
    rows = []
    for source, clip in zip(SOURCES, clips):
        size = "\u00d7".join(re.findall(r" [WH](\d+)", clip.open("rb").readline().decode()))
        cells = [" / ".join(signed(rate(report, "lite", [config], clip=source.name)) for config in configs) for configs in (CONFIGS[:2], CONFIGS[2:])]
        rows.append([source.name, f"`{source.package}`", size, str(source.frames), source.about, *cells])
    return table(["clip", "package", "size", "frames", "content", "`lite`, AI / LD-B", "with `-rt`"], rows, 5)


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
    hm = {label(name): hm_cells(report, label(name)) for name in SETS}
    write_tables({"sets": summary(sklt, folder, hm, hm_noise(report)), "clips": by_clip(report, clips), "ceiling": ceiling(low)})
    shutil.copy(folder / "plots/cost.svg", ROOT / "docs/cost.svg")
    shutil.copy(folder / "plots/gap-rubberwhale-ai.svg", ROOT / "docs/gap.svg")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="ci/bench sets", description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=ROOT / "target/bench-sets", metavar="DIR", help="where the clips and the encodes are kept")
    parser.add_argument("--update", action="store_true", help="rewrite only the first table, and keep the figures from HM that it has")
    arguments = parser.parse_args(sys.argv[2:])
    (update if arguments.update else main)(arguments.folder)
