"""A small network with a drawing of its own, so that tests know where everything is.

━━━┳━━━━━━━ S ━━━━━━━┳━━━
   a1                b1        Branch x1 feeds bus x1, and so on.
   a2 ───── t2 ───── b2        t2 and t3 are open ties.
   a3 ───── t3 ───── b3
"""

import pytest

from gridreconf.gui.diagram import Controls, DiagramView
from gridreconf.layout.geometry import Geometry
from gridreconf.model import Branch, Bus, Generator, Network, Scenario
from gridreconf.powerflow import power_flow

SIGNALS = (
    "operate_requested edit_requested delete_requested menu_requested "
    "unit_dropped unit_moved drop_refused bus_moved"
)


@pytest.fixture(scope="session")
def ladder():
    buses, branches = [Bus("S", 11.0, source_pu=1.0)], []
    for side in "ab":
        for row in (1, 2, 3):
            buses.append(Bus(f"{side}{row}", 11.0, 300.0, 100.0))
            above = f"{side}{row - 1}" if row > 1 else "S"
            branches.append(Branch(f"{side}{row}", above, f"{side}{row}", 1.0, 1.0, rating_a=200.0))
    branches += [Branch(f"t{row}", f"a{row}", f"b{row}", 1.0, 1.0, closed=False) for row in (2, 3)]
    return Network(tuple(buses), tuple(branches), "Ladder")


@pytest.fixture(scope="session")
def drawing(ladder):
    buses = {f"{side}{row}": (x, 100.0 * row) for side, x in (("a", 0.0), ("b", 400.0)) for row in (1, 2, 3)}
    buses["S"] = (200.0, 0.0)
    routes = {line.id: (buses[line.from_bus], buses[line.to_bus]) for line in ladder.branches}
    routes |= {key: ((buses[key][0], 0.0), buses[key]) for key in ("a1", "b1")}
    switches = {key: ((a[0] + b[0]) / 2, (a[1] + b[1]) / 2) for key, (a, b) in routes.items()}

    def boxes(points):
        return {key: (x + 12, y - 20, 18.0, 13.0) for key, (x, y) in points.items()}

    return Geometry(
        buses, routes, {"S": ((-40.0, 0.0), (440.0, 0.0))}, switches, boxes(buses), boxes(switches)
    )


@pytest.fixture
def state(ladder):
    """The flow of the ladder with some changes. `unit` is the bus of a 700 kW island unit."""

    def flow(unit=None, **changes):
        units = (Generator(unit, 700.0, "island"),) if unit else ()
        return power_flow(Scenario(ladder, units, **changes))

    return flow


@pytest.fixture
def view(qtbot, ladder, drawing, state):
    widget = DiagramView()
    Controls(widget)
    qtbot.addWidget(widget)
    widget.resize(760, 520)
    widget.set_network(ladder, drawing)
    widget.show_result(state())
    with qtbot.waitExposed(widget):
        widget.show()
    return widget


@pytest.fixture
def asked(view):
    """Every request that the view makes, as (signal name, arguments...)."""
    requests = []
    for name in SIGNALS.split():
        getattr(view, name).connect(lambda *arguments, name=name: requests.append((name, *arguments)))
    return requests
