"""A read-only table that sorts, filters, copies and exports."""

from collections.abc import Collection, Sequence

from PySide6.QtCore import QModelIndex, Qt, QTimer, Signal
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QHeaderView, QLineEdit, QTableView

from gridreconf.gui.export import Export
from gridreconf.gui.table.listing import Column, Listing
from gridreconf.gui.table.model import TableModel
from gridreconf.gui.widgets import action

_ROWS_WRAPPED_AT_ONCE = 50
_WIDEST_CHARACTERS = 32
_CELL_MARGINS_PX, _ICON_PX = 18, 20


class TableView(QTableView):
    """Rows are always counted as in the listing, however they are sorted or filtered.

    `chosen` gives the row that was clicked or reached by key, and `entered_on` the one that was
    double-clicked, or had Return or Space. A table that is not `sortable` is a sequence, such as
    the steps of an order: one row is chosen at a time, and Copy takes them all.
    """

    chosen = Signal(int)
    entered_on = Signal(int)
    copied = Signal(int)

    def __init__(self, name: str, *, sortable: bool = False) -> None:
        super().__init__()
        self.contents = TableModel(self)
        self._fitted_px: dict[str, int] = {}
        self.setModel(self.contents)
        self.setAccessibleName(name)
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        if not sortable:
            self.setSelectionMode(QTableView.SelectionMode.SingleSelection)
        self.setTabKeyNavigation(False)
        self.setEditTriggers(QTableView.EditTrigger.AnyKeyPressed | QTableView.EditTrigger.EditKeyPressed)
        self.setVerticalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.verticalHeader().hide()
        self.verticalHeader().setMinimumSectionSize(self.fontMetrics().height())
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 7)
        self.horizontalHeader().setHighlightSections(False)
        self.horizontalHeader().setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        self.setSortingEnabled(sortable)
        self.selectionModel().selectionChanged.connect(self._announce)
        self.doubleClicked.connect(self._enter)
        for keys, slot in (
            ("Ctrl+C", self.copy),
            ("Space, Return", lambda: self._enter(self.currentIndex())),
        ):
            shortcut = action(self, keys, slot, shortcut=keys)
            shortcut.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
            self.addAction(shortcut)
        self._wrapping = QTimer(self, singleShot=True, interval=0)
        self._wrapping.timeout.connect(self._wrap_rows_in_sight)
        bar = self.verticalScrollBar()
        for moved in (self.horizontalHeader().sectionResized, bar.valueChanged, bar.rangeChanged):
            moved.connect(self._wrap_soon)
        self.contents.modelReset.connect(self._wrap_soon)

    @property
    def listing(self) -> Listing:
        return self.contents.listing

    @property
    def chosen_row(self) -> int:
        """-1 unless just one is selected."""
        selection = self.selectionModel().selection()
        single = selection.count() == 1 and selection.at(0).height() == 1
        return self.contents.rows[selection.at(0).top()] if single else -1

    @property
    def selected_rows(self) -> list[int]:
        """In the order in which they are listed."""
        selection = self.selectionModel().selection()
        spans = [selection.at(at) for at in range(selection.count())]
        places = sorted({at for span in spans for at in range(span.top(), span.bottom() + 1)})
        return [self.contents.rows[at] for at in places]

    def row_at(self, index: QModelIndex) -> int:
        """The listing's row at that place of the view, or -1."""
        return self.contents.rows[index.row()] if index.isValid() else -1

    def choose(self, row: int) -> None:
        """Select that row, or none if it is not listed."""
        if row in self.contents.rows:
            self.selectRow(self.contents.rows.index(row))
        else:
            self.clearSelection()

    def set_listing(self, listing: Listing) -> None:
        """Show it, sorted and filtered as the last was. A column of empty texts is hidden."""
        self.contents.set_listing(listing)
        header, wrapping = self.horizontalHeader(), any(column.wraps for column in listing.columns)
        self.setWordWrap(wrapping)
        header.setStretchLastSection(not (wrapping or listing.columns[-1].set_right))
        for at, column in enumerate(listing.columns):
            self.setColumnHidden(
                at, column.digits is None and listing.row_count > 0 and not any(column.values)
            )
            mode = QHeaderView.ResizeMode.Stretch if column.wraps else QHeaderView.ResizeMode.Interactive
            if header.sectionResizeMode(at) != mode:
                header.setSectionResizeMode(at, mode)
            if not column.wraps:
                self._fit(at, column)

    def fill(
        self,
        headings: Sequence[str],
        rows: Sequence[Sequence[str]],
        wordy: Collection[int],
        flagged: Collection[int] = (),
        shared: Collection[int] = (),
    ) -> None:
        """Show rows of ready texts. The `wordy` columns are set left, and share the width with `shared`."""
        columns = [
            Column(title, [row[at] for row in rows], None, at not in wordy, at in wordy or at in shared)
            for at, title in enumerate(headings)
        ]
        self.forget_widths()
        self.set_listing(Listing(columns, flagged=flagged))

    def forget_widths(self) -> None:
        """Let the next listing's columns narrow too, as for another network."""
        self._fitted_px.clear()

    def make_filter(self) -> QLineEdit:
        """A field that keeps only the rows that hold the words typed into it."""
        field = QLineEdit(placeholderText="Filter", clearButtonEnabled=True)
        field.setAccessibleName(f"Filter: {self.accessibleName()}")
        field.setMaximumWidth(220)
        field.textChanged.connect(self.contents.set_filter)
        return field

    def copy(self, *, everything: bool = False) -> None:
        """Put the selected rows on the clipboard; failing those, all that are listed."""
        partly = self.isSortingEnabled() and not everything
        rows = (self.selected_rows if partly else []) or self.contents.rows
        QGuiApplication.clipboard().setText(self.listing.as_text(rows, "\t"))
        self.copied.emit(len(rows))

    def export(self) -> Export:
        """The listed rows as CSV."""
        return self.listing.export(f"the {self.accessibleName().lower()}", self.contents.rows)

    def _fit(self, at: int, column: Column) -> None:
        """A column only ever widens by itself, so that it keeps still in a replay, and as the user set it."""
        cells = ["0,000.00"] if column.digits is not None else map(str, column.values)
        longest, width_px = max(cells, key=len, default=""), self.fontMetrics().horizontalAdvance
        icon_px = _ICON_PX * bool(at == 0 and self.listing.flagged)
        needed_px = max(
            width_px(longest[:_WIDEST_CHARACTERS]) + icon_px, *map(width_px, column.title.split("\n"))
        )
        if needed_px > self._fitted_px.get(key := f"{at} {column.title}", 0):
            self._fitted_px[key] = needed_px
            self.horizontalHeader().resizeSection(at, needed_px + _CELL_MARGINS_PX)

    def _wrap_soon(self) -> None:
        if self.wordWrap():
            self._wrapping.start()

    def _wrap_rows_in_sight(self) -> None:
        """Give wrapped text its height. Doing so for all of a long table would hold up the window."""
        first, least_px = max(self.rowAt(0), 0), self.verticalHeader().defaultSectionSize()
        for row in range(
            first, min(first + _ROWS_WRAPPED_AT_ONCE, self.contents.rowCount()) * self.wordWrap()
        ):
            self.setRowHeight(row, max(self.sizeHintForRow(row) + 4, least_px))

    def _announce(self) -> None:
        if self.chosen_row >= 0:
            self.chosen.emit(self.chosen_row)

    def _enter(self, index: QModelIndex) -> None:
        if index.flags() & Qt.ItemFlag.ItemIsEditable:
            self.edit(index)
        elif index.isValid():
            self.entered_on.emit(self.row_at(index))
