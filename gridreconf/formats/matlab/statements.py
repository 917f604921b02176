"""MATLAB source as a tree of statements, each with what it may assign, whether or not it is understood."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from gridreconf.formats.files import MOST_NESTING
from gridreconf.formats.matlab.scanner import NAME, Scanner

_OPENERS = ("if", "for", "parfor", "while", "switch", "try", "do", "unwind_protect", "function")
_CLOSER = r"end(?:if|for|parfor|while|switch|function|_try_catch|_unwind_protect)?|until"
_KEYWORD = rf"(?:{'|'.join(_OPENERS)}|{_CLOSER}|elseif|else|otherwise|catch|return|break|continue)\b(?!\s*=)"
_STAND_ALONE = ("else", "otherwise", "try", "do", "unwind_protect")
# What may hold a bracket that is none. A quote that follows a value transposes it.
_TEXT = r"""[%#][^\n]*+|\.\.\.[^\n]*+\n?|(?<![\w)\]}.'])'(?:[^'\n]|'')*+'?|"(?:[^"\n]|"")*+"?"""
_INSIDE = re.compile(rf"{_TEXT}|[\[\](){{}}]")
_OUTSIDE = re.compile(rf"{_TEXT}|[\[\](){{}};,\n]")
_TARGET = rf"(?<![\w.])({NAME})(?:\s*+\(\)|\.\w*+)*+\s*+"
_ASSIGNED = re.compile(rf"{_TARGET}(?:\.?(?:\*\*|[-+*/\\^|&]))?=(?!=)")
_STEPPED = re.compile(rf"{_TARGET}(?:\+\+|--)|(?:\+\+|--)\s*+({NAME})")  # Octave's x++ and --x.
_STEPPED_WITHIN = re.compile(rf"(?<![\w.])({NAME})(?:\+\+|--)[),]|[(,](?:\+\+|--)({NAME})")
_EQUALS = re.compile(r"[ \t]*+(?:\.\.\.[^\n]*+\s*+)?=(?!=)")


@dataclass
class Statement:
    """`start` is after the keyword, if there is one. `outline` is the text without what brackets hold.

    A block, such as a loop, has a `body`. It or a bracket is not `closed` if the file ends first.
    One that `steps` a variable has Octave's ++ or --.
    """

    keyword: str
    start: int
    end: int
    outline: str = ""
    targets: list[str] = field(default_factory=list)
    closed: bool = True
    steps: bool = False
    body: list["Statement"] = field(default_factory=list)

    def with_body(self) -> Iterator["Statement"]:
        """This statement, and all that are within it."""
        yield self
        for statement in self.body:
            yield from statement.with_body()


def statements_of(scan: Scanner) -> list[Statement]:
    """The outermost statements of the scanner's text."""
    blocks = [Statement("", 0, 0)]
    while _at_statement(scan):
        keyword = scan.take(_KEYWORD) or ""
        statement = Statement(keyword, scan.position if keyword else scan.next_token(), scan.position)
        if keyword not in _STAND_ALONE:
            _measure(statement, scan)
        if re.fullmatch(_CLOSER, keyword) and len(blocks) > 1:
            blocks.pop().closed = True
            if not statement.outline or keyword == "until":
                continue
        blocks[-1].body.append(statement)
        if keyword in _OPENERS:
            statement.closed = False
            blocks.append(statement)
            if len(blocks) > MOST_NESTING:
                raise scan.error(f"blocks are nested more than {MOST_NESTING} deep")
    return blocks[0].body


def _at_statement(scan: Scanner) -> bool:
    while scan.take(r"[;,\n]+"):
        pass
    return not scan.sees(r"\x1a?\Z")


def _measure(statement: Statement, scan: Scanner) -> None:
    """Find the statement's end, outline and targets, and move the scanner there."""
    text, parts, depth = scan.text, [], 0
    position = opened = statement.start
    while match := (_INSIDE if depth else _OUTSIDE).search(text, position):
        if not depth:
            parts.append(text[position : match.start()])
        token, position = match[0], match.end()
        if token in "[({":
            opened, depth = opened if depth else position, depth + 1
            if depth > MOST_NESTING:
                scan.position = position
                raise scan.error(f"brackets are nested more than {MOST_NESTING} deep")
        elif token in "])}" and depth:
            depth -= 1
            if not depth:
                parts.append("()")
                if token == "]" and _EQUALS.match(text, position):
                    statement.targets += re.findall(NAME, text[opened:position])
        elif token in ";,\n":
            position = match.start()
            break
        elif not depth:
            parts.append("''" if token[0] in "'\"" else " ")
    else:
        parts.append("()" if depth else text[position:])
        position = len(text)
    statement.end = scan.position = position
    statement.outline, statement.closed = "".join(parts).strip(), not depth
    statement.targets += _ASSIGNED.findall(statement.outline)
    stepped = _STEPPED.findall(statement.outline) + _STEPPED_WITHIN.findall(text, statement.start, position)
    statement.steps = bool(stepped)
    statement.targets += map("".join, stepped)
