"""A reader's question about some columns, with a button for each answer."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFrame, QGridLayout, QPushButton

from gridreconf.formats.questions import Question
from gridreconf.gui.remedies import without_flags
from gridreconf.gui.theme import set_role
from gridreconf.gui.widgets import button, column, label, menu_text, row
from gridreconf.model.text import capitalised

_ANSWERS_IN_A_ROW = 4  # More would not fit a laptop's screen.


class QuestionBar(QFrame):
    """Shows the first question that is open, as its answer may settle the rest. `answered` carries roles."""

    answered = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        set_role(self, "warning-banner")
        self.text, self._grid = label(wrap=True), QGridLayout()
        self.answers: list[QPushButton] = []
        self.setLayout(column(self.text, row(self._grid, None), margin=10))
        self.hide()

    def ask(self, questions: Sequence[Question], source: str) -> None:
        """`source` is the table's label, which stands above already."""
        for answer in self.answers:
            answer.hide()
            answer.deleteLater()
        self.answers = []
        self.setVisible(bool(questions))
        self.setEnabled(True)
        if not questions:
            return
        text = without_flags(questions[0].text.removeprefix(f"{source}: "))
        is_a_file = "." in text.partition(" ")[0]
        self.text.setText(text if is_a_file else capitalised(text))
        for at, (words, roles) in enumerate(questions[0].answers.items()):
            answer = button(menu_text(capitalised(words)), partial(self.answered.emit, roles))
            answer.setAutoDefault(False)
            self._grid.addWidget(answer, *divmod(at, _ANSWERS_IN_A_ROW))
            self.answers.append(answer)
