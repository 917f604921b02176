"""Lines of plain text in columns. Labels are reused, so that an update costs little."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QLabel, QWidget

from gridreconf.gui.theme import set_role
from gridreconf.gui.widgets import label

_LONGEST_WORD = 22


def breakable(text: str) -> str:
    """Let a very long id wrap, so that it cannot widen its panel."""
    if len(text) <= _LONGEST_WORD:
        return text
    return " ".join(
        "\u200b".join(word[at : at + _LONGEST_WORD] for at in range(0, len(word), _LONGEST_WORD))
        for word in text.split(" ")
    )


class TextGrid(QWidget):
    """The first column names each line. The others hold `numbers`, set to the right, or text that wraps."""

    def __init__(self, *, numbers: bool) -> None:
        super().__init__()
        self.rows: list[Sequence[str]] = []
        self._numbers = numbers
        self._cells: dict[tuple[int, int], QLabel] = {}
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setHorizontalSpacing(10)
        self._grid.setVerticalSpacing(4)
        self._grid.setColumnStretch(0 if numbers else 1, 1)

    def set_rows(self, rows: Sequence[Sequence[str]]) -> None:
        """A line with no name heads the columns."""
        self.rows = list(rows)
        texts = {(at, side): text for at, line in enumerate(rows) for side, text in enumerate(line)}
        for place, text in texts.items():
            cell = self._cells.get(place) or self._add(*place)
            cell.setText(breakable(text))
            set_role(cell, "muted" if place[1] == 0 else "" if rows[place[0]][0] else "heading")
        for place, cell in self._cells.items():
            cell.setVisible(place in texts)

    def _add(self, at: int, side: int) -> QLabel:
        cell = self._cells[at, side] = label(wrap=side > 0 and not self._numbers)
        across = Qt.AlignmentFlag.AlignRight if side and self._numbers else Qt.AlignmentFlag.AlignLeft
        cell.setAlignment(across | Qt.AlignmentFlag.AlignTop)
        self._grid.addWidget(cell, at, side)
        return cell
