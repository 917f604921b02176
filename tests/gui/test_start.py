import os
import subprocess
import sys


def test_the_window_can_be_shown_before_the_compiler_is_loaded():
    code = "import sys, gridreconf.gui.main_window; print('numba' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"


# The compiler never ends here, so the figures can only be the interpreter's, and closing cannot wait for it.
FIRST_START = """
import threading
from numba.core.compiler import CompilerBase
from PySide6.QtCore import QTimer
from gridreconf.cli.main import main
from gridreconf.gui import session

CompilerBase.compile_extra = lambda *_: threading.Event().wait()

def watched(*arguments, opened=session.open_window):
    window = opened(*arguments)
    window.workspace.bring_forward("Result")
    def look():
        rows = {name: values for name, *values in window.result.figures.rows}
        if window.diagram.result and window.document.geometry:
            window.repaint()
            print(*rows["Losses (kW)"], window.status.summary.text(), flush=True)
            if window.document.undo_stack.count():
                timer.stop()
                window.close_without_asking()
            else:
                window.document.edit("Switch", open={"7", "9", "14", "32", "37"})
    timer = QTimer(window, interval=10)
    timer.timeout.connect(look)
    timer.start()
    return window

session.open_window = watched
raise SystemExit(main(["baran33"]))
"""


def test_with_an_empty_cache_the_figures_follow_edits_before_anything_is_compiled(tmp_path):
    environment = os.environ | {"GRIDRECONF_CACHE_DIR": str(tmp_path)}
    said = subprocess.check_output(
        [sys.executable, "-c", FIRST_START], env=environment, text=True, timeout=120
    )
    before, after = said.splitlines()
    assert before.startswith("202.7 Preparing the power flow, step 1 of 5.")  # Baran and Wu's figures
    assert after.startswith("139.6 Preparing the power flow")
