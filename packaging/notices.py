"""The notices for all that the stand-alone application carries: data, Python libraries, system libraries."""

import re
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Iterator
from importlib import metadata
from pathlib import Path

from packaging.requirements import Requirement

ROOT = Path(__file__).resolve().parents[1]
COMMON_LICENCES = Path("/usr/share/common-licenses")
QT = """This application uses Qt and Qt for Python (PySide6, Shiboken6), © The Qt Company and others, under
the GNU Lesser General Public License, version 3: https://www.gnu.org/licenses/lgpl-3.0.html
They are unmodified shared libraries in _internal, which you may replace with your own build.
Their source is at https://download.qt.io/official_releases/ and the notices of the third-party code
within Qt (ICU, FreeType, HarfBuzz, PCRE2 and others) at https://doc.qt.io/qt-6/licenses-used-in-qt.html"""


def write_notices(path: Path, binaries: list[Path]) -> None:
    sections = [
        ("Network data", (ROOT / "resources" / "networks" / "CREDITS.md").read_text("utf-8")),
        ("Qt", QT),
        (f"Python {sys.version.split()[0]}", _python_licence()),
        *_libraries(),
        *_system_libraries(binaries),
    ]
    # Debian's notices and Qt's refer to these by name.
    for name in ("LGPL-3", "GPL-3", "LGPL-2.1", "GPL-2", "Apache-2.0"):
        if (COMMON_LICENCES / name).exists():
            sections.append((f"The text of {name}", (COMMON_LICENCES / name).read_text("utf-8")))
    path.write_text(
        "\n\n".join(f"{'=' * 80}\n{title}\n{'=' * 80}\n{body.strip()}" for title, body in sections), "utf-8"
    )


def _python_licence() -> str:
    for folder in (sysconfig.get_path("stdlib"), sys.base_prefix):
        if (licence := Path(folder, "LICENSE.txt")).exists():
            return licence.read_text("utf-8")
    return "Python Software Foundation License: https://docs.python.org/3/license.html"


def _libraries() -> Iterator[tuple[str, str]]:
    """gridreconf's requirements and theirs, and PyInstaller, whose loader is in the program."""
    found, queue = {"pyinstaller": metadata.distribution("pyinstaller")}, ["gridreconf"]
    for name in queue:
        for needed in map(Requirement, metadata.requires(name) or ()):
            key = needed.name.lower()
            if key not in found and (needed.marker is None or needed.marker.evaluate({"extra": ""})):
                found[key] = metadata.distribution(key)
                queue.append(key)
    for _, library in sorted(found.items()):
        about = library.metadata
        texts = [
            Path(file.locate()).read_text("utf-8", errors="replace")
            for file in library.files or ()
            if ".dist-info" in file.parts[0] and re.search("licen[cs]e|copying|notice", str(file), re.I)
        ]
        named = about.get("License-Expression") or about.get("License") or "See below."
        yield f"{about['Name']} {library.version}", "\n\n".join([f"Licence: {named}", *texts])


def _system_libraries(binaries: list[Path]) -> Iterator[tuple[str, str]]:
    """Libraries copied from the build machine, with their packages' notices where dpkg knows them."""
    own = (Path(sys.prefix), Path(sys.base_prefix, "lib", f"python{sysconfig.get_python_version()}"))
    names = sorted(
        {path.name for path in binaries if path.is_absolute() and not any(map(path.is_relative_to, own))}
    )
    yield "System libraries", "\n".join(names)
    if names and shutil.which("dpkg"):
        owners = subprocess.run(
            ["dpkg", "-S", *(f"*/{name}" for name in names)], capture_output=True, text=True
        )
        for package in sorted({line.partition(":")[0] for line in owners.stdout.splitlines()}):
            if (notice := Path("/usr/share/doc", package, "copyright")).exists():
                yield package, notice.read_text("utf-8", errors="replace")
