"""Adding elements: those out of service never refuse the file, and some need a bus of their own."""

from collections.abc import Iterator
from contextlib import contextmanager

from gridreconf.formats.draft import Draft
from gridreconf.formats.pandapower.frames import Record


def is_idle(draft: Draft, record: Record) -> bool:
    """Whether the element is out of service, or its only bus is."""
    return record.cells.get("in_service") in (False, 0) or record.text("bus") in draft.retired


@contextmanager
def branch_at(draft: Draft, record: Record, ends: list[str]) -> Iterator[None]:
    """`Draft.at` for a branch. One that is faulty, but carries nothing anyway, is left out with a warning."""
    known = len(draft.problems)
    with draft.at(record.place):
        yield
    if draft.problems[known:] and (is_idle(draft, record) or not draft.retired.isdisjoint(ends)):
        draft.warnings.append(
            f"{record.id} is out of service and faulty, so it is left out. {draft.problems[known]}"
        )
        del draft.problems[known:]
        draft.branches.pop(record.id, None)
    link_ends(draft, ends)


def link_ends(draft: Draft, ends: list[str]) -> None:
    """So that an element that is left out, or faulty, does not also make its buses a problem."""
    for end in ends[1:]:
        if {ends[0], end} <= draft.bus_places.keys():
            draft.link(ends[0], end)


def add_inner_bus(draft: Draft, bus_id: str, beside: str, name: str) -> None:
    """A point inside an element, with a neighbour's voltage and position. No voltage limit concerns it."""
    position = draft.buses[beside].position if beside in draft.buses else None
    draft.add_bus(
        draft.file, bus_id, kv=draft.kv_at(beside), v_min_pu=0.0, v_max_pu=2.0, position=position, name=name
    )
