"""Compiling kernels with numba, and keeping the compiled code in the user's cache folder."""

import gc
import hashlib
import json
import sys
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core.ccallback import CFunc
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

from gridreconf.powerflow.code_store import CodeStore

Function = TypeVar("Function", bound=Callable[..., Any])

OPTIONS: dict[str, Any] = {
    "error_model": "numpy",
    "fastmath": {"contract", "arcp", "nsz", "reassoc"},
    "no_cfunc_wrapper": True,
}

# Three savings of time use numba's private parts; docs/benchmarks.md has what each is worth. Without them
# the results are the same. Kernels never allocate, so they can do without reference counting, which would
# dominate their short calls. The other two patch the dispatcher, and only that of the release tried.
if hasattr(getattr(numba.core.cpu, "CPUTargetOptions", None), "_nrt"):
    OPTIONS["_nrt"] = False
_KNOWN_NUMBA = numba.version_info.short == (0, 68) and not numba.config.DISABLE_JIT


def helper(function: Function) -> Function:
    """A kernel that only other kernels call."""
    if not _KNOWN_NUMBA:
        return cast(Function, numba.njit(no_cpython_wrapper=True, **OPTIONS)(function))
    dispatcher = numba.njit(no_cpython_wrapper=True, pipeline_class=_ForLinking, **OPTIONS)(function)
    dispatcher._insert = lambda *_: None  # Python cannot call it.
    # Compile it once, and not again for each width of integer or constant that it is given.
    template = dispatcher.get_call_template
    dispatcher.get_call_template = lambda types, named: template(tuple(map(_widened, types)), named)
    return cast(Function, dispatcher)


class _Unfinished(JITCodeLibrary):  # type: ignore[misc]
    """A helper's code. It is optimised and made into machine code only as part of its callers."""

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _ForLinking(Compiler):  # type: ignore[misc]
    def compile_extra(self, function: Any) -> Any:
        self.state.library = _Unfinished(self.state.targetctx.codegen(), function.__name__)
        self.state.flags.no_compile = True
        compiled = super().compile_extra(function)._replace(entry_point=object())  # It serves only as a key.
        self.state.targetctx.insert_user_function(compiled.entry_point, compiled.fndesc, [compiled.library])
        return compiled


def _widened(kind: Any) -> Any:
    return numba.int64 if isinstance(kind, numba.types.Integer) else numba.types.unliteral(kind)


def inlined(function: Function) -> Function:
    """A helper that is pasted into its caller.

    numba optimises all that a function calls over again at each level, so a thin layer above a
    large kernel would double the time to compile it.
    """
    return cast(Function, numba.njit(inline="always", **OPTIONS)(function))


class KernelCache:
    """One family of kernels, kept in a folder that is named for all the code that they are made from."""

    def __init__(self, name: str, *sources: Path) -> None:
        options = json.dumps(OPTIONS, sort_keys=True, default=sorted)
        digest = hashlib.sha256(f"{sys.version} {numba.__version__} {options}".encode())
        for source in sources:
            digest.update(source.name.encode() + source.read_bytes())
        self._family = f"{name}-{digest.hexdigest()[:16]}"
        self._lock = threading.Lock()
        self._ready = False
        self._linked: dict[str, Any] = {}  # Their code lives as long as they do.

    def kernel(self, function: Function) -> Function:
        """An entry point, which releases the GIL."""
        return cast(Function, self._cached(numba.njit(nogil=True, **OPTIONS)(function)))

    def address_of(self, function: Callable[..., None], example: tuple[Any, ...]) -> int:
        """Load or compile a linked kernel, for arguments like the example's."""
        if function.__name__ not in self._linked:
            signature = tuple(map(numba.typeof, example)), numba.none
            compiled = self._cached(CFunc(function, signature, {}, OPTIONS | {"no_cfunc_wrapper": False}))
            compiled.compile()
            self._linked.setdefault(function.__name__, compiled)
        return int(self._linked[function.__name__].address)

    def _cached(self, compiler: Any) -> Any:
        if not numba.config.DISABLE_JIT:
            compiler._cache = CodeStore(self._family, compiler.__wrapped__)
        return compiler

    def prepare(self, exercise: Callable[[], object]) -> None:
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
