"""The flow's kernels run as plain Python, so that a window has figures while they are being compiled."""

import functools
import threading
from collections.abc import Callable
from contextvars import ContextVar
from types import FunctionType
from typing import Any, TypeVar, cast

import numpy as np

Function = TypeVar("Function", bound=Callable[..., Any])
Value = TypeVar("Value")

# A flow of this size takes the interpreter about half a second. A larger one waits for the compiler.
MOST_BUSES = 1000

# Set by whoever compiles the kernels in the background, until that is done.
wanted = threading.Event()
running = ContextVar("running", default=False)


def run(work: Callable[[], Value]) -> Value:
    """Do the work, with every `interpretable` kernel that it calls interpreted."""
    token = running.set(True)
    try:
        with np.errstate(all="ignore"):
            return work()
    finally:
        running.reset(token)


def interpretable(kernel: Function) -> Function:
    """For an entry point that no other kernel calls."""

    def call(*arguments: Any) -> Any:
        return _plain(kernel)(*map(_with_attributes, arguments)) if running.get() else kernel(*arguments)

    return cast(Function, call)


@functools.cache
def _plain(kernel: Any) -> FunctionType:
    """The kernel's own code, in a scope where the kernels that it calls are plain too."""
    function = getattr(kernel, "py_func", kernel)
    scope = dict(function.__globals__)
    for name in function.__code__.co_names:
        if hasattr(scope.get(name), "py_func") or isinstance(scope.get(name), FunctionType):
            scope[name] = _plain(scope[name])
    return FunctionType(function.__code__, scope, argdefs=function.__defaults__, closure=function.__closure__)


# An element whose attributes are its fields, as in numba. numpy's own `record` is several times slower.
_Record = type(
    "_Record", (np.void,), {"__getattribute__": np.void.__getitem__, "__setattr__": np.void.__setitem__}
)


def _with_attributes(value: Any) -> Any:
    """A view of the same memory."""
    if isinstance(value, tuple):
        return type(value)(*map(_with_attributes, value))
    if isinstance(value, np.ndarray) and value.dtype.names:
        return value.view((_Record, value.dtype))
    return value
