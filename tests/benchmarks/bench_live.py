"""How fast Live follows the hand: python -m tests.benchmarks.bench_live [PLACEMENTS]

On case 3 and then on two large networks, by the clock, with the GUI thread's own CPU time beside it.
An answer counts once the diagram has painted it. It runs on the display if there is one, else offscreen.
"""

import gc
import os
import random
import statistics
import sys
import tempfile
import time
from itertools import pairwise

from tests.benchmarks.bench_window import report

FRAME_MS = 16
# The next edit comes this long after the last, so it often finds a search still going on.
REST_S = 0.6


def now():
    return time.perf_counter(), time.thread_time()


def since(earlier, later=None):
    return tuple(late - early for early, late in zip(earlier, later or now(), strict=True))


def spin(until, every_ms=1):
    """Run the real event loop, asking `until` at each tick."""
    from PySide6.QtCore import QEventLoop, Qt, QTimer

    loop, timer = QEventLoop(), QTimer(interval=every_ms, timerType=Qt.TimerType.PreciseTimer)
    timer.timeout.connect(lambda: until() and loop.quit())
    timer.start()
    loop.exec()
    timer.stop()


def first_answer(user, edit):
    """The time from the edit until an answer within limits is painted, or None if there is none."""
    document, before, began = user.document, user.scenario, now()

    def painted():
        answer = document.current_proposal
        return (
            answer is not None
            and answer.feasible
            and user.diagram._on_screen.callouts.picture.result is answer
        )

    def hopeless():
        answer = document.current_proposal
        return since(began)[0] > 3 or not (user.window.live.searching or (answer and answer.feasible))

    edit()
    spin(lambda: document.scenario is not before and (painted() or hopeless()))
    took = since(began) if painted() else None
    spin(lambda: since(began)[0] > REST_S)
    return took


def free_buses(user):
    taken = {unit.bus for unit in user.scenario.generators}
    return [bus.id for bus in user.scenario.network.buses if not bus.is_source and bus.id not in taken]


def holding(user, placements, rng):
    from gridreconf.gui.selection import Element

    times = []
    for at, bus in enumerate(rng.sample(free_buses(user), placements)):
        user.pick_up(Element.unit(at % 3))
        user.carry_to(user.diagram.rect().topLeft())
        times.append(first_answer(user, lambda bus=bus: user.carry_to(Element.bus(bus))))
        user.diagram.cancel()
        spin(lambda: not (user.document.on_trial or user.diagram.animating))
    found = [each for each in times if each]
    report("A unit held over a bus: first answer", found, 150)
    late = sum(clock > 0.15 for clock, _ in found)
    print(
        f"  {placements} random buses: {len(found)} have an answer within limits in 3 s, {late} of them late"
    )


def editing(user):
    slider, edit = user.window.setup.weights.loss.slider, user.document.edit
    weights = [first_answer(user, lambda at=at: slider.setValue(at)) for at in (80, 50, 20, 5, 60, 100)]
    report("A weight: first answer", weights, 150)
    scales = (1.05, 0.9, 1.1, 0.8, 0.95, 1.0)
    loads = [first_answer(user, lambda scale=scale: edit("", load_scale=scale)) for scale in scales]
    report("The load: first answer", filter(None, loads), 150)


def dragging(user, rng, pixels_per_s, seconds=4):
    """The pointer moves once a frame, from bus to bus. A stall is a gap between the ticks of a 1 ms timer."""
    from PySide6.QtCore import QLineF, QPointF

    from gridreconf.gui.selection import Element

    stops = [QPointF(user.place_of(Element.bus(bus))) for bus in rng.choices(free_buses(user), k=200)]
    legs = [QLineF(*ends) for ends in pairwise(stops)]
    steps = [max(1, round(leg.length() / pixels_per_s * 1000 / FRAME_MS)) for leg in legs]
    path = [leg.pointAt(at / count) for leg, count in zip(legs, steps, strict=True) for at in range(count)]
    ticks, frames = [now()], set()

    def tick():
        ticks.append(now())
        elapsed_s = ticks[-1][0] - ticks[0][0]
        if (frame := int(elapsed_s * 1000 / FRAME_MS)) not in frames:
            frames.add(frame)
            user.carry_to(path[frame].toPoint())
        return elapsed_s > seconds

    user.pick_up(Element.unit(0))
    spin(tick)
    user.diagram.cancel()
    user.settle()
    gaps_ms = [1000 * since(*pair)[0] for pair in pairwise(ticks)]
    print(
        f"A drag at {pixels_per_s} px/s: {len(frames) / seconds:.0f} of {1000 // FRAME_MS} moves a second; "
        f"stalls {statistics.quantiles(gaps_ms, n=100)[-1]:.0f} ms at the 99th percentile, "
        f"{max(gaps_ms):.0f} ms at worst"
    )


def large(buses, rng):
    """A connected unit on a network that Live follows at once, or on one where it waits for a rest."""
    from gridreconf.model import Generator, Scenario, Study
    from tests.gui.window.user import User
    from tests.networks import utility_network

    network = utility_network(buses)
    user = User(Study(Scenario(network, (Generator(network.buses[-1].id, 200, "connected"),))))
    user.window.live.switch.trigger()
    user.settle()
    edits = [lambda scale=scale: user.document.edit("", load_scale=scale) for scale in (0.9, 1.0, 0.8, 0.7)]
    report(f"{buses:,} buses, the load: first answer", [first_answer(user, edit) for edit in edits], "none")
    dragging(user, rng, 400)
    user.leave()


def main(placements=30):
    if not os.environ.get("DISPLAY"):
        os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    from gridreconf.formats import read
    from gridreconf.gui.session import start_application
    from tests.gui.window.user import User

    start_application()
    user, rng = User(read("case3").study), random.Random(1)
    gc.freeze()
    user.window.live.switch.trigger()
    user.settle()
    holding(user, placements, rng)
    editing(user)
    for pixels_per_s in (150, 800):
        dragging(user, rng, pixels_per_s)
    user.leave()
    for buses in (900, 10_560):
        large(buses, rng)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.environ.update({f"GRIDRECONF_{kind}_DIR": folder for kind in ("CONFIG", "DATA", "LOG")})
        main(*map(int, sys.argv[1:]))
