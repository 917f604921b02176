"""What a reader asks where something that could change the answer is not understood."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import starmap

from gridreconf.formats.options import IGNORE, ReadOptions
from gridreconf.model import InputError


@dataclass(frozen=True)
class Question:
    """What must be asked, perhaps about some columns. Each answer adds to `ReadOptions.columns`."""

    text: str
    columns: tuple[int, ...]
    answers: Mapping[str, Mapping[str, str]]

    def __str__(self) -> str:
        flags = [
            f"{label} ({' '.join(starmap(_flag, roles.items()))})" for label, roles in self.answers.items()
        ]
        return f"{self.text} Choose: {'; or '.join(flags)}."


def _flag(role: str, name: str) -> str:
    if role != IGNORE:
        return f"--column {role}={name}"
    return f"--ignore {name}" if re.fullmatch(r"[\w.:-]+", name) else f'--ignore "{name}"'


class UnansweredError(InputError):
    """A file is sound, but is not read until these `questions` are answered."""

    def __init__(self, questions: Sequence[Question]) -> None:
        super().__init__(list(map(str, questions)))
        self.questions = tuple(questions)


def is_ignored(name: str, options: ReadOptions) -> bool:
    """Whether the user has said to go on without the table, column, statements or model of that name."""
    return f",{name},".casefold() in f",{options.columns.get(IGNORE, '')},".casefold()


def whether_to_ignore(name: str, text: str) -> Question:
    """A question whose one answer is `--ignore` with that name."""
    return Question(text, (), {"go on without it": {IGNORE: name}})
