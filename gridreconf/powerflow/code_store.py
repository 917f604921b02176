"""Compiled kernels on disk, in the place of numba's own cache.

That one loads damaged code, fails on a full disk, writes beside the source if its folder is read-only, and is
tied to where the source lies. Here each file starts with its checksum, and any trouble means compiling again.
"""

import contextlib
import hashlib
import pickle
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
from numba.core.compiler import CompileResult
from numba.core.serialize import dumps

from gridreconf.paths import resource, user_folder

_CHECKSUM_BYTES = hashlib.sha256().digest_size


class CodeStore:
    """One kernel's machine code, with a file for each signature and kind of processor.

    The stand-alone application carries its files among the resources. All others are in the user's cache.
    """

    def __init__(self, family: str, kernel: Callable[..., Any]) -> None:
        self.cache_path = user_folder("cache") / "kernels" / family
        self._carried = resource("kernels", family)
        self._kernel = kernel

    def load_overload(self, signature: Any, context: Any) -> Any:
        if numba.version_info.short != (0, 68):  # That one can load without importing the whole compiler.
            context.refresh()
        name = self._file_name(signature, context.codegen())
        for folder in (self._carried, self.cache_path):
            if code := _read_if_sound(folder / name):
                return CompileResult._rebuild(context, *pickle.loads(code))
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if compiled.library.has_dynamic_globals:  # It holds addresses that are true in this process only.
            return
        code = dumps(compiled._reduce())
        file = self.cache_path / self._file_name(signature, compiled.codegen)
        with contextlib.suppress(OSError):
            self.cache_path.mkdir(parents=True, exist_ok=True)
            file.write_bytes(hashlib.sha256(code).digest() + code)

    def _file_name(self, signature: Any, codegen: Any) -> str:
        digest = hashlib.sha256(f"{self._kernel.__module__} {signature} {codegen.magic_tuple()}".encode())
        return f"{self._kernel.__name__}-{digest.hexdigest()[:16]}.nbc"


def _read_if_sound(file: Path) -> bytes | None:
    try:
        data = file.read_bytes()
    except OSError:
        return None
    checksum, code = data[:_CHECKSUM_BYTES], data[_CHECKSUM_BYTES:]
    return code if hashlib.sha256(code).digest() == checksum else None
