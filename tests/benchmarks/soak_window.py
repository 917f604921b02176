"""A long run of the random user: python -m tests.benchmarks.soak_window [ACTIONS] [SEED]

After every action, what the window shows is checked against a fresh power flow. The memory is
printed as it goes, and the threads that are left at the end.
"""

import gc
import os
import sys
import tempfile
import threading
import time
import traceback
from collections import Counter
from pathlib import Path


def resident_mb():
    status = Path("/proc/self/statm")
    return (
        int(status.read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 1e6
        if status.exists()
        else float("nan")
    )


def soak(actions, seed, folder):
    from PySide6.QtCore import qInstallMessageHandler

    from gridreconf.gui.session import start_application
    from gridreconf.gui.tasks import running_threads, stop_all_tasks
    from tests.gui.window.random_user import RandomUser

    application, faults, done, began = start_application(), [], Counter(), time.monotonic()
    qInstallMessageHandler(lambda _, __, message: "This plugin" in message or print("Qt:", message))
    sys.excepthook = lambda *raised: faults.append("".join(traceback.format_exception(*raised)))
    user = RandomUser(seed, folder)
    for number in range(1, actions + 1):
        done[user.act()] += 1
        assert not faults, f"action {number}: {faults[0]}"
        if number % max(1, actions // 10) == 0:
            gc.collect()
            widgets, seconds = len(application.allWidgets()), time.monotonic() - began
            print(
                f"{number:>7,} actions {seconds:6.0f} s {resident_mb():5.0f} MB {widgets:5} widgets",
                flush=True,
            )
    user.leave()
    stop_all_tasks(5000)
    others = [
        each for each in threading.enumerate() if each is not threading.main_thread() and not each.daemon
    ]
    print(dict(done))
    print(f"Threads left: {running_threads() + len(others)}")
    return running_threads() + len(others)


def main(actions=1000, seed=1):
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    with tempfile.TemporaryDirectory() as folder:
        for kind in ("CONFIG", "DATA", "LOG"):
            os.environ[f"GRIDRECONF_{kind}_DIR"] = folder
        try:
            return soak(actions, seed, Path(folder))
        finally:
            sys.excepthook = sys.__excepthook__


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
