"""Kernels that are compiled once, and that all other kernels call by their address.

numba would compile and optimise a called function anew inside each of its callers, and the flow is by far the
largest. A linked kernel takes `grid` and `work` first. The work space carries its address, so that a caller
which comes from the cache holds none.
"""

from collections.abc import Callable
from typing import Any, cast

import numba
from llvmlite import ir
from numba.extending import intrinsic, overload

from gridreconf.powerflow.jit import OPTIONS, Function


def linked(function: Function) -> Function:
    """Let kernels call the function at the address in the tally's field of the same name."""
    name = function.__name__

    def by_address(grid: Any, work: Any, *more: Any) -> None:
        _call(work.tally[0][name], (grid, work, *more))

    def implementation(grid: Any, work: Any, *more: Any) -> Callable[..., None]:
        return by_address

    overload(function, jit_options=OPTIONS | {"no_cpython_wrapper": True}, strict=False)(implementation)
    return function


def _typed_call(_: Any, address: Any, arguments: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        parts = numba.core.cgutils.unpack_tuple(builder, values[1])
        kind = ir.FunctionType(context.get_value_type(numba.none), [part.type for part in parts])
        return builder.call(builder.inttoptr(values[0], kind.as_pointer()), parts)

    return numba.none(address, arguments), generate


_call = cast(Callable[[int, tuple[Any, ...]], None], intrinsic(_typed_call))
