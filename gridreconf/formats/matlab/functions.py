"""The operators and functions that case files use, on two-dimensional arrays."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

# Of floats, or of booleans where it comes from a comparison and so selects as a mask.
Matrix = NDArray[Any]


def scalar(value: float) -> Matrix:
    """A number as a matrix."""
    return np.full((1, 1), float(value))


def _size(matrix: Matrix, dimension: Matrix | None = None) -> Matrix:
    if dimension is None:
        return np.array([matrix.shape], dtype=np.float64)
    return scalar(matrix.shape[(1, 2).index(dimension.item())])


def _find(matrix: Matrix) -> Matrix:
    found = np.flatnonzero(matrix.ravel(order="F")) + 1.0
    return found[None, :] if len(matrix) == 1 else found[:, None]


def _by_column(reduce: Callable[..., Any]) -> Callable[[Matrix], Matrix]:
    return lambda matrix: reduce(matrix, axis=int(len(matrix) == 1), keepdims=True)


def _by_cell(function: np.ufunc) -> Callable[[Matrix], Matrix]:
    return lambda matrix: function(matrix)  # A second argument would be written to.


# A case is loaded with no arguments, and for its result.
CONSTANTS = {"pi": math.pi, "nargin": 0, "nargout": 1}
CONSTANTS |= {name: float(name) for name in ("Inf", "inf", "NaN", "nan")}
FILLED = {"zeros": 0.0, "ones": 1.0}
FUNCTIONS: Mapping[str, Callable[..., Matrix]] = {
    **{
        name: _by_cell(getattr(np, name))
        for name in "sqrt abs exp log sin cos tan asin acos atan floor ceil isinf isnan".split()  # noqa: SIM905
    },
    "sum": _by_column(np.sum),
    "max": _by_column(np.fmax.reduce),
    "min": _by_column(np.fmin.reduce),
    "size": _size,
    "length": lambda matrix: scalar(max(matrix.shape) if matrix.size else 0),
    "numel": lambda matrix: scalar(matrix.size),
    "find": _find,
    "ismember": lambda matrix, members: np.isin(matrix, members),
}
OPERATORS: Mapping[str, np.ufunc] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "^": np.power,
    "==": np.equal,
    "~=": np.not_equal,
    "!=": np.not_equal,
    "<": np.less,
    "<=": np.less_equal,
    ">": np.greater,
    ">=": np.greater_equal,
    "&": np.logical_and,
    "&&": np.logical_and,
    "|": np.logical_or,
    "||": np.logical_or,
}
