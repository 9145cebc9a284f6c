"""The netlists of whole forward cores on standard cells, made by the scripts that `synth --out` keeps."""

import os
import subprocess
from concurrent.futures import ThreadPoolExecutor
from hashlib import sha256
from pathlib import Path

from common import ROOT, require, run

CELLS = Path(os.environ.get("SKLT_LIBERTY", "/usr/share/qflow/tech/osu018/osu018_stdcells.lib"))
FOLDER = ROOT / "target/netlists"
SETS = ["hevc", "slim", "lite"]


def netlist(name: str) -> Path:
    """Yosys takes minutes, so a netlist is kept for as long as its sources stay the same."""
    rtl = FOLDER / name / "rtl"
    script, stamp, made = (rtl / f"{name}_forward.{ending}" for ending in ("ys", "sha256", "netlist"))
    # The first line of each file names the command that wrote it.
    sources = [file.read_bytes().split(b"\n", 1)[1] for file in [script, *sorted(rtl.glob(f"{name}_forward*.v"))]]
    digest = sha256(b"".join([*sources, CELLS.read_bytes(), run("yosys", "-V").encode()])).hexdigest()
    if not (made.exists() and stamp.exists() and stamp.read_text() == digest):
        require(subprocess.run(["yosys", "-q", "-s", script.name], cwd=rtl).returncode == 0, f"{script} fails")
        stamp.write_text(digest)
    return made


def netlists(sklt: Path) -> dict[str, Path]:
    run(sklt, "transforms", "synth", *SETS, "--liberty", CELLS, "--out", FOLDER)
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        return dict(zip(SETS, pool.map(netlist, SETS)))
