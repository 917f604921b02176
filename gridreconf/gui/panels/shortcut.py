"""The offer of a few operations that give most of a proposal's gain."""

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QFrame

from gridreconf.gui.control.running import Runner
from gridreconf.gui.document import Document
from gridreconf.gui.tasks import Task
from gridreconf.gui.theme import set_role
from gridreconf.gui.widgets import button, column, label
from gridreconf.reporting.verdict import shortcut_sentence
from gridreconf.search import Solution
from gridreconf.studies.operations import Shortcut, few_operations

# The main answer gets on show first, and one that is replaced at once starts no more searches.
_AFTER_MS = 400


class ShortcutOffer(QFrame):
    """Looks for one in the background while a search's answer is the proposal, and is hidden without one."""

    def __init__(self, document: Document, runner: Runner) -> None:
        super().__init__()
        self._document, self._runner = document, runner
        self._asked: Solution | None = None
        self._found: tuple[Solution, Shortcut | None] | None = None
        self._task = Task(self)
        self._task.succeeded.connect(self._take)
        self._soon = QTimer(self, singleShot=True, interval=_AFTER_MS)
        self._soon.timeout.connect(self._search)
        self.sentence = label(wrap=True)
        self.take = button("", self._propose, tip="Make that the proposal. Undo brings this one back.")
        set_role(self, "card")
        self.setLayout(column(self.sentence, self.take, margin=6, spacing=4))
        document.changed.connect(self._follow)
        runner.changed.connect(self._follow)
        self.hide()

    @property
    def offered(self) -> Shortcut | None:
        return self._found[1] if self._found and self._found[0] is self._solution() else None

    def _solution(self) -> Solution | None:
        """The search whose answer is the proposal. One that the user stopped is not followed by more."""
        document, solution = self._document, self._document.solution
        busy = self._runner.searching or document.unsettled
        if solution is None or solution.stopped or busy or document.proposal_stale:
            return None
        proposal, found = document.study.proposal, solution.after.scenario
        return (
            solution
            if proposal and proposal.open == found.open and proposal.basis == solution.before.scenario
            else None
        )

    def _follow(self) -> None:
        solution, offered = self._solution(), self.offered
        if solution is not self._asked:
            self._asked = solution
            self._task.cancel()
            self._soon.start()
        self.setVisible(offered is not None)
        if offered:
            self.sentence.setText(shortcut_sentence(offered.operations, offered.share, offered.result))
            self.take.setText(
                f"Take those {offered.operations:,}" if offered.operations > 1 else "Take that one"
            )

    def _search(self) -> None:
        solution = self._asked
        if solution and not (self._found and self._found[0] is solution):
            self._task.start(lambda stop, _: (solution, _assessed(few_operations(solution, stop=stop))))

    def _take(self, found: tuple[Solution, Shortcut | None]) -> None:
        self._found = found
        self._follow()

    def _propose(self) -> None:
        if offered := self.offered:
            self._document.propose(offered.result, "Take fewer operations")


def _assessed(shortcut: Shortcut | None) -> Shortcut | None:
    if shortcut:
        shortcut.result.assess()
    return shortcut
