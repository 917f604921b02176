"""Prove an installed copy: open the window, press Run, and compare the answer with the published one.

Run it with the installed copy's Python, from outside the checkout. It needs no display.
"""

import os
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

PUBLISHED_LOSS_KW = 280.193
PATIENCE_S = 180


def files_of(folder: Path) -> dict[Path, int]:
    return {path: path.stat().st_mtime_ns for path in folder.rglob("*") if path.is_file()}


def check(home: Path) -> None:
    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    for kind in ("cache", "config", "data", "log"):
        os.environ[f"GRIDRECONF_{kind.upper()}_DIR"] = str(home / kind)
    import gridreconf
    from gridreconf import formats, layout, paths
    from gridreconf.gui.session import open_window, start_application
    from gridreconf.gui.tasks import stop_all_tasks

    def wait_for(what: str, reached: Callable[[], object]) -> None:
        deadline = time.monotonic() + PATIENCE_S
        while not reached():
            assert time.monotonic() < deadline, f"gave up waiting for {what}"
            application.processEvents()
            time.sleep(0.01)

    package = Path(gridreconf.__file__).parent
    assert package.is_relative_to(sys.prefix), f"{package} is not an installed copy"
    installed, source = files_of(package), Path(__file__).resolve().parents[1] / "resources"
    missing = [
        path for path in files_of(source) if not paths.resource(*path.relative_to(source).parts).exists()
    ]
    assert not missing, f"resources were not installed: {missing}"
    for name in (*formats.bundled_networks(), *formats.examples()):
        assert layout.one_line(gridreconf.load(name).network).buses

    application = start_application()
    window = open_window(None, formats.read())
    wait_for("the kernels", lambda: window.warm_up.finished)
    window.runner.run_action.trigger()
    wait_for("a proposal", lambda: window.document.study.proposal)
    loss_kw = gridreconf.flow(window.document.study.proposal.scenario).loss_kw
    assert not window.windowIcon().pixmap(32).isNull(), "the icon did not load"
    window.close_without_asking()
    stop_all_tasks(5000)

    assert abs(loss_kw - PUBLISHED_LOSS_KW) < 0.001, f"the window found {loss_kw} kW"
    assert not (home / "log").exists(), "a fault was logged"
    assert any((home / "cache").rglob("*.nbc")), "the kernels were not cached in the user's folder"
    assert files_of(package) == installed, "the install folder was written to"
    print(f"The installed window opened and found {loss_kw:.3f} kW.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        check(Path(folder))
