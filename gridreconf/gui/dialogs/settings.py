"""The settings of a whole scenario: load scale, cap on operations, limits and the search's parameters."""

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtWidgets import QLineEdit, QWidget

from gridreconf.gui.dialogs.form import FormDialog, choice
from gridreconf.gui.document import Document
from gridreconf.gui.widgets import label
from gridreconf.model import ClassicOptions, EnergyPrice, Scenario
from gridreconf.model.network import DEFAULT_V_MAX_PU, DEFAULT_V_MIN_PU
from gridreconf.studies.present import with_generation

_METHODS = {"fast": "Fast VNS", "classic": "Classic VNS, as published"}
_SHARES = {
    "single_candidates": ("Candidates, k = 1 (%)", "The share of a loop's switches that is tried."),
    "multiple_candidates": ("Candidates, k > 1 (%)", "The share of each loop's switches that is tried."),
    "single_closings": (
        "Closings, k = 1 (%)",
        "Fruitless closings before k rises, as a share of open switches.",
    ),
    "multiple_closings": ("Closings, k > 1 (%)", "Fruitless closings before k moves on, likewise."),
}


def scale_load(parent: QWidget, document: Document) -> None:
    dialog = FormDialog(parent, "Scale the load", "Every bus's load is scaled, in kW and in kvar.")
    scale = dialog.number("Load (%)", document.scenario.load_scale)

    def apply() -> None:
        document.edit_study("Scale the load", scenario=document.scenario.replace(load_scale=scale.value()))

    dialog.ask(apply)


def set_generation(parent: QWidget, document: Document) -> None:
    about = "Every unit is put at this share of its rating, as is any negative load. For an evening peak, 0%."
    dialog, shares = (
        FormDialog(parent, "Set all generation", about),
        {each.availability for each in document.scenario.generators},
    )
    share = dialog.number("Generation (%)", shares.pop() if len(shares) == 1 else 1.0, most_share=1)
    dialog.ask(
        lambda: document.edit_study(
            "Set all generation", scenario=with_generation(document.scenario, 100 * share.value())
        )
    )


def cap_operations(parent: QWidget, document: Document) -> None:
    about = "Each opening and each closing counts as one, so moving an open point takes two."
    dialog = FormDialog(parent, "Cap the operations", about)
    cap = dialog.number("Most operations", document.scenario.max_operations, empty="no cap")

    def apply() -> None:
        most = None if cap.optional() is None else cap.whole()
        document.edit_study("Cap the operations", scenario=document.scenario.replace(max_operations=most))

    dialog.ask(apply)


def voltage_limits(parent: QWidget, document: Document) -> None:
    dialog = FormDialog(parent, "Voltage limits", "These apply to every bus, in place of the network's own.")
    limited = _add_limits(dialog, document)
    dialog.ask(lambda: document.edit_study("Change the voltage limits", scenario=limited()))


def margin_and_price(parent: QWidget, document: Document) -> None:
    """Ask for the two settings that make an answer fit to carry out."""
    about = (
        "With a margin, every limit must also hold with all loads that much higher, and that much lower. "
        "With a price, an operation is made only if it lowers the objective by more than that."
    )
    dialog, scenario = FormDialog(parent, "Margin and price of an operation", about), document.scenario
    margin = dialog.number("Margin (%)", scenario.margin_pct / 100 or None, empty="none", most_share=1)
    price = dialog.number("Price of an operation (kW)", scenario.operation_cost or None, empty="none")

    def apply() -> None:
        margin_pct, cost = round(100 * (margin.optional() or 0.0), 10), price.optional() or 0.0
        changed = document.scenario.replace(margin_pct=margin_pct, operation_cost=cost)
        document.edit_study("Change the margin and the price", scenario=changed)

    dialog.ask(apply)


def energy_price(parent: QWidget, document: Document) -> None:
    """Ask for the price with which losses are also told in money. It changes no answer."""
    about = (
        "With your price, losses are also given in money, for each hour at this load. It changes no answer."
    )
    dialog, old = FormDialog(parent, "Energy price", about), document.study.energy_price
    amount = dialog.number("Price per MWh", old.per_mwh if old else None, empty="none")
    currency = dialog.add(
        "Currency", QLineEdit(old.currency if old else "", placeholderText="such as EUR or $")
    )

    def apply() -> None:
        per_mwh = amount.optional()
        price = None if per_mwh is None else EnergyPrice(per_mwh, currency.text().strip())
        document.edit_study("Change the energy price", energy_price=price)

    dialog.ask(apply)


def advanced(parent: QWidget, document: Document) -> None:
    options = document.study.options
    dialog = FormDialog(parent, "Advanced")
    limited = _add_limits(dialog, document)
    method = dialog.add("Method", choice("Method", _METHODS, options.method))
    seed = dialog.number("Seed", options.seed, "With no time limit, one seed always gives one answer.")
    time_limit = dialog.number("Time limit (s)", options.time_limit_s, empty="stops by itself")
    first_classic_row = dialog.form.rowCount()
    dialog.form.addRow(label("Classic search", "heading"))
    shares = {
        field: dialog.number(
            name, getattr(options.classic, field), tip, most_share=1 if "candidates" in field else 100
        )
        for field, (name, tip) in _SHARES.items()
    }
    k_max = dialog.number("Largest neighbourhood k", options.classic.k_max)
    stall = dialog.number("Stall limit", options.classic.stall_limit, "Configurations tried without gain.")

    def follow_method() -> None:
        for at in range(first_classic_row, dialog.form.rowCount()):
            dialog.form.setRowVisible(at, method.currentData() == "classic")
        dialog.form.activate()
        dialog.adjustSize()

    def apply() -> None:
        values = {field: edit.value() for field, edit in shares.items()}
        changed = replace(
            options,
            method=method.currentData(),
            seed=seed.whole(),
            time_limit_s=time_limit.optional(),
            classic=ClassicOptions(k_max=k_max.whole(), stall_limit=stall.whole(), **values),
        )
        document.edit_study("Change the advanced settings", scenario=limited(), options=changed)

    method.currentIndexChanged.connect(follow_method)
    follow_method()
    dialog.ask(apply)


def _add_limits(dialog: FormDialog, document: Document) -> Callable[[], Scenario]:
    """Add the two fields, and give a function that makes the scenario with their values."""
    scenario = document.scenario
    buses = [bus for bus in scenario.network.buses if not bus.is_source]
    own_low = _when_empty({bus.v_min_pu for bus in buses}, DEFAULT_V_MIN_PU)
    own_high = _when_empty({bus.v_max_pu for bus in buses}, DEFAULT_V_MAX_PU)
    low = dialog.number("Lower voltage limit (pu)", scenario.v_min_pu, empty=own_low)
    high = dialog.number("Upper voltage limit (pu)", scenario.v_max_pu, empty=own_high)
    return lambda: document.scenario.replace(v_min_pu=low.optional(), v_max_pu=high.optional())


def _when_empty(in_data_pu: set[float | None], default_pu: float) -> str:
    """The voltage limit that holds while the scenario gives none."""
    stated = [each for each in in_data_pu if each is not None]
    if not stated:
        return f"assumed: {default_pu:g}"
    if None in in_data_pu:
        return f"each bus's own, or {default_pu:g}"
    return f"as in the data: {stated[0]:g}" if len(stated) == 1 else "each bus's own"
