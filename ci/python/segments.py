"""Compares encodes in segments with unbroken ones, and the anchor's with those of unpatched HM."""

import re
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import cycle, product
from pathlib import Path

from common import DEMO_CLIP, TEXTBOOK, Build, build, looped, require, run, stock_program

SETS = ["hevc", "I", "II", "III", "IV", "lite", str(TEXTBOOK)]
VARIANTS = ["", "-rt", "-4x4", "-8x8", "-16x16", "-32x32"]
# With FrameSkip and IntraPeriod, these are the options that src/codec/cuts.rs allows.
OPTIONS = [
    *([f"--{tool}=0"] for tool in ("TemporalFilter", "RDOQ", "RDOQTS", "TransformSkip", "SAO", "AMP", "SignHideFlag")),
    ["--InternalBitDepth=10"],
    ["--Level=4.1", "--Tier=high"],
    ["-fs", "5"],
    ["--LastValidFrame=49"],
]
PERIOD = 32


@dataclass
class Case:
    pixel_format: str
    config: str
    frames: int
    options: list[str]


def cases() -> Iterator[Case]:
    configs = [base + variant for base, variant in product(("ai", "ra"), VARIANTS)] + ["ra2013"]
    for config, pixel_format in product(configs, ("yuv420p", "yuv420p10le")):
        # The first picture of RA precedes the first period, so the last length ends on an intra picture.
        for frames in (5,) if config.startswith("ai") else (2 * PERIOD - 1, 2 * PERIOD, 2 * PERIOD + 1, 2 * PERIOD + 2):
            yield Case(pixel_format, config, frames, ["--FrameSkip=3"] if frames % 3 else [])
    for config, frames in (("ai", 5), ("ra", 50), ("ra2013", 50)):
        yield from (Case(pixel_format, config, frames, []) for pixel_format in ("gray", "yuv422p10le", "yuv444p", "yuv420p12le"))
        yield from (Case("yuv420p", config, frames, options) for options in OPTIONS)
    yield from (Case("yuv420p", "ra-rt", 2 * period + 5, [f"--IntraPeriod={period}"]) for period in (16, 48, 64, 96))
    yield from (Case("yuv420p", "ra2013", 2 * period + 5, ["-ip", str(period)]) for period in (8, 16, 24, 40))
    yield Case("yuv420p", "ai", 35, ["--TemporalSubsampleRatio=8", "--FrameSkip=2"])
    yield Case("yuv420p", "ra2013", 81, ["-ts", "2"])
    # Slice headers count the pictures modulo 256.
    yield from (Case("yuv420p", config, 400, []) for config in ("ai-rt", "ra-rt"))


def comparable(log: str) -> list[str]:
    """A log without its files' names and its times."""
    return [re.sub(r"\[ET.*?\]", "", line) for line in log.splitlines() if not re.match(r"(Input|Bitstream|Reconstruction) +File| Total Time", line)]


def equals_unbroken(sklt: Path, clip: Path, case: Case, transform: str, qp: int, folder: Path) -> None:
    results = []
    for jobs in (1, 5):
        stream, recon, log = (folder / name for name in ("s.bin", "r.yuv", "l.log"))
        flags: list[object] = ["--config", case.config, "--frames", case.frames, "--transform", transform, "--qp", qp, "--jobs", jobs]
        run(sklt, "encode", clip, "-o", stream, "--recon", recon, "--log", log, *flags, "--", *case.options)
        require(("segment-0" in log.read_text()) == (jobs > 1), f"{case}: --jobs {jobs} does not decide whether it is split")
        results.append({"stream": stream.read_bytes(), "reconstruction": recon.read_bytes(), "log": comparable(log.read_text())})
    for name in results[0]:
        require(results[0][name] == results[1][name], f"{case}, {transform}, QP {qp}: the segments give another {name}")


def without_prefix_sei(stream: bytes) -> list[bytes]:
    return [unit for unit in re.split(b"\0?\0\0\1", stream) if unit and unit[0] >> 1 != 39]


def equals_stock(ours: Build, stock: Path, clip: Path, case: Case, qp: int, folder: Path) -> None:
    """A job of `run` leaves its configuration, and its stream lacks the VUI that `encode` adds."""
    with tempfile.TemporaryDirectory(dir=folder) as name:
        out, theirs = Path(name), Path(name, "stock.bin")
        flags: list[object] = ["--config", case.config, "--frames", case.frames, "--transform=hevc", "--qp", qp, "--jobs=3"]
        run(ours.sklt, "run", clip, "--out", out, *flags, "--", *case.options)
        [job] = (out / "jobs").iterdir()
        log = (job / "encoder.log").read_text()
        require("segment-0" in log, f"{case}: the job is not split")
        printed = run(stock, "-c", job / "encoder.cfg", *case.options, "-i", clip.with_suffix(".yuv"), "-b", theirs, "--ReconFile=")
        require(without_prefix_sei((job / "stream.bin").read_bytes()) == without_prefix_sei(theirs.read_bytes()), f"{case}, QP {qp}: the stream is not stock HM's")
        figures = [[line for line in comparable(text) if line.startswith(("POC", "\t"))] for text in (log, printed)]
        require(figures[0] == figures[1], f"{case}, QP {qp}: the log's figures are not stock HM's")


def main(videos: list[Path]) -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        ours = build(folder / "ours", "--release")
        stock = stock_program(ours.hm_source, "Encoder")
        count = 0
        for number, video in enumerate(videos):
            for case, transform, qp in zip(cases(), cycle(SETS), cycle((22, 27, 32, 37, 12))):
                clip = folder / f"clip{number}-{case.pixel_format}.y4m"
                if not clip.exists():
                    looped(video, clip, 410, f"crop=100:68,format={case.pixel_format}")
                    run("ffmpeg", "-v", "error", "-i", clip, "-f", "rawvideo", clip.with_suffix(".yuv"))
                equals_unbroken(ours.sklt, clip, case, transform, qp, folder)
                equals_stock(ours, stock, clip, case, qp, folder)
                count += 1
        print(f"{count} encodes in segments equal the unbroken ones, and with the anchor they equal stock HM's")


if __name__ == "__main__":
    main([Path(video) for video in sys.argv[2:]] or [DEMO_CLIP])
