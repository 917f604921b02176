"""The columns that describe a branch's switches."""

from collections.abc import Sequence
from typing import Any

from gridreconf.formats.draft import Draft
from gridreconf.formats.tables.roles import ROLES
from gridreconf.formats.tables.states import STATE_ROLES, closed_by
from gridreconf.formats.tables.values import YES_OR_NO, Values
from gridreconf.model.network import DEVICES
from gridreconf.model.text import listed


def _meanings(**words: str) -> dict[str, str]:
    return {word: meaning for meaning, others in words.items() for word in (meaning, *others.split())}


_ENDS = _meanings(
    both="bothends ambos ambas",
    to="toend tobus receiving end para destino",
    **{"from": "fromend frombus sending start de origem origen"},
)
_DEVICES = _meanings(
    switch="lbs ls loadbreak loadbreakswitch loadswitch sectionaliser sectionalizer chave",
    breaker="cb circuitbreaker disjuntor disyuntor",
    recloser="autorecloser religador reconectador",
    disconnector="ds isolator disconnect disconnectswitch seccionadora seccionador",
    fuse="cutout fusecutout fusivel chavefusivel fusible",
)
_REMOTE = dict.fromkeys(["remote", "scada", "auto", "automatic", "automated", "remota", "remoto"], True)
_REMOTE |= {"manual": False, "local": False}


def switchgear_columns(values: Values, ids: Sequence[str], draft: Draft) -> dict[str, Sequence[Any]]:
    """Each field of the switchgear, with a value for each row."""
    opens_at = [end or "both" for end in values.meanings("opens_at", _ENDS, "both, from or to")]
    stated = values.meanings("switch_at", _ENDS, "both, from or to")
    if values.table.columns.keys() & STATE_ROLES - {"closed", "open"}:
        ends = zip(_closed_at(values, "from"), _closed_at(values, "to"), opens_at, strict=True)
        opens_at = [other if first == last else "to" if first else "from" for first, last, other in ends]
        stated = [end or "both" for end in stated]
    switch_at = [end or opening for end, opening in zip(stated, opens_at, strict=True)]
    if assumed := [key for row, key in enumerate(ids) if not stated[row] and opens_at[row] != "both"]:
        draft.assumptions.append(
            f"Branch {listed(assumed)} opens at one end, so it is taken to have a switch only there "
            "(a column switch_at says otherwise)."
        )
    devices = [each or "switch" for each in values.meanings("device", _DEVICES, _one_of(DEVICES))]
    to_devices = values.meanings("to_device", _DEVICES, _one_of(DEVICES))
    to_a = ROLES["breaks_a"].units[values.table.unit("breaks_a") or "a"]
    return {
        "opens_at": opens_at,
        "switch_at": switch_at,
        "remote": _remote(values, draft),
        "device": devices,
        "to_device": to_devices,
        "breaks_a": [None if limit is None else limit * to_a for limit in values.optional("breaks_a")],
        "synchronises": values.meanings("synchronises", YES_OR_NO, "1 or 0"),
        "from_switch": _names(values, "from", switch_at),
        "to_switch": _names(values, "to", switch_at),
    }


def _closed_at(values: Values, end: str) -> list[bool]:
    return list(
        map(all, zip(closed_by(values, f"{end}_closed"), closed_by(values, f"{end}_open"), strict=True))
    )


def _one_of(words: Sequence[str]) -> str:
    return f"{', '.join(words[:-1])} or {words[-1]}"


def _remote(values: Values, draft: Draft) -> list[bool]:
    """Where only the remote switches are marked, the others are manual."""
    role = "remote" if "remote" in values else "manual"
    meanings = {word: yes == (role == "remote") for word, yes in YES_OR_NO.items()} | _REMOTE
    marks = values.meanings(role, meanings, "1 or 0")
    unmarked = not (True in marks and False not in marks)
    if not unmarked and None in marks:
        draft.assumptions.append("Only the remote switches are marked, so the others are manual.")
    return [unmarked if mark is None else mark for mark in marks]


def _names(values: Values, end: str, switch_at: Sequence[str]) -> list[str]:
    rows = zip(values.texts(f"{end}_switch"), values.texts("switch_name"), switch_at, strict=True)
    return [own or (shared if ends in (end, "both") else "") for own, shared, ends in rows]
