"""Measures what a standard set's forward loses inside x265, as luma BD-rates against stock x265."""

import argparse
import csv
import filecmp
import hashlib
import json
import os
import platform
import sys
import tempfile
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from statistics import mean

import numpy as np
from clips import VIDEOS, obtain
from common import QPS, ROOT, Clip, build, require, run

SETS = ["lite", "hevc+low32", "hevc+keep16", "slim+std", "hevc+max16", "lite+max16"]
NOISE = "exact+std"
# The encoder takes an empty name for x265's unreplaced forwards.
STOCK = ""
# One thread makes the bits repeatable. The stream carries its parameter sets, but not x265's text about its settings.
FIXED_SETTINGS = ["pools=none", "frame-threads=1", "wpp=0", "lookahead-slices=0", "repeat-headers=1", "info=0", "log-level=error"]
# These settings would change the points of a curve, the input or the threads.
RESERVED_SETTINGS = {"qp", "crf", "bitrate", "lossless", "fps", "input-res", "input-csp", "pools", "numa-pools", "frame-threads"}
# A set's luma BD-rate in percent, by the clip's name.
Rates = dict[str, float]


@dataclass
class Point:
    kbps: float
    psnr: float
    stream_digest: str
    calls: dict[str, int]


def build_encoder(folder: Path) -> Path:
    require(platform.machine() == "x86_64", "this benchmark replaces x265's AVX2 functions, so it needs an x86-64 CPU")
    lines = run("cargo", "build", "--manifest-path", ROOT / "Cargo.toml", "--release", "--message-format=json")
    library = next(file for message in map(json.loads, lines.splitlines()) for file in message.get("filenames", []) if file.endswith("/libsklt.a"))
    # Only x265's static library has the names of its assembly functions.
    libraries = [library, "-l:libx265.a", "-lstdc++", "-lnuma", "-lm", "-lpthread", "-ldl"]
    encoder = folder / "encode"
    run(os.environ.get("CC", "cc"), "-O2", "-I", ROOT / "ffi/include", ROOT / "ci/checks/x265/encode.c", *libraries, "-o", encoder)
    return encoder


def luma_psnr(clip: Clip, decoded: Path) -> float:
    """Returns the mean of the frames' PSNRs, as HM does."""
    original, coded = (np.memmap(file, np.uint8, "r").reshape(clip.frames, -1)[:, : clip.width * clip.height] for file in (clip.raw, decoded))
    errors = [float(np.square(before.astype(np.int32) - after).mean()) for before, after in zip(original, coded)]
    require(min(errors) > 0, f"a frame of {clip.y4m} is coded without any error, so it has no PSNR; cut that frame out")
    return float(np.mean(10 * np.log10(255**2 / np.array(errors))))


def encode(encoder: Path, name: str, clip: Clip, qp: int, preset: str, settings: list[str]) -> Point:
    """Encodes one point, and checks that ffmpeg decodes the stream to x265's reconstruction."""
    with tempfile.TemporaryDirectory() as scratch:
        stream, reconstruction, decoded = (Path(scratch, file) for file in ("stream.hevc", "reconstruction.yuv", "decoded.yuv"))
        video = [f"input-res={clip.width}x{clip.height}", f"fps={clip.rate}", f"qp={qp}"]
        printed = run(encoder, name, preset, clip.raw, stream, reconstruction, *FIXED_SETTINGS, *video, *settings)
        run("ffmpeg", "-v", "error", "-threads", 1, "-i", stream, "-fps_mode", "passthrough", "-f", "rawvideo", decoded)
        subject = f"{name or 'stock x265'} on {clip.y4m.name} at QP {qp}"
        require(decoded.stat().st_size == clip.raw.stat().st_size, f"{subject}: the stream does not have the clip's {clip.frames} frames")
        require(filecmp.cmp(reconstruction, decoded, shallow=False), f"{subject}: ffmpeg does not decode the stream to x265's reconstruction")
        calls = {transform: int(count) for transform, count in map(str.split, printed.splitlines())}
        require(name == STOCK or any(calls.values()), f"{subject}: x265 called none of the set's transforms")
        bits = stream.read_bytes()
        return Point(len(bits) * 8 * clip.rate / clip.frames / 1000, luma_psnr(clip, decoded), hashlib.sha256(bits).hexdigest(), calls)


def check_calls(name: str, points: list[Point], uses_every_size: bool) -> None:
    calls: Counter[str] = Counter()
    for point in points:
        calls.update(point.calls)
    print(f"{name}: x265 called " + ", ".join(f"{transform} {count:,} times" for transform, count in calls.items()), file=sys.stderr)
    require(not uses_every_size or all(calls.values()), f"x265 never called one of the transforms of {name}")


def bd_rates(sklt: Path, clips: list[Clip], anchor: list[Point], test: list[Point], folder: Path) -> Rates:
    """The points are in the order of the clips, and then of the QPs. The tables number the clips, so that no name is interpreted."""
    for side, points in [("anchor", anchor), ("test", test)]:
        with (folder / f"{side}.csv").open("w", newline="") as file:
            rows = [[f"clip{number}", qp, point.kbps, point.psnr] for (number, qp), point in zip(product(range(len(clips)), QPS), points)]
            csv.writer(file).writerows([["sequence", "qp", "kbps", "psnr_y"], *rows])
    report = json.loads(run(sklt, "bd", "--anchor", folder / "anchor.csv", "--test", folder / "test.csv", "--format=json"))
    results = {result["sequence"]: result for result in report["results"]}
    rates = {}
    for number, clip in enumerate(clips):
        result = results[f"clip{number}"]
        require(result["bd_rate"]["y"] is not None, f"{clip.y4m} has no BD-rate: {result['reason']}")
        for warning in result["warnings"]:
            print(f"warning: {clip.y4m.stem}: {warning}", file=sys.stderr)
        rates[clip.y4m.stem] = result["bd_rate"]["y"]
    return rates


def measure(sklt: Path, sets: list[str], videos: list[Path], preset: str, settings: list[str]) -> dict[str, Rates]:
    """Returns the BD-rates of the sets and of `NOISE`. The preset and the settings hold for the anchor too."""
    require(len({video.stem for video in videos}) == len(videos), "two clips have the same name; rename one")
    # The preset ultrafast has no coding blocks below 16x16, and a setting can rule out any size.
    uses_every_size = preset != "ultrafast" and not settings
    with tempfile.TemporaryDirectory() as scratch, ThreadPoolExecutor(os.cpu_count()) as pool:
        folder = Path(scratch)
        encoder, clips = build_encoder(folder), [Clip.read(video, folder) for video in videos]

        def curves(name: str) -> list[Point]:
            points = list(pool.map(lambda job: encode(encoder, name, job[0], job[1], preset, settings), product(clips, QPS)))
            if name != STOCK:
                check_calls(name, points, uses_every_size)
            return points

        print(f"Encoding with x265 {preset}, {len(clips) * len(QPS)} times for each set.", file=sys.stderr)
        anchor = curves(STOCK)
        require([point.stream_digest for point in curves("hevc")] == [point.stream_digest for point in anchor], "hevc does not give the bits of stock x265")
        return {name: bd_rates(sklt, clips, anchor, curves(name), folder) for name in dict.fromkeys([*sets, NOISE])}


def print_table(title: str, rates: dict[str, Rates]) -> None:
    clips = list(rates[NOISE])
    print(f"Luma BD-rates in percent against stock x265, {title}. {NOISE} shows the noise.\n")
    print("| " + " | ".join(["set", "mean", "worst clip", *clips]) + " |\n|---|" + "--:|" * (len(clips) + 2))
    for name, by_clip in rates.items():
        worst = max(clips, key=by_clip.__getitem__)
        cells = [f"`{name}`", f"{mean(by_clip.values()):+z.2f}", f"{by_clip[worst]:+z.2f}, {worst}", *(f"{by_clip[clip]:+z.2f}" for clip in clips)]
        print("| " + " | ".join(cells) + " |")
    print(flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(prog="ci/bench x265", description=__doc__)
    parser.add_argument("clips", nargs="*", type=Path, metavar="Y4M", help="8-bit 4:2:0 clips (default: 30 frames each of four public videos)")
    parser.add_argument("--sets", default=",".join(SETS), help="standard sets, by name or as files (default: %(default)s)")
    parser.add_argument("--presets", default="medium", help="x265's presets, such as ultrafast,medium (default: %(default)s)")
    parser.add_argument("--setting", action="append", default=[], metavar="NAME=VALUE", help="a further setting of x265, such as rskip=0, or keyint=1 for all intra; it may be repeated")
    arguments = parser.parse_args(sys.argv[2:])
    for setting in arguments.setting:
        if setting.partition("=")[0].lstrip("-").replace("_", "-") in RESERVED_SETTINGS:
            parser.error(f"{setting} cannot be set, because the benchmark fixes the input, the QPs and the threads")
    for clip in arguments.clips:
        if not clip.is_file():
            parser.error(f"{clip} is not a file")
    folder = ROOT / "target/bench-sets"
    folder.mkdir(parents=True, exist_ok=True)
    sklt, videos = build(folder / "build", "--release").sklt, arguments.clips or [obtain(source, folder) for source in VIDEOS]
    for preset in arguments.presets.split(","):
        print_table(" ".join([preset, *arguments.setting]), measure(sklt, arguments.sets.split(","), videos, preset, arguments.setting))


if __name__ == "__main__":
    main()
