"""Editing one unit, or one bus's load."""

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtWidgets import QCheckBox, QComboBox, QLineEdit, QWidget

from gridreconf.days.profiled import profiles_of, with_profile
from gridreconf.gui.dialogs.form import FormDialog, choice
from gridreconf.gui.document import Document
from gridreconf.model import Generator, LoadEdit, Scenario, Study, text

MODES = {"island": "Island", "connected": "Connected"}
MODES_EXPLAINED = (
    "An island unit feeds a section of its own, cut off from the substation. "
    "A connected unit injects its power into its feeder."
)


def concerns_a_day(study: Study) -> bool:
    """Whether it has profiles, or keeps a schedule. Until then no editor names them."""
    return study.scenario.profiles is not None or study.schedule is not None


def profile_choice(scenario: Scenario, current: str) -> QComboBox:
    """The scenario's profiles, and the present one even if it is not among them."""
    known = {name.casefold(): name for name in (*profiles_of(scenario).names, current) if name}
    return choice("Profile", {"": "None"} | {name: name for name in known.values()}, current)


def _profile_field(dialog: FormDialog, study: Study, current: str) -> Callable[[], str]:
    if not (current or concerns_a_day(study)):
        return lambda: current
    field = dialog.add("Profile", profile_choice(study.scenario, current), "Its shape through the day.")
    return lambda: str(field.currentData())


def edit_unit(parent: QWidget, study: Study, unit: Generator, change: Callable[[Generator], None]) -> None:
    """`change` takes the edited unit, and may refuse it with an InputError."""
    dialog = FormDialog(parent, "Edit unit", MODES_EXPLAINED)
    rating = dialog.number("Rating (kW)", unit.rating_kw)
    apparent = dialog.number(
        "Rating (kVA)",
        unit.rating_kva,
        "Without it, an island's unit gives any reactive power.",
        empty="no limit",
    )
    minimum = dialog.number("Minimum output (kW)", unit.min_kw)
    availability = dialog.number(
        "Availability (%)", unit.availability, "The share of its rating that it can give now.", most_share=1
    )
    mode = dialog.add("Mode", choice("Mode", MODES, unit.mode))
    power_factor = dialog.number("Power factor", unit.power_factor, "A negative one absorbs reactive power.")
    voltage = dialog.number(
        "Set voltage (pu)",
        unit.voltage_pu,
        "It holds this with reactive power, in place of a power factor.",
        empty="none",
    )
    least = dialog.number("Least reactive power (kvar)", unit.min_kvar, empty="no limit")
    most = dialog.number("Most reactive power (kvar)", unit.max_kvar, empty="no limit")
    curtailable = dialog.add("Curtailable", QCheckBox("Gives up what the limits demand"))
    curtailable.setChecked(unit.curtailable)
    profile = _profile_field(dialog, study, unit.profile)
    bus, name = dialog.add("Bus", QLineEdit(unit.bus)), dialog.add("Name", QLineEdit(unit.name))

    def follow_mode() -> None:
        connected = mode.currentData() == "connected"
        regulating = connected and bool(voltage.text().strip())
        power_factor.setEnabled(connected and not regulating)
        curtailable.setEnabled(connected)
        for field, wanted in ((voltage, connected), (least, regulating), (most, regulating)):
            dialog.form.setRowVisible(field, wanted)

    def apply() -> None:
        changed = replace(
            unit,
            bus=bus.text() if bus.text() == unit.bus else bus.text().strip(),
            rating_kw=rating.value(),
            rating_kva=apparent.optional(),
            mode=mode.currentData(),
            min_kw=minimum.value(),
            power_factor=power_factor.value(),
            availability=availability.value(),
            curtailable=curtailable.isChecked(),
            name=name.text().strip(),
            profile=profile(),
            voltage_pu=voltage.optional(),
            min_kvar=least.optional(),
            max_kvar=most.optional(),
        )
        change(changed)

    mode.currentIndexChanged.connect(follow_mode)
    voltage.textChanged.connect(follow_mode)
    follow_mode()
    dialog.ask(apply)


def edit_load(parent: QWidget, document: Document, bus_id: str) -> None:
    scenario, bus = document.scenario, document.network.bus(bus_id)
    load = next((edit for edit in scenario.load_edits if edit.bus == bus_id), bus)
    about = f"The data give bus {bus_id} {text.kw(bus.p_kw)} and {text.number(bus.q_kvar, 1, 'kvar')}."
    if scenario.load_scale != 1:
        about += f" The load scale of {scenario.load_scale:.0%} applies on top."
    dialog = FormDialog(parent, "Edit load", about)
    active, reactive = dialog.number("Load (kW)", load.p_kw), dialog.number("Load (kvar)", load.q_kvar)
    profile = _profile_field(dialog, document.study, bus.profile)

    def apply() -> None:
        edit = LoadEdit(bus_id, active.value(), reactive.value())
        edits = [each for each in document.scenario.load_edits if each.bus != bus_id]
        if (edit.p_kw, edit.q_kvar) != (bus.p_kw, bus.q_kvar):
            edits.append(edit)
        network = with_profile(document.network, profile(), [bus_id])
        document.edit(f"Edit the load at bus {bus_id}", load_edits=tuple(edits), network=network)

    dialog.ask(apply)
