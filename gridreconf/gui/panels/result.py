"""The present state's figures, and beside them those of the proposal, with Apply and Discard."""

from PySide6.QtCore import QObject, Signal

from gridreconf.gui.control.running import Runner
from gridreconf.gui.document import Document
from gridreconf.gui.panels.grid import TextGrid, breakable
from gridreconf.gui.readouts.captions import limits_summary
from gridreconf.gui.theme import set_role
from gridreconf.gui.widgets import (
    ActionButton,
    Follower,
    Scrolled,
    action,
    button,
    column,
    holder,
    label,
    row,
)
from gridreconf.model import text
from gridreconf.powerflow import FlowResult
from gridreconf.studies import figures

_MOST_SWITCHES_LISTED = 24
_MOST_UNITS_LISTED = 7
_STALE = "Stale proposal: the scenario has changed since it was found. Run again."


class ProposalActions(QObject):
    def __init__(self, document: Document, runner: Runner) -> None:
        super().__init__(runner)
        self._document, self._runner = document, runner
        self.apply = action(self, "&Apply", document.apply_proposal, "apply", "Ctrl+Return")
        self.discard = action(self, "&Discard", document.discard_proposal, "discard")
        document.changed.connect(self._update)
        runner.changed.connect(self._update)
        self._update()

    def _update(self) -> None:
        offered = self._document.study.proposal is not None and not self._runner.searching
        self.apply.setEnabled(offered and not self._document.proposal_stale)
        self.discard.setEnabled(offered)


class ResultPanel(Follower):
    order_requested = Signal()

    def __init__(self, document: Document, runner: Runner) -> None:
        super().__init__(document.changed, runner.changed)
        self._document, self._runner = document, runner
        self._drawn: object = None
        self.proposal_actions = ProposalActions(document, runner)
        self.heading, self.verdict = label("", "heading"), label(wrap=True)
        self.figures, self.switches = TextGrid(numbers=True), TextGrid(numbers=False)
        self.notes = label("", "muted", wrap=True)
        self.apply = ActionButton(self.proposal_actions.apply, primary_icon="apply")
        self.discard = ActionButton(self.proposal_actions.discard)
        self.order = button(
            "Switching order", self.order_requested.emit, "order", "The steps, each one checked"
        )
        self._buttons = holder(
            column(row(self.apply, self.discard, spacing=4), self.order, margin=10, spacing=4)
        )
        body = column(
            self.heading, self.verdict, self.figures, self.switches, self.notes, None, margin=10, spacing=8
        )
        self.setLayout(column(Scrolled(holder(body)), self._buttons, spacing=0))

    def refresh(self) -> None:
        document, searching = self._document, self._runner.searching
        state = (document.study.proposal, document.result, document.proposed, document.solution, searching)
        if state == self._drawn:
            return
        self._drawn = state
        after = None if searching else document.proposed
        self._buttons.setVisible(after is not None)
        self.order.setEnabled(not document.proposal_stale)
        if after and document.result and not document.proposal_stale:
            self._show_proposal(document.result, after)
            return
        self._show_present(document.result)
        if after:
            self._say("Present state", _STALE, "warning", "")

    def _say(self, heading: str, verdict: str, role: str, notes: str) -> None:
        self.heading.setText(heading)
        self.verdict.setText(breakable(verdict))
        set_role(self.verdict, role)
        self.notes.setText(breakable(notes))

    def _show_present(self, result: FlowResult | None) -> None:
        self.switches.set_rows([])
        searching = self._runner.searching
        dead = bool(result and result.topology.dead_sections)
        aim = "restore what the limits allow" if dead else "search for better switch settings"
        hint = "Searching…" if searching else f"Press Run to {aim}."
        if result is None:
            self._say("Present state", "Waiting for the power flow…", "muted", "")
            self.figures.set_rows([])
        else:
            self._say("Present state", limits_summary(result), _role(result), hint)
            self.figures.set_rows(_rows(result))

    def _show_proposal(self, before: FlowResult, after: FlowResult) -> None:
        self._list_switches(before.open, after)
        self.figures.set_rows([("", "Before", "After"), *_rows(before, after)])
        self._say("Proposal", _verdict(before, after), _role(after), self._notes(after))

    def _list_switches(self, was_open: frozenset[str], after: FlowResult) -> None:
        network = after.scenario.network
        groups = (("Close", was_open - after.open), ("Open", after.open - was_open))
        lists = [
            (verb, text.listed(network.in_order(ids), _MOST_SWITCHES_LISTED)) for verb, ids in groups if ids
        ]
        self.switches.set_rows([("Operations", f"{len(was_open ^ after.open):,}"), *lists])

    def _notes(self, after: FlowResult) -> str:
        solution = self._document.solution
        if solution is None or solution.after.scenario != after.scenario:
            return ""
        how = "Stopped after" if solution.stopped else "Searched for"
        options = solution.options
        run = f"{how} {solution.search_seconds:.2f} s, {options.method} method, seed {options.seed}."
        return "\n".join([*solution.notes, run])


def _role(result: FlowResult) -> str:
    """Load shed after an outage breaks no limit, but is no cause for green."""
    if not result.feasible:
        return "alarm"
    return "warning" if result.topology.dead_sections else "good"


def _verdict(before: FlowResult, after: FlowResult) -> str:
    if not after.converged:
        return f"Infeasible. {after.violations[0].message}"
    if not after.feasible:
        worst = " ".join(each.message for each in after.violations[:2])
        return f"Infeasible: nothing within limits was found. {limits_summary(after)} {worst}"
    if before.open == after.open:
        return f"Nothing better than the present state was found. {limits_summary(after)}"
    return f"{figures.gain_sentence(before, after)} {limits_summary(after)}".lstrip()


def _rows(*results: FlowResult) -> list[tuple[str, ...]]:
    shown = (*figures.that_matter(*results), *figures.of_units(*results, most=_MOST_UNITS_LISTED))
    return [(figure.heading, *map(figure.number, results)) for figure in shown]
