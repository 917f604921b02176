"""A table of elements that follows the state on show, and shares its selection with the diagram."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QMenu

from gridreconf.gui.control import switching
from gridreconf.gui.control.element_actions import ElementActions
from gridreconf.gui.document import Document
from gridreconf.gui.table import Listing, TableView
from gridreconf.gui.widgets import Follower, button, column, label, row
from gridreconf.model import text
from gridreconf.reporting.verdict import headroom_sentence


class TablePanel(Follower):
    """`contents` gives the listing, and `name` what its rows are, as in "buses".

    An `editor` is what can be edited in several rows at once, and the function that takes their ids.
    """

    def __init__(
        self,
        document: Document,
        actions: ElementActions,
        contents: Callable[[Document], Listing],
        name: str,
        editor: tuple[str, Callable[[Sequence[str]], None]] | None = None,
    ):
        super().__init__(document.shown_changed)
        self._document, self._actions, self._contents, self._name = document, actions, contents, name
        self._following, self._editor = False, editor
        self.view = view = TableView(f"Table of {name}", sortable=True)
        view.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        view.customContextMenuRequested.connect(self._pop_up)
        view.entered_on.connect(self._activate)
        view.chosen.connect(self._select)
        view.clicked.connect(lambda index: self._select(view.row_at(index)))
        view.copied.connect(self._say_copied)
        self.filter = view.make_filter()
        self.filter.textChanged.connect(self._summarise)
        self.summary = label("", "muted", wrap=True)
        self.copy = button(
            "Copy", lambda: view.copy(everything=True), "copy", "Copy the listed rows for a spreadsheet"
        )
        self.export = button(
            "Export…", lambda: document.export_requested.emit(view.export()), "export", "Save them as CSV"
        )
        tools = row(self.filter, self.summary, self.copy, self.export)
        if editor:
            tip = f"Edit the {editor[0]} of the selected rows, or with none selected of all that are listed"
            self.edit = button(f"{editor[0].capitalize()}…", self._edit_rows, "edit", tip)
            tools.insertWidget(2, self.edit)
        tools.setStretch(1, 1)
        self.setLayout(column(tools, view, margin=4, spacing=4))
        view.contents.modelReset.connect(self._follow_selection)
        document.selection.changed.connect(self._follow_selection)
        document.opened.connect(view.forget_widths)
        document.assessed.connect(self._take_assessment)

    def refresh(self) -> None:
        self.view.set_listing(self._contents(self._document))
        self._summarise()

    def _take_assessment(self) -> None:
        """Only a margin can add rows."""
        if self.isVisible():
            (self.refresh if self._document.scenario.margin_pct else self._summarise)()

    def _summarise(self) -> None:
        document, listed, total = self._document, len(self.view.contents.rows), self.view.listing.row_count
        count = f"{listed:,} of {total:,}" if listed < total else f"{total:,}" if total else "none"
        said = f"{self._name.capitalize()}: {count}. {self._remark()}"
        self.summary.setText(said if document.shown else text.DASH)

    def _remark(self) -> str:
        document, shown = self._document, self._document.shown
        state = "the present state" if document.showing_present else "the state on the diagram"
        headroom = f" {headroom_sentence(shown)}" if shown and shown.feasible and shown.assessed else ""
        return f"Figures are for {state}.{headroom}"

    def _select(self, at: int) -> None:
        if not self._following and QGuiApplication.focusObject() is self.view:
            self._document.selection.select(self.view.listing.element(at))

    def _follow_selection(self) -> None:
        view, element = self.view, self._document.selection.current
        here = map(view.listing.element, (view.chosen_row, view.row_at(view.currentIndex())))
        if element and view.hasFocus() and element in here:
            return
        self._following = True
        view.choose(view.listing.row_of(element))
        self._following = False

    def _activate(self, at: int) -> None:
        element = self.view.listing.element(at)
        if element and element.kind == "branch":
            switching.operate(self._document, element.id)
        elif element:
            self._actions.edit(element)

    def _edit_rows(self) -> None:
        rows = self.view.selected_rows or self.view.contents.rows
        if not rows:
            self._document.refused.emit("No row is listed. Change the filter.")
        elif self._editor:
            self._editor[1]([self.view.listing.ids[at] for at in rows])

    def _pop_up(self, where: QPoint) -> None:
        selected = self.view.selected_rows
        if self._editor and len(selected) > 1:
            menu = QMenu(self)
            menu.addAction(f"Edit the {self._editor[0]} of {len(selected):,} {self._name}…", self._edit_rows)
            menu.aboutToHide.connect(menu.deleteLater)
            menu.popup(self.view.viewport().mapToGlobal(where))
        elif element := self.view.listing.element(self.view.row_at(self.view.indexAt(where))):
            self._actions.pop_up(element, self.view.viewport().mapToGlobal(where))

    def _say_copied(self, rows: int) -> None:
        self._document.informed.emit(f"Copied {text.counted(rows, 'row')}. Paste into a spreadsheet.")
