"""Simulates and lints the Verilog of each set, and checks that a changed operator is noticed."""

import json
import os
import random
import re
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from itertools import product
from pathlib import Path

from common import DEMO_CLIP, ROOT, TEXTBOOK, build, require, run, tutorial_matrix

USERS_SET = str(ROOT / "tests/released/2/set.toml")
STRUCTURES: list[tuple[str, ...]] = [(), ("--folded",), ("--ram=sync",), ("--folded", "--ram=sync")]
# A name, a bit depth, the adders between registers or 0, and any other flags.
Case = tuple[str, int, int, *tuple[str, ...]]


def unified(name: str, bits: int, flags: tuple[str, ...]) -> Case:
    flags = ("--unified", *flags)
    return (name, bits, 0, *flags)


def simulate(folder: Path) -> str:
    run("iverilog", "-g2012", "-o", folder / "sim", *sorted(folder.glob("*.v")))
    return subprocess.run(["vvp", "sim"], cwd=folder, capture_output=True, text=True).stdout


def write(sklt: Path, folder: Path, case: Case) -> None:
    name, bits, pipeline, *flags = case
    run(sklt, "transforms", "verilog", name, "--out", folder, "--bit-depth", bits, *flags, *(["--pipeline", pipeline] if pipeline else []))


def passes(sklt: Path, case: Case) -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write(sklt, folder, case)
        printed = simulate(folder)
        rates = r"(\w+: [\d.]+ samples per clock\n){2}" if "--vectors" in case else ""
        require(re.fullmatch(f"{rates}PASS\n", printed) is not None, f"{case}: {printed}")
        run("verilator", "--lint-only", "-Wall", *sorted(folder.glob("*.v")))


def notices_change(sklt: Path, case: Case, seed: int) -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write(sklt, folder, case)
        modules = [file for file in sorted(folder.glob("*.v")) if not file.stem.endswith(("_tb", "_transposer"))]
        adder = re.compile(r"^ *(?:wire|assign|v\d+ =) .*? ([+-]) ", re.MULTILINE)
        file, at = random.Random(seed).choice([(file, found.start(1)) for file in modules for found in adder.finditer(file.read_text())])
        text = file.read_text()
        file.write_text(text[:at] + ("-" if text[at] == "+" else "+") + text[at + 1 :])
        require(simulate(folder).startswith("FAIL"), f"{case}: a changed operator in {file.name} went unseen")


def main(thorough: bool) -> None:
    with tempfile.TemporaryDirectory() as name, ThreadPoolExecutor(os.cpu_count()) as pool:
        sklt = build(Path(name), "--release").sklt
        odd_name = Path(name, "odd.toml")
        odd_name.write_text("name = '9 */ `é\"'\nsize4 = '[1 1 1 1; 2 1 -1 -2; 1 -1 -1 1; 1 -2 2 -1]'\nsize8 = 'rdct8'\nsize16 = 'wht16'\nsize32 = 'wht32'")
        sets = [entry["name"] for entry in json.loads(run(sklt, "transforms", "list", "--format=json"))["sets"]]
        small: list[Case] = [("hevc8", 8, 0), ("t16.3", 10, 2), ("rdct8", 12, 1), ("lean8", 10, 3), ("fine4", 8, 0)]
        whole: list[Case] = [(name, bits, pipeline) for name in [*sets, USERS_SET] for bits, pipeline in ((8, 0), (10, 3))]
        cases = small + [(str(odd_name), 9, 2)] + (whole if thorough else [(USERS_SET, 10, 2), ("slim", 8, 0), ("swift", 8, 0), ("sharp", 10, 3)])
        matrix, narrow = Path(name, "mine.tex"), Path(name, "narrow.toml")
        matrix.write_text(tutorial_matrix())
        narrow.write_text("size4 = 'rdct4'\nsize8 = { file = 'mine.tex', width = 16 }\nsize16 = 'double'\nsize32 = 'double'")
        if thorough:
            names = [*sets, "slim+std", "swift+std", USERS_SET, str(matrix), str(narrow)]
            cases += [(name, bits, 0, "--unified") for name in names for bits in (8, 10)]
        cases += [("slim", 8, 0, "--unified"), ("slim+std", 10, 0, "--unified"), (str(narrow), 12, 2, "--unified"), (USERS_SET, 9, 1, "--unified")]
        stream = Path(name, "stream.bin")
        run(sklt, "encode", DEMO_CLIP, "-o", stream, "--transform=hevc", "--config=ldb", "--qp=32")
        real: tuple[str, ...] = ("--vectors", str(stream), "--blocks=300")
        for set_name, structure, vectors in product(["hevc", "IV", "slim", "lite"] if thorough else ["lite"], STRUCTURES, [(), real]):
            cases.append(unified(set_name, 8, structure + vectors))
        cases += [("lite", 12, 2), ("rdct8+keep3", 8, 0), ("slim+keep16", 10, 0, "--unified"), unified("hevc+max8", 12, STRUCTURES[3] + ("--pipeline=1",)), (str(TEXTBOOK) + "+max16", 8, 0, "--unified")]
        if thorough:
            cases += [unified(set_name, 10, structure) for set_name in ("hevc+keep16", "hevc+low32", "IV+keep5", str(TEXTBOOK)) for structure in STRUCTURES[::3]]
        checks = [pool.submit(passes, sklt, case) for case in cases]
        checks += [pool.submit(notices_change, sklt, case, seed) for case in small for seed in range(12 if thorough else 2)]
        checks += [pool.submit(notices_change, sklt, ("slim", 8, 0, "--unified"), seed) for seed in range(12 if thorough else 2)]
        for check in checks:
            check.result()
        print(f"{len(checks)} passed, 0 failed")


if __name__ == "__main__":
    main(sys.argv[1] == "all-verilog")
