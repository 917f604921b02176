"""Assigning to a part of a matrix, as MATLAB does. A subscript of None is ':'. Raises ValueError."""

from collections.abc import Callable

import numpy as np

from gridreconf.formats.matlab.expressions import Indices, spelled_out
from gridreconf.formats.matlab.functions import Matrix


def without_part(matrix: Matrix, rows: Indices | None, columns: Indices | None) -> Matrix:
    """The matrix after `matrix(rows, columns) = []`."""
    if rows is not None and columns is not None:
        raise ValueError("only whole rows or columns can be deleted")
    axis, indices = (0, spelled_out(rows, len(matrix))) if columns is None else (1, columns)
    if indices.max(initial=-1) >= matrix.shape[axis]:
        raise ValueError(f"a subscript is not a whole number from 1 to {matrix.shape[axis]}")
    return np.delete(matrix, indices, axis)


def with_part_replaced(
    matrix: Matrix,
    rows: Indices | None,
    columns: Indices | None,
    value: Matrix,
    spend: Callable[[float], None],
) -> Matrix:
    """The matrix, changed in place or grown with zeros. `spend` is told of the cells before they are made."""
    height, width = value.shape if matrix.shape == (0, 0) else matrix.shape
    rows, columns = spelled_out(rows, height), spelled_out(columns, width)
    part = (rows.size, columns.size)
    spend(rows.size * columns.size)
    if value.size != 1 and value.shape != part and not (1 in part and value.shape == part[::-1]):
        raise ValueError("the two sides of '=' differ in size")
    height = max(matrix.shape[0], int(rows.max(initial=-1)) + 1)
    width = max(matrix.shape[1], int(columns.max(initial=-1)) + 1)
    if (height, width) != matrix.shape or matrix.dtype != value.dtype:
        spend((height + 1) * (width + 1))
        grown = np.zeros((height, width), np.result_type(matrix, value) if matrix.size else value.dtype)
        grown[: matrix.shape[0], : matrix.shape[1]] = matrix
        matrix = grown
    matrix[np.ix_(rows, columns)] = value if value.size == 1 else value.reshape(part)
    return matrix
