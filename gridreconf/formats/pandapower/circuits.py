"""pandapower's lines, transformers and bus couplers as the fields of a Branch."""

import cmath
import math
from typing import Any

from gridreconf.formats.circuit import amps, t_to_pi_factor
from gridreconf.formats.pandapower.frames import Record
from gridreconf.model import InputError

Fields = dict[str, Any]


def line_fields(line: Record, frequency_hz: float, from_kv: float, to_kv: float) -> Fields:
    """pandapower takes a line's per-unit values at its from bus, should the two voltages differ."""
    length_km, parallel = line.number("length_km"), line.positive("parallel", 1.0)
    series, shunt = (
        length_km / parallel * (to_kv / from_kv) ** 2,
        length_km * parallel * (from_kv / to_kv) ** 2,
    )
    rating_ka = None if line.cells.get("max_i_ka") == math.inf else line.optional("max_i_ka")
    return {
        "r_ohm": line.number("r_ohm_per_km") * series,
        "x_ohm": line.number("x_ohm_per_km") * series,
        "g_us": line.number("g_us_per_km", 0.0) * shunt,
        "b_us": 2 * math.pi * frequency_hz * line.number("c_nf_per_km", 0.0) / 1000 * shunt,
        "rating_a": 1000 * rating_ka * line.positive("df", 1.0) * parallel if rating_ka else None,
    }


def coupler_fields(switch: Record, r_over_x: float, from_kv: float, to_kv: float) -> Fields:
    x_ohm = switch.number("z_ohm", 0.0) / math.hypot(1, r_over_x) * (to_kv / from_kv) ** 2
    rating_a = 1000 * switch.number("in_ka", 0.0)
    return {"kind": "coupler", "r_ohm": x_ohm * r_over_x, "x_ohm": x_ohm, "rating_a": rating_a or None}


def transformer_fields(trafo: Record, t_model: bool, hv_bus_kv: float, lv_bus_kv: float) -> Fields:
    """The equivalent circuit, referred to the low-voltage winding at its present tap."""
    hv_kv, lv_kv, shift_deg = _tapped_windings(trafo)
    rated_mva, parallel = trafo.positive("sn_mva"), trafo.positive("parallel", 1.0)
    vk, vkr = trafo.number("vk_percent") / 100, trafo.number("vkr_percent") / 100
    if abs(vk) < vkr:
        raise InputError("vkr_percent exceeds vk_percent, of which it is a part. Correct one of them.")
    series_pu = complex(vkr, math.copysign(math.sqrt(max(vk**2 - vkr**2, 0)), vk))
    series_ohm = series_pu * lv_kv**2 / rated_mva / parallel
    iron_mw, no_load_mva = (
        trafo.number("pfe_kw", 0.0) / 1000,
        trafo.number("i0_percent", 0.0) / 100 * rated_mva,
    )
    shunt_us = 1e6 * complex(iron_mw, -math.sqrt(max(no_load_mva**2 - iron_mw**2, 0))) * parallel / lv_kv**2
    factor = t_to_pi_factor(series_ohm, shunt_us) if t_model else 1
    series_ohm, shunt_us = series_ohm * factor, shunt_us / factor
    return {
        "kind": "transformer",
        # The conversion can leave a lossless winding a resistance a hair below zero.
        "r_ohm": series_ohm.real if vkr < 0 else max(series_ohm.real, 0.0),
        "x_ohm": series_ohm.imag,
        "g_us": shunt_us.real,
        "b_us": shunt_us.imag,
        "tap": (hv_kv / lv_kv) / (hv_bus_kv / lv_bus_kv),
        "shift_deg": shift_deg,
        "rating_a": amps(1000 * rated_mva * trafo.positive("df", 1.0) * parallel, trafo.positive("vn_lv_kv")),
    }


def _tapped_windings(trafo: Record) -> tuple[float, float, float]:
    """Both windings' voltages and the phase shift, after each tap changer."""
    kv = {"hv": trafo.positive("vn_hv_kv"), "lv": trafo.positive("vn_lv_kv")}
    shift_deg = trafo.number("shift_degree", 0.0)
    for tap in ("tap", "tap2"):
        side, kind = trafo.text(f"{tap}_side"), _changer_type(trafo, tap)
        position, neutral = trafo.optional(f"{tap}_pos"), trafo.optional(f"{tap}_neutral")
        if side not in kv or position is None or neutral is None:
            continue
        change = (position - neutral) * trafo.number(f"{tap}_step_percent", 0.0) / 100
        step_deg, direction = trafo.number(f"{tap}_step_degree", 0.0), 1 if side == "hv" else -1
        if kind == "Ideal":
            by_percent = 2 * math.degrees(math.asin(max(-1, min(1, change / 2))))
            shift_deg += direction * ((position - neutral) * step_deg if step_deg else by_percent)
        elif kind in ("Ratio", "Symmetrical"):
            ratio = 1 + cmath.rect(change, math.radians(step_deg))
            kv[side] *= abs(ratio)
            shift_deg += direction * math.degrees(cmath.phase(ratio))
    return kv["hv"], kv["lv"], shift_deg


def _changer_type(trafo: Record, tap: str) -> str:
    """Version 3 names the type, and ignores a tap that has none. Version 2 has a flag."""
    if f"{tap}_changer_type" in trafo.cells:
        return trafo.text(f"{tap}_changer_type")
    return "Ideal" if trafo.flag(f"{tap}_phase_shifter") else "Ratio"
