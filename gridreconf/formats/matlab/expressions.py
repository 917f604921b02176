"""The arithmetic of case files: matrices, subscripts and a few functions. Nothing is ever executed."""

import math
import re
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from gridreconf.formats.files import MOST_NESTING
from gridreconf.formats.matlab.functions import CONSTANTS, FILLED, FUNCTIONS, OPERATORS, Matrix, scalar
from gridreconf.formats.matlab.scanner import NAME, Scanner

Indices = NDArray[np.intp]

_NUMBER = r"(?:[0-9]++(?:\.(?![*/^]|\.\.)[0-9]*+)?+|\.[0-9]++)(?:[eE][-+]?[0-9]++)?+"
_PLAIN_ROW = rf"[-+]?{_NUMBER}(?:(?:[ \t]*+,[ \t]*+|[ \t]++)[-+]?{_NUMBER})*+(?=[ \t]*+[;\n\]%])"
_BRACKET_OR_COMMA = re.compile(r"[\[\](),]")
# The work allowed, in cells made: enough for any file to convert each of its numbers several times.
_CELLS_FOR_ANY_FILE, _CELLS_PER_CHARACTER = 1_000_000, 20


class Evaluator:
    """Evaluates the expression at the scanner. Every value is a two-dimensional array.

    `row_lines` holds the line of each row of the last matrix written out, and `problems` the words
    that stood in a matrix in place of numbers. `unknown` gives, for a variable whose value cannot be
    told, the line that set it.
    """

    def __init__(self, scanner: Scanner) -> None:
        self.variables: dict[str, Matrix] = {}
        self.unknown: dict[str, int] = {}
        self.row_lines: list[int] = []
        self.problems: list[str] = []
        self._scan = scanner
        self._cells_left = _CELLS_FOR_ANY_FILE + _CELLS_PER_CHARACTER * len(scanner.text)
        self._depth = 0
        self._in_brackets = False
        self._end: int | None = None
        self._index_shape: tuple[int, ...] | None = None

    def move_to(self, position: int) -> None:
        """Start afresh there, whatever became of the last expression."""
        self._scan.position, self.problems = position, []
        self._depth, self._in_brackets, self._end = 0, False, None

    def expression(self, *, in_brackets: bool = False) -> Matrix:
        if self._depth >= MOST_NESTING:
            raise self._scan.error(f"brackets are nested more than {MOST_NESTING} deep")
        outer, self._in_brackets = self._in_brackets, in_brackets
        self._depth += 1
        value = self._chain(r"\|\|?", lambda: self._chain("&&?", self._comparison))
        self._depth -= 1
        self._in_brackets = outer
        return value

    def subscripts(self, matrix: Matrix, *, may_grow: bool = False) -> tuple[Indices | None, Indices | None]:
        """Rows and columns, after the opening parenthesis; None is ':'. A vector may have one subscript."""
        if min(matrix.shape) <= 1 and not self._has_two_subscripts():
            along = self._subscript(matrix.size, may_grow)
            across = None if matrix.size else np.zeros(1, np.intp)
            rows, columns = (along, across) if len(matrix) > 1 else (across, along)
        else:
            rows = self._subscript(matrix.shape[0], may_grow)
            self._scan.expect(",", "a comma and the columns")
            columns = self._subscript(matrix.shape[1], may_grow)
        self._scan.expect(r"\)", "')'")
        return rows, columns

    def spend(self, cells: float) -> None:
        """Keep the work in proportion to the file's size."""
        if cells > self._cells_left:
            raise self._scan.error("the statements make far more numbers than a case of this size needs")
        self._cells_left -= int(cells)

    def _has_two_subscripts(self) -> bool:
        depth = 0
        for match in _BRACKET_OR_COMMA.finditer(self._scan.text, self._scan.position):
            if not depth and match[0] in ",)":
                return match[0] == ","
            depth += (match[0] in "[(") - (match[0] in "])")
        return False

    def _subscript(self, length: int, may_grow: bool) -> Indices | None:
        if self._scan.take(":"):
            return None
        outer, self._end = self._end, length
        index = self.expression()
        values, self._index_shape = index.ravel(order="F"), index.shape if index.dtype != bool else None
        self._end = outer
        if values.dtype == bool:
            values = np.flatnonzero(values) + 1
        most = length + self._cells_left * may_grow
        if not np.all((values >= 1) & (values <= most) & (values == np.floor(values))):
            raise self._scan.error(f"a subscript is not a whole number from 1 to {length}")
        return values.astype(np.intp) - 1

    def _chain(self, operators: str, operand: Callable[[], Matrix]) -> Matrix:
        value = operand()
        while operator := self._scan.take(operators):
            value = self._combine(value, operator, operand())
        return value

    def _comparison(self) -> Matrix:
        return self._chain("[=~!<>]=|[<>]", self._sum_or_range)

    def _sum_or_range(self) -> Matrix:
        parts = [self._sum()]
        while len(parts) < 3 and self._scan.take(":"):
            parts.append(self._sum())
        return parts[0] if len(parts) == 1 else self._range([part.astype(float) for part in parts])

    def _range(self, parts: list[Matrix]) -> Matrix:
        if any(part.size != 1 or not np.isfinite(part).all() for part in parts):
            raise self._scan.error("a range needs single, finite numbers")
        first, step, last = parts[0].item(), parts[1].item() if len(parts) == 3 else 1.0, parts[-1].item()
        count = max((last - first) / step + 1 + 1e-10, 0) if step else 0
        self.spend(count)
        return float(first) + float(step) * np.arange(int(count), dtype=np.float64)[None, :]

    def _starts_new_cell(self, pattern: str) -> bool:
        """Between brackets, '1 -2' is two cells and '1 - 2' is one."""
        return self._in_brackets and self._scan.after_space() and self._scan.sees(pattern)

    def _sum(self) -> Matrix:
        value = self._product()
        while not self._starts_new_cell(r"[-+]\S") and (operator := self._scan.take("[-+]")):
            value = self._combine(value, operator, self._product())
        return value

    def _product(self) -> Matrix:
        return self._chain(r"\.?[*/]", lambda: self._signed(self._power))

    def _signed(self, operand: Callable[[], Matrix]) -> Matrix:
        signs = []
        while sign := self._scan.take("[-+~!]"):
            signs.append(sign)
        value = operand()
        for sign in reversed(signs):
            self.spend(value.size)
            value = value == 0 if sign in "~!" else value * float(f"{sign}1")
        return value

    def _power(self) -> Matrix:
        value = self._operand()
        while not self._starts_new_cell("'") and (operator := self._scan.take(r"\.?[\^']")):
            if operator.endswith("'"):
                value = value.T
            else:
                value = self._combine(value, operator, self._signed(self._operand))
        self.spend(value.size)
        return value

    def _combine(self, left: Matrix, operator: str, right: Matrix) -> Matrix:
        single = (left.size == 1, right.size == 1)
        if not {"*": any(single), "/": single[1], "^": all(single)}.get(operator, True):
            raise self._scan.error(f"'{operator}' between matrices is not supported")
        if not any(single) and left.shape != right.shape:
            raise self._scan.error(f"the two sides of '{operator}' differ in size")
        result: Matrix = OPERATORS[operator.lstrip(".")](left.astype(float), right.astype(float))
        self.spend(result.size)
        return result

    def _operand(self) -> Matrix:
        if number := self._scan.take(_NUMBER):
            return scalar(float(number))
        if self._scan.take(r"\["):
            return self._matrix()
        if self._scan.take(r"\("):
            value = self.expression()
            self._scan.expect(r"\)", "')'")
            return value
        return self._named(self._scan.expect(NAME, "a number"))

    def _named(self, name: str) -> Matrix:
        called = not self._starts_new_cell(r"\(") and self._scan.take(r"\(")
        if name in self.variables:
            return self._part_of(self.variables[name]) if called else self.variables[name]
        if name in self.unknown:
            raise self._scan.error(
                f"'{name[:40]}' comes from line {self.unknown[name]}, which is not understood"
            )
        if called and (name in FUNCTIONS or name in FILLED):
            return self._call(name)
        if not called and name in CONSTANTS:
            return scalar(CONSTANTS[name])
        if not called and name in ("true", "false"):
            return np.full((1, 1), name == "true")
        if not called and name == "end" and self._end is not None:
            return scalar(self._end)
        if called or not self._in_brackets or len(self.problems) > 100:
            raise self._scan.error(f"'{name[:40]}' is not a known value or a supported function")
        self.problems.append(str(self._scan.error(f"'{name[:40]}' stands where a number should be")))
        return scalar(math.nan)

    def _part_of(self, matrix: Matrix) -> Matrix:
        if self._scan.take(r": *\)"):
            return matrix.reshape((-1, 1), order="F")
        has_one_subscript = not self._has_two_subscripts()
        rows, columns = map(spelled_out, self.subscripts(matrix), matrix.shape)
        self.spend(rows.size * columns.size)
        part = matrix[np.ix_(rows, columns)] if matrix.size else np.zeros((0, 0))
        shape = self._index_shape if has_one_subscript and matrix.size else None
        if shape and (matrix.size == 1 or min(shape) > 1):  # Only a vector of a vector keeps its own shape.
            return part.reshape(shape, order="F")
        return part

    def _call(self, name: str) -> Matrix:
        arguments = [self.expression().astype(float)]
        while self._scan.take(","):
            arguments.append(self.expression().astype(float))
        self._scan.expect(r"\)", "')'")
        try:
            if name in FUNCTIONS:
                return FUNCTIONS[name](*arguments)
            sizes = [max(int(size), 0) for argument in arguments for size in argument.flat]
            height, width = sizes * 2 if len(sizes) == 1 else sizes
            self.spend((height + 1) * (width + 1))
            return np.full((height, width), FILLED[name])
        except (TypeError, ValueError, OverflowError):
            raise self._scan.error(f"'{name}' is not supported with these arguments") from None

    def _matrix(self) -> Matrix:
        rows: list[list[float]] = []
        lines: list[int] = []
        while not self._scan.take(r"\]"):
            if self._scan.take(r"[;\n]"):
                continue
            plain = self._scan.take(_PLAIN_ROW)
            block = [list(map(float, plain.replace(",", " ").split()))] if plain else self._row()
            if rows and block and len(block[0]) != len(rows[0]):
                raise self._scan.error(f"the row has {len(block[0])} numbers, and the first {len(rows[0])}")
            rows += block
            lines += [self._scan.line] * len(block)
        self.row_lines = lines
        return np.array(rows, dtype=np.float64) if rows else np.zeros((0, 0))

    def _row(self) -> list[list[float]]:
        cells = []
        while not self._scan.sees(r"[;\n\]]"):
            cells.append(self.expression(in_brackets=True))
            if not (self._scan.take(",") or self._scan.after_space() or self._scan.sees(r"[;\n\]]")):
                raise self._scan.error("a cell is not a number, or the matrix has no closing ']'")
        cells = [cell for cell in cells if cell.size]
        if cells and all(cell.dtype == bool for cell in cells):
            raise self._scan.error("a row of truth values is not supported")
        if len({cell.shape[0] for cell in cells}) > 1:
            raise self._scan.error("the parts of a row differ in height")
        block: list[list[float]] = np.hstack(cells).tolist() if cells else []
        return block


def spelled_out(indices: Indices | None, length: int) -> Indices:
    """The indices of a subscript, where None is all of them."""
    return np.arange(length) if indices is None else indices
