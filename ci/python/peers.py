"""Compares BD figures with the package bjontegaard, image figures with scikit-image, and the statistics of residuals with NumPy."""

import contextlib
import json
import random
import re
import tempfile
import tomllib
from pathlib import Path
from typing import Any

import bjontegaard
import numpy as np
from common import DEMO_CLIP, ROOT, build, require, run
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


def check_residuals(sklt: Path, folder: Path) -> int:
    """The demo clip is so small that the .npy files hold every block."""
    out = folder / "residuals"
    parts = json.loads(run(sklt, "residuals", DEMO_CLIP, "--config=ldp", "--qp=22", "--out", out, "--format=json"))["blocks"]
    lines: dict[tuple[str, int], Any] = {}
    for part in parts:
        blocks, size = np.load(out / part["file"]), part["size"]
        require(blocks.dtype == np.int16 and blocks.shape == (part["count"], size, size), f"{part['file']} is {blocks.dtype} {blocks.shape}")
        rows, columns = blocks.reshape(-1, size).astype(float), blocks.transpose(0, 2, 1).reshape(-1, size).astype(float)
        for key, a, b in (("rho_horizontal", rows[:, :-1], rows[:, 1:]), ("rho_vertical", columns[:, :-1], columns[:, 1:])):
            rho = (a * b).sum() / np.sqrt((a * a).sum() * (b * b).sum())
            require(abs(part[key] - rho) < 1e-12, f"{part['file']}: {key} is {part[key]}, and NumPy gives {rho}")
        lines[part["kind"], size] = np.vstack([rows, columns])
    klts = {key: np.array(entry["matrix"]) for key, entry in tomllib.loads((out / "klt.toml").read_text()).items() if isinstance(entry, dict)}
    require({"intra4", "size4", "size8"} <= set(klts), f"klt.toml has only {list(klts)}")
    for key, klt in klts.items():
        kinds = ("intra",) if key.startswith("intra") else ("inter", "chroma")
        pooled = np.vstack([lines[kind, len(klt)] for kind in kinds if (kind, len(klt)) in lines])
        # Each row must be one of NumPy's eigenvectors, whatever its sign and its place.
        likeness = np.abs(klt @ np.linalg.eigh(pooled.T @ pooled)[1])
        error = max(np.abs(likeness.max(axis=axis) - 1).max() for axis in (0, 1))
        require(error < 1e-6, f"{key} differs from NumPy's KLT by {error}")
    for (kind, size), pooled in lines.items():
        if len(pooled) >= 20 * size:
            scored = json.loads(run(sklt, "transforms", "metrics", f"dct{size}", "--residuals", out, "--blocks", kind, "--format=json"))
            k, n = np.ogrid[:size, :size]
            dct = np.cos(np.pi * k * (2 * n + 1) / (2 * size)) * np.where(k == 0, 1 / size, 2 / size) ** 0.5
            variances = ((pooled @ dct.T) ** 2).mean(axis=0)
            gain, ours = 10 * (np.log10(variances.mean()) - np.log10(variances).mean()), scored["matrices"][0]["figures"]["unified_coding_gain"]
            require(abs(ours - gain) < 1e-9, f"{kind}{size}: the DCT's coding gain is {ours}, and NumPy gives {gain}")
    print(f"Residuals: {len(parts)} files and {len(klts)} KLTs agree with NumPy")
    return len(parts) + len(klts)


def check_integer_search(sklt: Path, _: Path) -> int:
    """NumPy sweeps the same grid over the eigenvectors of the Markov model, and must find the same matrices."""
    functions: dict[str, Any] = {
        "round": lambda x: np.sign(x) * np.floor(np.abs(x) + 0.5),
        "floor": np.floor,
        "ceil": np.ceil,
        "trunc": np.trunc,
        "away": lambda x: np.sign(x) * np.ceil(np.abs(x)),
    }

    def lowest_terms(matrix: Any) -> bytes:
        integers = np.array(matrix).astype(np.int64)
        return bytes((integers // np.maximum(np.gcd.reduce(integers, axis=1, keepdims=True), 1)).tobytes())

    for name, function in functions.items():
        found = json.loads(run(sklt, "transforms", "search", "--size=8", "--function", name, "--largest=2", "--format=json"))["candidates"]
        expected = set()
        for rho in np.arange(1, 100) / 100:
            klt = np.linalg.eigh(rho ** np.abs(np.subtract.outer(range(8), range(8))))[1].T[::-1]
            for alpha in np.arange(1, 1000) / 100:
                matrix = function(np.round(alpha * klt * np.sign(klt[:, :1]), 10))
                if np.abs(matrix).max() <= 2:
                    expected.add(lowest_terms(matrix))
        expected = {matrix for matrix in expected if np.linalg.matrix_rank(np.frombuffer(matrix, np.int64).reshape(8, 8)) == 8}
        ours = [lowest_terms(candidate["integer_matrix"]) for candidate in found]
        require(len(ours) == len(expected) and set(ours) == expected, f"{name}: {len(ours)} matrices, and NumPy finds {len(expected)}")
    signs, nearest = (np.array(json.loads(run(sklt, "transforms", "show", name, "--format=json"))["matrices"][0]["matrix"]) for name in ("t32.4", "orth-t32.4"))
    left, _values, right = np.linalg.svd(signs)
    require(np.abs(left @ right - nearest).max() < 1e-10, "orth-t32.4 is not NumPy's polar factor")
    print("Integer functions: the matrices are NumPy's")
    return len(functions) + 1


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
        passed = sum(check(binary, Path(scratch)) for check in (check_bd, check_images, check_residuals, check_integer_search))
        print(f"{passed + check_python_example()} passed, 0 failed")
