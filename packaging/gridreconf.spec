# The PyInstaller recipe. build_app.py runs it, after putting the icon and the kernels in the work folder.
import re
import sys
from pathlib import Path

from PyInstaller.utils.hooks import collect_submodules

ROOT = Path(SPECPATH).parent
ICON = Path(workpath).parent / {"win32": "icon.ico", "darwin": "icon.icns"}.get(sys.platform, "icon.png")
sys.path.insert(0, str(ROOT))

analysis = Analysis(
    [str(ROOT / "gridreconf" / "__main__.py")],
    pathex=[str(ROOT)],
    datas=[(str(ROOT / "resources"), "gridreconf/resources"), (str(ICON.with_name("kernels")), "gridreconf/resources/kernels")],
    runtime_hooks=[str(ROOT / "packaging" / "any_processor.py")],
    hiddenimports=[*collect_submodules("gridreconf"), "numba._devicearray"],  # numba imports that from C
    # A development environment holds these, and libraries would pull them in if they could.
    excludes=[
        *("scipy", "pandas", "pandapower", "matplotlib", "PIL", "lxml", "h5py", "yaml", "jinja2", "rich"),
        *("pytest", "_pytest", "hypothesis", "mypy", "setuptools", "pkg_resources", "pygments", "tkinter", "readline"),
        *("numba.cuda", "numba.np.ufunc.tbbpool", "numba.np.ufunc.omppool", "pyqtgraph.opengl"),
        *("PySide6.QtQml", "PySide6.QtQuick", "PySide6.QtNetwork"),
    ],
    # Compiled kernels are filed under the checksum of their source, so that must be on disk too.
    module_collection_mode={"gridreconf": "pyz+py"},
)
# Qt's GTK theme would bring along the build machine's GTK, which may clash with the target's.
GTK = re.compile(r"lib(qgtk3|gtk-|gdk|atk|atspi|pango|cairo|epoxy|pixman|thai|datrie|fribidi)")
analysis.binaries = [entry for entry in analysis.binaries if not GTK.match(Path(entry[0]).name)]
modules = PYZ(analysis.pure)
icon = None if sys.platform == "linux" else str(ICON)
programs = [EXE(modules, analysis.scripts, exclude_binaries=True, name="gridreconf", icon=icon)]
if sys.platform != "linux":  # There, a program opens either with a console or without one.
    programs.insert(
        0, EXE(modules, analysis.scripts, exclude_binaries=True, name="gridreconf-window", icon=icon, console=False)
    )
folder = COLLECT(*programs, analysis.binaries, analysis.datas, name="gridreconf")
Path(workpath).parent.joinpath("binaries.txt").write_text("\n".join(source for _, source, _ in analysis.binaries))
if sys.platform == "darwin":
    scenario = {"CFBundleTypeName": "gridreconf scenario", "CFBundleTypeExtensions": ["gridreconf"]}
    BUNDLE(
        folder,
        name="gridreconf.app",
        icon=icon,
        info_plist={"CFBundleDocumentTypes": [scenario | {"CFBundleTypeRole": "Editor"}]},
    )
