"""Builds sklt and unpatched HM, and reads clips, for the checks and the benchmarks."""

import json
import os
import platform
import re
import shutil
import subprocess
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
DEMO_CLIP = ROOT / "sequences/bunny.y4m"
TEXTBOOK = ROOT / "docs/textbook.toml"
QPS = (22, 27, 32, 37)
CONFIGS = {"ai": "intra", "ra": "randomaccess", "ldb": "lowdelay", "ldp": "lowdelay_P"}


def run(*command: object) -> str:
    """The command's output. If it fails, so does the script."""
    ended = subprocess.run([str(word) for word in command], stdin=subprocess.DEVNULL, capture_output=True, text=True)
    if ended.returncode != 0:
        raise SystemExit(f"{' '.join(map(str, command))} failed:\n{ended.stderr}")
    return ended.stdout


def require(condition: bool, failure: str) -> None:
    if not condition:
        raise SystemExit(f"FAILED: {failure}")


@dataclass
class Build:
    sklt: Path
    hm_source: Path


def build(into: Path, *flags: str) -> Build:
    """Copies the binary into a folder, where the next build cannot replace it."""
    lines = run("cargo", "build", "--manifest-path", ROOT / "Cargo.toml", "--message-format=json", *flags)
    messages = [json.loads(line) for line in lines.splitlines()]
    binary = next(m["executable"] for m in messages if m.get("executable"))
    out = next(m["out_dir"] for m in messages if "out_dir" in m and "#sklt-hm@" in m["package_id"])
    into.mkdir(exist_ok=True)
    return Build(Path(shutil.copy(binary, into)), Path(out) / "stock")


def looped(video: Path, clip: Path, frames: int, filters: str = "null") -> None:
    """Writes a clip of any length, in which the video plays forwards and backwards at 30 Hz."""
    steps = f"trim=end_frame={frames},{filters},split[ahead][back];[back]reverse[reversed];[ahead][reversed]concat,loop=-1:{2 * frames},setpts=N/30/TB"
    run("ffmpeg", "-y", "-v", "error", "-i", video, "-filter_complex", steps, "-r", 30, "-frames:v", frames, "-strict", -1, clip)


def tutorial_matrix() -> str:
    """Returns the LaTeX of the matrix in the tutorial, which the checks use as a user's own."""
    [matrix] = re.findall(r"\\begin{bmatrix}.*\\end{bmatrix}", (ROOT / "docs/tutorial.md").read_text(), re.DOTALL)
    return str(matrix)


def kernel_benchmark() -> str:
    """Builds the benchmark that links x265, and returns its path. Its timing loops must be fully optimised."""
    lines = run("cargo", "bench", "--config=profile.bench.package.sklt-checks.opt-level=3", "--manifest-path", ROOT / "Cargo.toml", "-p", "sklt", "-p", "sklt-checks", "--features=sklt-checks/kernels", "--bench=kernels", "--no-run", "--message-format=json")
    return next(str(message["executable"]) for message in map(json.loads, lines.splitlines()) if message.get("executable") and message["target"]["name"] == "kernels")


def stock_program(source: Path, kind: str) -> Path:
    """HM's `Encoder` or `Decoder` without any patch, at the flags of its own build system."""
    folder = ROOT / "target/stock-hm"
    program = folder / kind.lower()
    if program.exists():
        return program
    folder.mkdir(parents=True, exist_ok=True)
    compiler = os.environ.get("CXX", "c++")
    flags = ["-std=c++11", "-O3", "-w", "-msse4.1" if platform.machine() == "x86_64" else "-ffp-contract=off"]

    def compile_file(file: Path) -> Path:
        compiled = folder / f"{file.stem}.o"
        if not compiled.exists():
            run(compiler, *flags, "-I", source / "source/Lib", "-c", file, "-o", compiled.with_suffix(".new"))
            compiled.with_suffix(".new").rename(compiled)
        return compiled

    other = "Decoder" if kind == "Encoder" else "Encoder"
    files = [file for file in source.rglob("*.cpp") if other not in file.parent.name]
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        run(compiler, *pool.map(compile_file, files), "-o", program.with_suffix(".new"))
    return program.with_suffix(".new").rename(program)


@dataclass
class Clip:
    """An 8-bit 4:2:0 Y4M file, and its frames as the raw file that HM reads."""

    y4m: Path
    raw: Path
    width: int
    height: int
    rate: int
    frames: int

    @staticmethod
    def read(y4m: Path, folder: Path) -> "Clip":
        raw = folder / f"{y4m.stem}.yuv"
        with y4m.open("rb") as source, raw.open("wb") as target:
            tags = {tag[0]: tag[1:] for tag in source.readline().decode().split()}
            require(tags.get("C", "420") in ("420", "420jpeg", "420mpeg2", "420paldv"), f"{y4m} is not 8-bit 4:2:0")
            width, height, frames = int(tags["W"]), int(tags["H"]), 0
            while source.readline():
                target.write(source.read(width * height * 3 // 2))
                frames += 1
        count, seconds = map(int, tags["F"].split(":"))
        return Clip(y4m, raw, width, height, round(count / seconds), frames)

    def hm_options(self, source: Path, config: str, qp: int, bits: int = 8, frames: int = 0) -> list[object]:
        file = source / f"cfg/encoder_{CONFIGS[config]}_{'main' if bits == 8 else 'main10'}.cfg"
        video: list[object] = ["-i", self.raw, "-wdt", self.width, "-hgt", self.height, "-fr", self.rate]
        return ["-c", file, *video, "-f", frames or self.frames, "-q", qp, "--Level=6.2", "--ReconFile="]
