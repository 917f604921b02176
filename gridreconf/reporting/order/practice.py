"""The words of a switching sheet's safety rows, and its paper. The user sets them once, for every sheet."""

import dataclasses
from pathlib import Path
from typing import Literal

from gridreconf.formats.atomic import write_atomically
from gridreconf.formats.files import parse_json, read_text
from gridreconf.formats.records import as_json, from_record, to_record
from gridreconf.model import InputError
from gridreconf.model.checks import require_choice
from gridreconf.paths import user_folder

Paper = Literal["a4", "letter"]


@dataclasses.dataclass(frozen=True)
class Practice:
    """A row whose words are empty is left out."""

    lock: str = "Lock open, and inhibit remote control"
    tag: str = "Fit a “Do not operate” tag"
    prove_dead: str = "Prove dead"
    earth: str = "Apply earths"
    all_clear: str = "Confirm that the work is finished, and that everyone is clear"
    unearth: str = "Remove the earths"
    unlock: str = "Remove the tag and the lock"
    parallel: str = (
        "Block auto-reclosing and set voltage regulators to manual on both sides. "
        "Put them back once the parallel is broken."
    )
    paper: Paper = "a4"

    def __post_init__(self) -> None:
        require_choice("The paper", self.paper, ("a4", "letter"))


def practice_path() -> Path:
    return user_folder("config") / "switching-sheet.json"


def load_practice() -> Practice:
    """The user's own, or else the defaults. A damaged file is an error, since it holds safety rules."""
    path = practice_path()
    if not path.is_file():
        return Practice()
    try:
        return from_record(Practice, parse_json(read_text(path), path.name), path.name)
    except InputError as error:
        raise InputError(f"{error} To go back to the standard wording, delete {path}.") from None


def save_practice(practice: Practice) -> None:
    path = practice_path()
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{path.parent} could not be made: {error.strerror}. Check its access.") from None
    write_atomically(path, (as_json(to_record(practice, complete=True)) + "\n").encode())
