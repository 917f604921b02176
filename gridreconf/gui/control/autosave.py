"""Keeps unsaved work in the user's data folder, and finds what a crashed window left there."""

import contextlib
import uuid
from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject, QTimer

from gridreconf.formats import save_study
from gridreconf.formats.atomic import write_atomically
from gridreconf.gui.document import Document
from gridreconf.gui.tasks import Task
from gridreconf.model import GridreconfError, InputError, Study
from gridreconf.paths import user_folder

_DELAY_MS = 1000
# Writing takes time in step with the network, so a large one is written less often.
_MORE_MS_PER_BUS = 0.5
LONGEST_WRITE_MS = 600_000


class Slot:
    """One autosave file. Its lock is held by a live process, so no other window can take it."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._note = path.with_suffix(".origin")
        self._lock = QLockFile(str(path.with_suffix(".lock")))
        self._lock.setStaleLockTime(0)

    def claim(self) -> bool:
        return self._lock.isLocked() or self._lock.tryLock(0)

    def release(self) -> None:
        self._lock.unlock()

    @property
    def origin(self) -> Path | None:
        """The scenario file that the work belongs to, if it has one."""
        with contextlib.suppress(OSError, ValueError):
            if name := self._note.read_text("utf-8", "surrogatepass"):
                return Path(name)
        return None

    def write(self, study: Study, origin: Path | None) -> None:
        write_atomically(self._note, str(origin or "").encode("utf-8", "surrogatepass"))
        save_study(study, self.path)

    def empty(self) -> None:
        for each in (self.path, self._note):
            with contextlib.suppress(OSError):
                each.unlink()

    def set_aside(self) -> None:
        """Keep a file that cannot be read, under a name that is not offered again."""
        with contextlib.suppress(OSError):
            self.path.replace(self.path.with_suffix(".damaged"))
        self.empty()
        self.release()


def _folder() -> Path:
    return user_folder("data") / "autosave"


def claim_abandoned() -> Slot | None:
    """The newest autosave whose window is gone, now locked by this process."""
    with contextlib.suppress(OSError):
        for path in sorted(_folder().glob("*.gridreconf"), key=lambda each: -each.stat().st_mtime):
            if (slot := Slot(path)).claim():
                return slot
    return None


class Autosave(QObject):
    """`unsaved` says whether there is work to keep, and `origin` which file it belongs to."""

    def __init__(
        self,
        document: Document,
        unsaved: Callable[[], bool],
        origin: Callable[[], Path | None],
        parent: QObject,
    ) -> None:
        super().__init__(parent)
        self.slot = Slot(_folder() / f"{uuid.uuid4().hex}.gridreconf")
        self._document, self._unsaved, self._origin = document, unsaved, origin
        self._warned = False
        self._timer = QTimer(self, singleShot=True)
        self._timer.timeout.connect(self.write_now)
        self._task = Task(self)
        self._task.failed.connect(self._warn)

    def schedule(self) -> None:
        if not self._timer.isActive():
            self._timer.start(_DELAY_MS + round(_MORE_MS_PER_BUS * len(self._document.network.buses)))

    def write_now(self) -> None:
        if self._task.running:
            self.schedule()
        elif not self._unsaved():
            self.slot.empty()
        else:
            with contextlib.suppress(OSError):
                self.slot.path.parent.mkdir(parents=True, exist_ok=True)
            if self.slot.claim():
                slot, study, origin = self.slot, self._document.committed, self._origin()
                self._task.start(lambda *_: slot.write(study, origin))
            else:
                self._warn(InputError(f"{self.slot.path.parent} cannot be written."))

    def take_over(self, slot: Slot) -> None:
        """Go on in the file that work was recovered from, so that it is never without a copy."""
        self.close()
        self.slot = slot

    def close(self) -> None:
        """The work is saved, or was given up."""
        self._timer.stop()
        self._task.wait(LONGEST_WRITE_MS)
        self.slot.empty()
        self.slot.release()

    def _warn(self, error: GridreconfError) -> None:
        if not self._warned:
            self._warned = True
            self._document.refused.emit(f"Autosave does not work, so save your work yourself. {error}")
