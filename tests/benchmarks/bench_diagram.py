"""How fast the diagram is shown, panned, zoomed and animated.

    python -m tests.benchmarks.bench_diagram [NETWORK ...]

With no NETWORK it takes the 135-bus system and a generated one of 10,560 buses. Each frame is a whole
repaint of a 1300 x 720 widget, timed in CPU time. Set QT_SCALE_FACTOR=2 for a high-density screen.
"""

import os
import statistics
import sys
import time

import numpy as np
from PySide6.QtCore import QPointF
from PySide6.QtWidgets import QApplication

from gridreconf.formats import read
from gridreconf.gui.diagram import DiagramView
from gridreconf.gui.selection import Element
from gridreconf.layout import one_line
from gridreconf.model import Scenario
from gridreconf.powerflow import power_flow
from tests.networks import utility_network


def timed_ms(view, action):
    started = time.process_time()
    action()
    view.repaint()
    return 1000 * (time.process_time() - started)


def report(what, times_ms):
    median, slow = statistics.median(times_ms), np.percentile(times_ms, 95)
    print(f"  {what:<34}{median:8.1f} ms median{slow:8.1f} ms at 95%{1000 / slow:8.0f} frames/s")


def exchanged(result):
    """The state one branch exchange away: the longest loop, opened in its middle."""
    scenario, network = result.scenario, result.scenario.network
    loops = {
        key: result.topology.loop_between(network.bus_index[tie.from_bus], network.bus_index[tie.to_bus])
        for key in network.in_order(scenario.open)
        for tie in [network.branch(key)]
    }
    tie = max(loops, key=lambda key: len(loops[key]))
    opened = network.branches[loops[tie][len(loops[tie]) // 8]].id
    return power_flow(scenario.replace(open=scenario.open - {tie} | {opened}))


def settle():
    time.sleep(0.15)
    QApplication.processEvents()


def measure_panning(view):
    for scale in (view.scale, 0.12, 0.26, 0.46, 1.0, 3.0):
        view.fit()
        if scale >= view.scale:
            view.zoom(scale / view.scale, view.body.center())
            settle()
            steps = [QPointF(24, 12)] * 15 + [QPointF(-24, -12)] * 30 + [QPointF(24, 12)] * 15
            report(f"pan at scale {scale:.2f}", [timed_ms(view, lambda by=by: view.pan(by)) for by in steps])
    view.fit()
    report("zoom step, until sharp", [timed_ms(view, lambda: (view.zoom_in(), settle())) for _ in range(8)])
    view.fit()


def measure_animation(view, states):
    """The new state is painted once before the motion starts: that is the 'new flow result' figure."""
    frames = []
    for state in states * 2:
        view.show_result(state, animate_ms=400)
        while view.animating:
            frames.append(timed_ms(view, lambda: None))
            time.sleep(0.01)
            QApplication.processEvents()
    report("animation frame", frames)


def measure(scenario):
    network = scenario.network
    geometry, result = one_line(network), power_flow(scenario)
    print(f"{network.name}: {len(network.buses):,} buses, {len(scenario.generators)} units")
    view = DiagramView()
    view.resize(1300, 720)
    view.show()
    QApplication.processEvents()
    first_ms = timed_ms(view, lambda: (view.set_network(network, geometry), view.show_result(result)))
    print(f"  {'first shown, once laid out':<34}{first_ms:8.1f} ms")
    view.selection.select(Element.bus(network.buses[-1].id))
    states = [exchanged(result), result]
    report("new flow result", [timed_ms(view, lambda s=state: view.show_result(s)) for state in states * 10])
    measure_animation(view, states)
    measure_panning(view)
    view.close()


def main():
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    application = QApplication([])
    scenarios = [read(name).study.scenario for name in sys.argv[1:] or ["case3"]]
    for scenario in scenarios if sys.argv[1:] else [*scenarios, Scenario(utility_network(10_560))]:
        measure(scenario)
    application.quit()


if __name__ == "__main__":
    main()
