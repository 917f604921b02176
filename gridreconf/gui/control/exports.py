"""Carries out every export, and offers those of the state on show: as a picture, or as a network."""

from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, QTimer, QUrl
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QFileDialog, QProgressDialog

from gridreconf import formats
from gridreconf.formats.dispatch import SCENARIO, written_formats
from gridreconf.gui.control.files import Files
from gridreconf.gui.diagram import DiagramView
from gridreconf.gui.dialogs.choosing import ask_where_to_save, file_stem, may_replace
from gridreconf.gui.dialogs.notes import show_text
from gridreconf.gui.document import Document
from gridreconf.gui.export import Export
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
        self._writing: dict[Task, QProgressDialog] = {}
        self._close: Callable[[], object] | None = None
        document.export_requested.connect(self.export)
        self.diagram = action(self, "&Diagram (SVG, PNG, PDF)…", self._export_diagram, "image", "Ctrl+E")
        self.networks = {"": action(self, "Network as CSV &tables…", self._export_folder, "table")} | {
            ending: action(self, f"Network as &{name}…", partial(self._export_network, ending), "export")
            for ending, name in _NETWORKS.items()
        }

    def export(self, export: Export) -> None:
        """Ask where it should go, and write it there."""
        stem = file_stem(f"{Path(self._files.name).stem} {export.what.removeprefix('the ')}")
        suggestion = self._files.folder / f"{stem}{next(iter(export.kinds))}"
        if path := ask_where_to_save(self._view.window(), f"Export {export.what}", suggestion, export.kinds):
            self._write(export, path)

    @property
    def writing(self) -> bool:
        return bool(self._writing)

    def close_when_written(self, close: Callable[[], object]) -> None:
        """Call `close` once every export is written or stopped, unless one has something to say.

        Nothing may block meanwhile: a report's charts are drawn on the window's own thread.
        """
        self._close = close
        for progress in self._writing.values():
            progress.show()
        self._document.remedy_offered.emit(
            "The window will close once the export is written.", "Keep it open", self._stay_open
        )

    def _stay_open(self) -> None:
        self._close = None

    def _close_if_due(self) -> None:
        if self._close and not self._writing:
            close, self._close = self._close, None
            close()

    def _export_diagram(self) -> None:
        from gridreconf.gui.diagram.export import Look, export_diagram

        document = self._document
        result, geometry = document.shown, self._view.diagram_geometry
        if result is None or geometry is None:
            document.refused.emit("The diagram is not ready yet. Try again in a moment.")
            return
        state = document.preview.label.partition("\n")[0] if document.preview else ""
        heading = f"{document.network.name}: {state}" if state else None
        look = Look(heading, self._view.display, self._view.overlay)
        self.export(
            Export("the diagram", _PICTURES, lambda path, *_: export_diagram(result, geometry, path, look))
        )

    def _network(self, kinds: Mapping[str, str]) -> Export:
        document = self._document
        scenario = document.shown.scenario if document.shown else document.scenario
        what = "the present state" if document.showing_present else "the state on the diagram"
        return Export(what, kinds, lambda path, *_: formats.export(scenario, path))

    def _export_network(self, ending: str) -> None:
        self.export(self._network({ending: _NETWORKS[ending]}))

    def _export_folder(self) -> None:
        window, export = self._view.window(), self._network({})
        if name := QFileDialog.getExistingDirectory(window, "Export tables into", str(self._files.folder)):
            taken = [each for each in ("buses.csv", "branches.csv") if Path(name, each).exists()]
            if not taken or may_replace(window, taken[0]):
                self._write(export, Path(name))

    def _write(self, export: Export, path: Path) -> None:
        """Each export has a task of its own, so that a second cannot cancel the first."""
        window, task = self._view.window(), Task(self)
        progress = QProgressDialog(f"Writing {export.what}…", "Stop", 0, 101, window)
        progress.setWindowTitle("Export")
        progress.setMinimumWidth(320)
        progress.reset()  # It stays hidden unless the writing reports its progress.

        def stop() -> None:
            task.came_to_nothing.disconnect(self._stay_open)
            progress.canceled.disconnect(stop)
            task.stop()

        def end() -> None:
            del self._writing[task]
            QTimer.singleShot(0, self, self._close_if_due)  # By then its outcome has been reported.
            progress.reset()
            progress.deleteLater()
            task.deleteLater()

        def report(notes: tuple[str, ...] | None) -> None:
            done = f"Exported {export.what} to {path.name}."
            if export.to_print:
                url = QUrl.fromLocalFile(path)
                self._document.next_offered.emit(
                    done, "Open it to print", lambda: QDesktopServices.openUrl(url)
                )
            else:
                self._document.informed.emit(done)
            if notes:
                self._stay_open()
                show_text(
                    window, "Export", f"{done} Note what that format changes:", "• " + "\n• ".join(notes)
                )

        self._writing[task] = progress
        task.start(partial(export.write, path))
        progress.canceled.connect(stop)
        task.progressed.connect(lambda fraction: progress.setValue(round(100 * fraction)))
        task.progressed.connect(progress.show)
        task.running_changed.connect(end)
        task.succeeded.connect(report)
        task.came_to_nothing.connect(self._stay_open)
        task.failed.connect(lambda error: show_error(window, "Nothing was exported.", str(error)))
