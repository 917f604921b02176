"""Compiling kernels with numba, and keeping the compiled code in the user's cache folder."""

import contextlib
import gc
import hashlib
import json
import sys
import threading
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

from gridreconf.paths import user_folder

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS: dict[str, Any] = {
    "error_model": "numpy",
    "fastmath": {"contract", "arcp", "nsz", "reassoc"},
    "no_cfunc_wrapper": True,
}

# Three savings of time use numba's private parts; docs/benchmarks.md has what each is worth. Without them
# the results are the same. Kernels never allocate, so they can do without reference counting, which would
# dominate their short calls. The other two patch the dispatcher, and only that of the release tried.
if hasattr(getattr(numba.core.cpu, "CPUTargetOptions", None), "_nrt"):
    _OPTIONS["_nrt"] = False
_KNOWN_NUMBA = numba.version_info.short == (0, 68) and not numba.config.DISABLE_JIT


def helper(function: Function) -> Function:
    """A kernel that only other kernels call."""
    dispatcher = numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function)
    if _KNOWN_NUMBA:  # Compile it once, and not again for each width of integer or constant that it is given.
        template = dispatcher.get_call_template
        dispatcher.get_call_template = lambda types, named: template(tuple(map(_widened, types)), named)
    return cast(Function, dispatcher)


def _widened(kind: Any) -> Any:
    return numba.int64 if isinstance(kind, numba.types.Integer) else numba.types.unliteral(kind)


def inlined(function: Function) -> Function:
    """A helper that is pasted into its caller.

    numba optimises all that a function calls over again at each level, so a thin layer above a
    large kernel would double the time to compile it.
    """
    return cast(Function, numba.njit(inline="always", **_OPTIONS)(function))


class KernelCache:
    """One family of kernels, cached in a folder named for the code that they are made from.

    numba notices neither a change in a function that a kernel calls nor damage to its own files, and
    loading damaged machine code would crash. So the folder's name covers every source file, each
    cached file gets a checksum, and a file that fails it is deleted and compiled again.
    """

    def __init__(self, name: str, *sources: Path) -> None:
        options = json.dumps(_OPTIONS, sort_keys=True, default=sorted)
        digest = hashlib.sha256(f"{sys.version} {numba.__version__} {options}".encode())
        for source in sources:
            digest.update(bytes(source) + source.read_bytes())
        self._folder = user_folder("cache") / "kernels" / f"{name}-{digest.hexdigest()[:16]}"
        self._lock = threading.Lock()
        self._ready = False
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            self._folder.joinpath("writable").touch()
            self._drop_damaged()
            self._usable = True
        except OSError:
            self._usable = False

    def kernel(self, function: Function) -> Function:
        """An entry point, which releases the GIL."""
        previous, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(self._folder)
        try:
            dispatcher = numba.njit(nogil=True, cache=self._usable, **_OPTIONS)(function)
        finally:
            numba.config.CACHE_DIR = previous
        if _KNOWN_NUMBA and self._usable:  # Load without first importing the whole compiler, which is slow.
            dispatcher._cache.load_overload = dispatcher._cache._load_overload
        return cast(Function, dispatcher)

    def prepare(self, exercise: Callable[[], None]) -> None:
        """Load or compile the kernels, once, by running `exercise`, which must call each of them."""
        with self._lock:
            if not self._ready:
                collecting = gc.isenabled()
                gc.disable()  # The compiler makes millions of objects, and looking through them is slow.
                try:
                    exercise()
                finally:
                    if collecting:
                        gc.enable()
                self._ready = True
                with contextlib.suppress(OSError):
                    self._seal()

    def _files(self) -> list[tuple[Path, Path]]:
        """Each cached file, and the marker whose name holds its present checksum."""
        return [
            (file, file.with_name(f"{file.name}.{zlib.crc32(file.read_bytes()):08x}.sound"))
            for file in self._folder.glob("*/*.nb[ic]")
        ]

    def _drop_damaged(self) -> None:
        with contextlib.suppress(FileNotFoundError):  # Another process got there first.
            for file, marker in self._files():
                if not marker.exists():
                    file.unlink()

    def _seal(self) -> None:
        for _, marker in self._files():
            marker.touch()
