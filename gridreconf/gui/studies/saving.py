"""What the switching order and the report share: which proposal they concern, and asking for a file."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget

from gridreconf.gui.document import Document
from gridreconf.gui.widgets import message_box
from gridreconf.model import GridreconfError, Proposal


def current_proposal(document: Document) -> Proposal | None:
    """The proposal for the present scenario, or else the one that has just been applied."""
    if document.study.proposal:
        return None if document.proposal_stale else document.study.proposal
    applied = document.applied
    return applied if applied and applied.scenario == document.scenario else None


def ask_for_file(parent: QWidget, title: str, name: str, then: Callable[[Path], None]) -> None:
    """Ask where to save, without blocking. The suggested `name` gives the file's type."""
    suffix = Path(name).suffix[1:]
    dialog = QFileDialog(parent, title, "", f"{suffix.upper()} (*.{suffix})")
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setDefaultSuffix(suffix)
    dialog.selectFile(name)
    dialog.fileSelected.connect(lambda chosen: then(Path(chosen)))
    dialog.open()


def show_failure(parent: QWidget, error: GridreconfError) -> None:
    message_box(parent, QMessageBox.Icon.Warning, "Nothing was exported.", str(error)).open()
