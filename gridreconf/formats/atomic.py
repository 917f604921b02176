"""Writing files so that a kill or a full disk leaves the old ones whole."""

import contextlib
import errno
import os
import shutil
from collections.abc import Mapping
from pathlib import Path

from gridreconf.model import InputError

_REMEDIES = {
    errno.ENOSPC: "Free some space, or save to another disk.",
    errno.ENOENT: "Create the folder, or choose one that exists.",
    errno.EISDIR: "Give a file's name.",
}


def write_atomically(path: str | Path, data: bytes) -> None:
    """Replace the file with `data`, or leave it as it was and raise InputError."""
    write_together({Path(path): data})


def write_together(files: Mapping[Path, bytes]) -> None:
    """Put every file's new contents on the disk before any file is replaced."""
    staged: dict[Path, Path] = {}
    path = None
    try:
        for path, data in files.items():
            target = Path(os.path.realpath(path))
            if target.exists() and not (target.is_file() and os.access(target, os.W_OK)):
                reason = errno.EISDIR if target.is_dir() else errno.EACCES
                raise OSError(reason, os.strerror(reason))
            staged[target] = target.with_name(f".{target.name[:40]}.{os.urandom(4).hex()}.tmp")
            _stage(staged[target], data, target)
        for path, temporary in staged.items():
            temporary.replace(path)
    except OSError as error:
        remedy = _REMEDIES.get(error.errno or 0, "Choose another name or folder.")
        raise InputError(f"{path} could not be written: {error.strerror or error}. {remedy}") from None
    finally:
        for temporary in staged.values():
            with contextlib.suppress(OSError):
                temporary.unlink()


def _stage(temporary: Path, data: bytes, target: Path) -> None:
    with temporary.open("xb") as file:
        with contextlib.suppress(OSError):
            shutil.copymode(target, temporary)
        file.write(data)
        file.flush()
        os.fsync(file.fileno())
