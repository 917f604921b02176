"""Choosing a day's profiles, who follows them, and what an operation costs."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QMenu, QWidget

from gridreconf.days.profiled import with_profile
from gridreconf.formats.profiles.following import without_own_profiles
from gridreconf.gui.dialogs import settings
from gridreconf.gui.dialogs.elements import profile_choice
from gridreconf.gui.dialogs.form import FormDialog, choice
from gridreconf.gui.document import Document
from gridreconf.gui.studies.day.profile_file import ProfileFile
from gridreconf.gui.widgets import action, menu_of
from gridreconf.model import Scenario, text


class SettingUp(QObject):
    """The entries of the panel's Set up `menu`."""

    def __init__(self, document: Document, parent: QWidget) -> None:
        super().__init__(parent)
        self._document, self._parent = document, parent
        self.file = ProfileFile(document, parent)
        again = action(self, "&Columns and day of that file…", self.file.choose_again)
        self.menu: QMenu = menu_of(
            parent,
            "Set up",
            action(self, "Profiles from a &file…", self.file.choose, "import"),
            again,
            action(self, "&Typical profiles (illustrative)", self._use_typical, "examples"),
            action(self, "&Give buses and units a profile…", self.assign, "feeder"),
            None,
            action(self, "Price and cap on &operations…", self.price_operations, "switch"),
            action(self, "&Energy price…", partial(settings.energy_price, parent, document)),
        )
        self.menu.aboutToShow.connect(lambda: again.setEnabled(self.file.is_open))

    def _use_typical(self) -> None:
        scenario = without_own_profiles(self._document.scenario).replace(profiles=None)
        self._document.edit_study("Use the typical profiles", scenario=scenario)

    def assign(self) -> None:
        """Give a profile to the selected bus, a feeder, all buses, or a unit."""
        document, targets = self._document, self._targets()
        about = (
            "A bus with no profile follows the column “load”, if there is one. A unit with none is constant."
        )
        dialog = FormDialog(self._parent, "Give a profile", about)
        target = dialog.add("To", choice("To", {title: title for title in targets}, next(iter(targets))))
        profile = dialog.add("Profile", profile_choice(document.scenario, ""))

        def apply() -> None:
            changed = targets[target.currentData()](document.scenario, profile.currentData())
            document.edit_study("Give a profile", scenario=changed)

        dialog.ask(apply)

    def _targets(self) -> dict[str, Callable[[Scenario, str], Scenario]]:
        """Each choice's title, which tells its present profile, and the edit that it stands for."""
        document, network = self._document, self._document.network
        selected, feeders = document.selection.current, defaultdict(list)
        groups = {f"Bus {selected.id}": [selected.id]} if selected and selected.kind == "bus" else {}
        for bus, head in zip(
            network.buses, document.result.topology.feeder.tolist() if document.result else (), strict=False
        ):
            feeders[head].append(bus.id)
        for head, ids in sorted(feeders.items()):
            groups |= (
                {f"Feeder {network.buses[head].id}, {text.counted(len(ids), 'bus')}": ids}
                if head >= 0
                else {}
            )
        targets: dict[str, Callable[[Scenario, str], Scenario]] = {}
        for title, ids in (groups | {"All buses": list(network.bus_index)}).items():
            now = text.listed(sorted({network.bus(key).profile or "none" for key in ids}), 3)
            targets[f"{title} (now {now})"] = partial(_with_bus_profile, ids)
        for at, unit in enumerate(document.scenario.generators):
            targets[f"Unit {at + 1}, at bus {unit.bus} (now {unit.profile or 'none'})"] = partial(
                _with_unit_profile, at
            )
        return targets

    def price_operations(self) -> None:
        document = self._document
        about = "A switch is operated only if that gains more than the price. The cap is for the whole day."
        dialog, scenario = FormDialog(self._parent, "Price and cap on operations", about), document.scenario
        price = dialog.number("Price of an operation (kWh)", scenario.operation_cost or None, empty="none")
        cap = dialog.number("Most operations", scenario.max_operations, empty="no cap")

        def apply() -> None:
            most = None if cap.optional() is None else cap.whole()
            changed = document.scenario.replace(operation_cost=price.optional() or 0.0, max_operations=most)
            document.edit_study("Change the price and cap on operations", scenario=changed)

        dialog.ask(apply)


def _with_bus_profile(bus_ids: list[str], scenario: Scenario, profile: str) -> Scenario:
    return scenario.replace(network=with_profile(scenario.network, profile, bus_ids))


def _with_unit_profile(position: int, scenario: Scenario, profile: str) -> Scenario:
    units = list(scenario.generators)
    units[position] = replace(units[position], profile=profile)
    return scenario.replace(generators=tuple(units))
