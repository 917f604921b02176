"""The variables that a script leaves. A statement that is not understood makes its targets unknown."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence

import numpy as np

from gridreconf.formats.matlab.assignment import with_part_replaced, without_part
from gridreconf.formats.matlab.expressions import Evaluator
from gridreconf.formats.matlab.functions import scalar
from gridreconf.formats.matlab.scanner import NAME, Scanner
from gridreconf.formats.matlab.statements import Statement
from gridreconf.model import InputError

_TEXT = r"""'(?:[^'\n]|'')*+'|"(?:[^"\n]|"")*+\""""
_NOT_UNDERSTOOD = "this statement could change the case, and is not understood"
_SETS_ANY_VARIABLE = re.compile(r"\b(?:eval|evalc|evalin|assignin)\b|^(?:load|run|source|clear\w*)\b[^=]*$")
# Any other word that stands alone may be a script, which shares the caller's variables.
_COMMANDS = re.compile(
    r"cl[acf]|close|figure|hold|grid|box|axis|legend|colorbar|drawnow|shg|format|tic|toc|pause|beep|whos?|warning"
    r"|error|end\w*"
)
_DEFINITION = re.compile(r"^[ \t]*+function\b(?:[^=\n%]*+=)?[ \t]*+(\w+)", re.MULTILINE)
_CALL = re.compile(r"\w++ *+\( *+[^)]")
_STATEMENT_CELLS = 100  # The work of one statement, as cells: it bounds the turns of loops.


class ScriptWorkspace:
    """`matters` tells the variables for which loops are followed. `functions` give named numbers.

    `causes` holds the error behind each unknown variable, and `passed_over` the lines not understood.
    """

    def __init__(
        self, scan: Scanner, matters: Callable[[str], bool], functions: Mapping[str, Mapping[str, int]]
    ) -> None:
        self._scan, self._matters, self._functions = scan, matters, functions
        self._values = Evaluator(scan)
        self.variables = self._values.variables
        self.texts: dict[str, list[str]] = {}
        self.row_lines: dict[str, list[int]] = {}
        self.causes: dict[str, InputError] = {}
        self.passed_over: set[int] = set()
        self._structs: set[str] = set()
        self._own_functions = set(_DEFINITION.findall(scan.text))
        self._globals: set[str] = set()
        self._returned = False
        self._may_have_returned: InputError | None = None

    def follow(self, statements: Sequence[Statement]) -> None:
        """Work out each statement in turn, or else mark what it could change."""
        for statement in statements:
            if self._returned:
                return
            self._values.move_to(statement.start)
            try:
                self._follow(statement)
            except InputError as error:
                if not statement.closed:
                    raise
                self._pass_over(statement, self._may_have_returned or error)

    def _follow(self, statement: Statement) -> None:
        self._values.spend(_STATEMENT_CELLS)
        if self._may_have_returned or statement.steps:
            raise self._scan.error(_NOT_UNDERSTOOD)
        if statement.keyword == "return":
            self._returned = True
        elif statement.keyword in ("for", "if") and statement.closed:
            (self._loop if statement.keyword == "for" else self._branch)(statement)
        elif statement.keyword:
            raise self._scan.error(_NOT_UNDERSTOOD)
        else:
            self._simple(statement)
            self._require_end(statement)

    def _require_end(self, statement: Statement) -> None:
        if self._values.problems:
            raise InputError(self._values.problems)
        if self._scan.next_token() < statement.end and not self._scan.sees("\x1a"):
            raise self._scan.error("something else stands where the end of the statement should be")

    def _pass_over(self, statement: Statement, error: InputError) -> None:
        line = self._scan.line_at(statement.start)
        self.passed_over.add(line)
        for part in statement.with_body():
            if part.keyword == "return" and statement.keyword != "function":
                self._may_have_returned = error
            if part.outline.startswith("global "):
                self._globals.update(part.outline.split()[1:])
            names = [*self.variables] if self._may_set_any(part) else [*part.targets, *self._globals]
            for name in names:
                self._lose(name, line, error)

    def _may_set_any(self, statement: Statement) -> bool:
        has_arguments = _CALL.match(self._scan.text, statement.start)
        word = statement.outline if has_arguments else statement.outline.removesuffix("()").strip()
        known = (self.variables, self.texts, self.causes, self._structs, self._own_functions)
        is_known = any(word in names for names in known)
        may_be_script = word.isidentifier() and not (
            statement.keyword or is_known or _COMMANDS.fullmatch(word)
        )
        return may_be_script or _SETS_ANY_VARIABLE.search(statement.outline) is not None

    def _lose(self, name: str, line: int, error: InputError) -> None:
        fields = (
            [key for key in self.variables if key.startswith(f"{name}.")] if name in self._structs else []
        )
        for key in (name, *fields):
            self.variables.pop(key, None)
            self.texts.pop(key, None)
            self.causes.setdefault(key, error)
            self._values.unknown.setdefault(key, line)

    def _loop(self, loop: Statement) -> None:
        parts = list(loop.with_body())
        matters = any(self._matters(name) for part in parts for name in part.targets)
        if not matters or any(part.keyword in ("break", "continue") for part in parts):
            raise self._scan.error(_NOT_UNDERSTOOD)
        name = self._scan.expect(NAME, "the loop's variable")
        self._scan.expect("=", "'='")
        turns = self._values.expression().copy()
        self._require_end(loop)
        self._values.spend(_STATEMENT_CELLS * turns.shape[1] * len(parts))
        for turn in turns.T:
            self._define(name)
            self.variables[name] = turn[:, None].copy()
            self.follow(loop.body)

    def _branch(self, block: Statement) -> None:
        arms: list[tuple[Statement, list[Statement]]] = [(block, [])]
        for statement in block.body:
            if statement.keyword in ("elseif", "else"):
                arms.append((statement, []))
            else:
                arms[-1][1].append(statement)
        for head, body in arms:
            self._values.move_to(head.start)
            condition = scalar(1) if head.keyword == "else" else self._values.expression()
            self._require_end(head)
            if condition.size and condition.all():
                self.follow(body)
                return

    def _simple(self, statement: Statement) -> None:
        scan = self._scan
        if scan.take(r"define_constants\b"):
            for numbers in self._functions.values():
                self._set_numbers(list(numbers), numbers.values())
        elif names := scan.take(r"clear(?:vars)?(?: +(?!all\b|variables\b)\w+)+"):
            for name in names.split()[1:]:
                self._lose(name, scan.line, scan.error(f"'{name[:40]}' is cleared"))
        elif not statement.targets:
            raise scan.error(_NOT_UNDERSTOOD)
        elif scan.take(r"\["):
            self._several_outputs()
        elif (target := scan.take(NAME)) and scan.take("=(?!=)"):
            self._assign(target)
        elif target and target not in self._structs and scan.take(r"\("):
            self._assign_part(target)
        else:
            raise scan.error(_NOT_UNDERSTOOD)

    def _several_outputs(self) -> None:
        names = []
        while not self._scan.take(r"\]"):
            names.append(self._scan.expect(f"{NAME}|~", "a name"))
            self._scan.take(",")
        self._scan.expect("=", "'='")
        if len(names) == 2 and self._scan.sees(r"size\("):
            numbers = self._values.expression().ravel().tolist()
        else:
            numbers = list(self._functions.get(self._scan.take(NAME) or "", {}).values())
            self._scan.take(r"\(\)")
        if not 0 < len(names) <= len(numbers):
            raise self._scan.error(_NOT_UNDERSTOOD)
        self._set_numbers(names, numbers)

    def _set_numbers(self, names: Sequence[str], numbers: Iterable[float]) -> None:
        for name, number in zip(names, numbers, strict=False):
            self._define(name)
            self.variables[name] = scalar(number)

    def _define(self, name: str) -> None:
        """Make way for a new value of the whole variable."""
        if name in self._structs:
            raise self._scan.error("this statement replaces a whole struct")
        self._structs.add(name.rpartition(".")[0])
        for held in (self.variables, self.texts, self.row_lines, self.causes, self._values.unknown):
            held.pop(name, None)

    def _assign(self, name: str) -> None:
        if self._scan.sees(r"""['"{]"""):
            texts = self._cell_of_texts() if self._scan.take("{") else [self._text()]
            self._define(name)
            self.texts[name] = texts
            return
        written_out = self._scan.sees(r"\[")
        value = self._values.expression().copy()
        self._define(name)
        self.variables[name] = value
        self.row_lines[name] = (
            self._values.row_lines if written_out and len(self._values.row_lines) == len(value) else []
        )

    def _assign_part(self, name: str) -> None:
        if name not in self.variables and (name in self.causes or name.partition(".")[0] in self.causes):
            raise self.causes.get(name) or self.causes[name.partition(".")[0]]
        matrix = self.variables.get(name, np.zeros((0, 0)))
        rows, columns = self._values.subscripts(matrix, may_grow=True)
        self._scan.expect("=(?!=)", "'='")
        lines = self.row_lines.get(name, [])
        try:
            if self._scan.take(r"\[ *\]"):
                self._values.spend(matrix.size)
                matrix = without_part(matrix, rows, columns)
                if lines and len(matrix) < len(lines):
                    lines = [] if rows is None else np.delete(lines, rows).tolist()
            else:
                value = self._values.expression()
                matrix = with_part_replaced(matrix, rows, columns, value, self._values.spend)
                if lines and len(matrix) > len(lines):
                    lines = lines + [self._scan.line] * (len(matrix) - len(lines))
        except ValueError as problem:
            raise self._scan.error(str(problem)) from None
        self._define(name)
        self.variables[name], self.row_lines[name] = matrix, lines

    def _cell_of_texts(self) -> list[str]:
        texts = []
        while not self._scan.take("}"):
            if not self._scan.take(r"[;,\n]|[-+.\deE]+"):
                texts.append(self._text())
        return texts

    def _text(self) -> str:
        quoted = self._scan.expect(_TEXT, "text in quotes")
        return quoted[1:-1].replace(quoted[0] * 2, quoted[0])
