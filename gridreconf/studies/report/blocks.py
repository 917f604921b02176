"""What a report is made of. All text is plain; whoever sets it escapes it."""

from dataclasses import dataclass

from gridreconf.layout import Geometry
from gridreconf.powerflow import FlowResult

INK, MUTED, RULE, PAPER, TINT = "#1c2530", "#5a6675", "#d0d7e0", "#ffffff", "#f1f4f8"
ACCENT, GREY, ALARM, WARNING, WARNING_TINT = "#1a62c9", "#9aa3ae", "#c81e1e", "#8a5000", "#fff6e0"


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


@dataclass(frozen=True)
class Tiles:
    """Large figures in a row, each as (name, value, remark)."""

    figures: tuple[tuple[str, str, str], ...]


@dataclass(frozen=True)
class TableRow:
    """A row's `flag` is set under its cells."""

    cells: tuple[str, ...]
    flag: str = ""


@dataclass(frozen=True)
class Table:
    """`widths` are percentages. `align` has an 'l' or an 'r' for each column. Headings may be empty."""

    headings: tuple[str, ...]
    widths: tuple[int, ...]
    align: str
    rows: tuple[TableRow, ...]


@dataclass(frozen=True)
class Chart:
    svg: str


@dataclass(frozen=True, eq=False)
class Diagram:
    """A state, with a tag on each switch that is operated to reach it."""

    result: FlowResult
    geometry: Geometry
    tags: dict[str, str]


Block = Heading | Paragraph | Tiles | Table | Chart | Diagram


@dataclass(frozen=True)
class Report:
    title: str
    subtitle: str
    footer: str
    blocks: tuple[Block, ...]
