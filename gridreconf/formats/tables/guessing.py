"""Giving roles to the columns of a table that has no header, and asking where they could have two."""

from collections.abc import Mapping, Sequence
from itertools import pairwise

from gridreconf.formats.options import ReadOptions
from gridreconf.formats.questions import Question
from gridreconf.formats.tables.blocks import NumberBlock
from gridreconf.formats.tables.contents import USUAL_KV, ColumnContents, load_pairs
from gridreconf.formats.tables.roles import LINE_KV, SKIP
from gridreconf.formats.tables.table import Table
from gridreconf.model.text import listed

Answers = dict[str, Mapping[str, ColumnContents]]

_MOST_LEVELS = 4
_LOWEST_MEDIUM_KV = 2


class Guess:
    """`free` holds the numeric columns that have no role yet, and that the user has not set aside."""

    def __init__(self, table: Table, block: NumberBlock, options: ReadOptions) -> None:
        self.table, self.block, self.options = table, block, options
        taken = {*table.columns.values(), *table.skipped}
        self.free = [column for column in block.columns if column.index not in taken and column.is_numeric]

    def lacks(self, *roles: str) -> bool:
        """Whether none of the roles has a column, or was said by the user to have none."""
        return not any(role in self.table.columns or role in self.table.stated for role in roles)

    def column(self, role: str) -> ColumnContents | None:
        return next((each for each in self.block.columns if each.index == self.table.columns.get(role)), None)

    def give(self, **columns: ColumnContents) -> None:
        """Give each column its role, unless the user has settled either."""
        for role, column in columns.items():
            if self.lacks(role) and column.index not in (*self.table.columns.values(), *self.table.skipped):
                self.table.columns[role] = column.index
                self.set_aside(column)

    def set_aside(self, *columns: ColumnContents) -> None:
        self.free = [column for column in self.free if column not in columns]

    def ask(
        self, columns: Sequence[ColumnContents], text: str, answers: Answers, *, skip: bool = True
    ) -> None:
        """Put a question, with {} for the columns. With `skip`, one answer is to leave them out."""
        names = f"column{'s' * (len(columns) > 1)} {listed([column.letter for column in columns])}"
        choices = {
            label: {role: column.letter for role, column in roles.items()} for label, roles in answers.items()
        }
        if skip:
            choices["not used"] = {SKIP[self.table.kind]: ",".join(column.letter for column in columns)}
        sentence = f"{self.table.sheet.label}: {text.format(names)}"
        self.table.questions.append(Question(sentence, tuple(column.index for column in columns), choices))
        self.set_aside(*columns)

    def unlikely_loads(self) -> list[tuple[ColumnContents, ColumnContents]]:
        """The pairs to offer where none looks like P and Q: those that vary, if any do."""
        pairs = [(p, q) for p, q in pairwise(self.free) if not p.is_binary and q.position == p.position + 1]
        return [pair for pair in pairs if all(len(column.distinct) > 2 for column in pair)] or pairs

    def ask_for_loads(self, pairs: Sequence[tuple[ColumnContents, ColumnContents]], text: str) -> None:
        """Ask which of these pairs is P and Q."""
        columns = list(dict.fromkeys(column for pair in pairs[:4] for column in pair))
        answers: Answers = {f"P in {p.letter} and Q in {q.letter}": {"p": p, "q": q} for p, q in pairs[:4]}
        p, q = pairs[0]
        if len(pairs) == 1 and max(q.distinct, default=0) <= 1 and q.typical >= 0.5:
            answers[f"P in {p.letter} and the power factor in {q.letter}"] = {"p": p, "pf": q}
            answers[f"kVA in {p.letter} and the power factor in {q.letter}"] = {"s": p, "pf": q}
        elif len(pairs) == 1 and q.typical > p.typical:
            answers[f"Q in {p.letter} and P in {q.letter}"] = {"q": p, "p": q}
        self.ask(columns, text, answers, skip=False)

    def likely_q(self) -> ColumnContents | None:
        """The column after P, if Q has none and it could be that."""
        p = self.column("p") if self.lacks("q", "pf") else None
        return next((q for q in self.free if p and load_pairs([p, q])), None)

    def find_voltage(self) -> None:
        """A column of usual voltages is one, if --kv or a value such as 13.8 bears that out.

        Several voltages in the rows of branches are always asked about, as they may be those of either end.
        """
        of_buses, kv = self.table.kind == "buses", self.options.kv
        for column in self.free if self.lacks("kv", "from_kv") else ():
            levels = column.levels_kv
            is_usual = levels <= USUAL_KV and max(levels) > _LOWEST_MEDIUM_KV
            if len(levels) > _MOST_LEVELS or 0 in levels or not (is_usual or kv in levels):
                continue
            is_telling = any(level > _LOWEST_MEDIUM_KV and level % 1 for level in levels & USUAL_KV)
            if kv in levels or (is_telling and (kv is None or len(levels) > 1)):
                if len(levels) == 1 or (of_buses and is_usual):
                    self.give(kv=column)
                else:
                    self._ask_about_voltages(column)
                return
            if 1 < len(levels) < column.filled / 2:
                self._ask_about_voltages(column)
                return

    def _ask_about_voltages(self, column: ColumnContents) -> None:
        answers: Answers = {"each bus's voltage": {"kv": column}}
        if self.table.kind == "branches":
            answers = {
                "the to bus's voltage": {LINE_KV: column},
                "the from bus's voltage": {"from_kv": column},
            }
        shown = listed([f"{value:g}" for value in sorted(column.distinct)])
        self.ask([column], f"{{}} holds {shown}, which may be voltages.", answers)
