"""The fields of each branch."""

from collections.abc import Sequence
from typing import Any

from gridreconf.formats.circuit import amps
from gridreconf.formats.draft import Draft
from gridreconf.formats.tables.roles import ROLES
from gridreconf.formats.tables.switchgear import switchgear_columns
from gridreconf.formats.tables.units import ColumnUnits
from gridreconf.formats.tables.values import YES_OR_NO, Values


def add_branches(
    values: Values,
    ids: Sequence[str],
    links: Sequence[tuple[str, str]],
    closed: Sequence[bool],
    units: ColumnUnits,
    draft: Draft,
) -> None:
    kvs = [draft.kv_at(to_bus) for _, to_bus in links]
    taps, shifts_deg = [tap or 1.0 for tap in values.numbers("tap")], values.numbers("shift")
    levels = [{draft.buses[end].kv for end in link if end in draft.buses} for link in links]
    kinds = [
        kind or ("line" if tap == 1 and not shift and len(level) < 2 else "transformer")
        for kind, tap, shift, level in zip(values.words("kind"), taps, shifts_deg, levels, strict=True)
    ]
    marks = values.meanings("switchable", YES_OR_NO, "1 or 0")
    any_marked = True in marks
    columns: dict[str, Sequence[Any]] = {
        "r_ohm": units.ohms(values, "r", kvs),
        "x_ohm": units.ohms(values, "x", kvs),
        "g_us": units.microsiemens(values, "g", kvs),
        "b_us": units.microsiemens(values, "b", kvs),
        "rating_a": ratings_a(values, kvs, draft),
        "closed": closed,
        "switchable": [_has_switch(mark, kind, any_marked) for mark, kind in zip(marks, kinds, strict=True)],
        "tap": taps,
        "shift_deg": shifts_deg,
        "kind": kinds,
        "name": values.texts("branch_name"),
        **switchgear_columns(values, ids, draft),
    }
    for place, key, link, row in zip(
        values.places, ids, links, zip(*columns.values(), strict=True), strict=True
    ):
        draft.add_branch(place, key, *link, **dict(zip(columns, row, strict=True)))
    draft.failed |= {
        key for key, flag in zip(ids, values.meanings("failed", YES_OR_NO, "1 or 0"), strict=True) if flag
    }


def _has_switch(mark: bool | None, kind: str, switches_are_marked: bool) -> bool:
    return kind != "transformer" and not switches_are_marked if mark is None else mark


def ratings_a(values: Values, kvs: Sequence[float], draft: Draft) -> list[float | None]:
    """An empty rating, or one of 0, is no limit."""
    unit = values.table.unit("rating")
    ratings = values.numbers("rating", ROLES["rating"].units[unit or "a"])
    if unit is None and any(ratings):
        draft.assumptions.append("Ratings are in A; a header such as 'Rating (MVA)' says otherwise.")
    if unit in ("kva", "mva"):
        ratings = [amps(kva, kv) for kva, kv in zip(ratings, kvs, strict=True)]
    return [rating or None for rating in ratings]
