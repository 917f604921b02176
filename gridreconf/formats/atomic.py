"""Writing files so that a kill or a full disk leaves the old ones whole."""

import contextlib
import errno
import os
import re
import shutil
from collections.abc import Iterable, Mapping
from pathlib import Path

from gridreconf.model import InputError

_HIDDEN = re.compile(r"\.(?P<name>\w+\.csv)\.(?P<token>[0-9a-f]{8})\.(?P<age>tmp|old)")
_REMEDIES = {
    errno.ENOSPC: "Free some space, or save to another disk.",
    errno.ENOENT: "Create the folder, or choose one that exists.",
    errno.EISDIR: "Give a file's name.",
    errno.EACCES: "Close it in any other program, or choose another name or folder.",
}


def write_atomically(path: str | Path, data: bytes) -> None:
    """Replace the file with `data`, or leave it as it was and raise InputError."""
    write_together({Path(path): data})


def write_together(files: Mapping[Path, bytes]) -> None:
    """Replace all of the files, or leave all as they were and raise InputError.

    The new contents reach the disk first. Of several files, every old one is then set aside before any
    new one takes its place, and the first is the first to go and the last to arrive. So not even a kill
    leaves old and new mixed, or the first file without the others; and `finish_replacing` ends the work.
    """
    token = os.urandom(4).hex()
    if len(files) > 1:
        finish_replacing(next(iter(files)).parent)
    staged: dict[Path, Path] = {}
    path = None
    try:
        for path, data in files.items():
            target = Path(os.path.realpath(path))
            if target.exists() and not (target.is_file() and os.access(target, os.W_OK)):
                reason = errno.EISDIR if target.is_dir() else errno.EACCES
                raise OSError(reason, os.strerror(reason))
            staged[target] = target.with_name(f".{target.name[:40]}.{token}.tmp")
            _stage(staged[target], data, target)
        with contextlib.ExitStack() as undo:
            for path, temporary in staged.items():
                if len(staged) > 1 and path.exists():
                    undo.callback(path.replace(temporary.with_suffix(".old")).replace, path)
            for path, temporary in reversed(staged.items()):
                temporary.replace(path)
                if len(staged) > 1:
                    undo.callback(path.unlink)
            undo.pop_all()
        _remove(temporary.with_suffix(".old") for temporary in staged.values())
    except OSError as error:
        remedy = _REMEDIES.get(error.errno or 0, "Choose another name or folder.")
        raise InputError(f"{path} could not be written: {error.strerror or error}. {remedy}") from None
    finally:
        _remove(staged.values())


def finish_replacing(folder: Path) -> None:
    """Complete a `write_together` that was killed. Once a file is set aside, all the new ones are whole."""
    try:
        hidden = [found for path in folder.glob(".*") if (found := _HIDDEN.fullmatch(path.name))]
        begun = {found["token"] for found in hidden if found["age"] == "old"}
        for found in (found for found in hidden if found["age"] == "tmp" and found["token"] in begun):
            new, target = folder / found[0], folder / found["name"]
            if not (target.exists() and new.with_suffix(".old").exists()):  # Else it was written since.
                new.replace(target)
        _remove(folder / found[0] for found in hidden if found["token"] in begun)
    except OSError as error:
        raise InputError(
            f"An export to {folder} was cut short, and could not be completed: {error.strerror}. "
            "Copy the folder, with its hidden files, to where you may write."
        ) from None


def _remove(paths: Iterable[Path]) -> None:
    for path in paths:
        with contextlib.suppress(OSError):
            path.unlink()


def _stage(temporary: Path, data: bytes, target: Path) -> None:
    with temporary.open("xb") as file:
        with contextlib.suppress(OSError):
            shutil.copymode(target, temporary)
        file.write(data)
        file.flush()
        os.fsync(file.fileno())
