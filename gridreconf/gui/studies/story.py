"""A fault told as a story, for an audience: each scene is a state on the diagram, under a caption."""

import threading
from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QTimer
from PySide6.QtGui import QHideEvent, QShowEvent

from gridreconf.gui.control import faulting
from gridreconf.gui.diagram import Marks
from gridreconf.gui.document import Document
from gridreconf.gui.studies.panel import Panel
from gridreconf.gui.table import Column, Listing, TableView
from gridreconf.gui.tasks import Job
from gridreconf.gui.theme import icon
from gridreconf.gui.widgets import action, button, icon_button
from gridreconf.model import Proposal, Scenario, SwitchingLimits
from gridreconf.model.options import Effort
from gridreconf.reporting.order import plan_for
from gridreconf.reporting.restoration.story import Scene, story
from gridreconf.restoration.restoring import restore, with_crew

Inputs = tuple[Scenario, Proposal | None, SwitchingLimits]

# Long enough to read a caption aloud.
SCENE_MS = 3500


def _scenes(inputs: Inputs, stop: threading.Event, _: Callable[[float], None]) -> list[Scene]:
    """The story of the option that was picked, or else of the best. Any crew's stage follows."""
    basis, proposal, limits = inputs
    efforts: tuple[Effort, ...] = ("quick", "normal")
    for effort in efforts:
        found = restore(basis, effort=effort, staged=False, stop=stop)
        picked = [each for each in found.options if proposal and each.is_state(proposal.scenario)]
        if picked or found.settled:
            break
    option = picked[0] if picked else found.best
    plans = [plan_for(found.proposal(option), limits, stop=stop)]
    if basis.awaits_crew:
        crew = with_crew(found, option, "normal", stop)
        if crew.best.operations or crew.best.to_start:
            option = crew.best
            plans.append(plan_for(crew.proposal(option), limits, stop=stop))
    return story(found, option, plans)


class StoryPanel(Panel[Inputs, list[Scene]]):
    """It plays by itself as soon as it has a story, and whenever it comes on show."""

    automatic = transient = True
    working = "Finding what can be restored…"

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._timer = QTimer(self, interval=SCENE_MS)
        self._timer.timeout.connect(self._advance_story)
        self.table = TableView("Story of the fault")
        self.table.horizontalHeader().hide()
        self.table.chosen.connect(self._show_scene)
        self.table.pressed.connect(lambda _: self._set_playing(False))
        self.play = button("Play", self._toggle, "play", primary=True)
        self.back = icon_button("step-back", "Previous scene (Page Up)", partial(self._step_by, -1))
        self.forward = icon_button("step-forward", "Next scene (Page Down)", partial(self._step_by, 1))
        self.clear = button("Clear the fault", lambda: faulting.clear_faults(document), "reset")
        for keys, count in (("PgUp", -1), ("PgDown", 1)):  # The keys that a presenter's remote control sends.
            self.addAction(action(self, keys, partial(self._step_by, count), shortcut=keys))
        self.assemble([self.play, self.back, self.forward], [self.clear], self.table)
        self.export.hide()

    def inputs(self) -> Inputs | None:
        document, basis = self.document, faulting.faulted_basis(self.document)
        return (basis, document.proposal_in_hand, document.study.switching_limits) if basis else None

    def work(self, inputs: Inputs) -> Job:
        return partial(_scenes, inputs)

    def advice(self) -> str:
        return "Right-click a branch and choose “Fault here”, to see supply lost and restored."

    def present(self, value: list[Scene]) -> None:
        headings, captions = [each.heading for each in value], [each.caption for each in value]
        self.table.set_listing(Listing([Column("Scene", headings), Column("Caption", captions, wraps=True)]))
        self._begin()

    def update_controls(self) -> None:
        scenes, at = self.current, self.table.chosen_row
        if scenes is None:
            self._timer.stop()
        self.play.setText("Pause" if self._timer.isActive() else "Play")
        self.play.setIcon(icon("pause" if self._timer.isActive() else "play", "on_accent"))
        self.play.setEnabled(scenes is not None)
        self.back.setEnabled(scenes is not None and at > 0)
        self.forward.setEnabled(scenes is not None and at < len(scenes) - 1)
        self.clear.setEnabled(bool(self.document.scenario.faults - self.document.scenario.work))

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        if not event.spontaneous():
            self._begin()

    def hideEvent(self, event: QHideEvent) -> None:
        super().hideEvent(event)
        self._set_playing(False)

    def _begin(self) -> None:
        if self.current and self.isVisible():
            self.table.clearSelection()
            self.table.selectRow(0)
            self._set_playing(True)

    def _set_playing(self, playing: bool) -> None:
        if playing:
            self._timer.start()
        else:
            self._timer.stop()
        self.refresh()

    def _toggle(self) -> None:
        if self._timer.isActive() or self.forward.isEnabled():
            self._set_playing(not self._timer.isActive())
        else:
            self._begin()

    def _advance_story(self) -> None:
        self.table.selectRow(self.table.chosen_row + 1)
        if not self.forward.isEnabled():
            self._set_playing(False)

    def _step_by(self, count: int) -> None:
        self._set_playing(False)
        self.table.selectRow(self.table.chosen_row + count)

    def _show_scene(self, at: int) -> None:
        if scenes := self.current:
            scene = scenes[at]
            self.show_state(
                scene.result, f"{scene.heading}\n{scene.caption}", Marks(scene.tags, follow=True), scene.tiles
            )
            self.refresh()
