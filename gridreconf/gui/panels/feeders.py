"""The table of feeders and islands, before and after a proposal. A click on a row shows that one alone."""

import math
from collections.abc import Callable, Sequence
from operator import attrgetter

import numpy as np
from PySide6.QtCore import QPoint, Qt

from gridreconf.gui.control.element_actions import ElementActions
from gridreconf.gui.control.focus import Focus
from gridreconf.gui.control.present import PresentState
from gridreconf.gui.document import Document
from gridreconf.gui.panels.table import TablePanel
from gridreconf.gui.table import Column, Listing
from gridreconf.model import Scenario, text
from gridreconf.powerflow import FlowResult
from gridreconf.reporting import figures
from gridreconf.reporting.feeders import Feeder, feeders_of

_LOWEST, _CURRENT = figures.LOWEST_VOLTAGE, "Current (A)"
# The heading, digits and value of each figure. Those by which a feeder is judged come first.
_FIGURES: tuple[tuple[str, int, Callable[[Feeder], float]], ...] = (
    (_LOWEST.heading, _LOWEST.digits, attrgetter("min_voltage_pu")),
    (figures.WORST_LOADING.heading, figures.WORST_LOADING.digits, lambda each: 100 * each.worst_loading),
    (_CURRENT, 1, attrgetter("current_a")),
    (figures.LOSSES.heading, figures.LOSSES.digits, attrgetter("loss_kw")),
    (figures.LOAD.heading, figures.LOAD.digits, attrgetter("load_kw")),
    ("Generation (kW)", figures.DG_USED.digits, attrgetter("generation_kw")),
    ("Buses", 0, attrgetter("buses")),
    ("Ties", 0, attrgetter("ties")),
)


def _states(document: Document) -> list[FlowResult]:
    """The present state and the proposal; without a proposal, the state on show."""
    before, after = document.result, document.current_proposal
    return [before, after] if before and after else [document.shown] if document.shown else []


def feeders(document: Document) -> Listing:
    """A row for each feeder or island of either state. Its id is that of the feeder's first bus.

    A network without ratings has no column of loadings.
    """
    states = [{each.name: each for each in feeders_of(state).values()} for state in _states(document)]
    rows = list({name: each for state in states for name, each in state.items()}.values())
    columns = [Column("Feeder", [each.name for each in rows])]
    rated = any(figures.WORST_LOADING.matters(state) for state in _states(document))
    for heading, digits, value in _FIGURES:
        if heading == figures.WORST_LOADING.heading and not rated:
            continue
        for state, title in zip(states or [{}], _titles(heading, len(states)), strict=True):
            values = [value(state[each.name]) if each.name in state else math.nan for each in rows]
            columns.append(Column(title, np.array(values, np.float64), digits))
        if heading == _CURRENT:
            columns += _measured(document.scenario, rows)
    columns += [
        Column("Head branch", [each.head_branch or text.DASH for each in rows], figures=True),
        Column("Substation", [each.substation or text.DASH for each in rows], figures=True),
    ]
    alarming = {at for at, each in enumerate(rows) if each.violations and each.name in states[-1]}
    return Listing(columns, ["feeder"] * len(rows), [each.head for each in rows], alarming)


def _measured(scenario: Scenario, rows: Sequence[Feeder]) -> list[Column]:
    """The current that was measured at each head, to be typed in; and the factor that it gave the loads."""
    known = {each.branch: each for each in scenario.measurements}
    found = [known.get(each.head_branch or "") for each in rows]
    currents = np.array([each.current_a if each else math.nan for each in found], np.float64)
    factors = np.array([each.factor if each else math.nan for each in found], np.float64)
    return [Column("Measured (A)", currents, 1, typed=True), Column("Load factor", factors, 3)]


def _titles(heading: str, states: int) -> list[str]:
    return [f"{heading}\nbefore", f"{heading}\nafter"] if states > 1 else [heading]


class FeedersPanel(TablePanel):
    """It starts sorted with the lowest voltage first."""

    def __init__(
        self, document: Document, actions: ElementActions, focus: Focus, present: PresentState
    ) -> None:
        super().__init__(document, actions, feeders, "feeders")
        self._focus, self._present = focus, present
        self.view.contents.typed.connect(self._measure)
        self.view.sortByColumn(1, Qt.SortOrder.AscendingOrder)
        focus.changed.connect(self._follow_selection)

    def _remark(self) -> str:
        both = len(_states(self._document)) > 1
        return (
            f"{'Before and after the proposal. ' if both else ''}Click one to show it alone, "
            "or type its measured current."
        )

    def _measure(self, at: int, typed: str) -> None:
        present, head = self._document.result, self.view.listing.ids[at]
        feeder = feeders_of(present).get(self._document.network.bus_index[head]) if present else None
        if feeder and feeder.head_branch:
            self._present.measure(feeder.head_branch, typed)
        else:
            self._document.refused.emit(
                "A current can be entered only for a feeder that a substation supplies now."
            )

    def _select(self, at: int) -> None:
        if not self._following and at >= 0:
            self._activate(at)

    def _activate(self, at: int) -> None:
        """Show the selected rows. One that the state on show lacks is drawn as it will be."""
        view, listing = self.view, self.view.listing
        rows = {at, *map(view.row_at, view.selectionModel().selectedRows())}
        name, states = listing.columns[0].cell(at), (self._document.shown, *_states(self._document))
        having = (one for one in states if one and name in (each.name for each in feeders_of(one).values()))
        self._focus.show_feeders([listing.ids[row] for row in rows], next(having, None))

    def _follow_selection(self) -> None:
        view, heads, ids = self.view, self._focus.place.heads, list(self.view.listing.ids)
        chosen = {ids[view.row_at(index)] for index in view.selectionModel().selectedRows()}
        if not (view.hasFocus() and chosen and (chosen <= set(heads) or len(chosen) > 1)):
            self._following = True
            view.choose(ids.index(heads[0]) if len(heads) == 1 and heads[0] in ids else -1)
            self._following = False

    def _pop_up(self, where: QPoint) -> None:
        """A right-click chooses the row, as a left one does."""
