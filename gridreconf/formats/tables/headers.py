"""Recognising a row of headers."""

import re
import unicodedata
from collections.abc import Sequence
from functools import cache, lru_cache

from gridreconf.formats.tables.roles import NODE, NUMBER, ROLES, ROLES_OF, Kind

_SPELLED_OUT = {"ω": "ohm", "μ": "micro", "%": "percent", "/": "per", "#": "no", "perunit": "pu"}
_ANY_ID = rf"{NUMBER}|(?:s|sl|sr|serial)no|item"
_END_PAIRS = (
    ("i", "j"),
    ("0", "1"),
    ("1", "2"),
    ("a", "b"),
    ("source", "target"),
    ("de", "a"),
    ("k", "m"),
    ("fb", "tb"),
    ("sn", "rn"),
    ("nl", "nr"),
    ("ns", "nr"),
    ("in", "out"),
)
_UNITS_THAT_NAME = {"kw": "p", "mw": "p", "kvar": "q", "mvar": "q", "kva": "s", "kv": "kv"}
# MATPOWER's and PyPSA's names have a unit of their own.
_IMPLIED_UNITS = {
    **dict.fromkeys((("rating", "ratea"), ("rating", "rate_a"), ("rating", "s_nom")), "mva"),
    ("p", "p_set"): "mw",
    ("q", "q_set"): "mvar",
}
_LONGEST_HEADER = 60


@lru_cache(maxsize=4096)
def compact(text: str) -> str:
    """Lower-case letters and digits only, without accents: 'Resistência (Ω/km)' is 'resistenciaohmperkm'."""
    text = unicodedata.normalize("NFKD", text[: 2 * _LONGEST_HEADER]).lower()
    text = re.sub(r"([(\[].*?[)\]])(.+)", r"\2\1", text)
    text = re.sub(r"^b[\W_]+us\W*$", "bμs", text)
    text = re.sub(r"[^a-z0-9ωμ%/#]", "", text)
    for sign, word in _SPELLED_OUT.items():
        text = text.replace(sign, word)
    return text


def unit_of(role: str, header: str) -> str | None:
    """The unit that a header states for a role."""
    if unit := _IMPLIED_UNITS.get((role, header.lower())):
        return unit
    name = compact(header)
    if match := _pattern(role).fullmatch(name):
        return match["unit"]
    if header == ROLES[role].native or re.search(r"[\W_]", header) or name in ROLES[role].units:
        words = (
            re.split(r"[(\[]", header)[-1] if re.search(r"[(\[]", header) else re.split(r"[\s_]", header)[-1]
        )
        return compact(words) if compact(words) in ROLES[role].units else None
    return None


def columns_of(headers: Sequence[str], kind: Kind) -> dict[str, int]:
    """The column of each role that is recognised. Of two for one role, physical units win over per unit."""
    found: dict[str, list[int]] = {}
    for index, header in enumerate(headers):
        if header and (role := role_of(header[:_LONGEST_HEADER], kind)):
            found.setdefault(role, []).append(index)
    for index in found["from"][:] if len(found.get("from", ())) > 1 else ():
        if headers[index].lower() == "node":  # Beside a from bus, it is no 'Nó de'.
            found["from"].remove(index)
            found.setdefault("bus", []).append(index)
            break
    columns = {
        role: min(indices, key=lambda i: _is_relative(role, headers[i])) for role, indices in found.items()
    }
    if (
        kind == "branches"
        and {"bus0", "active"} <= set(headers)
        and columns.get("p") == headers.index("active")
    ):
        columns.setdefault("closed", columns.pop("p"))  # PyPSA's word for a line in service.
    if kind == "branches" and {"bus0", "r", "x"} <= set(headers):  # A solved network has r_pu and x_pu too.
        columns |= {role: headers.index(role) for role in ("r", "x")}
    capacitors = [i for i in found.get("q", ()) if compact(headers[i]).startswith("qc")]
    if (
        kind == "branches"
        and "capacitor" in columns
        and compact(headers[columns["capacitor"]]) in ("cap", "bs")
    ):
        del columns["capacitor"]  # Of a branch, these are its capacity and its susceptance.
    if len(found.get("q", ())) == 2 and len(capacitors) == 1:  # Beside Q, Qc is no 'carga'.
        columns |= {"capacitor": capacitors[0], "q": sum(found["q"]) - capacitors[0]}
    if kind == "branches" and not {"from", "to"} <= columns.keys():
        ends = _paired_ends(headers)
        columns = {role: index for role, index in columns.items() if index not in ends.values()} | ends
    if {"pa", "pb", "pc"} <= {
        compact(header)[:2] for header in headers
    }:  # Phases, where 'Pc' is not 'carga'.
        columns = {role: i for role, i in columns.items() if compact(headers[i])[:2] not in ("pc", "qc")}
    own_id, own_name = ("branch", "branch_name") if kind == "branches" else ("bus", "bus_name")
    if own_id not in columns:
        plain = [i for i, header in enumerate(headers) if re.fullmatch(_ANY_ID, compact(header))]
        plain = [index for index in plain if index not in columns.values()]
        if plain or (own_name in columns and kind == "buses"):
            # 'No.' may count the rows beside 'Nó', which is the bus: the later one is the more specific.
            columns[own_id] = plain[-1] if plain else columns.pop(own_name)
    return columns


def kind_of(headers: Sequence[str]) -> Kind | None:
    """The kind of table that these headers start, if any."""
    roles = columns_of(headers, "branches").keys()
    if {"from", "to"} <= roles or {"r", "x"} <= roles:
        return "branches"
    roles = columns_of(headers, "buses").keys()
    return "buses" if "bus" in roles and roles & {"p", "s", "kv", "source", "type"} else None


def is_complete(headers: Sequence[str]) -> bool:
    """Whether these words name a branch's ends, R and X, or a bus and its P and Q."""
    kind = kind_of(headers)
    roles = columns_of(headers, kind).keys() if kind else set()
    if kind == "branches":
        return {"from", "to", "r", "x"} <= roles and (len(headers) - len(roles) < 2 or {"p", "q"} <= roles)
    return {"bus", "p", "q"} <= roles


def _is_relative(role: str, header: str) -> tuple[bool, bool]:
    unit = unit_of(role, header)
    return unit is None, unit in ("pu", "percent")


@lru_cache(maxsize=4096)
def role_of(header: str, kind: Kind) -> str | None:
    """The role that a header has in a table of that kind."""
    roles, name = ROLES_OF[kind], compact(header)
    for key, role in roles.items():
        if header == role.native:
            return key
    if name in _UNITS_THAT_NAME:
        return _UNITS_THAT_NAME[name]
    # A legend such as 'Status (1 = closed)' is passed over, but never an unknown unit.
    bare = compact(header.partition("(")[0])
    for key, role in roles.items():
        if _pattern(key).fullmatch(name) or (
            bare != name and not role.units and _pattern(key).fullmatch(bare)
        ):
            return key
    return None


@cache
def _pattern(role: str) -> re.Pattern[str]:
    units = "|".join(sorted(ROLES[role].units, key=len, reverse=True)) or "(?!)"
    return re.compile(rf"(?:{ROLES[role].pattern})(?:(?:in|em|en)?(?P<unit>{units}))?")


def _paired_ends(headers: Sequence[str]) -> dict[str, int]:
    """Ends whose names mean something only as a pair, such as 'Bus i' and 'Bus j'."""
    names = [re.sub(rf"^{NODE}(?=.)|(?<=.){NODE}$", "", compact(header)) for header in headers]
    for one, other in _END_PAIRS:
        if one in names and other in names:
            return {"from": names.index(one), "to": names.index(other)}
    return {}
