"""Decodes the streams of standard sets with ffmpeg and with unpatched HM, and compares the pictures."""

import os
import subprocess
import tempfile
from concurrent.futures import ThreadPoolExecutor
from itertools import product
from pathlib import Path

from common import CONFIGS, DEMO_CLIP, ROOT, TEXTBOOK, build, require, run, stock_program

SET_UUID = bytes.fromhex("7d1c53a8e94b4f629b35c6f12a8e74d9")


def plays(sklt: Path, stock: Path, clip: Path, name: str, config: str) -> bool:
    """Whether both decoders give our reconstruction. They must agree on that."""
    with tempfile.TemporaryDirectory() as folder:
        stream, ours, ffmpegs, hms = (Path(folder, file) for file in ("s.bin", "ours.yuv", "ffmpeg.yuv", "hm.yuv"))
        run(sklt, "encode", clip, "-o", stream, "--transform", name, "--config", config, "--qp=24", "--recon", ours)
        checks = ["-v", "error", "-err_detect", "crccheck"]
        ffmpeg = subprocess.run(["ffmpeg", *checks, "-f", "hevc", "-i", stream, "-fps_mode", "passthrough", "-f", "rawvideo", ffmpegs], capture_output=True, stdin=subprocess.DEVNULL)
        hm = subprocess.run([stock, "-b", stream, "-o", hms], capture_output=True)
        verdicts = {
            ffmpegs.read_bytes() == ours.read_bytes(),
            hms.read_bytes() == ours.read_bytes(),
            ffmpeg.returncode == 0 and not ffmpeg.stderr,
            hm.returncode == 0 and hm.stdout.count(b"(OK)") == hm.stdout.count(b"POC ") > 0,
            SET_UUID not in stream.read_bytes(),
        }
        require(len(verdicts) == 1, f"{name}, {config}, {clip.name}: the pictures, the hashes and the SEI disagree on whether it is standard")
        return verdicts.pop()


def main() -> None:
    with tempfile.TemporaryDirectory() as name, ThreadPoolExecutor(os.cpu_count()) as pool:
        ours = build(Path(name), "--release")
        stock, clips = stock_program(ours.hm_source, "Decoder"), [Path(name, f"{format}.y4m") for format in ("yuv420p", "yuv420p10le")]
        for clip in clips:
            run("ffmpeg", "-v", "error", "-i", DEMO_CLIP, "-frames:v", 4, "-pix_fmt", clip.stem, "-strict", -1, clip)
        cases = list(product(clips, ["slim+std", f"{ROOT}/tests/released/2/set.toml+std"], CONFIGS))
        cases += product(clips, ["lite", "hevc+keep16", "slim+std+keep3", "hevc+low32", "hevc+max16", "hevc+max8", str(TEXTBOOK)], ["ai", "ldb-rt"])
        for case, is_played in zip(cases, pool.map(lambda case: plays(ours.sklt, stock, *case), cases)):
            require(is_played, f"{case}: other decoders give other pictures")
        require(not plays(ours.sklt, stock, clips[0], "slim", "ai"), "a stream that is not standard passed")
        print(f"{len(cases) + 1} passed, 0 failed")


if __name__ == "__main__":
    main()
