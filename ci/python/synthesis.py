"""Synthesises sets, and holds the estimate and the manual's claims against the result."""

import json
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from common import TEXTBOOK, build, require, run, tutorial_matrix
from netlists import CELLS

SETS = ["lite", "slim", f"{TEXTBOOK}+low32", str(TEXTBOOK), "hevc+keep16", "hevc+low32", "hevc+max16", "lite+max16", "IV"]
Result = dict[str, Any]


def synthesised(sklt: Path, *arguments: object) -> list[Result]:
    """Prints the rows of the table in docs/hardware.md."""
    report = json.loads(run(sklt, "transforms", "synth", *arguments, "--format=json"))
    print(f"At {report['period_ns']} ns{', folded' if report['folded'] else ''}:")
    results: list[Result] = report["results"]
    for result in results:
        cores, rates = [result["forward"], result["inverse"]], result["forward"]["samples_per_clock"]
        cells = [
            [f"{core['logic'] / 1000:.0f}" for core in cores],
            [f"{100 * result['logic_share'][side]:.1f}" for side in ("forward", "inverse")],
            [f"{100 * result['logic_share']['both']:.0f}"],
            [f"{100 * result['forward_total_share']:.1f}"],
            [f"{core['memory_bits']:,}" for core in cores],
            [str(core["latency"]) for core in cores],
            [f"{rates[size]:.3g}" if rates[size] else "none" for size in ("4", "8", "16", "32")],
        ]
        print(f"| `{result['transform']}` | " + " | ".join(" / ".join(cell) for cell in cells) + " |", flush=True)
        require(all(core["meets_period"] for core in cores), "it misses the period")
    return results


def fpga_rams(sklt: Path, folder: Path) -> None:
    run(sklt, "transforms", "verilog", "lite", "--unified", "--ram=sync", "--out", folder)
    bank = (folder / "lite_forward_bank.v").read_text()
    (folder / "block.v").write_text(bank.replace("(* ", '(* ram_style = "block", '))
    for file, family, cell in [
        ("lite_forward_bank.v", "synth_xilinx", r"RAM\d+M"),
        ("lite_forward_bank.v", "synth_ecp5", "TRELLIS_DPR"),
        ("block.v", "synth_xilinx", "RAMB"),
        ("block.v", "synth_ecp5", "P(?:DPW)?16KD"),
    ]:
        script = f"read_verilog {file}; {family} -top lite_forward_bank"
        log = subprocess.run(["yosys", "-p", script], cwd=folder, capture_output=True, text=True).stdout
        require(re.search(cell, log.rpartition("Printing statistics")[2]) is not None, f"{family} maps {file} to no cell like {cell}")
    print("On the xc7 and on the ECP5, a synchronous bank becomes a distributed RAM, or a block RAM on request.")


def main(is_thorough: bool) -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        sklt = build(folder, "--release").sklt
        fpga_rams(sklt, folder / "rtl")
        library = shutil.copy(CELLS, folder / "it's a; $library.lib")
        (folder / "mine.tex").write_text(tutorial_matrix())
        sets = [*SETS, *(["rdct", "swift", "sharp", folder / "mine.tex"] if is_thorough else [])]
        results = synthesised(sklt, *sets, "--liberty", library)
        folded = synthesised(sklt, "lite", "slim", "--folded", "--liberty", library)
        estimates = json.loads(run(sklt, "transforms", "list", *sets, "--format=json"))["sets"]
        errors = []
        for result, estimate in zip(results[1:], estimates, strict=True):
            errors += [estimate["logic_share"][side] / result["logic_share"][side] - 1 for side in ("forward", "inverse")]
            print(f"{result['transform']}: the estimate is off by {100 * errors[-2]:+.1f}% / {100 * errors[-1]:+.1f}%")
        require(max(map(abs, errors)) <= 0.1, "the estimate is off by more than a tenth")
        hevc, lite, slim = results[:3]
        require(lite["logic_share"]["forward"] <= 0.27 and lite["forward_total_share"] <= 0.25, "lite misses its targets")
        require(max(slim["logic_share"].values()) <= 0.5, "slim takes more than half of the logic")
        for half_rate, whole in [(folded[0], hevc), (folded[2], slim)]:
            require(all(half_rate[side]["logic"] <= 0.7 * whole[side]["logic"] for side in ("forward", "inverse")), f"folding saves too little of {half_rate['transform']}")
        for target in ([], ["--fpga=xc7"]) if is_thorough else ():
            share = json.loads(run(sklt, "transforms", "synth", "slim", *target, "--format=json"))["results"][1]["logic_share"]["both"]
            print(f"slim, {target or 'generic gates'}: {100 * share:.1f}%")
            require(0.3 < share < 0.7, "slim's share is far from that on the cells")


if __name__ == "__main__":
    main(sys.argv[2:] == ["all"])
