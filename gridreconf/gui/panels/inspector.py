"""The state of the selected element, or failing that of the one under the pointer."""

import threading

from PySide6.QtWidgets import QFrame, QGridLayout

from gridreconf.gui.control import switching
from gridreconf.gui.control.element_actions import ElementActions
from gridreconf.gui.diagram import DiagramView
from gridreconf.gui.document import Document
from gridreconf.gui.panels.grid import TextGrid, breakable
from gridreconf.gui.readouts import facts
from gridreconf.gui.selection import Element
from gridreconf.gui.tasks import Task
from gridreconf.gui.widgets import ActionButton, Follower, Scrolled, button, column, holder, label, menu_text
from gridreconf.powerflow import FlowResult
from gridreconf.studies.exchange import Exchange, best_exchange, loop_of

_PAINTING_S = 0.05
_EMPTY = "Click a bus, switch or unit to see its state. Double-click a switch to operate it."


def _after_painting(
    result: FlowResult, branch_id: str, stop: threading.Event
) -> tuple[FlowResult, Exchange | None]:
    """The trial flows run much Python, which would slow the painting that comes first."""
    stop.wait(_PAINTING_S)
    return result, best_exchange(result, branch_id, stop)


class Inspector(Follower):
    def __init__(self, document: Document, view: DiagramView, actions: ElementActions) -> None:
        super().__init__(actions.changed, view.hovered)
        self._document, self._view = document, view
        self._drawn: tuple[Element | None, FlowResult | None] | None = None
        self._best: Exchange | None = None
        self._exchanges = Task(self)
        self._exchanges.succeeded.connect(self._show_exchange)
        self.heading, self.note = label("", "heading", wrap=True), label("", "muted", wrap=True)
        self.faults = label("", "alarm", wrap=True)
        self.facts = TextGrid(numbers=False)
        self.exchange = button("", self._make_exchange, "changes")
        self.exchange.setAccessibleName("Make the best exchange")
        self.buttons = {
            each: ActionButton(each)
            for each in (
                actions.operate,
                actions.lock,
                actions.add_unit,
                actions.edit_load,
                actions.edit_unit,
                actions.remove_unit,
            )
        }
        grid = QGridLayout()
        grid.setSpacing(4)
        for at, each in enumerate(self.buttons.values()):
            grid.addWidget(each, 0, at % 2)
        body = column(self.heading, self.note, self.faults, self.facts, self.exchange, grid, None, margin=10)
        rule = QFrame()
        rule.setFixedHeight(1)
        rule.setStyleSheet("background: palette(mid);")
        self.setLayout(column(rule, Scrolled(holder(body)), spacing=0))

    def refresh(self) -> None:
        document, result = self._document, self._document.shown
        scenario = result.scenario if result else document.scenario
        element = document.selection.current or self._view.hover
        element = element if element and facts.exists(scenario, element) else None
        for mirrored, each in self.buttons.items():
            each.setVisible(mirrored.isEnabled())
        if (element, result) == self._drawn:
            return
        self._drawn = element, result
        self._exchanges.cancel()
        self.exchange.hide()
        self.heading.setText(breakable(facts.title(scenario, element)) if element else "Inspector")
        elsewhere = "" if document.showing_present else "As on the diagram, not in the present state."
        self.note.setText(elsewhere if element else _EMPTY)
        self.faults.setText(breakable(" ".join(facts.faults(result, element))) if element and result else "")
        for remark in (self.note, self.faults):
            remark.setVisible(bool(remark.text()))
        lines = facts.facts(result, element) if element and result else []
        if element and result and element.kind == "branch" and self._can_exchange(result, element.id):
            lines.append(("Best exchange", "working it out…"))
            self._exchanges.start(lambda stop, _: _after_painting(result, element.id, stop))
        self.facts.set_rows(lines)

    def _can_exchange(self, result: FlowResult, branch_id: str) -> bool:
        return (
            branch_id in result.open
            and result.scenario.can_operate(branch_id)
            and bool(loop_of(result, branch_id))
        )

    def _show_exchange(self, found: tuple[FlowResult, Exchange | None]) -> None:
        result, best = found
        self._best = best
        self.facts.set_rows([*self.facts.rows[:-1], ("Best exchange", facts.exchange_sentence(result, best))])
        if best and self._document.showing_present and self._document.selection.current:
            wording = f"Close {best.to_close}, open {best.to_open}"
            self.exchange.setText(menu_text(wording) if len(wording) < 32 else "Make this exchange")
            self.exchange.show()

    def _make_exchange(self) -> None:
        if self._best:
            switching.exchange(self._document, self._best.to_close, self._best.to_open)
