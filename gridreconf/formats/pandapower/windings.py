"""A three-winding transformer as three two-winding ones, which meet at a star point."""

import cmath
import math
from typing import Any

from gridreconf.formats.pandapower.circuits import changer_type, short_circuit_pu
from gridreconf.formats.pandapower.frames import Record
from gridreconf.formats.pandapower.settings import Settings

SIDES = ("hv", "mv", "lv")


def iron_loss_side(trafo: Record, settings: Settings) -> str:
    return trafo.text("loss_side").lower() or settings.iron_loss_winding


def lacks_tap_angle(trafo: Record) -> bool:
    """Whether it has a changer at the star point that pandapower passes over, for want of a step's angle."""
    return trafo.flag("tap_at_star_point") and trafo.optional("tap_step_degree") is None


def windings(trafo: Record, settings: Settings) -> list[Record]:
    """Rows like those of the trafo table. The star point has the transformer's id, and its hv rating.

    Each short-circuit voltage is of a pair of windings, on the lesser of their ratings:
    z_hv + z_mv, z_mv + z_lv and z_lv + z_hv, in that order.
    """
    mva = [trafo.positive(f"sn_{side}_mva") for side in SIDES]
    pairs = [
        short_circuit_pu(trafo, f"_{side}") / min(mva[index], mva[(index + 1) % 3])
        for index, side in enumerate(SIDES)
    ]
    iron_side = iron_loss_side(trafo, settings).replace("star", "hv")
    rows = []
    for index, side in enumerate(SIDES):
        z_percent = 100 * (sum(pairs) / 2 - pairs[(index + 1) % 3]) * mva[index]
        terminal = trafo.reference(f"{side}_bus")
        cells = {name: trafo.cells.get(name) for name in ("name", "in_service")} | {
            "hv_bus": terminal if side == "hv" else trafo.id,
            "lv_bus": trafo.id if side == "hv" else terminal,
            "sn_mva": mva[index],
            "vn_hv_kv": trafo.positive("vn_hv_kv"),
            "vn_lv_kv": trafo.positive(f"vn_{side}_kv"),
            "vk_percent": math.copysign(abs(z_percent), z_percent.imag),
            "vkr_percent": z_percent.real,
            "shift_degree": trafo.number(f"shift_{side}_degree", 0.0),
        }
        if side == iron_side:
            cells |= {name: trafo.cells.get(name) for name in ("pfe_kw", "i0_percent")}
        if side == trafo.text("tap_side") and not lacks_tap_angle(trafo):
            cells |= _tap(trafo, side, settings)
        rows.append(Record(trafo.file, trafo.table, f"{trafo.index}:{side}", cells))
    return rows


def _tap(trafo: Record, side: str, settings: Settings) -> dict[str, Any]:
    """A changer at the star point gives the inverse of its ratio, at the winding's other end."""
    cells = {name: value for name, value in trafo.cells.items() if name.startswith("tap_")}
    at_star = trafo.flag("tap_at_star_point")
    cells["tap_side"] = "hv" if (side == "hv") != at_star else "lv"
    cells["tap_changer_type"] = changer_type(trafo, "tap", settings)
    if at_star:
        steps = trafo.number("tap_pos", 0.0) - trafo.number("tap_neutral", 0.0)
        step = cmath.rect(
            trafo.number("tap_step_percent", 0.0), math.radians(trafo.number("tap_step_degree", 0.0))
        )
        inverse = -step / (1 + step * steps / 100)
        cells |= {"tap_step_percent": abs(inverse), "tap_step_degree": math.degrees(cmath.phase(inverse))}
    return cells
