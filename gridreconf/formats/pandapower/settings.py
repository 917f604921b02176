"""The power flow options that a pandapower file has saved."""

from dataclasses import dataclass

from gridreconf.formats.draft import Draft
from gridreconf.formats.files import well_formed
from gridreconf.formats.pandapower.frames import Frames
from gridreconf.model.text import listed

# Options that are followed, or that change how pandapower finds its answer and not the answer.
_KNOWN = {
    "algorithm", "calculate_voltage_angles", "check_connectivity", "consider_line_temperature",
    "enforce_p_lims", "enforce_q_lims", "init", "init_va_degree", "init_vm_pu", "lightsim2grid",
    "max_iteration", "neglect_open_switch_branches", "numba", "only_v_results", "permc_spec", "recycle",
    "switch_rx_ratio", "tdpf_update_r_theta", "tolerance_mva", "trafo3w_losses", "trafo_model",
    "use_umfpack", "v_debug", "voltage_depend_loads",
}  # fmt: skip
# Any other option is harmless if it is off, or has one of these values.
_USUAL = {"ac": True, "mode": "pf", "trafo_loading": "current"}


@dataclass(frozen=True)
class Settings:
    """What decides the meaning of a file's tables. `q_limits` is None where the file does not say."""

    frequency_hz: float = 50.0
    before_version_3: bool = False
    angles: bool = True
    line_temperature: bool = False
    p_limits: bool = False
    q_limits: bool | None = None
    open_at_both_ends: bool = False
    switch_r_over_x: float = 2.0
    iron_loss_winding: str = "hv"
    t_model: bool = True
    voltage_dependent_loads: bool = True


def read_settings(draft: Draft, frames: Frames) -> Settings:
    """The file's settings, and a question about any option that is not followed."""
    net, saved = frames.settings(), frames.settings("user_pf_options")
    if ignored := [
        name
        for name, value in saved.cells.items()
        if name not in _KNOWN and (value != _USUAL[name] if name in _USUAL else value)
    ]:
        names = listed([well_formed(name)[:40] for name in ignored], len(_KNOWN))
        draft.not_modelled.append(("options", f"The file's power flow option {names} is not followed."))
    with draft.at(draft.file):
        return Settings(
            frequency_hz=net.positive("f_hz", 50.0),
            before_version_3=(net.text("format_version") or net.text("version"))[:2] in ("", "1.", "2.", "2"),
            angles=saved.text("calculate_voltage_angles") == "auto"
            or saved.flag("calculate_voltage_angles", True),
            line_temperature=saved.flag("consider_line_temperature"),
            p_limits=saved.flag("enforce_p_lims"),
            q_limits=saved.flag("enforce_q_lims") if "enforce_q_lims" in saved.cells else None,
            open_at_both_ends=saved.flag("neglect_open_switch_branches"),
            switch_r_over_x=saved.number("switch_rx_ratio", 2.0),
            iron_loss_winding=saved.text("trafo3w_losses").lower() or "hv",
            t_model=saved.text("trafo_model") != "pi",
            voltage_dependent_loads=saved.flag("voltage_depend_loads", True),
        )
    return Settings()
