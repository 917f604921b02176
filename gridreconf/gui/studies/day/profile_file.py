"""Reading a file of profiles in the background, and asking for its columns, its day and its units."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QComboBox, QFileDialog, QWidget

from gridreconf.formats import ReadOptions
from gridreconf.formats.profiles import ProfileQuestion, ProfileTable, ProfileUnit, with_profile_table
from gridreconf.formats.profiles.following import without_own_profiles
from gridreconf.formats.profiles.reader import SPECIAL_DAYS
from gridreconf.formats.tables.sheet import letter
from gridreconf.gui.dialogs.form import FormDialog, choice
from gridreconf.gui.document import Document
from gridreconf.gui.remedies import without_flags
from gridreconf.gui.tasks import Task
from gridreconf.gui.widgets import show_error
from gridreconf.model import GridreconfError, InputError, Scenario, text
from gridreconf.model.profiles import DEFAULT_PROFILE, MOST_PERIODS

_FILES = "Tables (*.csv *.tsv *.txt *.dat *.xlsx *.xlsm *.xls);;All files (*)"
_UNANSWERED, _CONSTANT = "?", ""
# The questions that one choice settles: its title, and the answers.
_CHOICES: dict[str, tuple[str, dict[str, str]]] = {
    "unit": ("The values are", {"percent": "Per cent", "kw": "kW", "mw": "MW", "factor": "Factors"}),
    "decimal": (
        "The decimal mark",
        {".": "Point: 1.500 is one and a half", ",": "Comma: 1,500 is one and a half"},
    ),
    "step_min": (
        "Each row lasts",
        {str(minutes): f"{minutes} minutes" for minutes in (1, 5, 10, 15, 30, 60)},
    ),
}
_MOST_ROWS = 12  # Of profiles, and of units: more would not fit a laptop's screen.


@dataclass(frozen=True)
class _Answers:
    """What the user has said of a file. `units` gives the profile of a unit, by its position."""

    path: Path
    unit: ProfileUnit | None = None
    decimal: str | None = None
    step_min: str | None = None
    sheet: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    units: Mapping[int, str] = field(default_factory=dict)
    day: str | None = None


class ProfileFile(QObject):
    """The file that was last chosen. It is opened, and then followed; either step may have to ask."""

    def __init__(self, document: Document, parent: QWidget) -> None:
        super().__init__(parent)
        self._document, self._parent = document, parent
        self._answers = _Answers(Path())
        self._table: ProfileTable | None = None
        self._opening, self._following = Task(self), Task(self)
        self._opening.succeeded.connect(self._opened)
        self._following.succeeded.connect(self._take)
        self._opening.failed.connect(self._ask_or_refuse)
        self._following.failed.connect(self._ask_or_refuse)
        document.opened.connect(self._forget)

    @property
    def is_open(self) -> bool:
        return self._table is not None

    def choose(self) -> None:
        if name := QFileDialog.getOpenFileName(self._parent, "Open a table of profiles", "", _FILES)[0]:
            self.read(Path(name))

    def read(self, path: Path) -> None:
        self._open(_Answers(path))

    def _forget(self) -> None:
        self._opening.cancel()
        self._following.cancel()
        self._table = None

    def _open(self, answers: _Answers) -> None:
        self._forget()
        self._answers, options = answers, ReadOptions(decimal=answers.decimal)
        step_min = float(answers.step_min) if answers.step_min else None
        self._opening.start(lambda *_: ProfileTable(answers.path, options, answers.sheet, step_min))

    def _opened(self, table: ProfileTable) -> None:
        if table.sheets[1:]:
            question = f"{self._answers.path.name} has {len(table.sheets)} sheets of profiles."
            self._ask(question, "sheet", "Sheet", {name: name for name in table.sheets})
            return
        self._table = table
        if len(table.days) > 2 and not self._answers.day:
            self.choose_again()
        else:
            self._follow(self._answers)

    def _follow(self, answers: _Answers) -> None:
        self._answers, table, before = answers, self._table, self._document.scenario
        if table is None:
            return
        units = tuple(
            replace(unit, profile=answers.units.get(at, unit.profile))
            for at, unit in enumerate(before.generators)
        )
        scenario = before.replace(generators=units)
        self._following.start(
            lambda *_: (
                before,
                *with_profile_table(scenario, table, answers.unit, answers.columns, answers.day),
            )
        )

    def _take(self, outcome: tuple[Scenario, Scenario, tuple[str, ...]]) -> None:
        before, scenario, assumptions = outcome
        if before != self._document.scenario:  # It was edited meanwhile.
            self._follow(self._answers)
        elif profiles := scenario.profiles:
            self._answers = replace(self._answers, units={})
            self._document.edit_study("Read profiles", scenario=scenario)
            span = f"{text.counted(len(profiles), 'period')} over {sum(profiles.hours):g} hours"
            read = f"{profiles.title}: {text.listed(profiles.names)}; {span}."
            self._document.informed.emit(" ".join((read, *map(without_flags, assumptions))))

    def _ask_or_refuse(self, error: GridreconfError) -> None:
        if isinstance(error, ProfileQuestion) and error.about in _CHOICES:
            self._ask(error.question, error.about, *_CHOICES[error.about])
        elif isinstance(error, ProfileQuestion):
            self.choose_again(question=error.question)
        else:
            show_error(self._parent, "The profiles could not be read", without_flags(str(error)))

    def _ask(self, question: str, about: str, title: str, options: Mapping[str, str]) -> None:
        dialog = FormDialog(self._parent, "Profiles", question)
        chosen = dialog.add(title, _choice(title, options, _UNANSWERED))

        def apply() -> None:
            answer: dict[str, Any] = {about: _answer(chosen)}
            (self._follow if about == "unit" else self._open)(replace(self._answers, **answer))

        dialog.ask(apply)

    def choose_again(self, *, question: str = "") -> None:
        """Ask which column the loads and each unit follow, and for the day."""
        if (table := self._table) is None:
            return
        about = question or f"{table.place} has {text.counted(len(table.days), 'day')}."
        dialog = FormDialog(self._parent, "Columns and day", about)
        scenario = without_own_profiles(self._document.scenario)
        day = dialog.add("Day", _day_choice(table, self._answers.day)) if len(table.days) > 1 else None
        headers = {letter(column.at): column.header[:60] for column in table.columns}
        by_headers = {_CONSTANT: "Constant, unless a bus has its own column", "*": "As the headers say"}
        load = dialog.add("Load", _choice("Load", by_headers | headers, self._present(DEFAULT_PROFILE, "*")))
        named = sorted({bus.profile.casefold() for bus in scenario.network.buses} - {"", DEFAULT_PROFILE})
        profiles = {
            name: dialog.add(f"Profile “{name}”", _choice(name, headers, self._present(name, _UNANSWERED)))
            for name in named[:_MOST_ROWS]
        }
        units = []
        for at, unit in enumerate(scenario.generators[:_MOST_ROWS]):
            title, profile = f"Unit {at + 1}, at bus {unit.bus}", self._answers.units.get(at, unit.profile)
            present = self._present(profile, _UNANSWERED) if profile else _CONSTANT
            units.append(dialog.add(title, _choice(title, {_CONSTANT: "Constant"} | headers, present)))

        def apply() -> None:
            columns = {name: _answer(box) for name, box in profiles.items()}
            if _answer(load) != "*":
                columns[DEFAULT_PROFILE] = _answer(load)
            names, followed = {letter(column.at): column.name for column in table.columns}, {}
            for at, column in enumerate(map(_answer, units)):
                # A unit keeps its profile's name, unless that now stands for another column.
                own = (scenario.generators[at].profile, names.get(column, ""), f"column {column}")
                free = (
                    name for name in own if name and columns.setdefault(name.casefold(), column) == column
                )
                followed[at] = next(free, "") if column else ""
            chosen = _answer(day) if day else None
            self._follow(replace(self._answers, columns=columns, units=followed, day=chosen or None))

        dialog.ask(apply)

    def _present(self, profile: str, otherwise: str) -> str:
        """The letter of the column that a profile has now."""
        if profile.casefold() in self._answers.columns:
            return self._answers.columns[profile.casefold()]
        try:
            column = self._table.find(profile) if self._table else None
        except ProfileQuestion:
            return _UNANSWERED
        return letter(column.at) if column else otherwise


def _day_choice(table: ProfileTable, present: str | None) -> QComboBox:
    whole = {"": f"All {len(table.days)} days"} if len(table.stamps) <= MOST_PERIODS else {}
    days = whole | {word: title.capitalize() for word, title in SPECIAL_DAYS.items()}
    return _choice("Day", days | {name: name for name in table.days}, present or next(iter(days)))


def _choice(name: str, options: Mapping[str, str], current: str) -> QComboBox:
    box = choice(name, ({_UNANSWERED: "Choose…"} if current == _UNANSWERED else {}) | dict(options), current)
    box.setStyleSheet("combobox-popup: 0")  # A year's days scroll, and do not fill the screen.
    box.setMaxVisibleItems(16)
    return box


def _answer(box: QComboBox) -> str:
    if box.currentData() == _UNANSWERED:
        raise InputError(f"{box.accessibleName()}: choose one. It cannot be told from the file.")
    return str(box.currentData())
