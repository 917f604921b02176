"""Writing the state on show as a picture, or as a network in another format."""

from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QFileDialog

from gridreconf import formats
from gridreconf.formats.dispatch import SCENARIO, written_formats
from gridreconf.gui.control.autosave import LONGEST_WRITE_MS
from gridreconf.gui.control.files import Files
from gridreconf.gui.diagram import DiagramView
from gridreconf.gui.dialogs.choosing import ask_where_to_save, file_stem, may_replace
from gridreconf.gui.dialogs.notes import show_text
from gridreconf.gui.document import Document
from gridreconf.gui.tasks import Task
from gridreconf.gui.widgets import action, show_error

_PICTURES = {".svg": "SVG drawing", ".png": "PNG image", ".pdf": "PDF page"}
_NETWORKS = {
    ending: kind.title for ending, kind in written_formats().items() if ending and kind is not SCENARIO
}


class Exports(QObject):
    def __init__(self, document: Document, view: DiagramView, files: Files) -> None:
        super().__init__(files)
        self._document, self._view, self._files = document, view, files
        self.diagram = action(self, "&Diagram (SVG, PNG, PDF)…", self._export_diagram, "image", "Ctrl+E")
        self.networks = {"": action(self, "Network as CSV &tables…", self._export_folder, "table")} | {
            ending: action(self, f"Network as &{name}…", partial(self._export_network, ending), "export")
            for ending, name in _NETWORKS.items()
        }

    def finish(self) -> None:
        """Wait for the files that are still being written."""
        for task in self.findChildren(Task):
            task.wait(LONGEST_WRITE_MS)

    def _ask(self, title: str, kinds: Mapping[str, str]) -> Path | None:
        suggestion = (
            self._files.folder / f"{file_stem(Path(self._files.name).stem)}-export{next(iter(kinds))}"
        )
        return ask_where_to_save(self._view.window(), title, suggestion, kinds)

    def _export_diagram(self) -> None:
        from gridreconf.gui.diagram.export import Look, export_diagram

        document = self._document
        result, geometry = document.shown, document.geometry
        if result is None or geometry is None:
            document.refused.emit("The diagram is not ready yet. Try again in a moment.")
            return
        state = document.preview.label.partition("\n")[0] if document.preview else ""
        heading = f"{document.network.name}: {state}" if state else None
        look = Look(heading, self._view.display, self._view.overlay)
        if path := self._ask("Export the diagram", _PICTURES):
            self._write(path, "the diagram", lambda: export_diagram(result, geometry, path, look))

    def _export_network(self, ending: str) -> None:
        self._write_network(lambda: self._ask("Export the network", {ending: _NETWORKS[ending]}))

    def _export_folder(self) -> None:
        def ask() -> Path | None:
            window = self._view.window()
            name = QFileDialog.getExistingDirectory(window, "Export tables into", str(self._files.folder))
            taken = [each for each in ("buses.csv", "branches.csv") if name and Path(name, each).exists()]
            return Path(name) if name and (not taken or may_replace(window, taken[0])) else None

        self._write_network(ask)

    def _write_network(self, ask: Callable[[], Path | None]) -> None:
        document = self._document
        scenario = document.shown.scenario if document.shown else document.scenario
        what = "the present state" if document.showing_present else "the state on the diagram"
        if path := ask():
            self._write(path, what, lambda: formats.export(scenario, path))

    def _write(self, path: Path, what: str, write: Callable[[], tuple[str, ...] | None]) -> None:
        """Each export has a task of its own, so that a second cannot cancel the first."""
        window, task = self._view.window(), Task(self)

        def report(warnings: tuple[str, ...] | None) -> None:
            done = f"Exported {what} to {path.name}."
            self._document.informed.emit(done)
            if warnings:
                show_text(
                    window, "Export", f"{done} Note what that format changes:", "• " + "\n• ".join(warnings)
                )

        task.succeeded.connect(report)
        task.failed.connect(lambda error: show_error(window, "Nothing was exported.", str(error)))
        task.succeeded.connect(task.deleteLater)
        task.came_to_nothing.connect(task.deleteLater)
        task.start(lambda *_: write())
