"""Runs the kernels' benchmark in many processes, since each has its own layout of memory."""


import re
import sys
from collections import defaultdict
from statistics import median

from common import kernel_benchmark, run

PROCESSES = 20
LABEL_WIDTH = 48


def main(pattern: str) -> None:
    binary = kernel_benchmark()
    rows: dict[tuple[str, str], list[list[float]]] = defaultdict(list)
    for _ in range(PROCESSES):
        case = ""
        for line in run(binary, "--bench", pattern).splitlines():
            label, cells = line[:LABEL_WIDTH].strip(), line[LABEL_WIDTH:].split()
            if label.endswith("times faster"):
                case = label
            elif case and "against" in label:
                rows[case, label].append([float(re.sub("^-$", "nan", cell)) for cell in cells])
    print(f"The median of {PROCESSES} processes at 4, 8, 16 and 32 points, and then the slowest one's time over the median's.")
    for (case, label), runs in rows.items():
        sizes = list(zip(*runs))
        medians = "".join(f"{median(ratios):6.2f}" for ratios in sizes)
        print(f"{case.split(':')[0]:18}{label:{LABEL_WIDTH}}{medians}  |" + "".join(f"{median(ratios) / min(ratios):6.2f}" for ratios in sizes))


if __name__ == "__main__":
    main(sys.argv[2] if len(sys.argv) > 2 else "^(Forward|Inverse)/8bit/.*/(IV|hevc|lite|slim)/(avx|neon)")
