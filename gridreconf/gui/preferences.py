"""What the window remembers between starts. A damaged file gives the defaults."""

import contextlib
import json
from dataclasses import asdict, dataclass, field, fields
from pathlib import Path
from typing import Any

from gridreconf.formats.atomic import write_atomically
from gridreconf.model import InputError
from gridreconf.paths import user_folder

_MOST_RECENT = 8
_LARGEST_FILE_BYTES = 1 << 20
_LARGEST_PIXELS = 100_000


def _path() -> Path:
    return user_folder("config") / "settings.json"


@dataclass
class Preferences:
    """`window` is left, top, width and height. `sizes` holds the positions of the dividers, by name."""

    theme: str = "light"
    motion: bool = True
    legend: bool = True
    maximised: bool = True
    window: list[int] = field(default_factory=list)
    sizes: dict[str, int] = field(default_factory=dict)
    hidden: list[str] = field(default_factory=list)
    page: str = ""
    recent: list[str] = field(default_factory=list)

    @classmethod
    def load(cls) -> tuple["Preferences", bool]:
        """The preferences, and whether any had to be reset."""
        try:
            with _path().open("rb") as file:
                stored = json.loads(file.read(_LARGEST_FILE_BYTES))
        except (FileNotFoundError, NotADirectoryError):
            return cls(), False
        except (OSError, ValueError, RecursionError):
            return cls(), True
        if not isinstance(stored, dict):
            return cls(), True
        known = {each.name: stored[each.name] for each in fields(cls) if each.name in stored}
        sound = {name: value for name, value in known.items() if _is_sound(name, value)}
        return cls(**sound), len(sound) < len(known)

    def save(self) -> None:
        """A folder that cannot be written costs the preferences, and nothing else."""
        with contextlib.suppress(OSError, InputError):
            _path().parent.mkdir(parents=True, exist_ok=True)
            write_atomically(_path(), json.dumps(asdict(self), indent=2).encode())

    def note_recent(self, path: Path) -> None:
        self.recent = list(dict.fromkeys([str(path.absolute()), *self.recent]))[:_MOST_RECENT]
        self.save()


def _is_sound(name: str, value: Any) -> bool:
    if type(value) is not type(getattr(Preferences(), name)):
        return False
    if name in ("window", "sizes"):
        numbers = value if name == "window" else value.values()
        return all(type(each) is int and abs(each) < _LARGEST_PIXELS for each in numbers)
    return not isinstance(value, list) or all(isinstance(each, str) and "\0" not in each for each in value)
