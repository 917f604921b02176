"""The fields of a PYPOWER case. The Python source is parsed, and never run."""

import ast
import math
import operator
import re
from pathlib import Path
from typing import Any

import numpy as np

from gridreconf.formats.files import read_text
from gridreconf.formats.matlab.functions import Matrix
from gridreconf.model import InputError

_NAMES_ITS_BASE = re.compile(r"""["']baseMVA["']""")
_OPERATORS = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: math.pow,
}
_WIDEST = 100  # A solved case has 25 columns.
_MOST_CHARACTERS = 10_000_000  # The parser needs some hundred bytes for each.


def pypower_matrices(path: Path, encoding: str | None) -> dict[str, Matrix]:
    """The case's numbers and matrices. Any statement that touches them and is not plain data is refused."""
    text = read_text(path, encoding)
    if not _NAMES_ITS_BASE.search(text) or len(text) > _MOST_CHARACTERS:
        raise InputError(
            f"{path.name} is a Python program, and of those only PYPOWER cases of up to 10 MB are read. "
            "Have it write its branches and loads as CSV tables."
        )
    try:
        module = ast.parse(text)
    except (SyntaxError, ValueError, RecursionError, MemoryError) as error:
        line = getattr(error, "lineno", None) or 1
        raise InputError(f"{path.name}, line {line}: this is not valid Python 3. Correct the line.") from None
    functions = [each for each in module.body if isinstance(each, ast.FunctionDef)]
    main = next(filter(_names_the_base, functions), None)
    for other in (each for each in module.body if main and each is not main and _alters(each, main.name)):
        raise InputError(
            f"{path.name}, line {other.lineno}: this makes another case, or changes the first. Keep one, or "
            "write it out as plain matrices with PYPOWER's savecase."
        )
    variables: dict[str, Any] = {}
    outermost = [each for each in module.body if not isinstance(each, ast.FunctionDef)]
    for statement in (*outermost, *([main, *main.body] if main else ())):
        try:
            _follow(statement, variables)
        except (ValueError, TypeError, LookupError, ArithmeticError, RecursionError):
            if any(isinstance(node, ast.Name) and node.id in variables for node in ast.walk(statement)):
                raise InputError(
                    f"{path.name}, line {statement.lineno}: this Python statement could change the case, and "
                    "is not understood. Write the case out as plain matrices with PYPOWER's savecase."
                ) from None
    cases = [each for each in variables.values() if isinstance(each, dict) and "baseMVA" in each]
    fields = cases[-1] if cases else {}
    return {
        str(name): np.atleast_2d(value)
        for name, value in fields.items()
        if isinstance(value, float | np.ndarray)
    }


def _names_the_base(node: ast.AST) -> bool:
    return any(isinstance(each, ast.Constant) and each.value == "baseMVA" for each in ast.walk(node))


def _alters(statement: ast.stmt, function: str) -> bool:
    """Whether a statement beside the case's function defines a second case, or assigns to part of one."""
    nodes = list(ast.walk(statement))
    edits = any(isinstance(each, ast.Subscript) and isinstance(each.ctx, ast.Store) for each in nodes)
    if not isinstance(statement, ast.FunctionDef):
        return edits
    calls = any(isinstance(each, ast.Name) and each.id == function for each in nodes)
    return edits and (calls or _names_the_base(statement))


def _follow(statement: ast.stmt, variables: dict[str, Any]) -> None:
    match statement:
        case ast.FunctionDef(args=arguments):  # Their values are the caller's.
            for each in ast.walk(arguments):
                variables.pop(getattr(each, "arg", ""), None)
        case ast.Assign(targets=[ast.Name(id=name)], value=value):
            variables[name] = _value(value, variables)
        case ast.Assign(targets=[ast.Subscript(value=ast.Name(id=name), slice=ast.Constant(value=str(key)))]):
            variables[name][key] = _value(statement.value, variables)
        case ast.Return(value=ast.expr() as value):
            variables["return"] = _value(value, variables)
        case _:
            raise ValueError


def _value(node: ast.expr | None, variables: dict[str, Any]) -> Any:
    match node:
        case ast.Constant(value=str(text)):
            return text
        case ast.Constant(value=int(number) | float(number)):
            return float(number)
        case ast.Name(id="inf" | "Inf") | ast.Attribute(attr="inf" | "Inf"):
            return math.inf
        case ast.Name(id=name):
            return variables[name]
        case ast.UnaryOp(op=ast.USub(), operand=operand):
            return -_value(operand, variables)
        case ast.BinOp(left=left, op=sign, right=right):
            return _OPERATORS[type(sign)](float(_value(left, variables)), float(_value(right, variables)))
        case ast.List(elts=cells) | ast.Tuple(elts=cells):
            rows = [_value(cell, variables) for cell in cells]
            if rows and all(isinstance(row, str) for row in rows):  # The buses' names.
                return None
            if all(np.ndim(row) == 0 or (np.ndim(row) == 1 and len(row) <= _WIDEST) for row in rows):
                return np.array(rows, dtype=float)
        case ast.Dict(keys=keys, values=values):
            return {_value(k, variables): _value(v, variables) for k, v in zip(keys, values, strict=True)}
        case ast.Call(func=ast.Name(id="array") | ast.Attribute(attr="array"), args=[inner], keywords=words):
            if all("float" in ast.unparse(word) for word in words):
                return _value(inner, variables)
    raise ValueError
