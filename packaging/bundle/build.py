"""Build dist/SyncPlayer, which runs without Python. Needs SyncPlayer installed with its extra `bundle`."""

import os
import re
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Iterator
from importlib import metadata
from pathlib import Path

from PIL import Image
from PySide6.QtGui import QImage, QPainter
from PySide6.QtSvg import QSvgRenderer

from syncplayer.desktop.licences import BUNDLED_NOTICES, dependencies, notices
from syncplayer.desktop.registration import ICON_PATH

ROOT = Path(__file__).resolve().parents[2]
MADE, DIST = ROOT / "build" / "bundle", ROOT / "dist"
_LICENCE_FILE = re.compile(r"(?i)(licen[cs]e|copying|notice)[^/]*(?<!\.py)(?<!\.pyc)$")
# PyAV's wheel does not say under which licences these come.
_CODEC_LICENCES = {
    r"av\w+|sw\w+": "FFmpeg, LGPL 3 or later",
    r"x26[45]": "GPL 2 or later",
    r"gmp|nettle|hogweed|unistring": "LGPL 3 or later",
    r"asound|gnutls|mp3lame": "LGPL 2.1 or later",
    r"SvtAv1Enc|dav1d|opus|vmaf|vpx|webp\w*|sharpyuv": "BSD",
    r"Xau|drm|vpl|xcb": "MIT",
}
_TERMS = """
Because this bundle contains x264 and x265, pass it on only under the terms of the GPL 3, whose text is
below, and with the sources of what it contains. The Python packages above are published on the Python
Package Index; the project pyav-ffmpeg names the sources of FFmpeg and its libraries. Each library is
a file of its own, which can be replaced.
"""


def write_icons() -> None:
    image = QImage(1024, 1024, QImage.Format.Format_ARGB32)
    image.fill(0)
    with QPainter(image) as painter:
        QSvgRenderer(str(ICON_PATH)).render(painter)
    image.save(str(MADE / "icon.png"))
    for suffix in ("ico", "icns"):
        Image.open(MADE / "icon.png").save(MADE / f"icon.{suffix}")


def licence_files(binaries: list[str]) -> Iterator[tuple[str, Path]]:
    yield "SyncPlayer", ROOT / "LICENSE"
    for folder in (Path(sysconfig.get_path("stdlib")), Path(sys.base_prefix)):
        yield from (("Python", path) for path in folder.glob("LICENSE.txt"))
    for package in (*dependencies(), metadata.distribution("pyinstaller")):
        files = (each for each in package.files or () if _LICENCE_FILE.search(each.name))
        yield from ((package.name, Path(each.locate())) for each in files)
    if shutil.which("dpkg"):
        patterns = [f"*/{Path(each).name}" for each in binaries if each.startswith(("/lib", "/usr/lib"))]
        owners = subprocess.run(["dpkg", "-S", *patterns], capture_output=True, text=True, check=False).stdout
        names = sorted({line.partition(":")[0] for line in owners.splitlines()})
        yield from ((name, path) for name in names for path in Path("/usr/share/doc", name).glob("copyright"))
        yield from ((path.name, path) for path in sorted(Path("/usr/share/common-licenses").glob("*GPL-*")))


def codec_line(library: str) -> str:
    known = (name for pattern, name in _CODEC_LICENCES.items() if re.fullmatch(f"(lib)?({pattern})", library))
    return f"  {library:28}{next(known, 'see its project')}"


def full_notices() -> str:
    binaries = (MADE / "binaries.txt").read_text(encoding="utf-8").splitlines()
    codecs = sorted(
        {
            re.split(r"[-.]", Path(each).name)[0]
            for each in binaries
            if re.search(r"av[./\\]+(libs|dylibs)", each)
        }
    )
    texts: dict[str, str] = {}
    for name, path in licence_files(binaries):
        texts.setdefault(path.read_text(encoding="utf-8", errors="replace"), name)
    parts = (f"{'=' * 20} {name} {'=' * 20}\n\n{text}" for text, name in texts.items())
    return "\n".join([notices(), "From PyAV's wheel:", *map(codec_line, codecs), _TERMS, *parts])


def main() -> None:
    MADE.mkdir(parents=True, exist_ok=True)
    write_icons()
    recipe = Path(__file__).with_name("syncplayer.spec")
    subprocess.run(
        [sys.executable, "-m", "PyInstaller", "--noconfirm", "--distpath", DIST, "--workpath", MADE, recipe],
        env=os.environ | {"SYNCPLAYER_BUILD": str(MADE)},
        check=True,
    )
    text = full_notices()
    for folder in (
        DIST / "SyncPlayer",
        *(each.parent for each in DIST.glob("SyncPlayer*/**/desktop/icon.svg")),
    ):
        (folder / BUNDLED_NOTICES.name).write_text(text, encoding="utf-8")


if __name__ == "__main__":
    main()
