"""The columns that pandapower expects in each table that is written: their types and usual values."""

import json
from collections.abc import Mapping
from typing import Any

FORMAT_VERSION = "3.0.0"

_Columns = dict[str, tuple[str, Any]]


def _columns(dtype: str, names: str = "", **values: Any) -> _Columns:
    return {name: (dtype, value) for name, value in (dict.fromkeys(names.split()) | values).items()}


_COMMON = _columns("object", "name") | _columns("bool", in_service=True)
_AT_BUS = _COMMON | _columns("uint32", "bus")
_BRANCH = (
    _COMMON | _columns("object", "std_type") | _columns("uint32", parallel=1) | _columns("float64", df=1.0)
)
_TABLES = {
    "bus": _COMMON
    | _columns("float64", "vn_kv min_vm_pu max_vm_pu")
    | _columns("object", "zone geo", type="b"),
    "load": _AT_BUS
    | _columns("float64", "p_mw q_mvar sn_mva", scaling=1.0, const_z_percent=0.0, const_i_percent=0.0)
    | _columns("object", type="wye"),
    "sgen": _AT_BUS
    | _columns("float64", "p_mw q_mvar sn_mva scaling")
    | _columns("object", type="wye")
    | _columns("bool", current_source=True),
    "gen": _AT_BUS
    | _columns("float64", "p_mw vm_pu sn_mva min_q_mvar max_q_mvar", scaling=1.0, slack_weight=0.0)
    | _columns("object", "type curve_style")
    | _columns("Int64", "id_q_capability_characteristic")
    | _columns("bool", slack=False, reactive_capability_curve=False),
    "shunt": _AT_BUS
    | _columns("float64", "p_mw q_mvar vn_kv")
    | _columns("uint32", step=1, max_step=1)
    | _columns("Int64", "id_characteristic_table")
    | _columns("bool", step_dependency_table=False),
    "ext_grid": _AT_BUS | _columns("float64", vm_pu=1.0, va_degree=0.0, slack_weight=1.0),
    "switch": _columns("int64", "bus element")
    | _columns("object", "name et type")
    | _columns("bool", "closed")
    | _columns("float64", "in_ka", z_ohm=0.0),
    "line": _BRANCH
    | _columns("uint32", "from_bus to_bus")
    | _columns("float64", "r_ohm_per_km x_ohm_per_km c_nf_per_km g_us_per_km max_i_ka", length_km=1.0)
    | _columns("object", "type geo"),
    "trafo": _BRANCH
    | _columns("uint32", "hv_bus lv_bus")
    | _columns("float64", "sn_mva vn_hv_kv vn_lv_kv vk_percent vkr_percent pfe_kw i0_percent shift_degree")
    | _columns("float64", "tap_neutral tap_min tap_max tap_step_percent tap_step_degree tap_pos")
    | _columns("object", "tap_side tap_changer_type")
    | _columns("Int64", "id_characteristic_table")
    | _columns("bool", tap_dependency_table=False),
}
# Columns of our own, written only where a row has another value than the usual one.
_OWN = {
    "bus": _columns("float64", "customers") | _columns("bool", critical=False),
    "switch": _columns("bool", remote=True)
    | _columns("float64", "breaks_a")
    | _columns("object", "synchronises"),
}


def frame(table: str, rows: Mapping[int, Mapping[str, Any]]) -> Any:
    """The rows as pandapower stores a DataFrame."""
    columns = _TABLES[table] | {
        name: (dtype, usual)
        for name, (dtype, usual) in _OWN.get(table, {}).items()
        if any(cells.get(name, usual) != usual for cells in rows.values())
    }
    data = [[cells.get(name, usual) for name, (_, usual) in columns.items()] for cells in rows.values()]
    return {
        "_module": "pandas.core.frame",
        "_class": "DataFrame",
        "_object": json.dumps({"columns": list(columns), "index": list(rows), "data": data}),
        "orient": "split",
        "dtype": {name: dtype for name, (dtype, _) in columns.items()},
    }
