"""Packing blocks into rows, so that the page comes out largest when it is fitted to a screen.

┏━┯━━┯━━┯━━┯━     ━┯━━┯━      Substations stand side by side, and then in further rows.
┃ │  ├──┤  │       ├──┤       So do the blocks of a wrapped bar, which runs down their left
┗━┯━━┯━━┯━                    and along the top of each row.
  ├──┤  │
"""

from dataclasses import dataclass, field
from typing import NamedTuple

from gridreconf.layout.tracing import BUSBAR_OVERHANG, Lines
from gridreconf.model import Branch

# Distances in diagram units: between substations, between the rows of a bar, from a bar down to one
# that it feeds, between parallel branches that feed it, and from a bar's upright to its feeders.
_SUBSTATION_GAP = 110.0
_ROW_GAP = 64.0
_FEED_LENGTH = 64.0
_FEED_GAP = 100.0
_INDENT = 20.0
_PAGE_ASPECT = 1.75
# A further row must make the page narrower by this much.
_WRAP_COST = 250.0
# Row widths are tried in steps of this ratio, and for bars within the page at these shares of that.
_WIDTH_STEP = 1.06
_INNER_SHARES = (1.0, 0.7, 0.45)


class Piece(NamedTuple):
    """A block's lines, with its top left at the origin."""

    lines: Lines
    width: float
    height: float

    @classmethod
    def of(cls, lines: Lines, margin: float) -> "Piece":
        (left, top), (right, bottom) = lines.bounds()
        margin = 2.0 * round(margin / 2)
        return cls(lines.shifted(margin - left, -top), right - left + 2 * margin, bottom - top)


@dataclass
class Rack:
    """What hangs from a wrapped `bar`, which `feeds` join to the bar above; or with no bar, the page."""

    bar: str | None
    feeds: list[Branch] = field(default_factory=list)
    items: list["Piece | Rack"] = field(default_factory=list)


class _Shelved(NamedTuple):
    """A rack in rows, each with its y and its items' x."""

    rack: Rack
    rows: list[tuple[float, list[tuple[float, "Piece | _Shelved"]]]]
    width: float
    height: float


def packed(page: Rack) -> Lines:
    """The drawing, with the width of row that gives it the best fit."""
    widths = [_shelved(page, 0, 1).width]
    widest = _shelved(page, float("inf"), 1).width
    while widths[-1] < widest:
        widths.append(widths[-1] * _WIDTH_STEP)
    shares = _INNER_SHARES if any(isinstance(item, Rack) for item in page.items) else _INNER_SHARES[:1]
    best = min(
        (_shelved(page, width, share) for width in widths for share in shares),
        key=lambda found: max(found.width, _PAGE_ASPECT * found.height) + _WRAP_COST * _wraps(found),
    )
    lines = Lines()
    _draw(best, 0, 0, lines)
    return lines


def _wraps(shelved: _Shelved) -> int:
    inner = (item for _, shelf in shelved.rows for _, item in shelf if isinstance(item, _Shelved))
    return len(shelved.rows) - 1 + sum(map(_wraps, inner))


def _shelved(rack: Rack, most_width: float, inner_share: float) -> _Shelved:
    """Tallest first, each into the first row that has room. Within a row they keep their order."""
    inner_width = most_width * (inner_share if len(rack.items) > 1 else 1)
    items = [
        item if isinstance(item, Piece) else _shelved(item, inner_width, inner_share) for item in rack.items
    ]
    indent, gap, row_gap = (
        (0, _SUBSTATION_GAP, _SUBSTATION_GAP) if rack.bar is None else (_INDENT, 0, _ROW_GAP)
    )
    rows: list[list[int]] = [[]]
    filled = [float(indent)]
    for index in sorted(range(len(items)), key=lambda index: -items[index].height):
        width = items[index].width
        row = next(
            (row for row, used in enumerate(filled) if used + width <= most_width or not rows[row]), len(rows)
        )
        if row == len(rows):
            rows.append([])
            filled.append(indent)
        rows[row].append(index)
        filled[row] += width + gap
    y, placed = _FEED_LENGTH * bool(rack.feeds), []
    for members in sorted(rows, key=sorted):
        x, shelf = float(indent), []
        for index in sorted(members):
            shelf.append((x, items[index]))
            x += items[index].width + gap
        placed.append((y, shelf))
        y += max((item.height for _, item in shelf), default=0) + row_gap
    return _Shelved(rack, placed, max(max(filled) - gap, _FEED_GAP * (len(rack.feeds) + 1)), y - row_gap)


def _draw(shelved: _Shelved, left: float, top: float, lines: Lines) -> float:
    """Add the rack to the lines, and return the x of the last branch that feeds it."""
    bar, feeds = shelved.rack.bar, shelved.rack.feeds
    # A source's id goes at the corner, clear of its feeders' names.
    ports = [left + _FEED_GAP * (index + 0.6) for index in range(len(feeds))] or [left]
    runs = []
    for down, shelf in shelved.rows:
        y, right = top + down, ports[-1] + BUSBAR_OVERHANG
        for across, item in shelf:
            if isinstance(item, _Shelved):
                right = max(right, _draw(item, left + across, y, lines) + BUSBAR_OVERHANG)
            else:
                lines.update(item.lines.shifted(left + across, y))
                right = right if bar is None else max(right, lines.busbars[bar][1][0])
        runs.append(((left, y), (right, y)))
    if bar is not None:
        (_, y), last = runs[0][0], runs[-1][0]
        lines.buses[bar], lines.busbars[bar] = (ports[-1], y), runs[0]
        if len(runs) > 1:
            lines.bar_runs[bar] = (((left, y), last), *runs[1:])
        for x, branch in zip(ports, feeds, strict=False):
            lines.branches[branch.id] = ((x, top), (x, y))[:: 1 if branch.to_bus == bar else -1]
    return ports[-1]
