"""Public clips and photographs, from packages that Debian and PyPI keep. None of them is committed."""

import hashlib
import subprocess
import sysconfig
from dataclasses import dataclass, replace
from pathlib import Path

from common import require, run

OPENCV = "usr/share/doc/opencv-doc/examples/data"
IMAGEIO = "usr/lib/python3/dist-packages/imageio/resources/images"


@dataclass
class Source:
    name: str
    package: str
    # Each file with the start of its SHA-256. Several files are the frames of one clip.
    files: dict[str, str]
    first: int
    frames: int
    about: str
    pixel_format: str = "yuv420p"
    # ffmpeg's filters that cut the picture out.
    cut: str = "crop=floor(iw/8)*8:floor(ih/8)*8:0:0"


SOURCES = [
    Source("cockatoo", "python3-imageio", {f"{IMAGEIO}/cockatoo.mp4": "5fde35f5a288ca86e216d2dc28188ab6"}, 30, 3, "camera, H.264 before"),
    Source("realshort", "python3-imageio", {f"{IMAGEIO}/realshort.mp4": "a8b35c2c2130453b9ea1172ad4af68ac"}, 0, 8, "camera, H.264 before"),
    Source("megamind", "opencv-doc", {f"{OPENCV}/Megamind.avi": "0057387cb7e75c8fd1663b62cfdc51fa"}, 60, 3, "animation, MPEG-4 before"),
    Source("vtest", "opencv-doc", {f"{OPENCV}/vtest.avi": "45cddc9490be69345cbdab64ca583be6"}, 0, 2, "camera, MPEG-4 before"),
    Source(
        "rubberwhale",
        "opencv-doc",
        {f"{OPENCV}/rubberwhale1.png": "eb312435369dac9efcc92f7e098edbd9", f"{OPENCV}/rubberwhale2.png": "ee309a00d47b837b322ea5d9128775e0"},
        0,
        2,
        "camera, never compressed",
    ),
    Source(
        "motorcycle",
        "scikit-image",
        {"skimage/data/motorcycle_left.png": "db18e9c4157617403c3537a6ba355dfe", "skimage/data/motorcycle_right.png": "5fc913ae870e42a4b662314bc904d178"},
        0,
        2,
        "stereo camera, never compressed, 10 bits",
        "yuv420p10le",
    ),
    Source(
        "flower",
        "libjxl-testdata",
        {"usr/share/libjxl-testdata/jxl/flower/flower.png": "06fe0af7a5c790d2932a40e2d76b0d91"},
        0,
        1,
        "camera, never compressed",
        cut="crop=1920:1080",
    ),
]
# x265 is fast enough for longer cuts of the sources that are videos, and its inter pictures need them.
VIDEOS = [replace(source, name=f"{source.name}30", frames=30) for source in SOURCES if source.name in ("cockatoo", "realshort", "megamind", "vtest")]


def unpacked(package: str, folder: Path) -> Path:
    """scikit-image is where ci/setup installed it. Debian's packages are fetched, and not installed."""
    if package == "scikit-image":
        return Path(sysconfig.get_path("purelib"))
    if not (folder / package).exists():
        fetched = subprocess.run(["apt-get", "download", package], cwd=folder, capture_output=True, text=True)
        require(fetched.returncode == 0, f"cannot fetch {package}; run `apt-get update` first:\n{fetched.stderr}")
        run("dpkg", "-x", max(folder.glob(f"{package}_*.deb")), folder / "unpacking")
        (folder / "unpacking").rename(folder / package)
    return folder / package


def obtain(source: Source, folder: Path) -> Path:
    """The clip as Y4M, cut to whole blocks of 8."""
    inputs: list[object] = []
    for name, digest in source.files.items():
        file = unpacked(source.package, folder) / name
        require(hashlib.sha256(file.read_bytes()).hexdigest().startswith(digest), f"{file} is not the file that the manual's figures are from")
        inputs += ["-flags", "+bitexact", "-idct", "simple", "-i", file]
    steps = f"concat=n={len(source.files)},trim=start_frame={source.first},setpts=N/25/TB,{source.cut}"
    steps += f",scale=flags=bicubic+bitexact+accurate_rnd,format={source.pixel_format}"
    clip = folder / f"{source.name}.y4m"
    run("ffmpeg", "-y", "-v", "error", *inputs, "-filter_complex", steps, "-an", "-r", 25, "-frames:v", source.frames, "-strict", -1, clip)
    return clip
