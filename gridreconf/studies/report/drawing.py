"""The one-line diagram as SVG, for the report that is made without Qt."""

from collections import defaultdict
from collections.abc import Iterator

from gridreconf.layout import Point
from gridreconf.layout.geometry import BUS_RADIUS, SWITCH_SIZE
from gridreconf.studies.report import svg
from gridreconf.studies.report.blocks import ALARM, GREY, INK, PAPER, Diagram

_FEEDERS = ("#0072b2", "#7f8a1e", "#8a3f9e", "#1f9e8e", "#2d2f86", "#56a4dc", "#17662f", "#a07fdc")
_ISLANDS = ("#2fa52f", "#d23bc0", "#00788c")
_HALO = "#c5daf8"
_MARGIN, _NARROWEST = 30, 900
# A network with more buses is drawn without bus names and closed switches.
_MOST_BUSES_IN_DETAIL = 1500
KEY = (
    "Each feeder and island has a colour; open branches and dead sections are grey and dashed. A filled "
    "square is a closed switch, a hollow one is open, and a disc marks a switch to operate. G is a DG unit. "
    "A red ring is a bus outside its limits."
)


def diagram_svg(diagram: Diagram) -> str:
    geometry, colours = diagram.geometry, _bus_colours(diagram)
    points = [*geometry.buses.values(), *(point for run in geometry.branches.values() for point in run)]
    points += [(x + side * width, y) for x, y, width, _ in geometry.labels.values() for side in (0, 1)]
    xs, ys = zip(*points, strict=True)
    width = max(max(xs) - min(xs) + 2 * _MARGIN, _NARROWEST)
    box = ((min(xs) + max(xs) - width) / 2, min(ys) - _MARGIN, width, max(ys) - min(ys) + 2 * _MARGIN)
    detailed = len(colours) <= _MOST_BUSES_IN_DETAIL
    line_width = max(2.0, width / 1600)
    operated = (geometry.switches[key] for key in diagram.tags if key in geometry.switches)
    parts = [_circle(centre, SWITCH_SIZE + 1.5 * line_width, _HALO) for centre in operated]
    parts += _branches(diagram, colours, detailed, line_width)
    parts += _buses(diagram, colours) if detailed else ()
    parts += _marks(diagram)
    return svg.document("One-line diagram of the proposed configuration", box, parts)


def _bus_colours(diagram: Diagram) -> dict[str, str]:
    topology = diagram.result.topology
    heads: dict[int, str] = {}
    for palette, island in ((_FEEDERS, False), (_ISLANDS, True)):
        chosen = sorted(
            set(topology.feeder[(topology.feeder >= 0) & (topology.in_island == island)].tolist())
        )
        heads |= {head: palette[at % len(palette)] for at, head in enumerate(chosen)}
    return {
        bus.id: heads.get(int(topology.feeder[at]), INK if topology.energised[at] else GREY)
        for at, bus in enumerate(diagram.result.scenario.network.buses)
    }


def _square(centre: Point, size: float, fill: str, stroke: str) -> str:
    x, y = centre[0] - size / 2, centre[1] - size / 2
    return svg.element("rect", x=x, y=y, width=size, height=size, fill=fill, stroke=stroke, stroke_width=1.8)


def _circle(centre: Point, radius: float, fill: str, stroke: str = "none") -> str:
    return svg.element(
        "circle", cx=centre[0], cy=centre[1], r=radius, fill=fill, stroke=stroke, stroke_width=1.6
    )


def _branches(diagram: Diagram, colours: dict[str, str], detailed: bool, width: float) -> Iterator[str]:
    geometry, opened = diagram.geometry, diagram.result.open
    runs, switches = defaultdict(list), []
    for branch in diagram.result.scenario.network.branches:
        colour = colours[branch.from_bus if colours[branch.to_bus] == INK else branch.to_bus]
        runs[GREY if branch.id in opened else colour].append(geometry.branches[branch.id])
        centre = geometry.switches.get(branch.id)
        if centre and branch.id in opened:
            switches.append(_square(centre, SWITCH_SIZE + 1, PAPER, INK))
        elif centre and detailed and branch.switchable:
            switches.append(_square(centre, SWITCH_SIZE - 3, colour, colour))
    yield svg.lines(
        runs.pop(GREY, []), GREY, 0.7 * width, stroke_dasharray=f"{2.5 * width:.1f} {2 * width:.1f}"
    )
    yield from (svg.lines(each, colour, width) for colour, each in runs.items())
    for bus, ends in geometry.busbars.items():
        yield svg.lines([ends], colours[bus], 3 * width, stroke_linecap="square")
    yield from switches


def _buses(diagram: Diagram, colours: dict[str, str]) -> Iterator[str]:
    geometry = diagram.geometry
    for bus, centre in geometry.buses.items():
        if bus not in geometry.busbars:
            yield _circle(centre, BUS_RADIUS, colours[bus])
    for bus, (x, y, width, height) in geometry.labels.items():
        yield svg.words(x + width / 2, y + height - 2, bus, "middle", fill=INK)


def _marks(diagram: Diagram) -> Iterator[str]:
    geometry, result = diagram.geometry, diagram.result
    for key, (x, y, width, height) in geometry.switch_labels.items():
        if key in diagram.tags or key in result.open:
            weight = "bold" if key in diagram.tags else "normal"
            yield svg.words(
                x + width / 2, y + height - 2, key, "middle", font_style="italic", font_weight=weight
            )
    for each in result.generators:
        x, y = geometry.buses[each.unit.bus]
        yield _circle((x, y), 8, PAPER, INK) + svg.words(
            x, y + 4, "G", "middle", fill=INK, font_weight="bold"
        )
    for violation in result.violations:
        if violation.on == "bus":
            yield _circle(geometry.buses[violation.element], BUS_RADIUS + 3, "none", ALARM)
