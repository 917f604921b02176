"""The present state's figures, and beside them those of the proposal, with Apply and Discard."""

from PySide6.QtCore import QObject, Signal

from gridreconf.gui.control.running import Runner
from gridreconf.gui.document import Document
from gridreconf.gui.panels.grid import TextGrid, breakable
from gridreconf.gui.panels.shortcut import ShortcutOffer
from gridreconf.gui.remedies import REMEDIES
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
from gridreconf.reporting import figures
from gridreconf.reporting.limits import caveats
from gridreconf.reporting.notes import solution_notes
from gridreconf.reporting.verdict import ROBUST_MARGIN_PCT, Verdict, standing, verdict

_MOST_SWITCHES_LISTED = 24
_MOST_UNITS_LISTED = 7
_STALE = Verdict("Stale proposal: the scenario has changed since it was found. Run again.", "warning")
_WAITING = Verdict("Waiting for the power flow…", "pending")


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
    """From the top: the verdict, what is offered beside it, the figures, the switches and the notes."""

    order_requested = Signal()

    def __init__(self, document: Document, runner: Runner) -> None:
        super().__init__(document.changed, document.assessed, runner.changed)
        self._document, self._runner = document, runner
        self._drawn: object = None
        self.proposal_actions = ProposalActions(document, runner)
        self.heading, self.verdict = label("", "heading"), label(wrap=True)
        self.robust = button(
            f"Search with a {ROBUST_MARGIN_PCT:g}% margin",
            self._search_with_margin,
            "run",
            f"Search again for an answer that also holds with {ROBUST_MARGIN_PCT:g}% more or less load",
        )
        self.shortcut = ShortcutOffer(document, runner)
        self.caveats = label("", "muted", wrap=True)
        self._top = holder(column(self.verdict, self.caveats, self.robust, self.shortcut, None, spacing=8))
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
        parts = (self.heading, self._top, self.figures, self.switches)
        body = column(*parts, self.notes, None, margin=10, spacing=8)
        self.setLayout(column(Scrolled(holder(body)), self._buttons, spacing=0))

    def refresh(self) -> None:
        document, searching = self._document, self._runner.searching
        flows, study = (document.result, document.proposed), document.study
        known = [each.assessed for each in flows if each]
        live = document.awaiting, document.improving, document.unsettled
        state = (
            study.proposal,
            study.switched_from,
            study.energy_price,
            flows,
            known,
            document.solution,
            searching,
            live,
        )
        if state == self._drawn:
            return
        self._drawn = state
        if document.awaiting:
            self._show_awaited(document.awaiting)
            return
        after = None if searching else document.proposed
        self._buttons.setVisible(after is not None or study.switched_from is not None)
        for each in (self.apply, self.discard):
            each.setVisible(after is not None)
        self.order.setEnabled(not document.proposal_stale or study.switched_from is not None)
        if after and document.result and not document.proposal_stale:
            self._show_proposal(document.result, after)
            return
        self._show_present(document.result)
        if after:
            self._say("Present state", _STALE, "")

    def _say(self, heading: str, said: Verdict, notes: str) -> None:
        """Until the verdict is final it is neither green nor amber, and the figures below it keep still."""
        searching, top = self._runner.searching, self._top
        final = said.level != "pending" and not self._document.unsettled
        kept_px = max(top.minimumHeight(), top.heightForWidth(top.width()))
        top.setMinimumHeight(0 if final or searching else kept_px)
        self.heading.setText(heading)
        self.verdict.setText(breakable(said.text))
        self.caveats.setText(" ".join(caveats(self._document.scenario)))
        self.caveats.setVisible(bool(self.caveats.text()))
        set_role(self.verdict, said.level if final or said.level == "alarm" else "pending")
        may_widen = self._document.scenario.margin_pct < ROBUST_MARGIN_PCT and not searching
        self.robust.setVisible(final and said.fragile and may_widen)
        self.notes.setText(breakable(notes))

    def _search_with_margin(self) -> None:
        self._document.edit("Ask for a margin", margin_pct=ROBUST_MARGIN_PCT)
        if self._document.scenario.faults or self._document.study.work:  # Their options follow by themselves.
            self._document.study_wanted.emit()
        else:
            self._runner.run()

    def _show_awaited(self, why: str) -> None:
        """Until Live answers, the rows and buttons keep their places, with no number in them."""
        for grid in (self.figures, self.switches):
            grid.set_rows(
                [(name, *(text.DASH if name else each for each in rest)) for name, *rest in grid.rows]
            )
        self.order.setEnabled(False)
        self._say("Proposal", Verdict(why, "pending"), "")

    def _show_present(self, result: FlowResult | None) -> None:
        self.switches.set_rows([])
        self.figures.set_rows(self._rows(result) if result else [])
        if result is None:
            self._say("Present state", _WAITING, "")
            return
        dead = bool(result.topology.dead_sections)
        aim = "restore what the limits allow" if dead else "search for better switch settings"
        hint = "Searching…" if self._runner.searching else f"Press Run to {aim}."
        if result.scenario.faults and not result.scenario.plans_work and not self._runner.searching:
            hint = "The study Restoration has the options for bringing supply back."
        self._say("Present state", standing(result, wait=False), hint)

    def _show_proposal(self, before: FlowResult, after: FlowResult) -> None:
        self._list_switches(before, after)
        self.figures.set_rows([("", "Before", "After"), *self._rows(before, after)])
        price, run_notes = self._document.study.energy_price, self._notes(after)
        said = verdict(before, after, price, wait=False, searched=bool(run_notes))
        self._say("Proposal" + (", still improving…" if self._document.improving else ""), said, run_notes)

    def _rows(self, *results: FlowResult) -> list[tuple[str, ...]]:
        shown = figures.that_matter(*results, among=figures.with_money(self._document.study.energy_price))
        shown += figures.of_units(*results, most=_MOST_UNITS_LISTED)
        return [(figure.heading, *map(figure.if_known().number, results)) for figure in shown]

    def _list_switches(self, before: FlowResult, after: FlowResult) -> None:
        network, was_open, isolating = after.scenario.network, before.open, frozenset[str]()
        if after.scenario.work - before.scenario.work:
            was_open, isolating = (
                was_open | after.scenario.held_open,
                after.scenario.isolation.switches - was_open,
            )
        groups = (
            ("Close", was_open - after.open),
            ("Open", after.open - was_open),
            ("Isolate at", isolating),
        )
        lists = [
            (verb, text.listed(network.in_order(ids), _MOST_SWITCHES_LISTED)) for verb, ids in groups if ids
        ]
        self.switches.set_rows([("Operations", f"{len(was_open ^ after.open):,}"), *lists])

    def _notes(self, after: FlowResult) -> str:
        solution = self._document.solution
        if solution is None or solution.proposal.scenario != after.scenario:
            return ""
        how = "Stopped after" if solution.stopped else "Searched for"
        options = solution.options
        run = f"{how} {solution.search_seconds:.2f} s, {options.method} method, seed {options.seed}."
        return "\n".join([*solution_notes(solution, REMEDIES), run])
