"""The arithmetic of case files: matrices, subscripts and a few functions. Nothing is ever executed."""

import math
from collections.abc import Callable, Mapping

import numpy as np
from numpy.typing import NDArray

from gridreconf.formats.files import MOST_NESTING
from gridreconf.formats.matpower.scanner import Scanner

Matrix = NDArray[np.float64]
Subscripts = tuple[NDArray[np.intp], NDArray[np.intp]]

NAME = r"[A-Za-z]\w*+(?:\.[A-Za-z]\w*+)*+"
_NUMBER = r"(?:[0-9]++(?:\.(?![*/^]|\.\.)[0-9]*+)?+|\.[0-9]++)(?:[eE][-+]?[0-9]++)?+"
_PLAIN_ROW = rf"[-+]?{_NUMBER}(?:(?:[ \t]*+,[ \t]*+|[ \t]++)[-+]?{_NUMBER})*+(?=[ \t]*+[;\n\]%])"
_CONSTANTS = {"pi": math.pi, "Inf": math.inf, "inf": math.inf, "NaN": math.nan, "nan": math.nan}
_FUNCTIONS: Mapping[str, Callable[[Matrix], Matrix]] = {
    "sqrt": np.sqrt,
    "abs": np.abs,
    "exp": np.exp,
    "log": np.log,
    "sin": np.sin,
    "cos": np.cos,
    "tan": np.tan,
    "asin": np.arcsin,
    "acos": np.arccos,
    "atan": np.arctan,
}
_OPERATORS = {"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide, "^": np.power}


def scalar(value: float) -> Matrix:
    return np.full((1, 1), float(value))


class Evaluator:
    """Evaluates the expression at the scanner. Every value is a two-dimensional array.

    `row_lines` holds the line of each row of the last matrix written out, and `faults` the words
    that stood in a matrix in place of numbers.
    """

    def __init__(self, scanner: Scanner) -> None:
        self.variables: dict[str, Matrix] = {}
        self.row_lines: list[int] = []
        self.faults: list[str] = []
        self._scan = scanner
        self._cells_left = 1_000_000 + 20 * len(scanner.text)
        self._depth = 0
        self._in_brackets = False
        self._end: int | None = None

    def expression(self, *, in_brackets: bool = False) -> Matrix:
        if self._depth >= MOST_NESTING:
            raise self._scan.error(f"brackets are nested more than {MOST_NESTING} deep")
        outer, self._in_brackets = self._in_brackets, in_brackets
        self._depth += 1
        parts = [self._sum()]
        while len(parts) < 3 and self._scan.take(":"):
            parts.append(self._sum())
        self._depth -= 1
        self._in_brackets = outer
        return parts[0] if len(parts) == 1 else self._range(parts)

    def subscripts(self, matrix: Matrix) -> Subscripts:
        """Rows and columns, after the opening parenthesis. A vector may have one subscript."""
        if 1 in matrix.shape and not self._scan.sees(r"[^()\n]{0,200},"):
            along, first = self._subscript(matrix.size), np.zeros(1, np.intp)
            rows, columns = (first, along) if matrix.shape[0] == 1 else (along, first)
        else:
            rows = self._subscript(matrix.shape[0])
            self._scan.expect(",", "a comma and the columns")
            columns = self._subscript(matrix.shape[1])
        self._scan.expect(r"\)", "')'")
        self.spend(rows.size * columns.size)
        return rows[:, None], columns[None, :]

    def spend(self, cells: float) -> None:
        """Keep the work in proportion to the file's size."""
        self._cells_left -= int(min(cells, 1e18))
        if self._cells_left < 0:
            raise self._scan.error("the statements make far more numbers than a case of this size needs")

    def _subscript(self, length: int) -> NDArray[np.intp]:
        if self._scan.take(":"):
            return np.arange(length)
        outer, self._end = self._end, length
        values = self.expression().ravel(order="F")
        self._end = outer
        if not np.all((values >= 1) & (values <= length) & (values == np.floor(values))):
            raise self._scan.error(f"a subscript is not a whole number from 1 to {length}")
        return values.astype(np.intp) - 1

    def _range(self, parts: list[Matrix]) -> Matrix:
        if any(part.size != 1 or not np.isfinite(part).all() for part in parts):
            raise self._scan.error("a range needs single, finite numbers")
        first, step, last = parts[0].item(), parts[1].item() if len(parts) == 3 else 1.0, parts[-1].item()
        count = max((last - first) / step + 1 + 1e-10, 0) if step else 0
        self.spend(count)
        return first + step * np.arange(int(count), dtype=np.float64)[None, :]

    def _starts_new_cell(self, pattern: str) -> bool:
        """Between brackets, '1 -2' is two cells and '1 - 2' is one."""
        return self._in_brackets and self._scan.after_space() and self._scan.sees(pattern)

    def _sum(self) -> Matrix:
        value = self._product()
        while not self._starts_new_cell(r"[-+]\S") and (operator := self._scan.take("[-+]")):
            value = self._combine(value, operator, self._product())
        return value

    def _product(self) -> Matrix:
        value = self._sign() * self._power()
        while operator := self._scan.take(r"\.?[*/]"):
            value = self._combine(value, operator, self._sign() * self._power())
        return value

    def _sign(self) -> float:
        sign = 1.0
        while token := self._scan.take("[-+]"):
            sign *= -1 if token == "-" else 1
        return sign

    def _power(self) -> Matrix:
        value = self._operand()
        while not self._starts_new_cell("'") and (operator := self._scan.take(r"\.?[\^']")):
            if operator.endswith("'"):
                value = value.T
            else:
                value = self._combine(value, operator, self._sign() * self._operand())
        self.spend(value.size)
        return value

    def _combine(self, left: Matrix, operator: str, right: Matrix) -> Matrix:
        single = (left.size == 1, right.size == 1)
        if not {"*": any(single), "/": single[1], "^": all(single)}.get(operator, True):
            raise self._scan.error(f"'{operator}' between matrices is not supported")
        if not any(single) and left.shape != right.shape:
            raise self._scan.error(f"the two sides of '{operator}' differ in size")
        result: Matrix = _OPERATORS[operator[-1]](left, right)
        self.spend(result.size)
        return result

    def _operand(self) -> Matrix:
        if number := self._scan.take(_NUMBER):
            return scalar(float(number))
        if self._scan.take(r"\["):
            return self._matrix()
        if self._scan.take(r"\("):
            return self._rest_of_parentheses()
        return self._named(self._scan.expect(NAME, "a number"))

    def _rest_of_parentheses(self) -> Matrix:
        value = self.expression()
        self._scan.expect(r"\)", "')'")
        return value

    def _named(self, name: str) -> Matrix:
        called = not self._starts_new_cell(r"\(") and self._scan.take(r"\(")
        if name in self.variables:
            value = self.variables[name]
            return value[self.subscripts(value)] if called else value
        if called and name in _FUNCTIONS:
            return _FUNCTIONS[name](self._rest_of_parentheses())
        if not called and name in _CONSTANTS:
            return scalar(_CONSTANTS[name])
        if not called and name == "end" and self._end is not None:
            return scalar(self._end)
        if called or not self._in_brackets or len(self.faults) > 100:
            raise self._scan.error(f"'{name[:40]}' is not a known value or a supported function")
        self.faults.append(str(self._scan.error(f"'{name[:40]}' stands where a number should be")))
        return scalar(math.nan)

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
        if len({cell.shape[0] for cell in cells}) > 1:
            raise self._scan.error("the parts of a row differ in height")
        block: list[list[float]] = np.hstack(cells).tolist() if cells else []
        return block
