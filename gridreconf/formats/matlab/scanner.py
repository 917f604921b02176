"""A cursor over MATLAB source."""

import re
from bisect import bisect_left
from functools import cache

from gridreconf.model import InputError

NAME = r"[A-Za-z]\w*+(?:\.[A-Za-z]\w*+)*+"
_BLANKS = re.compile(r"(?:[^\S\n]++|\.\.\.[^\n]*+\n?|[%#][^\n]*+)*+")


@cache
def _pattern(source: str) -> re.Pattern[str]:
    return re.compile(source)


class Scanner:
    """Takes tokens by pattern, passing over spaces, comments and `...` continuations."""

    def __init__(self, text: str, file: str) -> None:
        self.text = _without_block_comments(text.replace("\r\n", "\n").replace("\r", "\n"))
        self.file = file
        self.position = 0
        self._line_ends = [match.start() for match in re.finditer("\n", self.text)]

    @property
    def line(self) -> int:
        return self.line_at(self.position)

    def line_at(self, position: int) -> int:
        return bisect_left(self._line_ends, position) + 1

    def next_token(self) -> int:
        blanks = _BLANKS.match(self.text, self.position)
        return blanks.end() if blanks else self.position

    def after_space(self) -> bool:
        return self.next_token() > self.position

    def sees(self, pattern: str) -> bool:
        return _pattern(pattern).match(self.text, self.next_token()) is not None

    def take(self, pattern: str) -> str | None:
        match = _pattern(pattern).match(self.text, self.next_token())
        if match is None:
            return None
        self.position = match.end()
        return match[0]

    def expect(self, pattern: str, wanted: str) -> str:
        token = self.take(pattern)
        if token is None:
            where = "the file ends" if self.sees(r"\Z") else "something else stands"
            raise self.error(f"{where} where {wanted} should be")
        return token

    def error(self, problem: str) -> InputError:
        start = self._line_ends[self.line - 2] + 1 if self.line > 1 else 0
        source = " ".join(self.text[start : start + 70].partition("\n")[0].split())
        return InputError(
            f"{self.file}, line {self.line}: {problem}, in '{source}'. Correct the line, or write the case "
            "out as plain matrices with MATPOWER's savecase."
        )


def _without_block_comments(text: str) -> str:
    lines, depth = text.split("\n"), 0
    for number, line in enumerate(lines):
        depth += line.strip() in ("%{", "#{")
        if depth:
            lines[number] = ""
            depth -= line.strip() in ("%}", "#}")
    return "\n".join(lines)
