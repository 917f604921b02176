"""Build the stand-alone application in dist/gridreconf. `start.py --build` installs what this needs."""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from notices import write_notices

HERE = Path(__file__).resolve().parent
WORK, DIST = HERE.parent / "build", HERE.parent / "dist"
ICON = HERE.parent / "resources" / "icons" / "gridreconf.svg"


def render_icon() -> None:
    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    from PySide6.QtGui import QGuiApplication, QIcon

    _application = QGuiApplication([])
    image = QIcon(str(ICON)).pixmap(256, 256)
    suffix = {"win32": "ico", "darwin": "icns"}.get(sys.platform, "png")
    if not image.save(str(WORK / f"icon.{suffix}")):
        sys.exit(f"Qt could not write the icon as .{suffix}.")


def try_out(program: Path) -> None:
    """A module that PyInstaller missed shows only when the kernels compile and run."""
    with tempfile.TemporaryDirectory() as cache:
        environment = os.environ | {"GRIDRECONF_CACHE_DIR": cache}
        command = [program, "solve", "baran33", "--report", Path(cache, "report.pdf")]
        if subprocess.run(command, env=environment, stdout=subprocess.DEVNULL).returncode:
            sys.exit("The application was built, but does not work. The cause is above.")


def main() -> None:
    WORK.mkdir(exist_ok=True)
    render_icon()
    options = ["--noconfirm", "--clean", "--log-level=WARN", f"--workpath={WORK}", f"--distpath={DIST}"]
    subprocess.run([sys.executable, "-m", "PyInstaller", *options, HERE / "gridreconf.spec"], check=True)
    folder = DIST / "gridreconf"
    binaries = [Path(line) for line in (WORK / "binaries.txt").read_text().splitlines()]
    write_notices(folder / "NOTICES.txt", binaries)
    shutil.copy(ICON, folder)
    if sys.platform == "darwin":
        shutil.copy(folder / "NOTICES.txt", DIST / "gridreconf.app" / "Contents" / "Resources")
    else:
        shutil.copytree(HERE / ("windows" if os.name == "nt" else "linux"), folder, dirs_exist_ok=True)
    try_out(folder / "gridreconf")
    size_mb = sum(path.lstat().st_size for path in folder.rglob("*")) / 1e6
    print(f"Built {folder} ({size_mb:.0f} MB).")


if __name__ == "__main__":
    main()
