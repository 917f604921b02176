"""The roles of the columns in a table of buses that has no header."""

from itertools import compress

from gridreconf.formats.tables.contents import ColumnContents, load_pairs
from gridreconf.formats.tables.guessing import Answers, Guess
from gridreconf.formats.tables.pairing import named_kind

_BUS_TYPES = {0, 1, 2, 3, 4}
_FEW = 0.3  # Units and capacitors stand at fewer of the buses than this share, and loads at more.


class BusGuess(Guess):
    def find_bus(self, buses: frozenset[str]) -> None:
        """The column of ids, by the buses that the branches name; else the first, if it could be that."""
        if column := self.block.bus_column(buses) or next(
            (each for each in self.block.columns[:1] if each.is_unique), None
        ):
            self.give(bus=column)

    def find_the_rest(self, buses: frozenset[str], unfed: frozenset[str]) -> None:
        """Loads, the source, the voltage, and what could be generation. No branch feeds the `unfed` buses."""
        bus = self.column("bus")
        self.set_aside(*(column for column in self.free if column.counts_rows))
        if self.lacks("p", "s"):
            self._find_loads(lists_all=bool(bus and bus.filled >= len(buses)))
        elif q := self.likely_q():
            self.give(q=q)
        self.find_voltage()
        if bus and (p := self.column("p")) and "bus" not in self.table.stated:
            self._ask_if_by_branch(bus, p, buses, unfed)
        is_fed = [key not in unfed for key in bus.ids] if bus else []
        for column in list(self.free) if bus else ():
            self._find_source(column, is_fed)
        if bus and not self.table.stated & {"p", "s"} and not self.table.questions:
            self._ask_about_injections(is_fed)

    def _find_loads(self, *, lists_all: bool) -> None:
        measures = [column for column in self.free if not self._is_code(column)]
        pairs = load_pairs(
            [column for column in measures if not (column.is_near_one and column.commonest == 1)]
        )
        if len(pairs) > 1:
            pairs = [pair for pair in pairs if pair[0].share_nonzero > _FEW] or pairs
        denser = [pair for pair in self.unlikely_loads() if min(each.share_nonzero for each in pair) > _FEW]
        if len(pairs) == 1 and pairs[0][0].share_nonzero <= _FEW:  # It may be generation, beside odd loads.
            pairs += [pair for pair in denser if all(len(each.distinct) > 2 for each in pair)]
        is_meant = not self.table.sheet.beside or named_kind(self.table.sheet) < 0
        if len(pairs) == 1 and not is_meant and lists_all and pairs[0][0].share_nonzero == 1:
            self.ask_for_loads(pairs, "{} may be positions and not loads, since even the source has some.")
        elif len(pairs) == 1:
            self.give(p=pairs[0][0], q=pairs[0][1])
        elif pairs:
            self.ask_for_loads(pairs, "{} could each hold loads.")
        elif len(self.free) == 2 and is_meant and self._are_plain_loads(*self.free):
            self.give(p=self.free[0], q=self.free[1])
        elif pairs := self.unlikely_loads():
            self.ask_for_loads(pairs, "{} may not be loads.")
        elif len(self.free) == 1:
            self.ask(self.free, "what does {} hold?", {"P, with no Q": {"p": self.free[0]}}, skip=False)

    def _ask_if_by_branch(
        self, bus: ColumnContents, p: ColumnContents, buses: frozenset[str], unfed: frozenset[str]
    ) -> None:
        if bus.counts_rows and bus.ids[0] in unfed and p.sizes[0] and bus.filled == len(buses) - 1:
            text = "{} would load the source and not the last bus. If it numbers branches, it is not used."
            self.ask([bus], text, {"the buses' ids": {"bus": bus}})

    def _is_code(self, column: ColumnContents) -> bool:
        return column.distinct <= _BUS_TYPES and len(self.free) > 2

    def _are_plain_loads(self, p: ColumnContents, q: ColumnContents) -> bool:
        """In 'bus, P, Q', even loads that are all alike or have no Q; but not a power factor or a voltage."""
        is_factor = 0.5 <= q.typical <= 1 < p.typical / 2
        return not (p.is_near_one or is_factor) and q.typical <= 2 * p.typical

    def _find_source(self, column: ColumnContents, is_fed: list[bool]) -> None:
        """A column that sets apart only unfed buses marks the sources, or gives their voltage."""
        if len(column.distinct) < 2 or set(compress(column.numbers, is_fed)) != {column.commonest}:
            return
        if column.is_near_one and column.commonest == 1 and 0 not in column.distinct:
            self.give(source_pu=column)
        elif len(column.distinct) == 2 and column.distinct <= _BUS_TYPES - {4}:
            self.give(type=column)
        self.set_aside(column)

    def _ask_about_injections(self, is_fed: list[bool]) -> None:
        few = [
            column
            for column in self.free
            if any(compress(column.numbers, is_fed))
            and not self._is_code(column)
            and (column.share_nonzero <= _FEW or column.nonzero <= 2 < column.filled)
        ]
        if few:
            first = few[0]
            answers: Answers = {"generation": dict(zip(("pg", "qg"), few, strict=False))}
            answers |= (
                {"capacitors": {"capacitor": first}, "a fixed Q that is injected": {"qg": first}}
                if len(few) == 1
                else {}
            )
            self.ask(few[:2], "a few buses have values in {}, beside their loads.", answers)
