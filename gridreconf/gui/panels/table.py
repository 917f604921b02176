"""A sortable, filterable table that shares its selection with the diagram."""

from collections.abc import Callable

from PySide6.QtCore import QModelIndex, QPoint, Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QAbstractItemView, QLineEdit, QTableView

from gridreconf.gui.control import switching
from gridreconf.gui.control.element_actions import ElementActions
from gridreconf.gui.document import Document
from gridreconf.gui.panels.table_model import TableModel
from gridreconf.gui.readouts.tables import Table
from gridreconf.gui.widgets import Follower, action, button, column, label, row
from gridreconf.model import text

_WIDEST_CHARACTERS = 32
_CELL_MARGINS_PX = 26


class TablePanel(Follower):
    def __init__(
        self, document: Document, actions: ElementActions, contents: Callable[[Document], Table], name: str
    ):
        super().__init__(document.shown_changed)
        self._document, self._actions, self._contents, self._name = document, actions, contents, name
        self._following = False
        self._fitted_px: dict[int, int] = {}
        self.model = TableModel(self)
        self.view = self._make_view()
        self.filter = QLineEdit(placeholderText="Filter", clearButtonEnabled=True)
        self.filter.setAccessibleName(f"Filter the {name}")
        self.filter.setMaximumWidth(220)
        self.filter.textChanged.connect(self._narrow)
        self.summary = label("", "muted", wrap=True)
        self.copy = button(
            "Copy", lambda: self._copy(everything=True), "copy", "Copy the listed rows for a spreadsheet"
        )
        tools = row(self.filter, self.summary, self.copy)
        tools.setStretch(1, 1)
        self.setLayout(column(tools, self.view, margin=4, spacing=4))
        self.model.modelReset.connect(self._follow_selection)
        document.selection.changed.connect(self._follow_selection)
        document.opened.connect(self._fitted_px.clear)

    def _make_view(self) -> QTableView:
        view = QTableView()
        view.setAccessibleName(f"Table of {self._name}")
        view.setModel(self.model)
        view.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        view.setWordWrap(False)
        view.setTabKeyNavigation(False)
        view.verticalHeader().hide()
        view.verticalHeader().setDefaultSectionSize(view.fontMetrics().height() + 7)
        header = view.horizontalHeader()
        header.setHighlightSections(False)
        header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        view.setSortingEnabled(True)
        view.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        view.customContextMenuRequested.connect(self._pop_up)
        view.doubleClicked.connect(self._activate)
        view.selectionModel().currentRowChanged.connect(self._select)
        view.clicked.connect(self._select)
        for keys, slot in (
            ("Ctrl+C", self._copy),
            ("Space, Return", lambda: self._activate(view.currentIndex())),
        ):
            shortcut = action(view, keys, slot, shortcut=keys)
            shortcut.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
            view.addAction(shortcut)
        return view

    def refresh(self) -> None:
        self.model.set_table(self._contents(self._document))
        self.view.horizontalHeader().setStretchLastSection(self.model.table.columns[-1].digits is None)
        self._fit_columns()
        self._summarise()

    def _fit_columns(self) -> None:
        """A column only ever widens by itself, so that it keeps still in a replay, and as the user set it."""
        header, metrics = self.view.horizontalHeader(), self.view.fontMetrics()
        for at, each in enumerate(self.model.table.columns):
            cells = ["0,000.00"] if each.digits is not None else map(str, each.values)
            longest = max(cells, key=len, default="")[:_WIDEST_CHARACTERS]
            needed_px = max(map(metrics.horizontalAdvance, (longest, each.title))) + _CELL_MARGINS_PX
            if needed_px > self._fitted_px.get(at, 0):
                self._fitted_px[at] = needed_px
                header.resizeSection(at, needed_px)

    def _narrow(self, words: str) -> None:
        self.model.set_filter(words)
        self._summarise()

    def _summarise(self) -> None:
        document, listed, total = self._document, self.model.rowCount(), len(self.model.table.ids)
        count = f"{listed:,} of {total:,}" if listed < total else f"{total:,}" if total else "none"
        state = "the present state" if document.showing_present else "the state on the diagram"
        self.summary.setText(
            f"{self._name.capitalize()}: {count}. Figures are for {state}." if document.shown else text.DASH
        )

    def _select(self, index: QModelIndex) -> None:
        if not self._following and index.isValid() and QGuiApplication.focusObject() is self.view:
            self._document.selection.select(self.model.element(index.row()))

    def _follow_selection(self) -> None:
        element = self._document.selection.current
        if element and element == self.model.element(self.view.currentIndex().row()) and self.view.hasFocus():
            return
        at, self._following = self.model.row_of(element), True
        if at is None:
            self.view.clearSelection()
        else:
            self.view.selectRow(at)
        self._following = False

    def _activate(self, index: QModelIndex) -> None:
        element = self.model.element(index.row())
        if element and element.kind == "branch":
            switching.operate(self._document, element.id)
        elif element:
            self._actions.edit(element)

    def _pop_up(self, where: QPoint) -> None:
        if element := self.model.element(self.view.indexAt(where).row()):
            self._actions.pop_up(element, self.view.viewport().mapToGlobal(where))

    def _copy(self, *, everything: bool = False) -> None:
        chosen = self.view.selectionModel().selection()
        spans = [] if everything else [chosen.at(at) for at in range(chosen.count())]
        rows = sorted({at for span in spans for at in range(span.top(), span.bottom() + 1)}) or range(
            self.model.rowCount()
        )
        QGuiApplication.clipboard().setText(self.model.as_text(rows))
        self._document.informed.emit(f"Copied {text.counted(len(rows), 'row')}. Paste into a spreadsheet.")
