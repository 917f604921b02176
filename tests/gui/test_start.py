import subprocess
import sys


def test_the_window_can_be_shown_before_the_compiler_is_loaded():
    code = "import sys, gridreconf.gui.main_window; print('numba' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"
