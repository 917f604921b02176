"""The single numbers that a script or an AMPL file sets beside its tables."""

import dataclasses
import re
from collections.abc import Mapping, Sequence

from gridreconf.formats.tables.contents import NEAR_ONE, USUAL_KV, kv_per_unit
from gridreconf.formats.tables.headers import compact
from gridreconf.formats.tables.sheet import Sheet

_BASE_VOLTAGE = re.compile(r"(?:k?[vu](?:b|base|n|nom|nominal|ll)|base(?:k?v|voltage)|kv)(?:kv)?")
_SOURCE_VOLTAGE = re.compile(r"[vu](?:ref|slack|sub|se|source|s|0)(?:pu)?")


def with_settings(sheets: Sequence[Sheet], numbers: Mapping[str, float]) -> list[Sheet]:
    """The sheets with the base voltage in their titles, and a note of a source voltage that is not 1 pu.

    Only a usual voltage counts, since such files as often give the voltage of a phase.
    """
    title, notes = "", []
    for name, value in numbers.items():
        word, kv = compact(name.rpartition(".")[2]), round(value * kv_per_unit(frozenset([value])), 6)
        if _BASE_VOLTAGE.fullmatch(word) and kv in USUAL_KV:
            title += f" {kv:g} kV"
        elif _SOURCE_VOLTAGE.fullmatch(word) and value != 1 and NEAR_ONE[0] <= value <= NEAR_ONE[1]:
            notes.append(f"The file sets {name} to {value:g}, which is not used: the source is at 1 pu.")
    return [
        dataclasses.replace(each, title=each.title + title, doubts=(*each.doubts, *notes)) for each in sheets
    ]
