"""Writing SVG elements. Every attribute and text is escaped here."""

import html
import re
from collections.abc import Iterable, Sequence

from gridreconf.layout import Point
from gridreconf.studies.report.blocks import MUTED

_UNPRINTABLE = re.compile("[\x00-\x1f\x7f\ud800-\udfff\ufffe\uffff]")


def printable(words: str) -> str:
    """One line, without the characters that XML or UTF-8 cannot hold."""
    return _UNPRINTABLE.sub(" ", words)


def escaped(words: str) -> str:
    return html.escape(printable(words))


def element(name: str, inner: str = "", /, **attributes: float | str) -> str:
    """`inner` is markup. An underscore in an attribute's name stands for a hyphen."""
    written = "".join(
        f' {key.replace("_", "-")}="{escaped(value) if isinstance(value, str) else round(float(value), 2)}"'
        for key, value in attributes.items()
    )
    return f"<{name}{written}>{inner}</{name}>"


def words(x: float, y: float, content: str, anchor: str = "start", **style: float | str) -> str:
    return element("text", escaped(content), x=x, y=y, text_anchor=anchor, **({"fill": MUTED} | style))


def lines(runs: Iterable[Sequence[Point]], colour: str, width: float = 1.0, **style: float | str) -> str:
    """Any number of polylines, as one path."""
    path = "".join("M" + "L".join(f"{x:.1f} {y:.1f}" for x, y in run) for run in runs)
    return element("path", d=path, fill="none", stroke=colour, stroke_width=width, **style) if path else ""


def document(title: str, box: tuple[float, float, float, float], parts: Iterable[str]) -> str:
    body = element("g", "".join(parts), font_family="sans-serif", font_size=12)
    return element(
        "svg",
        element("title", escaped(title)) + body,
        xmlns="http://www.w3.org/2000/svg",
        viewBox=" ".join(f"{value:.1f}" for value in box),
        role="img",
    )
