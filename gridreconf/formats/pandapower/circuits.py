"""pandapower's lines, transformers, impedances and bus couplers as the fields of a Branch."""

import cmath
import math
from typing import Any

from gridreconf.formats.circuit import amps, t_to_pi_factor
from gridreconf.formats.pandapower.frames import Record
from gridreconf.formats.pandapower.settings import Settings
from gridreconf.model import InputError

Fields = dict[str, Any]

# pandapower's rise of resistance for each kelvin, and the temperature that it rises from.
_USUAL_ALPHA = 0.004
_RATED_CELSIUS = 20.0


def line_fields(line: Record, settings: Settings, from_kv: float, to_kv: float) -> Fields:
    """pandapower takes a line's per-unit values at its from bus, should the two voltages differ."""
    length_km, parallel = line.number("length_km"), line.positive("parallel", 1.0)
    series, shunt = (
        length_km / parallel * (to_kv / from_kv) ** 2,
        length_km * parallel * (from_kv / to_kv) ** 2,
    )
    rating_a, warming = line.rating_a("max_i_ka"), 1.0
    if settings.line_temperature:
        alpha = line.number("alpha", 0.0 if "alpha" in line.cells else _USUAL_ALPHA)
        warming += alpha * (line.number("temperature_degree_celsius") - _RATED_CELSIUS)
    return {
        "r_ohm": line.number("r_ohm_per_km") * series * warming,
        "x_ohm": line.number("x_ohm_per_km") * series,
        "g_us": line.number("g_us_per_km", 0.0) * shunt,
        "b_us": 2 * math.pi * settings.frequency_hz * line.number("c_nf_per_km", 0.0) / 1000 * shunt,
        "rating_a": rating_a and rating_a * line.positive("df", 1.0) * parallel,
    }


def coupler_fields(switch: Record, settings: Settings, from_kv: float, to_kv: float) -> Fields:
    r_over_x = settings.switch_r_over_x
    x_ohm = switch.number("z_ohm", 0.0) / math.hypot(1, r_over_x) * (to_kv / from_kv) ** 2
    return {
        "kind": "coupler",
        "r_ohm": x_ohm * r_over_x,
        "x_ohm": x_ohm,
        "rating_a": switch.rating_a("in_ka"),
    }


def impedance_fields(impedance: Record, _: Settings, from_kv: float, to_kv: float) -> Fields:
    """Per unit on its own rating. It has the series impedance seen from the to bus, and the mean shunt."""
    base_ohm = to_kv**2 / impedance.positive("sn_mva")
    shunt_us = 1e6 * sum(end_shunts_pu(impedance)) / base_ohm
    return {
        "kind": "line" if from_kv == to_kv else "transformer",
        "r_ohm": impedance.number("rtf_pu", impedance.number("rft_pu")) * base_ohm,
        "x_ohm": impedance.number("xtf_pu", impedance.number("xft_pu")) * base_ohm,
        "g_us": shunt_us.real,
        "b_us": shunt_us.imag,
    }


def end_shunts_pu(impedance: Record) -> list[complex]:
    """An impedance element's admittance to earth at its from bus and at its to bus."""
    return [complex(impedance.number(f"g{end}_pu", 0.0), impedance.number(f"b{end}_pu", 0.0)) for end in "ft"]


def short_circuit_pu(trafo: Record, winding: str = "") -> complex:
    """The impedance that a short-circuit voltage and its real part give."""
    vk, vkr = trafo.number(f"vk{winding}_percent") / 100, trafo.number(f"vkr{winding}_percent") / 100
    if abs(vk) < abs(vkr):
        raise InputError(
            f"vkr{winding}_percent exceeds vk{winding}_percent, of which it is a part. Correct one of them."
        )
    return complex(vkr, math.copysign(math.sqrt(vk**2 - vkr**2), vk))


def transformer_fields(trafo: Record, settings: Settings, hv_bus_kv: float, lv_bus_kv: float) -> Fields:
    """The equivalent circuit, referred to the low-voltage winding at its present tap."""
    hv_kv, lv_kv, shift_deg = _tapped_windings(trafo, settings)
    rated_mva, parallel = trafo.positive("sn_mva"), trafo.positive("parallel", 1.0)
    series_ohm = short_circuit_pu(trafo) * lv_kv**2 / rated_mva / parallel
    iron_mw, no_load_mva = (
        trafo.number("pfe_kw", 0.0) / 1000,
        trafo.number("i0_percent", 0.0) / 100 * rated_mva,
    )
    shunt_us = 1e6 * complex(iron_mw, -math.sqrt(max(no_load_mva**2 - iron_mw**2, 0))) * parallel / lv_kv**2
    factor = t_to_pi_factor(series_ohm, shunt_us) if settings.t_model else 1
    series_ohm, shunt_us = series_ohm * factor, shunt_us / factor
    return {
        "kind": "transformer",
        "r_ohm": series_ohm.real,
        "x_ohm": series_ohm.imag,
        "g_us": shunt_us.real,
        "b_us": shunt_us.imag,
        "tap": (hv_kv / lv_kv) / (hv_bus_kv / lv_bus_kv),
        "shift_deg": shift_deg,
        "rating_a": amps(1000 * rated_mva * trafo.positive("df", 1.0) * parallel, trafo.positive("vn_lv_kv")),
    }


def _tapped_windings(trafo: Record, settings: Settings) -> tuple[float, float, float]:
    """Both windings' voltages and the phase shift, after each tap changer."""
    kv = {"hv": trafo.positive("vn_hv_kv"), "lv": trafo.positive("vn_lv_kv")}
    shift_deg = trafo.number("shift_degree", 0.0) * settings.angles
    for tap in ("tap", "tap2"):
        side, kind = trafo.text(f"{tap}_side"), changer_type(trafo, tap, settings)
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


def changer_type(trafo: Record, tap: str, settings: Settings) -> str:
    """Version 3 names the type, and ignores a tap that has none. Version 2 has a flag."""
    if f"{tap}_changer_type" in trafo.cells:
        return trafo.text(f"{tap}_changer_type")
    if not (settings.before_version_3 or f"{tap}_phase_shifter" in trafo.cells):
        return ""
    return "Ideal" if trafo.flag(f"{tap}_phase_shifter") else "Ratio"
