"""The roles of the columns in a table of branches that has no header."""

from itertools import pairwise

from gridreconf.formats.feeding import unreachable_sections
from gridreconf.formats.tables.blocks import MOST_OHM, could_be_ohm, lists_buses
from gridreconf.formats.tables.contents import NEARLY_ALL, ColumnContents, load_pairs
from gridreconf.formats.tables.guessing import Answers, Guess

_ENOUGH_ROWS = 6  # In fewer, any column has few values or falls along the feeder by chance.
_MOST_SIZES, _ROUND_AMPS = 4, 10  # Of conductors in one feeder, and the step in which they are rated.


class BranchGuess(Guess):
    """`find_circuit` comes first, since the table of buses is sought by the ends. `find_the_rest` follows."""

    def find_circuit(self) -> None:
        """The ends, the id, and R and X."""
        if self.block.ends is None and self.lacks("from", "to"):
            return
        if ends := self.block.ends:
            self.give(**{"from": ends.first, "to": ends.second})
        last = max(self.table.columns.get(role, 0) for role in ("from", "to"))
        first = self.table.columns.get("from", 0)
        before = [column for column in self.block.columns if column.index < first]
        if before and before[-1].is_unique and before[-1].filled >= self._count():
            self.give(branch=before[-1])
        after = [column for column in self.free if column.index > last]
        if len(after) > 2 and after[0].counts_rows:
            self.give(branch=after.pop(0))
        if self.lacks("r", "x") and len(after) > 1:
            pairs = list(pairwise(after))
            small = self.options.impedance_unit not in ("milliohm", "percent") and not could_be_ohm(after[0])
            r, x = next((pair for pair in pairs if small and all(map(could_be_ohm, pair))), pairs[0])
            self.give(r=r, x=x)
        elif r_column := self.column("r"):
            for column in (column for column in after if column.position == r_column.position + 1):
                self.give(x=column)

    def load_pairs(self) -> list[tuple[ColumnContents, ColumnContents]]:
        """The columns that could be P and Q: not ratings, taps, or R and X over again."""
        return load_pairs(
            [
                column
                for column in self.free
                if not (self._is_rating(column) or self._is_tap(column) or self._repeats_impedance(column))
            ]
        )

    def find_the_rest(self, *, loads_elsewhere: bool) -> None:
        """Loads, unless a table of buses has them; then states, taps and whatever could change the result."""
        if not self.table.columns.keys() >= {"from", "to", "r", "x"}:
            return
        pairs = self.load_pairs()
        if loads_elsewhere:
            self.set_aside(*(column for pair in pairs for column in pair))
        elif self.lacks("p", "s") and len(pairs) == 1:
            self.give(p=pairs[0][0], q=pairs[0][1])
        elif self.lacks("p", "s") and pairs:
            self.ask_for_loads(pairs, "{} could each hold loads.")
        self._find_bus_list()
        self.find_voltage()
        if not loads_elsewhere and self.lacks("p", "s") and not pairs:
            self._ask_for_unlikely_loads()
        self._find_states()
        for column in filter(self._is_tap, self.free):
            self.give(tap=column)
        if not self.table.stated >= {"r", "x"}:
            for column in list(self.free):
                self._ask_if_it_matters(column)

    def _links(self) -> list[tuple[str, str]]:
        first, second = self.column("from"), self.column("to")
        return list(zip(first.ids, second.ids, strict=True)) if first and second else []

    def _count(self) -> int:
        return sum(map(all, self._links()))

    def _find_bus_list(self) -> None:
        """Loads that follow a column of buses are a list beside the branches, and not the branches' own."""
        buses = frozenset(end for link in self._links() for end in link)
        for before, column in pairwise(self.block.columns):
            is_list = before.is_unique and before.filled > 2 and lists_buses(before, buses - {""})
            if column is self.column("p") and is_list:
                self.give(bus=before)

    def _ask_for_unlikely_loads(self) -> None:
        if pairs := [pair for pair in self.unlikely_loads() if not self._repeats_impedance(pair[0])]:
            self.ask_for_loads(
                pairs,
                "no table of loads was found beside it, and {} may be ratings or the like, and not loads. "
                "Keep the table of loads in the same folder, or say where the loads are.",
            )

    def _is_tap(self, column: ColumnContents) -> bool:
        return column.is_near_one and not column.is_binary and column.commonest in (0, 1)

    def _is_rating(self, column: ColumnContents) -> bool:
        """Ratings come in a few sizes, which are round or fall along the feeder."""
        if column.filled < _ENOUGH_ROWS or 0 in column.distinct or 2 * len(column.distinct) > column.filled:
            return False
        if len(column.distinct) <= _MOST_SIZES and not any(value % _ROUND_AMPS for value in column.distinct):
            return True
        rows = list(zip(self._links(), column.sizes, strict=False))
        feeding = {receiver: value for (_, receiver), value in reversed(rows)}
        return sum(value <= feeding.get(sender, value) for (sender, _), value in rows) >= NEARLY_ALL * len(
            rows
        )

    def _repeats_impedance(self, column: ColumnContents) -> bool:
        """Whether it is R or X again, in per unit."""
        return any(
            column.follows(other) and column.typical < other.typical
            for other in (self.column("r"), self.column("x"))
            if other
        )

    def _find_states(self) -> None:
        """A column of 0 and 1 gives the states if the rows that it marks can all be open at once."""
        binary = [column for column in self.free if column.is_binary]
        self.set_aside(*binary)
        if not self.lacks("closed", "open") or self.options.normally_open is not None:
            return
        links = self._links()
        buses = {end for link in links if all(link) for end in link}

        def sections(open_rows: list[bool]) -> int:
            closed = [
                link for link, is_open in zip(links, open_rows, strict=True) if all(link) and not is_open
            ]
            return len(unreachable_sections(buses, closed, ()))

        whole, feeders = sections([False] * len(links)), len(buses - {receiver for _, receiver in links})
        mixed = [column for column in binary if len(column.distinct) == 2]
        readings = {
            tuple(marked): (role, column)
            for column in reversed(mixed)
            for role, value in (("open", 1), ("closed", 0))
            if sections(marked := [number == value for number in column.numbers]) <= max(whole, feeders)
            and 2 * sum(marked) <= len(links)
        }
        if len(readings) == 1:
            self.give(**dict(readings.values()))
        elif mixed:
            answers: Answers = {}
            for column in mixed[:2]:
                where = f" in {column.letter}" * (len(mixed) > 1)
                answers |= {f"1{where} is closed": {"closed": column}, f"1{where} is open": {"open": column}}
            answers |= {"1 has a switch": {"switchable": mixed[0]}} if len(mixed) == 1 else {}
            self.ask(mixed, "the 0 and 1 of {} do not plainly mark the ties.", answers)
        elif (ones := [each for each in binary if each.distinct == {1}]) and self._count() > len(
            buses
        ) - whole:
            self.ask(
                ones,
                "the branches form loops, and every row has 1 in {}. If that is no state, the last rows are "
                "taken for open ties.",
                {"every branch is closed": {"closed": ones[0]}},
            )

    def _ask_if_it_matters(self, column: ColumnContents) -> None:
        """Ask about a column that could be a length, a susceptance, or R or X itself."""
        r, x = self.column("r"), self.column("x")
        if (
            not (r and x)
            or len(column.distinct) < 2
            or self._repeats_impedance(column)
            or self._is_rating(column)
        ):
            return
        conductors = len(set(zip(r.numbers, x.numbers, strict=True)))
        is_per_length = 2 * conductors <= column.filled and len(column.distinct) > conductors
        if (column.is_whole or column.typical > MOST_OHM) and not is_per_length:
            return
        answers: Answers = {"the length, with R and X per km": {"length": column}}
        if column.position == x.position + 1 and could_be_ohm(column):
            answers[f"X, after the length in {r.letter} and R per km"] = {"length": r, "r": x, "x": column}
            answers[f"X, after R in {x.letter}"] = {"r": x, "x": column}
        if self.options.impedance_unit == "pu":
            answers["the whole susceptance"] = {"b": column}
        self.ask([column], f"R and X are taken from {r.letter} and {x.letter}. What does {{}} hold?", answers)
