"""Named scenarios, and any two states side by side."""

from PySide6.QtWidgets import QComboBox, QWidget

from gridreconf.gui.diagram import Marks
from gridreconf.gui.document import Document
from gridreconf.gui.studies.kept import KeptList
from gridreconf.gui.studies.panel import Panel
from gridreconf.gui.table import TableView
from gridreconf.gui.tasks import Job
from gridreconf.gui.widgets import button, label, row
from gridreconf.model import EnergyPrice, NamedScenario, Scenario, text
from gridreconf.powerflow import power_flow
from gridreconf.reporting.comparison import Comparison, Row, compare, result_of

Inputs = tuple[Scenario, Scenario, EnergyPrice | None]
# The position among the kept scenarios (-1 for the present one), and whether its result is meant.
Key = tuple[int, bool]


def _choices(document: Document) -> dict[Key, tuple[str, Scenario]]:
    present = NamedScenario("Present state", document.scenario, document.study.proposal)
    choices = {}
    for at, kept in enumerate((present, *document.study.named), -1):
        choices[at, False] = kept.name, kept.scenario
        if result := result_of(kept):
            choices[at, True] = "Present proposal" if kept is present else f"Result of {kept.name}", result
    return choices


class ComparisonPanel(Panel[Inputs, Comparison]):
    automatic = True
    working = "Comparing…"

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.boxes = QComboBox(), QComboBox()
        self._choices: dict[Key, tuple[str, Scenario]] = {}
        self._by_hand = False
        for box, name in zip(self.boxes, "AB", strict=True):
            box.setAccessibleName(f"Scenario {name} of the comparison")
            box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
            box.setMinimumContentsLength(18)
            box.setMinimumWidth(60)
            box.activated.connect(self._choose)
        self.mark = button(
            "Diagram", self._mark, "compare", "Show B, and mark the switches that differ from A"
        )
        self.table = TableView("Comparison")
        self.assemble([label("A"), self.boxes[0], label("B"), self.boxes[1]], [self.mark], self.table)

    def follow(self) -> None:
        self._offer(_choices(self.document))
        super().follow()

    def inputs(self) -> Inputs | None:
        states = [scenario for _, scenario in self._choices.values()]
        first, second = (box.currentIndex() for box in self.boxes)
        return (states[first], states[second], self.document.study.energy_price) if len(states) > 1 else None

    def work(self, inputs: Inputs) -> Job:
        first, second, price = inputs
        return lambda *_: compare(power_flow(first), power_flow(second), price)

    def advice(self) -> str:
        return "Press Keep, change the scenario or run the search, and compare the two here."

    def present(self, value: Comparison) -> None:
        differing = (
            text.listed(keys, 60) or text.DASH for keys in (value.open_in_first, value.open_in_second)
        )
        count = text.counted(len(value.open_in_first) + len(value.open_in_second), "switch")
        rows = (
            *value.figures,
            *value.islands,
            Row("Open only here", next(differing), next(differing), count),
            *value.inputs,
        )
        self.table.fill(("", "A", "B", "B − A"), rows, (0,), shared=(1, 2))

    def update_controls(self) -> None:
        self.mark.setEnabled(self.current is not None)
        self.stop_button.hide()
        self.progress.hide()
        for box in self.boxes:
            box.setEnabled(len(self._choices) > 1)

    def _offer(self, choices: dict[Key, tuple[str, Scenario]]) -> None:
        """List the states anew. Until the user chooses, the present is set against the last unlike it."""
        names, keys = [name for name, _ in choices.values()], list(choices)
        renamed_only = keys == list(self._choices)
        self._choices = choices
        states, newest = [scenario for _, scenario in choices.values()], int((-1, True) in choices)
        unlike = [at for at, state in enumerate(states) if state != states[newest]]
        defaults = max(unlike, default=len(states) - 1), newest
        for box, default in zip(self.boxes, defaults, strict=True):
            at = box.currentIndex() if renamed_only and self._by_hand else -1
            if at < 0 and self._by_hand and box.currentText() in names:
                at = names.index(box.currentText())
            if names != [box.itemText(index) for index in range(box.count())]:
                box.clear()
                box.addItems(names)
            box.setCurrentIndex(default if at < 0 else at)

    def _choose(self) -> None:
        self._by_hand = True
        self.follow()

    def _mark(self) -> None:
        if both := self.current:
            tags = dict.fromkeys(both.open_in_first, "Open in A") | dict.fromkeys(
                both.open_in_second, "Open in B"
            )
            first, second = (box.currentText() for box in self.boxes)
            caption = f"B ({second}), with {text.counted(len(tags), 'switch')} different from A ({first})"
            self.document.show_preview(both.second, caption, Marks(tags), owner=self)


class ScenariosPanel(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self.kept, self.comparison = KeptList(document), ComparisonPanel(document)
        self.kept.setContentsMargins(4, 4, 0, 4)
        self.kept.setFixedWidth(self.kept.minimumSizeHint().width())
        self.setLayout(row(self.kept, self.comparison))
