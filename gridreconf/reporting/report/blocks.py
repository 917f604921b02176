"""What a report is made of. All text is plain; whoever sets it escapes it."""

import datetime
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from typing import Literal

from gridreconf.layout import Geometry
from gridreconf.model import Network, text
from gridreconf.powerflow import FlowResult
from gridreconf.reporting.charts import Chart
from gridreconf.reporting.figures import Tile


@dataclass(frozen=True)
class Heading:
    text: str
    new_page: bool = False


@dataclass(frozen=True)
class Paragraph:
    """A `notice` stands out in a box; an `abnormal` one in amber."""

    text: str
    notice: bool = False
    abnormal: bool = False
    strong: bool = False


@dataclass(frozen=True)
class Bullets:
    """Short remarks, in smaller type."""

    lines: Sequence[str]


@dataclass(frozen=True)
class Tiles:
    """Large figures in a row."""

    figures: Sequence[Tile]


@dataclass(frozen=True)
class TableRow:
    """A row's `flag` is set under its cells, and its `reminder` above them."""

    cells: Sequence[str]
    flag: str = ""
    reminder: str = ""


@dataclass(frozen=True)
class TableBlock:
    """`widths` are percentages. `align` has an 'l' or an 'r' for each column. Headings may be empty.

    A `boxed` table is a form, with room to write in each cell. Its `strong` columns are bold.
    """

    headings: Sequence[str]
    widths: Sequence[int]
    align: str
    rows: Sequence[TableRow]
    boxed: bool = False
    strong: Collection[int] = ()


@dataclass(frozen=True, eq=False)
class Diagram:
    """A state, with a tag on each switch that is operated to reach it, or coloured by `branch_kw`."""

    result: FlowResult
    geometry: Geometry
    tags: dict[str, str]
    branch_kw: dict[str, float] | None = None
    legend: str = ""
    monochrome: bool = False


Block = Heading | Paragraph | Bullets | Tiles | TableBlock | Chart | Diagram


@dataclass(frozen=True)
class Report:
    title: str
    subtitle: str
    blocks: tuple[Block, ...]
    footer: str = "Made with gridreconf, a study tool. Protection and fault duty are not checked."
    paper: Literal["a4", "letter"] = "a4"
    monochrome: bool = False


def report_on(network: Network, study: str, blocks: Iterable[Block]) -> Report:
    """A report headed by the network's name, the kind of `study` and the time."""
    size = f"{text.counted(len(network.buses), 'bus')}, {text.counted(len(network.branches), 'branch')}"
    return Report(network.name, f"{study} · {size} · {datetime.datetime.now():%Y-%m-%d %H:%M}", tuple(blocks))
