"""Times whole forward cores in OpenSTA, with their flip-flops, control and banks, against their own clock.sdc."""

import re
import subprocess
from pathlib import Path

from common import build, require
from netlists import FOLDER, netlists

SCRIPT = """read_liberty ../../cells.lib
read_verilog {top}.netlist
link_design {top}
read_sdc clock.sdc
report_checks -digits 2
report_checks -digits 2 -from [get_ports out_ready]
puts "period $period"
"""


def meets_its_clock(netlist: Path) -> bool:
    (netlist.parent / "timing.tcl").write_text(SCRIPT.format(top=netlist.stem))
    ended = subprocess.run(["sta", "-no_splash", "-exit", "timing.tcl"], cwd=netlist.parent, capture_output=True, text=True, stdin=subprocess.DEVNULL)
    printed = ended.stdout + ended.stderr
    (netlist.parent / "timing.log").write_text(printed)
    slacks, period = [float(slack) for slack in re.findall(r"(\S+) +slack", printed)], re.findall(r"^period (\S+)", printed, re.MULTILINE)
    require(len(slacks) == 2 and not re.search("Error|black box", printed), f"OpenSTA did not time {netlist}:\n{printed[:2000]}")
    print(f"{netlist.stem}: at a period of {period[0]}, the slack is {slacks[0]}, and {slacks[1]} from out_ready")
    return min(slacks) >= 0


if __name__ == "__main__":
    FOLDER.mkdir(parents=True, exist_ok=True)
    require(all([meets_its_clock(netlist) for netlist in netlists(build(FOLDER / "build", "--release").sklt).values()]), "a core misses its clock")
