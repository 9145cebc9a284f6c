"""Compares sklt's streams with those of unpatched HM, ffmpeg, and a build without the speed patches."""

import os
import random
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from itertools import product
from pathlib import Path

from common import CONFIGS, DEMO_CLIP, QPS, Build, Clip, build, require, run, stock_program
from sweep import cases

# The quick check takes this many cases of the sweep, which is what reaches the speed patches' caches.
SAMPLED_CASES = 40


def streams_agree(encoders: list[list[object]], reference: list[object], options: list[object], label: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        expected, stream = (Path(folder, name) for name in ("expected.bin", "stream.bin"))
        run(*reference, *options, "-b", expected)
        for encoder in encoders:
            run(*encoder, *options, "-b", stream)
            require(stream.read_bytes() == expected.read_bytes(), f"{label}: {' '.join(map(str, encoder))} writes another stream")


def encode_is_stock(ours: Build, stock: Path, clip: Clip, config: str) -> None:
    """`--frames` stops short of the file's end, where HM's temporal filter reads on."""
    with tempfile.TemporaryDirectory() as folder:
        stream, recon, theirs, decoded = (Path(folder, name) for name in ("s.bin", "a.yuv", "b.yuv", "c.yuv"))
        run(ours.sklt, "encode", clip.y4m, "-o", stream, "--transform=hevc", "--config", config, "--frames=3", "--recon", recon)
        run(stock, *clip.hm_options(ours.hm_source, config, 32, frames=3), "-b", Path(folder, "t.bin"), "-o", theirs)
        run("ffmpeg", "-v", "error", "-f", "hevc", "-i", stream, "-fps_mode", "passthrough", "-f", "rawvideo", decoded)
        require(recon.read_bytes() == theirs.read_bytes(), f"{config}: the reconstruction is not stock HM's")
        require(recon.read_bytes() == decoded.read_bytes(), f"{config}: ffmpeg decodes other pictures")


def main(mode: str, videos: list[Path]) -> None:
    thorough = mode == "same-bits"
    with tempfile.TemporaryDirectory() as name, ThreadPoolExecutor(os.cpu_count()) as pool:
        folder = Path(name)
        plain = build(folder / "plain", "--release", "--no-default-features") if thorough else None
        ours = build(folder / "ours", "--release")
        stock = stock_program(ours.hm_source, "Encoder")
        encoder: list[object] = [ours.sklt, "hm", "encoder"]
        at_plain_level: list[object] = ["env", "SKLT_CPU=plain", *encoder]
        checks = []
        for clip, config in product([Clip.read(video, folder) for video in videos if mode != "sweep"], CONFIGS):
            checks.append(pool.submit(encode_is_stock, ours, stock, clip, config))
            for qp, bits in product(QPS, (8, 10)) if thorough else [(22, 8), (32, 10)]:
                options = clip.hm_options(ours.hm_source, config, qp, bits)
                label = f"{clip.y4m.name}, {config}, QP {qp}, {bits} bits"
                checks.append(pool.submit(streams_agree, [encoder, at_plain_level], [stock], options, label))
                # Each group meets each configuration and bit depth, and over the configurations each QP.
                group = (QPS.index(qp) + list(CONFIGS).index(config)) % 4 + 1
                if plain:
                    options = [*options, f"--Transform={group}"]
                    checks.append(pool.submit(streams_agree, [encoder], [plain.sklt, "hm", "encoder"], options, f"{label}, group {group}"))
        sweep = list(cases(ours.hm_source, Clip.read(DEMO_CLIP, Path(tempfile.mkdtemp(dir=folder))), folder))
        for label, options in random.Random(1).sample(sweep, SAMPLED_CASES) if mode == "stock" else sweep:
            checks.append(pool.submit(streams_agree, [encoder, at_plain_level], [stock], options, label))
        failures = [str(failure) for check in checks if (failure := check.exception())]
        print(*failures, f"{len(checks) - len(failures)} passed, {len(failures)} failed", sep="\n")
        sys.exit(bool(failures))


if __name__ == "__main__":
    main(sys.argv[1], [Path(video) for video in sys.argv[2:]] or [DEMO_CLIP])
