"""How fast the window answers: python -m tests.benchmarks.bench_window [BUSES of the large network]

It runs on the display if there is one, else offscreen. Times are by the clock, with the GUI
thread's own CPU time beside them, which other work on the machine does not inflate.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from itertools import pairwise

START_UP = """
import os, sys, time
from gridreconf.cli.main import main
from gridreconf.gui import session

def watched(*arguments, opened=session.open_window):
    from PySide6.QtCore import QTimer
    window = opened(*arguments)
    stages = [lambda: window.document.geometry, lambda: window.document.result, lambda: window.runner.ready]
    def look():
        if stages[0]():
            window.repaint()
            print(time.time(), time.process_time(), flush=True)
            stages.pop(0)
            stages or os._exit(0)
    timer = QTimer(window, interval=5)
    timer.timeout.connect(look)
    timer.start()
    return window

session.open_window = watched
main([])
"""


def report(what, pairs, target_ms):
    clock, cpu = ([1000 * value for value in column] for column in zip(*pairs, strict=True))
    print(
        f"{what:<52} median {statistics.median(clock):7.1f} ms, worst {max(clock):7.1f} "
        f"(CPU {statistics.median(cpu):6.1f}, {max(cpu):6.1f}); target {target_ms}",
        flush=True,
    )


def start_up():
    """With compiled bytecode, as an installed copy has it. The first start is left out."""
    runs, environment = [], os.environ | {"PYTHONPYCACHEPREFIX": os.environ["GRIDRECONF_DATA_DIR"]}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)
    for _ in range(4):
        began = time.time()
        lines = subprocess.run(
            [sys.executable, "-c", START_UP], env=environment, capture_output=True, text=True, check=True
        ).stdout
        runs.append([(float(line.split()[0]) - began, float(line.split()[1])) for line in lines.splitlines()])
    for stage, pairs in zip(
        ("diagram up", "figures shown", "search ready"), zip(*runs[1:], strict=True), strict=True
    ):
        report(f"Warm start: {stage}", pairs, 2000)


def timed(act):
    clock, cpu = time.perf_counter(), time.thread_time()
    act()
    return time.perf_counter() - clock, time.thread_time() - cpu


def switching(user, name):
    """From the request to operate a switch until its flow is known and every view is painted."""
    from gridreconf.gui.selection import Element
    from tests.gui.window.user import wait_until

    def operate(branch_id):
        user.diagram.operate_requested.emit(branch_id)
        wait_until(lambda: user.document.result)
        wait_until(lambda: True)

    for page in (None, "switches", "voltage"):
        if page:
            user.page(page)
        pairs = []
        for branch_id in sorted(user.scenario.open)[:10]:
            user.document.selection.select(Element.branch(branch_id))
            for _ in range(2):
                user.settle()
                pairs.append(timed(lambda branch_id=branch_id: operate(branch_id)))
        report(f"{name}: operate a switch{f', {page} page open' if page else ''}", pairs, 50)


def searching(user, name, method):
    """The longest gap between the ticks of a 1 ms timer during a run, then the time that Stop takes."""
    from PySide6.QtCore import QEventLoop, Qt, QTimer

    from gridreconf.model import ClassicOptions, SearchOptions
    from tests.gui.window.user import wait_until

    options = SearchOptions(method, time_limit_s=60.0, classic=ClassicOptions(stall_limit=10**9))
    user.document.edit_study("", options=options)
    user.page("search")
    wait_until(lambda: True)
    stalls, stops, runner = [], [], user.window.runner
    for _ in range(4):
        user.window.playback.skip_to_end()
        wait_until(lambda: not user.diagram.unhurried)
        ticks, loop, timer = [], QEventLoop(), QTimer(interval=1, timerType=Qt.TimerType.PreciseTimer)
        timer.timeout.connect(lambda ticks=ticks: ticks.append((time.perf_counter(), time.thread_time())))
        timer.start()
        QTimer.singleShot(10, runner.run)
        QTimer.singleShot(2000, loop.quit)
        loop.exec()
        timer.stop()
        gaps = [(late[0] - early[0], late[1] - early[1]) for early, late in pairwise(ticks)]
        stalls.append(tuple(map(max, zip(*gaps, strict=True))))
        if runner.searching:
            stops.append(timed(lambda: (runner.stop(), wait_until(lambda: not runner.searching))))
        user.settle()
    report(f"{name}, {method}: longest stall of a run", stalls, 50)
    if stops:
        report(f"{name}, {method}: Stop", stops, 100)


def replay_cost(user, name):
    """The same search with the window at rest, and from Run while the window plays it."""
    from PySide6.QtCore import QEventLoop

    from gridreconf import search
    from gridreconf.model import SearchOptions

    options, runner, alone, played = SearchOptions(), user.window.runner, [], []
    user.document.edit_study("", options=options)
    for _ in range(3):
        alone.append(timed(lambda: search.solve(user.scenario, options))[0])
        loop = QEventLoop()
        runner.finished.connect(loop.quit)
        played.append(timed(lambda loop=loop: (runner.run(), loop.exec()))[0])
        runner.stop()
        user.settle()
    print(
        f"{name}, fast: a whole search takes {statistics.median(alone):.2f} s alone, "
        f"and {statistics.median(played):.2f} s from Run to the proposal"
    )


def main(buses=10_560):
    if not os.environ.get("DISPLAY"):
        os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    start_up()

    import gc

    from gridreconf.formats import read
    from gridreconf.gui.session import start_application
    from gridreconf.model import Scenario, Study
    from tests.gui.window.user import User
    from tests.networks import utility_network

    start_application()
    studies = {"135 buses": read("case3").study, f"{buses:,} buses": Study(Scenario(utility_network(buses)))}
    for name, study in studies.items():
        user = User(study)
        gc.freeze()
        switching(user, name)
        for method in ("fast", "classic"):
            searching(user, name, method)
        replay_cost(user, name)
        user.leave()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.environ.update({f"GRIDRECONF_{kind}_DIR": folder for kind in ("CONFIG", "DATA", "LOG")})
        main(*map(int, sys.argv[1:]))
