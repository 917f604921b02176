"""Fast dragging with Live on and real mouse events, which needs xdotool:

    xvfb-run -s "-screen 0 1920x1080x24" python -m tests.benchmarks.soak_live [SECONDS] [SEED]

After each move, the figures on show are checked against a fresh flow of the present input. The
memory and the threads are printed as it goes.
"""

import functools
import gc
import os
import random
import subprocess
import sys
import tempfile
import time
import traceback
from collections import Counter
from pathlib import Path

from tests.benchmarks.bench_live import spin
from tests.benchmarks.soak_window import resident_mb

MOVE_EVERY_MS = 12


@functools.cache
def xdotool():
    """One process takes all the commands, since starting one for each would slow the hand."""
    return subprocess.Popen(["xdotool", "-"], stdin=subprocess.PIPE, text=True)


def mouse(*words):
    print(*words, file=xdotool().stdin, flush=True)


def glide(start, end, rng):
    """Each step of a gesture is one move. Now and then the hand rests, to let answers come."""
    steps = rng.randint(2, 12)
    for step in range(1, steps + 1):
        yield mouse("mousemove", *(start + (end - start) * (step / steps)).toTuple())
    yield from [None] * rng.choice([0, 0, 2, 6, 25])


def gestures(user, rng, done, until_s):
    """Drag placed units, new ones and sliders until that time."""
    from gridreconf.gui.selection import Element

    setup, diagram = user.window.setup, user.diagram

    def on(element):
        return diagram.mapToGlobal(diagram.position_of(element))

    def along(widget, share):
        return widget.mapToGlobal(
            widget.rect().center() + type(widget.pos())(round(share * widget.width()), 0)
        )

    while time.monotonic() < until_s:
        units, steps = len(user.scenario.generators), user.document.undo_stack.index()
        kind = rng.choices(["unit", "new unit", "slider"], [6 * bool(units), 2 * (units < 3), 2])[0]
        if kind == "slider":
            slider = setup.weights.loss.slider
            here = along(slider, (slider.value() / slider.maximum() - 0.5) * 0.9)
            stops = [along(slider, rng.uniform(-0.4, 0.5)) for _ in range(4)]
        else:
            here = (
                along(setup.generators.tile, 0)
                if kind == "new unit"
                else on(Element.unit(rng.randrange(units)))
            )
            stops = [on(Element.bus(bus.id)) for bus in rng.sample(user.scenario.network.buses, 6)]
        yield mouse("mousemove", *here.toTuple(), "mousedown", 1)
        for stop in stops:
            yield from glide(here, stop, rng)
            here = stop
        yield mouse("mouseup", 1)
        yield from [None] * 8
        assert user.document.undo_stack.index() <= steps + 1, "one gesture made several undo steps"
        done[kind] += 1
        done["undo steps"] += user.document.undo_stack.index() - steps
        if units and rng.random() < 0.15 and not diagram.carry:
            user.window.units.remove(0)


def check(user, done):
    from gridreconf.powerflow import power_flow

    if result := user.diagram.result:
        fresh = power_flow(user.scenario.replace(open=result.scenario.open))
        assert result.scenario == fresh.scenario and result.loss_kw == fresh.loss_kw, "a stale diagram"
        done["states checked"] += 1
    document = user.document
    if not (document.awaiting or document.proposal_stale) and document.result and document.proposed:
        after = power_flow(user.scenario.replace(open=document.study.proposal.open))
        assert user.figures["Objective"][-1] == f"{after.objective:,.1f}", "a stale result column"
    elif document.awaiting:
        assert not any(values[1:] and values[-1][-1:].isdigit() for values in user.figures.values())


def soak(seconds, seed):
    from gridreconf.formats import read
    from gridreconf.gui.session import start_application
    from gridreconf.gui.tasks import running_threads
    from tests.gui.window.user import User, wait_until

    application, faults, done = start_application(), [], Counter()
    sys.excepthook = lambda *raised: faults.append("".join(traceback.format_exception(*raised)))
    user = User(read("case3").study)
    gc.freeze()
    user.window.live.switch.trigger()
    rng, began = random.Random(seed), time.monotonic()

    def step(script):
        ended = next(script, True)
        if not faults:
            check(user, done)
        return ended or faults

    for tenth in range(1, 11):
        spin(functools.partial(step, gestures(user, rng, done, began + seconds * tenth / 10)), MOVE_EVERY_MS)
        assert not faults, faults[0]
        threads = len(list(Path("/proc/self/task").iterdir()))
        print(
            f"{time.monotonic() - began:4.0f} s {resident_mb():5.0f} MB {threads:3} threads of the process "
            f"{len(application.allWidgets()):5} widgets",
            flush=True,
        )
    user.settle()
    check(user, done)
    wait_until(lambda: not running_threads(), 5)
    print(dict(done), f"Workers left: {running_threads()}", sep="\n")
    user.leave()


def main(seconds=300, seed=1):
    with tempfile.TemporaryDirectory() as folder:
        os.environ.update({f"GRIDRECONF_{kind}_DIR": folder for kind in ("CONFIG", "DATA", "LOG")})
        try:
            soak(seconds, seed)
        finally:
            sys.excepthook = sys.__excepthook__
            xdotool().communicate("mouseup 1\n")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
