"""Synthesises sets, and holds the estimate, the netlists and the manual's claims against the result."""

import json
import os
import shutil
import subprocess
import tempfile
from pathlib import Path

from common import build, require, run
from verilog import TUTORIAL, simulate

CELLS = Path(os.environ.get("SKLT_LIBERTY", "/usr/share/qflow/tech/osu018/osu018_stdcells.lib"))
CHECKED = ["IV", "rdct", "swift", "sharp"]


def netlist_passes(folder: Path, top: str) -> None:
    """Runs the script that `--out` kept, and puts its gates in the place of the core's source."""
    require(subprocess.run(["yosys", "-q", "-s", f"{top}.ys"], cwd=folder).returncode == 0, f"the script of {top} fails")
    # Simulators have no model of the cells, so each becomes its function. Gates do not clear an
    # unknown value as the source's conditions do, so the flip-flops start at random.
    script = f"read_liberty -ignore_miss_func ../../cells.lib; read_verilog -lib {top}_bank.v; read_verilog {top}.netlist; hierarchy -top {top}; flatten; opt_clean -purge; splitnets; setundef -init -random 1; write_verilog -noattr {top}.v"
    require(subprocess.run(["yosys", "-q", "-p", script], cwd=folder).returncode == 0, f"the netlist of {top} cannot be read")
    for part in ("first", "transposer", "second"):
        (folder / f"{top}_{part}.v").unlink()
    printed = simulate(folder)
    require(printed.strip() == "PASS", f"the netlist of {top}: {printed}")


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        sklt, matrix = build(folder, "--release").sklt, folder / "mine.tex"
        matrix.write_text(TUTORIAL[0] if TUTORIAL else "")
        library = shutil.copy(CELLS, folder / "it's a; $library.lib")
        names = ["slim", *CHECKED, matrix]
        results = json.loads(run(sklt, "transforms", "synth", *names, "--liberty", library, "--out", folder / "out", "--format=json"))["results"]
        estimates = json.loads(run(sklt, "transforms", "list", *names, "--format=json"))["sets"]
        for result, estimate in zip(results[1:], estimates, strict=True):
            for side, share in result["logic_share"].items():
                error = estimate["logic_share"][side] / share - 1
                print(f"{result['transform']}, {side}: {100 * share:.1f}%, and the estimate is off by {100 * error:+.1f}%")
                require(abs(error) <= 0.1, "the estimate is off by more than a tenth")
            require(result["forward"]["meets_period"] and result["inverse"]["meets_period"], "it misses the period")
        require(max(results[1]["logic_share"].values()) <= 0.5, "slim takes more than half of the logic")
        for target in ([], ["--fpga=xc7"]):
            share = json.loads(run(sklt, "transforms", "synth", "slim", *target, "--format=json"))["results"][1]["logic_share"]["both"]
            print(f"slim, {target or 'generic gates'}: {100 * share:.1f}%")
            require(0.3 < share < 0.7, "slim's share is far from that on the cells")
        netlist_passes(folder / "out/slim/rtl", "slim_forward")
        print("The netlist passes the test bench.")


if __name__ == "__main__":
    main()
