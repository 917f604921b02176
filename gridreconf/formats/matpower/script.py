"""The fields of a MATPOWER case, from its script or its MAT-file."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeVar

import numpy as np

from gridreconf.formats.files import decode, is_mat_file, opening, opening_bytes, read_bytes
from gridreconf.formats.matlab.functions import Matrix
from gridreconf.formats.matlab.matfile import read_mat_file
from gridreconf.formats.matlab.scanner import Scanner
from gridreconf.formats.matlab.statements import Statement, statements_of
from gridreconf.formats.matlab.workspace import ScriptWorkspace
from gridreconf.formats.matpower.pypower import pypower_matrices
from gridreconf.model import InputError

_Value = TypeVar("_Value")


def _numbered(names: str, first: int = 1) -> dict[str, int]:
    return {name: number for number, name in enumerate(names.split(), first)}


# What each of MATPOWER's index functions returns, in order.
_INDEX_FUNCTIONS = {
    "idx_bus": _numbered("PQ PV REF NONE")
    | _numbered(
        "BUS_I BUS_TYPE PD QD GS BS BUS_AREA VM VA BASE_KV ZONE VMAX VMIN LAM_P LAM_Q MU_VMAX MU_VMIN"
    ),
    "idx_brch": _numbered("F_BUS T_BUS BR_R BR_X BR_B RATE_A RATE_B RATE_C TAP SHIFT BR_STATUS")
    | _numbered("PF QF PT QT MU_SF MU_ST", 14)
    | _numbered("ANGMIN ANGMAX", 12)
    | _numbered("MU_ANGMIN MU_ANGMAX", 20),
    "idx_gen": _numbered("GEN_BUS PG QG QMAX QMIN VG MBASE GEN_STATUS PMAX PMIN")
    | _numbered("MU_PMAX MU_PMIN MU_QMAX MU_QMIN", 22)
    | _numbered("PC1 PC2 QC1MIN QC1MAX QC2MIN QC2MAX RAMP_AGC RAMP_10 RAMP_30 RAMP_Q APF", 11),
    "idx_cost": _numbered("PW_LINEAR POLYNOMIAL") | _numbered("MODEL STARTUP SHUTDOWN NCOST COST"),
}
FLOW_FIELDS = ("baseMVA", "bus", "gen", "branch", "dcline")
_DECLARES_A_CASE = re.compile(r"""\.version *= *['"][12]['"]|\bmpc *= *(?:load)?case""")
_BUS_MATRIX = re.compile(r"\bbus *= *\[(?:[\s\[]|[%#].*|\.\.\..*)*+([^;\n%\]]*)")
BUS_COLUMNS = 13


@dataclass(frozen=True)
class Case:
    """The fields of the case, the line of each matrix row where known, and the lines passed over."""

    matrices: dict[str, Matrix]
    texts: dict[str, list[str]] = field(default_factory=dict)
    row_lines: dict[str, list[int]] = field(default_factory=dict)
    passed_over: list[int] = field(default_factory=list)


def is_case(path: Path) -> bool:
    """Whether the file begins as a MATPOWER case does, and not as one with someone's own matrices."""
    if is_mat_file(opening_bytes(path)):
        try:
            fields = load_case(path, None).matrices
        except InputError:
            return False
        return fields.keys() >= {"baseMVA", "bus", "branch"} and fields["bus"].shape[1] >= BUS_COLUMNS
    text = opening(path)
    if _DECLARES_A_CASE.search(text):
        return True
    if first_row := _BUS_MATRIX.search(text):
        return "baseMVA" in text and len(first_row[1].replace(",", " ").split()) >= BUS_COLUMNS
    return "mpc.baseMVA" in text and "mpc.gen" in text


def load_case(path: Path, encoding: str | None) -> Case:
    """The case in a script or a MAT-file."""
    if path.suffix.lower() == ".py":
        return Case(pypower_matrices(path, encoding))
    data = read_bytes(path)
    if not is_mat_file(data):
        return evaluate_case(decode(data, path.name, encoding)[0], path.name)
    matrices = read_mat_file(data, path.name)
    return Case(_fields(matrices, _prefix(list(matrices))))


def evaluate_case(text: str, file: str) -> Case:
    """The case that a script makes. Raises InputError if what is not understood could have changed it."""
    scan = Scanner(text, file)
    statements = statements_of(scan)
    if local := _local_case(statements, scan):
        statements, prefix = _function_body([local], scan)
    elif statements and statements[0].keyword == "function":
        statements, prefix = _function_body(statements, scan)
    else:
        statements = [statement for statement in statements if statement.keyword != "function"]
        prefix = _prefix([name for each in statements for part in each.with_body() for name in part.targets])
    names = [prefix + name for name in FLOW_FIELDS]
    workspace = ScriptWorkspace(scan, names.__contains__, _INDEX_FUNCTIONS)
    with np.errstate(all="ignore"):
        workspace.follow(statements)
    causes = [cause for name, cause in workspace.causes.items() if name in names]
    if not causes and prefix[:-1] in workspace.causes and not workspace.variables.keys() >= set(names[:-1]):
        causes = [workspace.causes[prefix[:-1]]]
    if causes:
        raise causes[0]
    matrices = {name: value.astype(float) for name, value in _fields(workspace.variables, prefix).items()}
    texts, lines = _fields(workspace.texts, prefix), _fields(workspace.row_lines, prefix)
    return Case(matrices, texts, lines, sorted(workspace.passed_over))


def _local_case(statements: list[Statement], scan: Scanner) -> Statement | None:
    """The later function that alone makes the case. What it returns must not be changed by its callers."""
    everything = [part for each in statements for part in each.with_body()]
    later = [each for each in everything[1:] if each.keyword == "function"]
    makers = [each for each in later if any(_sets_buses(part) for part in each.body)]
    if len(makers) != 1:
        return None
    within = {id(part) for part in makers[0].with_body()}
    others = [each for each in everything if id(each) not in within and each.keyword != "function"]
    name = makers[0].outline.rpartition("=")[2].strip(" ()")
    calls = [each for each in others if name in re.findall(r"\w+", each.outline)]
    holders = {target for each in calls for target in each.targets}
    for each in others:
        is_a_call = any(each is call for call in calls)
        if not is_a_call and any(target.partition(".")[0] in holders for target in each.targets):
            scan.position = each.start
            raise scan.error(f"this statement changes the case that {name[:40]} returns")
    return None if any(map(_sets_buses, others)) else makers[0]


def _sets_buses(statement: Statement) -> bool:
    return statement.keyword != "function" and any(name.endswith(".bus") for name in statement.targets)


def _function_body(statements: list[Statement], scan: Scanner) -> tuple[list[Statement], str]:
    """The first function's statements, and the prefix of its fields: none if it returns separate matrices."""
    main, *after = statements
    prefix = f"{main.targets[0]}." if len(main.targets) == 1 else "" if main.targets else "mpc."
    names = [name for each in main.body for part in each.with_body() for name in part.targets]
    if f"{prefix}bus" not in names and f"{_prefix(names)}bus" in names:  # It returns a loss or the like.
        prefix = _prefix(names)
    for statement in after:
        if statement.keyword != "function" and any(name.startswith(prefix) for name in statement.targets):
            scan.position = statement.start
            raise scan.error("this statement sets the case after the end of its function")
    # A function that has an end of its own is nested, and shares the case. One without only follows.
    return [each for each in main.body if each.keyword != "function" or each.closed], prefix


def _prefix(names: list[str]) -> str:
    """What stands before the fields' names, where no function says."""
    prefixes = [name.removesuffix("bus") for name in names if name == "bus" or name.endswith(".bus")]
    return "mpc." if "mpc." in prefixes or not prefixes else prefixes[0]


def _fields(values: Mapping[str, _Value], prefix: str) -> dict[str, _Value]:
    wanted = (
        name for name in values if (name.startswith(prefix) if prefix else name in (*FLOW_FIELDS, "bus_name"))
    )
    return {name.removeprefix(prefix): values[name] for name in wanted}
