"""Checks that a raw file named after each of ffmpeg's pixel formats is read as ffmpeg defines it, or refused."""

import json
import subprocess
import tempfile
from pathlib import Path

from common import build, require, run

CHROMA = {(1, 1): "4:2:0", (1, 0): "4:2:2", (0, 0): "4:4:4"}


def main() -> None:
    formats = json.loads(run("ffprobe", "-v", "error", "-show_pixel_formats", "-of", "json"))["pixel_formats"]
    with tempfile.TemporaryDirectory() as name:
        sklt, read = build(Path(name), "--release").sklt, 0
        for entry in formats:
            clip = Path(name, f"Cam_16x16_30_{entry['name']}.yuv")
            clip.write_bytes(bytes(16 * 16 * 24))
            ended = subprocess.run([sklt, "run", clip, "--out", name, "--config", "ai", "--transform", "hevc", "--dry-run"], capture_output=True, text=True)
            if ended.returncode == 1 and clip.name in ended.stderr:
                continue
            planes, flags = entry["nb_components"], entry["flags"]
            is_fit = (planes == 1 or planes == 3 and flags["planar"] and not entry["name"].startswith(("nv", "p"))) and not any(flags[flag] for flag in ("big_endian", "palette", "bitstream"))
            require(ended.returncode == 0 and is_fit, f"{entry['name']} is not refused: {ended.stderr}")
            chroma = "4:0:0" if planes == 1 else CHROMA[entry.get("log2_chroma_w", 0), entry.get("log2_chroma_h", 0)]
            require(f"{chroma} (from its name), {entry['components'][0]['bit_depth']} bits" in ended.stderr, f"{entry['name']} is misread: {ended.stderr}")
            read += 1
        require(read >= 20, f"only {read} formats are read")
        print(f"{len(formats)} passed, 0 failed")


if __name__ == "__main__":
    main()
