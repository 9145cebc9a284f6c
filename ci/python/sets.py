"""Measures the sets on public clips, and writes the tables and the plots of docs/sets.md."""

import json
import re
import shutil
import subprocess
import sys
from pathlib import Path
from statistics import mean, stdev
from typing import Any

from clips import SOURCES, obtain
from common import ROOT, build, require, run

SETS = ["slim", "slim+std", "I", "II", "III", "IV", "rdct"]
# It codes as well as HEVC's DCT, so its figures show the noise of these clips.
CONTROL = "exact"
LARGEST_BLOCKS_ONLY = ["--", "--MaxPartitionDepth=1", "--QuadtreeTULog2MinSize=5", "--QuadtreeTUMaxDepthIntra=1", "--QuadtreeTUMaxDepthInter=1"]
PAGE = ROOT / "docs/sets.md"
Report = dict[str, Any]


def experiment(sklt: Path, out: Path, clips: list[Path], sets: list[str], *options: str) -> Report:
    command = [sklt, "run", *clips, "--out", out, "--transform", ",".join(sets), *options]
    require(subprocess.run([str(word) for word in command], stdout=subprocess.DEVNULL).returncode == 0, "the run failed")
    report: Report = json.loads(run(sklt, "report", out, "--format=json", "--plots", out / "plots"))
    return report


def table(headers: list[str], rows: list[list[str]], labels: int = 1) -> str:
    rule = "|" + "---|" * labels + "--:|" * (len(headers) - labels)
    lines = ["| " + " | ".join(row) + " |" for row in [headers, *rows]]
    return "\n".join([lines[0], rule, *lines[1:]])


def signed(value: float) -> str:
    return f"{value:+.2f}".replace("-", "\u2212")


def rates(report: Report, name: str, plane: str = "y", **labels: str) -> list[float]:
    results = [result for result in report["results"] if result["transform"] == name and labels.items() <= result.items()]
    return [result["bd_rate"][plane] for result in results]


def summary(report: Report) -> str:
    rows = []
    for name in [*SETS, CONTROL]:
        cost = next(cost for cost in report["costs"] if cost["transform"] == name)
        worst, clip = max((mean(rates(report, name, sequence=source.name)), source.name) for source in SOURCES)
        means = [rates(report, name), rates(report, name, config="ai"), rates(report, name, config="ldb"), rates(report, name, "u") + rates(report, name, "v")]
        logic = f"{100 * cost['logic_share']['forward']:.0f} / {100 * cost['logic_share']['inverse']:.0f}"
        rows.append([f"`{name}`", logic, *(signed(mean(values)) for values in means), f"{signed(worst)}, {clip}"])
    noise = rates(report, CONTROL)
    return (
        table(["set", "logic (%)", "luma", "in AI", "in LD-B", "chroma", "luma of the worst clip"], rows)
        + f"\n\nOne clip's luma figure in one configuration has a noise of {stdev(noise):.2f} points, and the mean one of {stdev(noise) / len(noise) ** 0.5:.2f}."
    )


def by_clip(report: Report, clips: list[Path]) -> str:
    rows = []
    for source, clip in zip(SOURCES, clips):
        size = "\u00d7".join(re.findall(r" [WH](\d+)", clip.open("rb").readline().decode()))
        cells = [" / ".join(map(signed, rates(report, name, sequence=source.name))) for name in SETS[:2]]
        rows.append([source.name, f"`{source.package}`", f"{size}, {source.frames} frames", source.about, *cells])
    return table(["clip", "package", "size", "content", "`slim`, AI / LD-B", "`slim+std`, AI / LD-B"], rows, 4)


def ceiling(reports: dict[str, Report]) -> str:
    rows = []
    for sizes, report in reports.items():
        first = report["results"][0]
        for name, points in [("hevc", first["points"]["anchor"]), *((result["transform"], result["points"]["test"]) for result in report["results"])]:
            cells = [f"{point['psnr']['y']:.1f}" for point in sorted(points, key=lambda point: point["qp"])]
            rows.append([sizes, f"`{name}`", *cells])
    return table(["block sizes", "set", "QP 0", "QP 4", "QP 8", "QP 12"], rows, 2)


def main(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    sklt, control = build(folder / "build", "--release").sklt, folder / f"{CONTROL}.toml"
    control.write_text("".join(f'size{size} = "dct{size}"\n' for size in (4, 8, 16, 32)))
    clips = [obtain(source, folder) for source in SOURCES]
    report = experiment(sklt, folder / "usual", clips, [*SETS, str(control)], "--config=ai,ldb")
    low = {
        sizes: experiment(sklt, folder / name, clips[-1:], SETS[:2], "--config=ai", "--qp=0,4,8,12", "--frames=1", *options)
        for sizes, name, options in [("all", "low-all", []), ("32\u00d732 only", "low-32", LARGEST_BLOCKS_ONLY)]
    }
    page = PAGE.read_text()
    for name, text in [("sets", summary(report)), ("clips", by_clip(report, clips)), ("ceiling", ceiling(low))]:
        page, found = re.subn(f"(<!-- {name} -->\n).*?(<!-- end -->)", lambda marks: f"{marks[1]}{text}\n{marks[2]}", page, flags=re.DOTALL)
        require(found == 1, f"{PAGE} has no place for the table {name}")
        print(text, end="\n\n")
    PAGE.write_text(page)
    shutil.copy(folder / "usual/plots/cost.svg", ROOT / "docs/cost.svg")
    shutil.copy(folder / "usual/plots/gap-rubberwhale-ai.svg", ROOT / "docs/gap.svg")


if __name__ == "__main__":
    main(Path(sys.argv[2]) if len(sys.argv) > 2 else ROOT / "target/bench-sets")
