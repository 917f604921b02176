"""Asking where to write a file."""

import os
import re
from collections.abc import Mapping
from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget

from gridreconf.gui.widgets import message_box


def file_stem(name: str) -> str:
    """A name that every system takes for a file's."""
    return re.sub(r"[^\w-]+", "-", name).strip("-")[:60] or "scenario"


def ask_where_to_save(window: QWidget, title: str, suggestion: Path, kinds: Mapping[str, str]) -> Path | None:
    """`kinds` maps each ending to its format's name. A name without one of them gets the chosen kind's."""
    filters = {f"{name} (*{ending})": ending for ending, name in kinds.items()}
    name, chosen = QFileDialog.getSaveFileName(window, title, str(suggestion), ";;".join(filters))
    if not name or Path(name).suffix.lower() in kinds:
        return Path(name) if name else None
    path = Path(name + filters.get(chosen, next(iter(kinds))))
    return path if not os.path.lexists(path) or may_replace(window, path.name) else None


def may_replace(window: QWidget, what: str) -> bool:
    box = message_box(window, QMessageBox.Icon.Warning, f"{what} already exists. Replace it?")
    box.setStandardButtons(QMessageBox.StandardButton.Yes | QMessageBox.StandardButton.No)
    box.setDefaultButton(QMessageBox.StandardButton.No)
    return box.exec() == QMessageBox.StandardButton.Yes
