"""Build the stand-alone application in dist/gridreconf. `start.py --build` installs what this needs."""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from llvmlite import binding as llvm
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


def compile_kernels() -> None:
    """For any processor, whatever this shell asks for. The recipe puts them among the resources."""
    os.environ.update(NUMBA_CPU_NAME="generic", NUMBA_CPU_FEATURES="", GRIDRECONF_CACHE_DIR=str(WORK))
    shutil.rmtree(WORK / "kernels", ignore_errors=True)
    from gridreconf import powerflow, search
    from gridreconf.gui.studies import STUDIES

    for prepare in (search.warm_up, powerflow.warm_up_curtailment, *(each.prepare for each in STUDIES)):
        if prepare:
            prepare()


def compiles(program: Path, *words: str, **variables: str) -> bool:
    """Run a command with an empty cache, and tell whether it had to compile."""
    environment = {name: value for name, value in os.environ.items() if not name.startswith("NUMBA_")}
    with tempfile.TemporaryDirectory() as folder:
        environment |= variables | {"GRIDRECONF_CACHE_DIR": folder}
        if subprocess.run(
            [program, *words], env=environment, cwd=folder, stdout=subprocess.DEVNULL
        ).returncode:
            sys.exit("The application was built, but does not work. The cause is above.")
        return Path(folder, "kernels").exists()


def try_out(program: Path) -> None:
    """A module that PyInstaller missed shows only when the kernels run, or when they compile."""
    for words in (
        "solve baran33 --report report.pdf",
        "restore baran33 --fault 7",
        "day solar-day --fixed --effort quick",
    ):
        if compiles(program, *words.split()):
            sys.exit(f"`gridreconf {words}` did not use the kernels that the application carries.")
    if not compiles(program, "flow", "baran33", NUMBA_CPU_NAME=llvm.get_host_cpu_name()):
        sys.exit("The application did not compile for this processor when it was asked to.")


def main() -> None:
    WORK.mkdir(exist_ok=True)
    render_icon()
    compile_kernels()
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
