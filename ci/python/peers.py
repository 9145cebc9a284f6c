"""Compares BD figures with the package bjontegaard, and image figures with scikit-image."""

import contextlib
import json
import random
import re
import tempfile
from pathlib import Path
from typing import Any

import bjontegaard
import numpy as np
from common import ROOT, build, require, run
from skimage import data, metrics
from skimage.io import imread, imsave

PAIRS = 1000
Curve = list[tuple[float, float]]


def random_curve(source: random.Random, points: int) -> Curve:
    rate, psnr, curve = source.uniform(100, 140), source.uniform(30, 31), []
    for _ in range(points):
        curve.append((rate, psnr))
        rate, psnr = rate * source.uniform(1.5, 2.5), psnr + source.uniform(1.5, 3.5)
    return curve


def check_bd(sklt: Path, folder: Path) -> int:
    source, worst = random.Random(1), 0.0
    for method, fewest in (("cubic", 4), ("pchip", 2), ("akima", 2)):
        pairs = [[random_curve(source, source.randint(fewest, 8)) for _ in range(2)] for _ in range(PAIRS)]
        for side, name in enumerate(("anchor.csv", "test.csv")):
            rows = [f"{index},{rate!r},{psnr!r}" for index, pair in enumerate(pairs) for rate, psnr in pair[side]]
            source.shuffle(rows)
            (folder / name).write_text("\n".join(["Sequence,Bitrate,Y-PSNR", *rows]))
        report = run(sklt, "bd", "--anchor", folder / "anchor.csv", "--test", folder / "test.csv", "--method", method, "--format=json")
        results = json.loads(report)["results"]
        require(len(results) == PAIRS, f"{method}: {len(results)} results")
        for result in results:
            anchor, test = pairs[int(result["sequence"])]
            for key in ("bd_psnr", "bd_rate"):
                peer = getattr(bjontegaard, key)
                theirs = peer(*zip(*anchor), *zip(*test), method=method, require_matching_points=False, min_overlap=0)
                worst = max(worst, abs(result[key]["y"] - theirs))
                require(abs(result[key]["y"] - theirs) < 1e-6, f"{method} {key}: {result[key]['y']} against {theirs} for {anchor}, {test}")
    print(f"BD figures: the largest difference from bjontegaard is {worst:.1e}")
    return 3 * PAIRS


def check_images(sklt: Path, folder: Path) -> int:
    """The photographs are among scikit-image's CC0 samples. The size of `clock` needs padding."""
    originals = {"camera": data.camera(), "brick": data.brick(), "clock": data.clock()}
    for name, pixels in originals.items():
        imsave(folder / f"{name}.png", pixels, check_contrast=False)
    files = [folder / f"{name}.png" for name in originals]
    report = run(sklt, "image", *files, "--transform=t8.1,t32.4,dct16", "--keep=10", "--out", folder / "out", "--format=json")
    results, worst = json.loads(report)["results"], 0.0
    for result in results:
        name = Path(result["image"]).stem
        pair = originals[name], imread(folder / f"out/images/{name}-{result['transform']}-r10.png")
        psnr = metrics.peak_signal_noise_ratio(*pair, data_range=255)
        mssim = metrics.structural_similarity(*pair, data_range=255, gaussian_weights=True, sigma=1.5, use_sample_covariance=False)
        worst = max(worst, abs(result["psnr"] - psnr), abs(result["mssim"] - mssim))
    require(len(results) == 9 and worst < 1e-4, f"image figures differ by {worst}")
    print(f"Image figures: the largest difference from scikit-image is {worst:.1e}")
    return len(results)


def check_python_example() -> int:
    """Runs the manual's example as it stands, and holds its coefficients against a product of matrices."""
    example = re.findall(r"```python\n(.*?)```", (ROOT / "docs/c-api.md").read_text(), re.DOTALL)[0]
    names: dict[str, Any] = {}
    with contextlib.chdir(ROOT):
        exec(example, names)
    k, n = np.ogrid[:8, :8]
    dct = np.cos(np.pi * k * (2 * n + 1) / 16) * np.where(k == 0, 1 / 8, 2 / 8) ** 0.5
    error = np.abs(16 * dct @ names["residual"] @ dct.T - names["coefficients"]).max()
    require(error < 2 and np.array_equal(names["residual"], names["restored"]), f"the Python example is off by {error}")
    return 1


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        binary = build(Path(scratch), "--release").sklt
        print(f"{check_bd(binary, Path(scratch)) + check_images(binary, Path(scratch)) + check_python_example()} passed, 0 failed")
