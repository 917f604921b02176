"""Fonts as plain values, so that measurements are made once and shared between threads."""

from functools import lru_cache
from typing import NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtGui import QFont, QFontMetricsF

from gridreconf.model.text import one_line


class Face(NamedTuple):
    """The application's font at some size."""

    pixels: int
    bold: bool
    italic: bool

    def qt(self) -> QFont:
        chosen = QFont()
        chosen.setPixelSize(self.pixels)
        chosen.setBold(self.bold)
        chosen.setItalic(self.italic)
        return chosen


def font(pixels: float, *, bold: bool = False, italic: bool = False) -> Face:
    return Face(max(1, round(pixels)), bold, italic)


@lru_cache(maxsize=20_000)
def text_width(words: str, face: Face) -> float:
    return QFontMetricsF(face.qt()).horizontalAdvance(one_line(words))


def elided(words: str, face: Face, width: float) -> str:
    """One line that fits the width. The middle goes, since ids tend to differ at their ends."""
    if text_width(words, face) <= width:
        return one_line(words)
    return QFontMetricsF(face.qt()).elidedText(one_line(words), Qt.TextElideMode.ElideMiddle, width)
