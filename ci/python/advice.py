"""Provokes each message that suggests an ffmpeg line, runs the line, and checks what it makes."""

import re
import shlex
import subprocess
import tempfile
from pathlib import Path

from common import DEMO_CLIP, ROOT, build, require, run

SOURCES = ["sequences/src/ffmpeg.rs", "src/codec/stream.rs"]
# The names that capture tools use for ffmpeg's pixel formats. A name with `yv` has V before U.
OTHER_NAMES = {"yv12": "yuv420p", "yv16": "yuv422p", "yv24": "yuv444p", "yuy2": "yuyv422", "yuyv": "yuyv422", "uyvy": "uyvy422", "yvyu": "yvyu422"}
FRAMES = 2


def ffmpeg(*arguments: object) -> None:
    run("ffmpeg", "-y", "-v", "error", *arguments)


def make(path: Path, pixel_format: str, size: str = "48:32", filters: str = "null") -> Path:
    """Writes the demo clip's first frames at 50 Hz, in the container that the ending asks for. V is raised, so that it is far from U."""
    ffmpeg("-r", 50, "-i", DEMO_CLIP, "-frames:v", FRAMES, "-vf", f"scale={size},format=yuv444p,lutyuv=v=val+30,{filters}", "-pix_fmt", pixel_format, "-strict", -1, f"file:{path}")
    return path


def follow(sklt: Path, command: str, file: Path) -> Path:
    """Runs the line that sklt suggests for a file, and returns the line's output."""
    ended = subprocess.run([sklt, command, file.name, "-o", "unused"], cwd=file.parent, capture_output=True, text=True)
    line = re.search(r"ffmpeg -.*", ended.stderr)
    if ended.returncode != 1 or line is None:
        raise SystemExit(f"FAILED: {file.name} gets no ffmpeg line: {ended.stderr}")
    words = [file.name if word == "IN" else word for word in shlex.split(line[0])]
    output = file.with_name(words[-1])
    output.unlink(missing_ok=True)
    tried = subprocess.run(words, cwd=file.parent, stdin=subprocess.DEVNULL, capture_output=True, text=True)
    require(tried.returncode == 0, f"{line[0]} fails for {file.name}:\n{tried.stderr}")
    return output


def converts(sklt: Path, file: Path, expected: str, reference: Path) -> None:
    """The line must give a video that sklt encodes, in the expected format and with the pictures of `reference`."""
    output = follow(sklt, "encode", file)
    ended = subprocess.run([sklt, "encode", output, "-o", output.with_suffix(".bin"), "--config=ai-rt", "--transform=hevc"], capture_output=True, text=True)
    require(ended.returncode == 0 and f"{expected}, 50:1 frames" in ended.stderr and f"{FRAMES} frames," in ended.stdout + ended.stderr, f"{file.name} does not become {expected}: {ended.stderr}")
    # Swapped planes and wrong layouts stay far below this limit, and resampled chroma stays above it.
    graph = "[0]format=yuv444p[a];[1]format=yuv444p[b];[a][b]psnr=stats_file=-"
    ratios = re.findall(r"psnr_[yuv]:(\S+)", run("ffmpeg", "-v", "error", "-i", output, "-i", reference, "-filter_complex", graph, "-f", "null", "-"))
    require(len(ratios) == 3 * FRAMES and min(map(float, ratios)) > 25, f"{file.name} gives other pictures: {ratios}")


def layouts(sklt: Path, folder: Path) -> int:
    """Tries every word of the table of layouts."""
    table = re.findall(r'\("([\w ]+)", "\w+", Chroma::Yuv(\d+), (\d+)\)', (ROOT / SOURCES[0]).read_text())
    cases = [(word, ":".join(chroma), bits) for words, chroma, bits in table for word in words.split()]
    require(len(cases) >= 30, "the table of layouts was not found")
    reference = make(folder / "reference.y4m", "yuv444p")
    for word, chroma, bits in cases:
        raw = make(folder / f"Cam_48x32_50_{word.upper()}.yuv", OTHER_NAMES.get(word, word), filters="swapuv" if re.match(r"yv\d", word) else "null")
        converts(sklt, raw, f"48x32, {chroma}, {bits} bits", reference)
    return len(cases)


def formats(sklt: Path, folder: Path) -> int:
    """Tries odd sizes, deep samples, interlacing and other colour spaces."""
    cases = [
        ("odd.y4m", "yuv420p", "47:31", "null", "46x30, 4:2:0, 8 bits"),
        ("odd10.y4m", "yuv420p10le", "48:31", "null", "48x30, 4:2:0, 10 bits"),
        ("a_47x31_50.yuv", "yuv420p", "47:31", "null", "46x30, 4:2:0, 8 bits"),
        ("a_47x31_50_10bit_422.yuv", "yuv422p10le", "47:31", "null", "46x31, 4:2:2, 10 bits"),
        ("deep.y4m", "yuv444p16le", "48:32", "null", "48x32, 4:4:4, 12 bits"),
        ("a_48x32_50_14bit.yuv", "yuv420p14le", "48:32", "null", "48x32, 4:2:0, 12 bits"),
        ("grey.y4m", "gray16le", "48:32", "null", "48x32, 4:0:0, 12 bits"),
        ("top.y4m", "yuv420p", "48:32", "setfield=tff", "48x32, 4:2:0, 8 bits"),
        ("bottom.y4m", "yuv422p10le", "48:32", "setfield=bff", "48x32, 4:2:2, 10 bits"),
        ("411.y4m", "yuv411p", "48:32", "null", "48x32, 4:2:2, 8 bits"),
        ("alpha.y4m", "yuva444p", "48:32", "null", "48x32, 4:4:4, 8 bits"),
        *((name, "yuv420p", "48:32", "null", "48x32, 4:2:0, 8 bits") for name in ("Ann's 12:30.mp4", "take:2.mkv", "a.avi", "a.ts")),
    ]
    for name, pixel_format, size, filters, expected in cases:
        kept = expected.split(",")[0].replace("x", ":")
        reference = make(folder / "reference.y4m", "gray" if "gray" in pixel_format else "yuv444p", size, f"format=yuv444p,crop={kept}:0:0")
        converts(sklt, make(folder / name, pixel_format, size, filters), expected, reference)
    return len(cases)


def containers(sklt: Path, folder: Path) -> int:
    """A stream that comes out of a container with sound must decode to the encoder's pictures."""
    stream, expected, decoded = (folder / name for name in ("stream.hevc", "expected.yuv", "decoded.yuv"))
    run(sklt, "encode", make(folder / "clip.y4m", "yuv420p"), "-o", stream, "--recon", expected, "--config=ldp", "--transform=IV")
    endings = ["mp4", "mov", "ts"]
    for ending in endings:
        container = folder / f"stream.{ending}"
        ffmpeg("-i", stream, "-f", "lavfi", "-i", "sine=duration=0.1", "-c:v", "copy", container)
        run(sklt, "decode", follow(sklt, "decode", container), "-o", decoded)
        require(decoded.read_bytes() == expected.read_bytes(), f"the stream from {container.name} gives other pictures")
    return len(endings)


def main() -> None:
    files = run("git", "-C", ROOT, "grep", "-l", "ffmpeg [-{]", "--", "*.rs", "*.md", ":!*tests/*").split()
    require(files == SOURCES, f"these files have ffmpeg lines, and only those of {SOURCES} are tried: {files}")
    with tempfile.TemporaryDirectory() as name:
        sklt = build(Path(name), "--release").sklt
        print(f"{sum(check(sklt, Path(name)) for check in (layouts, formats, containers))} passed, 0 failed")


if __name__ == "__main__":
    main()
