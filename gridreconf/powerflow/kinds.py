"""The kinds of violation, in one table, and the violation itself."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

from gridreconf.model import Network, text
from gridreconf.model.names import bus_name, bus_names


class Kind(NamedTuple):
    """All that is known of a kind of violation. `unit` is that of its value and limit, if it has any.

    So many of the `noun` are `counted`, and one is named `in_brief`, or with its figures in the `clause`.
    A limit at a bus has a `field` in the grid's records. What is no `limit` is a state that cannot be run.
    """

    unit: str
    noun: str
    counted: str
    in_brief: str
    clause: str
    field: str = ""
    limit: bool = True


_UNIT_GIVES = "{element} {gives} {value}, "
# fmt: off
KINDS = {
    "undervoltage": Kind(
        "pu", "bus", "below the voltage limit", "the voltage at {} is too low",
        "{element} {is} at {value}, below its limit of {limit}",
        field="v_min",
    ),
    "overvoltage": Kind(
        "pu", "bus", "above the voltage limit", "the voltage at {} is too high",
        "{element} {is} at {value}, above its limit of {limit}",
        field="v_max",
    ),
    "overload": Kind(
        "A", "branch", "overloaded", "{} is overloaded",
        "{element} {carries} {value}, above its rating of {limit}",
    ),
    "unit_above_available": Kind(
        "kW", "generator", "overloaded", "{} is overloaded",
        _UNIT_GIVES + "above the {limit} available",
        field="output_max",
    ),
    "unit_above_kva": Kind(
        "kVA", "generator", "above the kVA rating", "{} is above its kVA rating",
        _UNIT_GIVES + "above its rating of {limit}",
        field="apparent_max",
    ),
    "unit_below_minimum": Kind(
        "kW", "generator", "below the minimum output", "{} is below its minimum",
        _UNIT_GIVES + "below its minimum of {limit}",
        field="output_min",
    ),
    "not_islanded": Kind(
        "", "generator", "not islanded yet", "{} is not islanded",
        "{element} is not islanded yet",
        limit=False,
    ),
    "loop": Kind(
        "", "loop", "closed", "a loop is closed by {}",
        "a loop of {branches} is closed by {element}",
        limit=False,
    ),
    "paralleled_sources": Kind(
        "", "path", "between substations", "substations are joined by {}",
        "the substations at {involved} are joined by {element}",
        limit=False,
    ),
    "unsupplied": Kind(
        "kW", "section", "without supply", "{} has no supply",
        "no supply at {involved}: {value} lost",
        limit=False,
    ),
    "no_convergence": Kind(
        "", "flow", "not converging", "the power flow does not converge",
        "the power flow does not converge: the load of {load}, or the generation, is more than this "
        "configuration can carry. Lower the load or its scale, or check the data's units",
        limit=False,
    ),
}
# fmt: on
# A kind that has no row is a broken limit all the same.
_UNLISTED = Kind("", "other limit", "broken", "a limit breaks at {}", "a limit {is} broken at {element}")
# Where a violation has one of these causes, that clause stands in for its kind's.
_CAUSES = {
    "unit_spent": "the island's generator has no power left for {involved}",
    "intermittent": "no supply at {involved}, unlike at other times: {value} lost",
    "too_many_loops": "the power flow cannot solve {count:,} closed loops at once. Open some switches",
}
_MOST_BUSES_NAMED = 4
_PRESENT = {"is": "is", "carries": "carries", "gives": "gives"}
_CONDITIONAL = {"is": "would be", "carries": "would carry", "gives": "would give"}


class When(NamedTuple):
    """The load case in which a violation is met: by default, the stated one."""

    later: bool = False
    load_pct: float = 0.0
    tripped: bool = False


class Particulars(NamedTuple):
    """The buses or branches `involved` in a violation, the load that does not converge, and a `cause`.

    Buses that are involved are `named` too.
    """

    involved: tuple[str, ...] = ()
    load_kw: float = math.nan
    cause: str = ""
    named: str = ""


_STATED, _NONE = When(), Particulars()


class _Message:
    """A field that is worded only when it is read, since a flow may break thousands of limits."""

    def __get__(self, violation: "Violation | None", _: object = None) -> str:
        if violation is None:
            return ""
        return vars(violation)["message"] or text.sentence(violation.clause())

    def __set__(self, violation: "Violation", message: str) -> None:
        vars(violation)["message"] = message


@dataclass(frozen=True)
class Violation:
    """A limit that is broken. `element` is a branch id where `on` is 'branch', else a bus id.

    `value` and `limit` are in the unit of its kind. The `message` is its clause as a sentence, unless given.
    `name` is what people call the element.
    """

    kind: str
    on: Literal["bus", "branch", "unit", "network"]
    element: str
    value: float
    limit: float
    message: _Message = _Message()
    particulars: Particulars = field(default=_NONE, compare=False, repr=False)
    when: When = field(default=_STATED, compare=False, repr=False)
    name: str = field(default="", compare=False, repr=False)

    @property
    def subject(self) -> str:
        """The element in a sentence, such as 'bus 9'."""
        return self.name or f"{'the generator at bus' if self.on == 'unit' else self.on} {self.element}"

    @property
    def row(self) -> Kind:
        return KINDS.get(self.kind, _UNLISTED)

    def met(self, when: When) -> "Violation":
        """The same, as it is met in that load case."""
        return self if when == self.when else replace(self, when=when, message="")

    def clause(self, *, would: bool = False) -> str:
        """Such as 'with 5% more load, bus 9 is at 0.931 pu, below its limit of 0.950 pu'."""
        (involved, load_kw, cause, named), when, unit = self.particulars, self.when, self.row.unit
        digits = 3 if unit == "pu" else 1
        closer = 2 if unit == "pu" and abs(self.value - self.limit) < 0.001 else 0
        parts = ["at a later hour"] if when.later else []
        if when.load_pct:
            parts.append(f"with {abs(when.load_pct):g}% {'more' if when.load_pct > 0 else 'less'} load")
        if when.tripped:
            parts.append("until the tripped generators are back")
        broken = _CAUSES.get(cause, self.row.clause).format(
            element=self.subject,
            value=text.number(self.value, digits + closer, unit),
            limit=text.number(self.limit, digits, unit),
            involved=named,
            branches=text.counted(len(involved), "branch"),
            count=len(involved),
            load=text.kw(load_kw),
            **(_CONDITIONAL if would else _PRESENT),
        )
        return ", ".join((*parts, broken))


def by_kind(violations: Iterable[Violation]) -> list[list[Violation]]:
    """In groups, in the table's order. Kinds that it lacks come last."""
    groups: dict[str, list[Violation]] = {kind: [] for kind in KINDS}
    for each in violations:
        groups.setdefault(each.kind, []).append(each)
    return [alike for alike in groups.values() if alike]


def among_buses(network: Network, buses: Iterable[str], cause: str = "") -> Particulars:
    """The particulars of a violation that involves those buses."""
    involved = tuple(buses)
    return Particulars(involved, cause=cause, named=bus_names(network, involved, _MOST_BUSES_NAMED))


def unsupplied(network: Network, buses: Iterable[str], load_kw: float, cause: str = "") -> Violation:
    about = among_buses(network, buses, cause)
    first = about.involved[0]
    return Violation("unsupplied", "bus", first, load_kw, 0, particulars=about, name=bus_name(network, first))
