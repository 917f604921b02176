"""The one open study, with its undo history and its power flows. Every view draws from here."""

import dataclasses
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeVar

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoStack

from gridreconf.gui.assessing import Assessor
from gridreconf.gui.history import UndoStep
from gridreconf.gui.selection import Selection
from gridreconf.gui.tasks import Task
from gridreconf.layout.geometry import Geometry
from gridreconf.model import InputError, Network, OpenSwitches, Proposal, Scenario, Study
from gridreconf.powerflow import FlowResult, power_flow
from gridreconf.search import Solution

if TYPE_CHECKING:
    from gridreconf.gui.diagram import HeatMap, Marks
    from gridreconf.reporting.figures import Tile

Found = TypeVar("Found")

_PROPOSAL_LABEL = "Proposal, not applied yet"
_IMPROVING_LABEL = "Proposal, still improving…"

_UNDO_STEPS = 500


@dataclass(frozen=True, eq=False)
class Preview:
    """A state other than the present one, shown under a label. `owner` is whoever put it up.

    Its `tiles`, if it has any, are the large figures that an audience sees beside it.
    """

    result: FlowResult
    label: str
    overlay: "HeatMap | Marks | None" = None
    animate_ms: int = 0
    owner: object = None
    tiles: "Sequence[Tile]" = ()


class Document(QObject):
    """An edit makes a new study, its scenario gives `result`, and its proposal gives `proposed`.

    A result is None until it is known: while the kernels load, or a large flow runs. `changed` follows
    every change of the study or the results, and `shown_changed` every change of what the diagram
    shows. `opened` comes before both when the history starts afresh. Others read its attributes,
    and change them only through its methods.

    For Live, the study may be on trial: shown, but no part of the history. While `awaiting` says why
    there is no proposal yet, no figures are shown, and the proposal is `improving` while its search goes on.
    """

    opened = Signal()
    changed = Signal()
    shown_changed = Signal()
    # The headroom and margin of the results in view have become known.
    assessed = Signal()
    history_changed = Signal()
    # The scenario before an edit, a trial or an undo. It comes before `changed`.
    edited = Signal(object)
    refused = Signal(str)
    informed = Signal(str)
    # A refusal, the name of its remedy, and a function that carries the remedy out.
    remedy_offered = Signal(str, str, object)
    # Likewise what was done, and a step that may follow.
    next_offered = Signal(str, str, object)
    # An Export to carry out, and the key of a page of the drawer to open.
    export_requested = Signal(object)
    page_requested = Signal(str)
    # An edit calls for a study, as a fault does for its restoration.
    study_wanted = Signal()

    def __init__(self, study: Study, parent: QObject | None = None, *, ready: bool = True) -> None:
        super().__init__(parent)
        self.study = study
        self.ready = ready
        self.result: FlowResult | None = None
        self.proposed: FlowResult | None = None
        self.preview: Preview | None = None
        self.solution: Solution | None = None
        self.applied: Proposal | None = None
        self.geometry: Geometry | None = None
        self.assumptions: tuple[str, ...] = ()
        self.selection = Selection(self)
        self.undo_stack = QUndoStack(self)
        self.undo_stack.setUndoLimit(_UNDO_STEPS)
        self.undo_stack.indexChanged.connect(self.history_changed)
        self.awaiting = ""
        self.improving = False
        self._before_trial: Study | None = None
        self._last_shown: FlowResult | None = None
        self._gesture: object = None
        self._editing = False
        self._findings: dict[object, object] = {}
        self._preview_next_proposal = False
        self.assessor = Assessor(lambda: (self.shown, self.current_proposal, self.result), self)
        self.assessor.done.connect(self.assessed)
        self.shown_changed.connect(self.assessor.follow)
        self._flows = Task(self)
        self._flows.succeeded.connect(self._take_flows)
        self._solve()

    @property
    def scenario(self) -> Scenario:
        return self.study.scenario

    @property
    def network(self) -> Network:
        return self.study.scenario.network

    @property
    def shown(self) -> FlowResult | None:
        """What the diagram shows: the preview if there is one, else the present state."""
        return self.preview.result if self.preview else None if self.awaiting else self.result

    @property
    def sketch(self) -> tuple[Scenario, FlowResult | None]:
        """What to draw while there are no figures; and, so that Live's picture keeps still, the last flow."""
        last = self._last_shown
        if self.awaiting and last and last.scenario.network is self.network:
            return self.scenario.replace(open=last.scenario.open), last
        return self.scenario, None

    @property
    def committed(self) -> Study:
        """The study as the history has it."""
        return self._before_trial or self.study

    @property
    def on_trial(self) -> bool:
        return self._before_trial is not None

    @property
    def unsettled(self) -> bool:
        """Whether Live is about to show something else, so that views should keep still."""
        return bool(self.awaiting) or self.improving or self.on_trial

    @property
    def proposal_stale(self) -> bool:
        return self.study.proposal is not None and self.study.proposal.basis != self.scenario

    @property
    def current_proposal(self) -> FlowResult | None:
        """The flow of the proposal, unless that is stale."""
        return None if self.proposal_stale else self.proposed

    @property
    def proposal_in_hand(self) -> Proposal | None:
        """The proposal for the present scenario, or else the one that has just been applied."""
        if self.study.proposal:
            return None if self.proposal_stale else self.study.proposal
        return self.applied if self.applied and self.applied.scenario == self.scenario else None

    @property
    def change_in_hand(self) -> Proposal | None:
        """What there is an order for: a proposal in hand, or else the switching that was done by hand."""
        scenario, began = self.scenario, self.study.switched_from
        if began is None or self.proposal_in_hand:
            return self.proposal_in_hand
        locked = scenario.locked - (began.open ^ scenario.open)
        basis = scenario.replace(open=began.open, open_ends=began.open_ends, locked=locked)
        return Proposal(basis, scenario.open, self.study.options)

    @property
    def showing_present(self) -> bool:
        return self.preview.result.scenario == self.scenario if self.preview else not self.awaiting

    @property
    def showing_proposal(self) -> bool:
        return self.preview is not None and self.preview.owner is self

    def set_ready(self) -> None:
        """The flow kernels are loaded, so results can be had from now on."""
        self.ready = True
        self._solve()

    def set_geometry(self, geometry: Geometry) -> None:
        """Keep where the diagram draws things, for the exports."""
        self.geometry = geometry

    def set_finding(self, study: object, value: object) -> None:
        """Keep what a study has found for the present inputs. None withdraws it."""
        self._findings[study] = value

    def finding(self, kind: type[Found]) -> Found | None:
        """The current answer of the study that gives that type, if it has one."""
        return next((value for value in self._findings.values() if isinstance(value, kind)), None)

    def open(self, study: Study, assumptions: tuple[str, ...] = ()) -> None:
        """Start afresh with another study."""
        self.selection.select(None)
        self.study, self.assumptions = study, assumptions
        self.result = self.proposed = self.preview = self.solution = self.applied = self.geometry = None
        self._before_trial = self._last_shown = None
        self._preview_next_proposal, self.awaiting, self.improving = False, "", False
        self.undo_stack.clear()
        self._editing = True
        self.opened.emit()
        self._editing = False
        self._solve()

    def commit(self, label: str, study: Study, *, merge: bool = False) -> None:
        """One undoable step. With `merge`, quick steps of one label count as one."""
        if self.on_trial and [*map(id, study.scenario.generators)] == [*map(id, self.scenario.generators)]:
            # Only a drop makes the held unit anew. An edit of something else must not leave it there.
            kept = self.committed
            scenario = study.scenario.replace(generators=kept.scenario.generators)
            proposal = kept.proposal if study.proposal is self.study.proposal else study.proposal
            study = dataclasses.replace(study, scenario=scenario, proposal=proposal)
        elif self.on_trial and study.scenario == self.scenario:
            study = dataclasses.replace(study, scenario=self.scenario)  # Its flows and its search hold good.
        if study != self.committed:
            self.undo_stack.push(UndoStep(label, self._swap, study, merge, self._gesture))
        else:
            self.end_trial()

    def set_gesture(self, held: bool) -> None:
        """While a slider is held, its edits merge into one step however long the hand rests."""
        self._gesture = object() if held else None

    def try_out(self, scenario: Scenario) -> None:
        """Show that scenario until it is committed, or the trial ends."""
        if scenario == self.committed.scenario:
            self.end_trial()
        elif scenario != self.scenario:
            self._before_trial = self.committed
            self._show(dataclasses.replace(self.study, scenario=scenario))

    def end_trial(self) -> None:
        if self._before_trial:
            self._swap(self._before_trial)

    def await_proposal(self, reason: str) -> None:
        """Withhold the figures until `offer_proposal` or `stop_awaiting`."""
        self._last_shown = self.shown or self._last_shown
        self.awaiting, self.improving, self.preview = reason, False, None
        self._announce()

    def offer_proposal(self, result: FlowResult, solution: Solution | None, animate_ms: int) -> None:
        """Make Live's answer the proposal, with no undo step. With no `solution`, it is still improving."""
        options = solution.options if solution else dataclasses.replace(self.study.options, method="fast")
        proposal = Proposal(self.scenario, result.scenario.open, options)
        if proposal != self.study.proposal:
            self.study = dataclasses.replace(self.study, proposal=proposal)
        label = _PROPOSAL_LABEL if solution else _IMPROVING_LABEL
        if self.showing_proposal or (self.awaiting and not self.preview):
            self.preview = Preview(result, label, None, animate_ms, self)
        self.proposed, self.solution, self.awaiting, self.improving = result, solution, "", solution is None
        if self._flows.running:
            self._solve()
        else:
            self._announce()

    def stop_awaiting(self) -> None:
        """No answer, or no better one, is coming."""
        if self.awaiting or self.improving:
            self.awaiting, self.improving = "", False
            if self.preview and self.showing_proposal:
                self.preview = dataclasses.replace(self.preview, label=_PROPOSAL_LABEL)
            self._announce()

    def edit(self, label: str, *, merge: bool = False, **changes: Any) -> bool:
        """Change fields of the scenario. Bad values change nothing and are reported by `refused`."""
        try:
            scenario = self.scenario.replace(**changes)
        except InputError as error:
            self.refused.emit(str(error))
            return False
        return self.edit_study(label, merge=merge, scenario=scenario)

    def edit_study(self, label: str, *, merge: bool = False, **changes: Any) -> bool:
        """Change fields of the study, likewise."""
        try:
            study = dataclasses.replace(self.study, **changes)
        except InputError as error:
            self.refused.emit(str(error))
            return False
        self.commit(label, study, merge=merge)
        return True

    @contextmanager
    def one_step(self, label: str) -> Iterator[None]:
        """The edits made within are undone together."""
        self.undo_stack.beginMacro(label)
        try:
            yield
        finally:
            self.undo_stack.endMacro()

    def take_solution(self, solution: Solution) -> None:
        """Make a search's answer the proposal, and keep its record for the notes and the report."""
        self.solution = solution
        self.edit_study("Run the search", proposal=solution.proposal)

    def forget_solution(self) -> None:
        """A new run begins, whose record takes the last one's place."""
        self.solution = None

    def propose(self, result: FlowResult, label: str = "Choose a proposal") -> None:
        """Offer that result's switch states as the proposal for the present scenario, and show them."""
        self.edit_study(label, proposal=Proposal(self.scenario, result.scenario.open, self.study.options))
        self.show_proposal()

    def suggest(self, proposal: Proposal) -> None:
        """Make a study's own choice the proposal. The user did nothing, so there is no undo step."""
        self._show(dataclasses.replace(self.study, proposal=proposal))

    def switch(self, label: str, scenario: Scenario, *, afresh: bool = False, **changes: Any) -> None:
        """Operate switches by hand. Their order begins where such switching began, or else `afresh`."""
        began = self.study.switched_from
        if afresh or began is None:
            began = OpenSwitches(self.scenario.open, self.scenario.open_ends)
        self.applied = None
        self.edit_study(
            label, scenario=scenario, switched_from=None if began.open == scenario.open else began, **changes
        )

    def apply_proposal(self) -> None:
        if self.study.proposal and not (self.proposal_stale or self.on_trial):
            self.applied = self.study.proposal
            self.edit_study(
                "Apply the proposal", scenario=self.applied.scenario, proposal=None, switched_from=None
            )
            self.clear_preview()

    def discard_proposal(self) -> None:
        self.edit_study("Discard the proposal", proposal=None)

    def show_proposal(self, animate_ms: int = 0) -> None:
        if self.study.proposal and not self.proposal_stale:
            self._preview_next_proposal = self.proposed is None
            if self.proposed:
                label = _IMPROVING_LABEL if self.improving else _PROPOSAL_LABEL
                self.show_preview(self.proposed, label, animate_ms=animate_ms, owner=self)

    def show_preview(
        self,
        result: FlowResult,
        label: str,
        overlay: "HeatMap | Marks | None" = None,
        *,
        animate_ms: int = 0,
        owner: object = None,
        tiles: "Sequence[Tile]" = (),
    ) -> None:
        """Show another state of this network, until it is cleared or the scenario or proposal changes."""
        self.preview = Preview(result, label, overlay, animate_ms, owner, tiles)
        self._preview_next_proposal = False
        self.shown_changed.emit()

    def clear_preview(self, owner: object = None) -> None:
        """Back to the present state; with an `owner`, only if the preview is that owner's."""
        if owner is None:
            self._preview_next_proposal = False
        if self.preview and (owner is None or self.preview.owner is owner):
            self.preview = None
            self.shown_changed.emit()

    def _swap(self, study: Study) -> Study:
        """Make that the committed study, and give the one that was."""
        old, self._before_trial = self.committed, None
        self._show(study)
        return old

    def _show(self, study: Study) -> None:
        self._last_shown = self.shown or self._last_shown
        old, self.study = self.study, study
        if study.scenario is not old.scenario:
            self.result = self.preview = None
            chosen = self.selection.current
            if (
                chosen
                and chosen.kind == "unit"
                and len(self.scenario.generators) != len(old.scenario.generators)
            ):
                self.selection.select(None)
        if study.proposal is not old.proposal:
            self.proposed = None
            if self.showing_proposal or study.proposal is None:
                self.preview = None
        self._preview_next_proposal = False
        if study.scenario is not old.scenario or study.proposal is not old.proposal:
            self._editing = True
            self.edited.emit(old.scenario)
            self._editing = False
        self._solve()

    def _solve(self) -> None:
        study, result, proposed = self.study, self.result, self.proposed

        def flows(*_: object) -> tuple[FlowResult, FlowResult | None]:
            after = proposed or (power_flow(study.proposal.scenario) if study.proposal else None)
            return result or power_flow(study.scenario), after

        if self.ready:
            self._flows.start_briefly(flows)
        if not self.ready or self._flows.running:
            self._announce()

    def _take_flows(self, flows: tuple[FlowResult, FlowResult | None]) -> None:
        self.result, self.proposed = flows
        if self._preview_next_proposal and self.proposed:
            self.preview = Preview(self.proposed, _PROPOSAL_LABEL, owner=self)
            self._preview_next_proposal = False
        self._announce()

    def _announce(self) -> None:
        """What those who hear of an edit do to the document is announced with it."""
        if not self._editing:
            self.changed.emit()
            self.shown_changed.emit()
