"""Compiles a report of many sets and clips, its plots, and matrices, and checks that all of it stays on the page."""

import re
import subprocess
import tempfile
from pathlib import Path

from common import DEMO_CLIP, build, require, run

SETS = "I,IV,slim+std,exact,literature"
# With three clips, these give tables that are longer than a page.
CONFIGS = "ai,ai-rt,ldp-rt"


def compiled(file: Path) -> str:
    """The text of the PDF."""
    ended = subprocess.run(["pdflatex", "-halt-on-error", "-interaction=batchmode", file.name], cwd=file.parent, capture_output=True)
    log = file.with_suffix(".log").read_text(errors="replace")
    require(ended.returncode == 0, f"{file.name} does not compile:\n{log[-1500:]}")
    faults = re.findall(r"Overfull \\[hv]box.*|Float too large.*", log)
    require(not faults, f"{file.name} leaves the page: {faults}")
    return run("pdftotext", "-layout", file.with_suffix(".pdf"), "-")


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        sklt, clips = build(folder, "--release").sklt, [folder / f"{stem}.y4m" for stem in ("BQMall", "Kimono1", "50%_a&b`c")]
        for index, clip in enumerate(clips):
            run("ffmpeg", "-v", "error", "-i", DEMO_CLIP, "-vf", f"crop=32:32:{40 * index}:40", "-frames:v", 1, "-f", "yuv4mpegpipe", "-update", 1, clip)
        run(sklt, "run", *clips, "--transform", SETS, "--config", CONFIGS, "--out", folder / "results")
        for stem, flags in [("all", ["--details"]), ("one", ["--transform=IV", "--plots", str(folder / "plots")])]:
            run(sklt, "report", folder / "results", "-o", folder / f"{stem}.tex", *flags)
            text = compiled(folder / f"{stem}.tex")
            require("Class B" in text and "Class C" in text, f"{stem}.tex lacks its classes")
            source = (folder / f"{stem}.tex").read_text()
            require(source.count("\\caption") == source.count("of 1 frame,"), f"a caption of {stem}.tex does not say what was measured")
            require("`sklt" not in source, f"{stem}.tex has Markdown's backticks")
        require("continued" in compiled(folder / "all.tex"), "no table was long enough to test the page breaks")
        figure = folder / "figure.tex"
        figure.write_text("\\documentclass{article}\n\\usepackage{pgfplots}\n\\begin{document}\n\\noindent\\input{plots/rd-BQMall-ai.tex}\n\\end{document}\n")
        require("hevc" in compiled(figure), "the plot has no legend")
        for matrix in ("IV", "dct32"):
            run(sklt, "transforms", "show", matrix, "-o", folder / "matrices.tex")
            require("the matrix" in compiled(folder / "matrices.tex"), f"the matrices of {matrix} are missing")
        print("5 passed, 0 failed")


if __name__ == "__main__":
    main()
