"""What a column can mean, its usual headers in English, Portuguese and Spanish, and its units."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

Kind = Literal["branches", "buses"]


@dataclass(frozen=True)
class Role:
    """`pattern` matches a header without its unit, in lower case, with only letters and digits left.

    `native` is the header in the project's own tables. `units` maps a unit, spelled likewise, to
    its size in the model's unit; per unit is 0, since its size depends on a base.
    """

    title: str
    native: str
    pattern: str
    units: Mapping[str, float] = field(default_factory=dict)


NODE = r"(?:bus(?:bar|es)?|nodes?|barras?|barramento|nodos?|nudos?|nos?|end)"
NUMBER = r"(?:id|no|n|nr|nro|num|number|numero|code|codigo|cod|index|idx)"
_OF = r"(?:de|da|do|del|dela|of)?"
_LINE = r"(?:branch(?:es)?|br|li?n|(?:line|ramo|ramal?|linha|linea|trecho|tramo)s?"
_LINE += r"|section|segment|edge|circuito?)"
_LOAD = r"(?:loads?|dem(?:anda?)?|cargas?|consumo|consumption|power|potencia|pot)"
_AT_END = rf"(?:(?:at|na|no|en)?(?:to|receiving|para|destino|final)?{NODE}{{0,2}})"
_FROM = (
    r"from|f|fr|de|desde|origem|origen|orig|origin|sending|send|start|inicial|inicio|envio|emiss?ora?|salida"
)
_TO = r"to|t|para|ate|hasta|hacia|destino|dest|destination|receiving|recv?|final|fim|fin|llegada"
_TO += r"|recep[ct]\w*|recibo|end"
_STATE = r"(?:switch|sw)?(?:status|state|closed|connected|estado)"
_OPEN = r"(?:switch|sw|is)?open"
_SHUNT = r"(?:shunt|sh)"

LENGTHS_KM = {
    "km": 1.0,
    "m": 1e-3,
    "mi": 1.609344,
    "mile": 1.609344,
    "miles": 1.609344,
    "ft": 3.048e-4,
    "kft": 0.3048,
}
_OHMS = {"ohm": 1.0, "ohms": 1.0, "ohmios": 1.0, "mohm": 1e-3, "mohms": 1e-3, "milliohm": 1e-3}
_IMPEDANCE = (
    _OHMS
    | {f"{ohm}per{length}": size / km for ohm, size in _OHMS.items() for length, km in LENGTHS_KM.items()}
    | {"pu": 0.0, "percent": 0.0}
)
_KW = {"kw": 1.0, "mw": 1e3, "w": 1e-3, "pu": 0.0}
_KVAR = {"kvar": 1.0, "mvar": 1e3, "var": 1e-3, "pu": 0.0}
_KVA = {"kva": 1.0, "mva": 1e3, "va": 1e-3, "pu": 0.0}
_MICROSIEMENS = {"micros": 1.0, "us": 1.0, "ms": 1e3, "s": 1e6, "siemens": 1e6, "pu": 0.0}
_KV = {"kv": 1.0, "v": 1e-3}
_PU = {"pu": 1.0}
_DEGREES = {"deg": 1.0, "degree": 1.0, "degrees": 1.0, "graus": 1.0, "grados": 1.0}


def _end(words: str) -> str:
    return rf"{NUMBER}?{NODE}?{_OF}(?:{words}){NODE}{{0,2}}{NUMBER}?"


def _at_end(state: str, end: str, number: str) -> str:
    return rf"(?:{end})(?:end)?{state}|{state}(?:at)?(?:{end}|{number})"


def _power(symbol: str, words: str) -> str:
    return rf"{_LOAD}?{_OF}(?:{symbol}(?:d|l|c|i|n)?|{words}){_LOAD}{{0,2}}{symbol}?{_AT_END}|{symbol}set"


BRANCH_ROLES = {
    "branch": Role("Branch id", "branch", rf"{NUMBER}?{_OF}{_LINE}{NUMBER}?"),
    "from": Role("From bus", "from_bus", _end(_FROM)),
    "to": Role("To bus", "to_bus", _end(_TO)),
    "r": Role(
        "Resistance",
        "r_ohm",
        rf"(?:{_LINE}|l)?(?:r(?:1|ij|l)?|res|resist|resist\w*?c(?:e|ia)r?){_LINE}?",
        _IMPEDANCE,
    ),
    "x": Role(
        "Reactance",
        "x_ohm",
        rf"(?:{_LINE}|l)?(?:x(?:1|ij|l)?|rea[ct]?t?|rea\w*?nc(?:e|ia)x?){_LINE}?",
        _IMPEDANCE,
    ),
    "closed": Role(
        "Closed",
        "closed",
        rf"(?:{_LINE}|switch|normal|initial|is)?(?:status|state|estado|situa\w+|closed|normallyclosed|fechad[oa]"
        rf"|cerrad[oa]|inservice|ini|initial){_OF}(?:normal|inicial|chave|interruptor|switch)?",
    ),
    "open": Role("Open", "", r"(?:is|normally|normalmente)?(?:open|abi?ert[oa]|tie(?:line|switch)?)"),
    "from_closed": Role("Closed at the from end", "", _at_end(_STATE, _FROM, "1")),
    "to_closed": Role("Closed at the to end", "", _at_end(_STATE, _TO, "2")),
    "from_open": Role("Open at the from end", "", _at_end(_OPEN, _FROM, "1")),
    "to_open": Role("Open at the to end", "", _at_end(_OPEN, _TO, "2")),
    "rating": Role(
        "Rating",
        "rating_a",
        r"rat(?:ing|e)|ampaci\w+?|capaci(?:ty|dade?)|[is](?:max|nom)(?:ch|sw)?|in|max[is]|limite?|(?:max|rated)current"
        r"|currentlimit|corr?i?ente(?:max(?:ima)?|nominal)",
        {"a": 1.0, "amp": 1.0, "amps": 1.0, "ka": 1e3, "kva": 1.0, "mva": 1e3},
    ),
    "switchable": Role(
        "Has a switch", "switchable", r"switchable|hasswitch|mani?obr[aá]\w+|chaveavel|conmutable"
    ),
    "length": Role(
        "Length", "", r"l|len|length|comprimento|comp|longitud|distanc(?:e|ia)|extensao", LENGTHS_KM
    ),
    "g": Role("Shunt conductance", "g_us", rf"g{_SHUNT}?|conduc?tanc(?:e|ia)", _MICROSIEMENS),
    "b": Role("Shunt susceptance", "b_us", rf"(?!bus$)(?:br)?b{_SHUNT}?|susceptanc(?:e|ia)", _MICROSIEMENS),
    "tap": Role("Tap ratio", "tap", r"tap|ratio|tapratio", _PU),
    "shift": Role("Phase shift", "shift_deg", r"shift|angle|phaseshift", _DEGREES),
    "from_kv": Role("Voltage at the from bus", "", "from(?:kv|voltage)|(?:kv|voltage)from", _KV),
    "kind": Role("Kind of branch", "kind", "kind"),
    "opens_at": Role("End that opens", "opens_at", "opensat"),
    "switch_at": Role("End with a switch", "switch_at", r"switch(?:e[sd])?(?:at|ends?|side|location)"),
    "remote": Role(
        "Remote control",
        "remote",
        r"(?:is)?(?:remote(?:ly)?(?:control(?:led)?|operated|switch)?|scada|automated|motori[sz]ed|remot[ao]"
        r"|tele(?:control|comand|mand)\w*)",
    ),
    "manual": Role("Manual operation", "", r"(?:is)?manual(?:ly)?(?:operated|switch)?"),
    "device": Role(
        "Device",
        "device",
        r"(?:from)?device(?:type|kind)?|switch(?:gear|type|kind)|dispositivo|tipo(?:de|da)?(?:chave|interruptor)",
    ),
    "to_device": Role("Device at the to end", "to_device", "todevice(?:type|kind)?"),
    "breaks_a": Role(
        "Breaking current",
        "breaks_a",
        r"breaks|(?:load)?break(?:ing)?(?:current|capacity|rating)",
        {"a": 1.0, "amp": 1.0, "amps": 1.0, "ka": 1e3},
    ),
    "synchronises": Role(
        "Can synchronise",
        "synchronises",
        r"(?:can)?synch?(?:roni[sz](?:es?|ing))?|synch?(?:ro)?check|sincroniza",
    ),
    "from_switch": Role("Switch at the from end", "from_switch", r"fromswitch(?:name|id)?|switchfrom"),
    "to_switch": Role("Switch at the to end", "to_switch", r"toswitch(?:name|id)?|switchto"),
    "switch_name": Role("Name of the only switch", "", r"switch(?:name|label|tag)"),
    "failed": Role("Outage", "failed", "failed|outage"),
    "branch_name": Role("Branch name", "name", rf"{_LINE}?(?:name|nome|nombre|label){_OF}{_LINE}?"),
}
# These may also stand in a table of branches, where they describe the receiving bus.
LOAD_ROLES = {
    "bus": Role("Bus id", "bus", rf"{NUMBER}?{_OF}(?!(?:no|end)$){NODE}(?:{NUMBER}|i)?"),
    "kv": Role(
        "Voltage",
        "kv",
        r"(?:base|nominal|rated)?(?:[vu](?:n|nom|base|ll)?|voltage|voltaje|tens\w*?(?:o|on))(?:base|nominal|rated)?"
        r"|base",
        _KV,
    ),
    "p": Role("Active load", "p_kw", _power("p", "ac?tiv[aeo]|real") + f"|{_LOAD}{_AT_END}", _KW),
    "q": Role("Reactive load", "q_kvar", _power("q", "reac?tiv[aeo]") + f"|{_LOAD}{_AT_END}", _KVAR | _KW),
    "s": Role("Apparent load", "", _power("s", "app?arente?") + f"|{_LOAD}{_AT_END}", _KVA),
    "pf": Role("Power factor", "", r"pf|fp|fdp|cos(?:phi|fi)?|powerfactor|fac?tor(?:de)?potencia"),
    "capacitor": Role(
        "Capacitor", "", r"bs|c(?=.*var)|qcap|qbc|qsh|cap|capacitor(?:es|s)?|condensador(?:es)?", _KVAR
    ),
    "customers": Role(
        "Number of customers",
        "customers",
        rf"{NUMBER}?{_OF}(?:cust(?:omer)?s?|consumers|clients|clientes|consumidores|usuarios)(?:count|served)?",
    ),
    "critical": Role(
        "Critical load", "critical", rf"(?:is)?{_LOAD}?(?:critical|critic[ao]|essential){_LOAD}?"
    ),
}
BUS_ROLES = LOAD_ROLES | {
    "source": Role(
        "Source",
        "source",
        r"(?:is)?(?:source|slack|swing|ref|substation|fonte|fuente|subestac\w+)",
    ),
    "type": Role("Bus type", "", rf"{NODE}?(?:type|tipo){_OF}{NODE}?|tb|control"),
    "source_pu": Role("Source voltage", "source_pu", r"v|u|vm|vg|vset|vmagpuset|voltage|tensao|tension", _PU),
    "source_deg": Role("Source angle", "source_deg", r"va|angle|angulo", _DEGREES),
    "pg": Role("Active generation", "", r"pg(?:en|er)?|generation|geracao|generacion", _KW),
    "qg": Role("Reactive generation", "", r"qg(?:en|er)?|generation|geracao|generacion", _KVAR),
    "shunt_kw": Role("Shunt, active", "shunt_kw", "gs", _KW),
    "shunt_kvar": Role("Shunt, reactive", "shunt_kvar", "reactor", _KVAR),
    "v_min": Role("Lower voltage limit", "v_min_pu", r"vmin|minvm?", _PU),
    "v_max": Role("Upper voltage limit", "v_max_pu", r"vmax|maxvm?", _PU),
    "east": Role("Position east", "x", r"x|xcoord|coordx|lon|longitude?|easting", LENGTHS_KM),
    "north": Role("Position north", "y", r"y|ycoord|coordy|lat|latitude?|northing", LENGTHS_KM),
    "bus_name": Role("Bus name", "name", rf"{NODE}?(?:name|nome|nombre|label){_OF}{NODE}?"),
    "profile": Role("Profile", "profile", r"(?:load)?(?:profile|shape)|perfil(?:decarga)?"),
    "const_i": Role("Constant I share", "", r"ict|consti", {"percent": 1.0}),
    "const_z": Role("Constant Z share", "", r"zct|constz", {"percent": 1.0}),
}
ROLES = BRANCH_ROLES | BUS_ROLES
ROLES_OF: Mapping[Kind, Mapping[str, Role]] = {"branches": BRANCH_ROLES | LOAD_ROLES, "buses": BUS_ROLES}
# Beside the roles, --column takes these: each table's columns to leave out, and the branches' own voltage.
SKIP: Mapping[Kind, str] = {"branches": "skip", "buses": "bus_skip"}
LINE_KV = "line_kv"
