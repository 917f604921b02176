"""A network while it is being read, so that all its problems can be listed together."""

import dataclasses
import math
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from gridreconf.formats.feeding import estimated_drop_pu, unreachable_sections
from gridreconf.formats.files import well_formed
from gridreconf.formats.options import AS_IN_FILE, ReadOptions
from gridreconf.formats.questions import UnansweredError, is_ignored, whether_to_ignore
from gridreconf.formats.reading import Reading
from gridreconf.model import Branch, Bus, Generator, InputError, Network, Scenario, Study
from gridreconf.model.checks import require_number
from gridreconf.model.text import counted, kw, listed

# A feeder collapses at an estimated drop of 0.25 to 0.5 pu; 5 pu is a thousand times a very light load.
_DOUBTFUL_DROP_PU = 0.5
_ABSURD_DROP_PU = 5.0
_TOKEN_RATING_KW = 1.0  # A unit needs a rating, even if it gives only reactive power.


class Draft:
    """Elements with the places they came from, and what the reader has to say about them.

    `failed` holds the branches, and `retired` the buses, that the file marks out of service.
    `not_modelled` holds what would change the answer: its name for `--ignore`, and a sentence.
    """

    def __init__(self, name: str, file: str) -> None:
        self.name = well_formed(name)
        self.file = file
        self.credit = ""
        self.buses: dict[str, Bus] = {}
        self.branches: dict[str, Branch] = {}
        self.units: list[Generator] = []
        self.failed: set[str] = set()
        self.retired: set[str] = set()
        self.problems: list[str] = []
        self.assumptions: list[str] = []
        self.warnings: list[str] = []
        self.not_modelled: list[tuple[str, str]] = []
        self.bus_places: dict[str, str] = {}
        self._branch_places: dict[str, str] = {}
        self._links: list[tuple[str, str]] = []
        self._sources: list[str] = []
        self._without_band: list[str] = []
        self._loops: dict[str, Branch] = {}

    @contextmanager
    def at(self, place: str) -> Iterator[None]:
        """Note what goes wrong in the block as a problem of that place, and carry on."""
        try:
            yield
        except InputError as error:
            self.problems += [f"{place}: {problem}" for problem in error.problems]
        except ArithmeticError:
            self.problems.append(
                f"{place}: a value is 0, or far out of range, where it cannot be. Check them."
            )

    def add_bus(self, place: str, bus_id: str, **fields: Any) -> None:
        if not self._claim("Bus", bus_id, place, self.bus_places):
            return
        if fields.get("source_pu") is not None:
            self._sources.append(bus_id)
        if fields.get("v_min_pu") is not None and fields["v_min_pu"] == fields.get("v_max_pu"):
            fields["v_min_pu"] = fields["v_max_pu"] = None
            self._without_band.append(bus_id)
        try:
            self.buses[bus_id] = Bus(bus_id, **fields)
        except InputError as error:
            self.problems.append(f"{place}: {error}")

    def add_branch(self, place: str, branch_id: str, from_bus: str, to_bus: str, **fields: Any) -> None:
        """Add a branch, after all the buses."""
        for end in (from_bus, to_bus):
            if end and end not in self.bus_places:
                self.problems.append(
                    f"{place}: Branch {branch_id} ends on bus {end}, which does not exist. "
                    "Add the bus, or correct the branch."
                )
        self.link(from_bus, to_bus)
        self._claim("Branch", branch_id, place, self._branch_places)
        try:
            if from_bus == to_bus and from_bus in self.buses and fields.get("kind", "line") == "line":
                self._add_loop(Branch(branch_id, from_bus, f"{to_bus}'", **fields))
            else:
                self.branches[branch_id] = Branch(branch_id, from_bus, to_bus, **fields)
        except InputError as error:
            self.problems.append(f"{place}: {error}")

    def _add_loop(self, line: Branch) -> None:
        """A line from a bus to itself carries no load. Only its charging stays, as a shunt."""
        self._loops[line.id] = line
        self.warnings.append(f"Branch {line.id} has both ends on bus {line.from_bus}, and is left out.")

    def link(self, one: str, other: str) -> None:
        """Note that two buses are joined, so that a faulty branch does not also make them unreachable."""
        self._links.append((one, other))

    def require_bus(self, bus_id: str) -> None:
        if bus_id not in self.bus_places:
            raise InputError(f"bus {bus_id} does not exist. Add the bus, or correct this row.")

    def kv_at(self, bus_id: str) -> float:
        """A bus's voltage, or a stand-in where the bus is already known to be faulty."""
        return self.buses[bus_id].kv if bus_id in self.buses else 1.0

    def add_to_bus(self, bus_id: str, load_kva: complex = 0, shunt_kva: complex = 0) -> None:
        self.require_bus(bus_id)
        if (bus := self.buses.get(bus_id)) is not None:
            self.buses[bus_id] = with_added(bus, load_kva, shunt_kva)

    def add_injection(self, bus_id: str, kva: complex, availability: float = 1.0, name: str = "") -> bool:
        """Add a connected unit. Where no unit can inject that, add a negative load and return False."""
        self.require_bus(bus_id)
        if not 0 <= availability <= 1:
            kva, availability = kva * availability, 1.0
        if not kva.real > 0.01 * abs(kva):
            self.add_to_bus(bus_id, load_kva=-kva * availability)
            return False
        factor = kva.real / abs(kva) * (-1 if kva.imag < 0 else 1)
        self.units.append(Generator(bus_id, kva.real, "connected", 0.0, factor, availability, name=name))
        return True

    def add_voltage_control(
        self, bus_id: str, p_kw: float, voltage_pu: float, kvar_limits: tuple[float, float], name: str = ""
    ) -> None:
        """Add a unit that holds its bus's voltage. An infinite limit is none. Power drawn is load."""
        self.add_to_bus(bus_id, load_kva=max(-p_kw, 0.0))
        least, most = (None if math.isinf(kvar) else kvar for kvar in kvar_limits)
        unit = Generator(
            bus_id,
            _TOKEN_RATING_KW if p_kw <= 0 else p_kw,
            "connected",
            availability=float(p_kw > 0),
            name=name,
            voltage_pu=voltage_pu,
            min_kvar=least,
            max_kvar=most,
        )
        self.units.append(unit)

    def _claim(self, kind: str, key: str, place: str, places: dict[str, str]) -> bool:
        if key and key in places:
            self.problems.append(
                f"{place}: {kind} {key} is repeated from {places[key]}. Give each its own id."
            )
            return False
        places[key] = place
        return True

    def finish(self, options: ReadOptions = AS_IN_FILE) -> Reading:
        """The reading, or an InputError with every problem, or else with every question."""
        for line in self._loops.values():
            if line.id not in self.failed and (line.closed or line.opens_at != "both"):
                kva = complex(line.g_us, -line.b_us) * self.kv_at(line.from_bus) ** 2 / 1000
                self.add_to_bus(line.from_bus, shunt_kva=kva)
        self._check_resistances()
        self._check_supply()
        self._check_loads()
        if self.problems:
            raise InputError(self.problems)
        if asked := [
            whether_to_ignore(*each) for each in self.not_modelled if not is_ignored(each[0], options)
        ]:
            raise UnansweredError(asked)
        self.warnings += [text for _, text in self.not_modelled]
        if self._without_band:
            self.warnings.append(
                f"The voltage band has no width at bus {listed(self._without_band)}, so it is ignored and "
                "the default limits apply."
            )
        if retired := [key for key in self.buses if key in self.retired]:
            self.assumptions.append(f"Bus {listed(retired)} is out of service, and so are its branches.")
        failed = frozenset(
            key
            for key, branch in self.branches.items()
            if key in self.failed or branch.from_bus in self.retired or branch.to_bus in self.retired
        )
        network = Network(tuple(self.buses.values()), tuple(self.branches.values()), self.name, self.credit)
        scenario = Scenario(network, tuple(self.units), outages=failed)
        return Reading(Study(scenario), tuple(self.assumptions), tuple(self.warnings))

    def _check_resistances(self) -> None:
        """The model lets a transformer's be negative, but only in a star of three is that no slip."""
        transformers = [each for each in self.branches.values() if each.kind == "transformer"]
        windings = Counter(end for each in transformers for end in (each.from_bus, each.to_bus))
        for each in transformers:
            if max(windings[each.from_bus], windings[each.to_bus]) < 3:
                with self.at(self._branch_places[each.id]):
                    require_number(f"Branch {each.id}: the resistance (ohm)", each.r_ohm, 0)

    def _check_supply(self) -> None:
        if not self._sources:
            self.problems.append(f"{self.file}: there is no source. Mark the substation's bus as one.")
            return
        left_out: list[str] = []
        for section in unreachable_sections(filter(None, self.bus_places), self._links, self._sources):
            if all(map(self._is_spare, section)):
                left_out += section
                continue
            self.problems.append(
                f"{self.bus_places[section[0]]}: no branch, open or closed, reaches bus {listed(section)} "
                "from a source. Add the missing branch, or remove the bus."
            )
        if left_out:
            self._leave_out(left_out)

    def _is_spare(self, bus_id: str) -> bool:
        """Whether nothing is lost without the bus: it is out of service, or has no load and no unit."""
        if bus_id in self.retired:
            return True
        bus = self.buses.get(bus_id)
        return bool(bus and not (bus.p_kw or bus.q_kvar) and all(unit.bus != bus_id for unit in self.units))

    def _leave_out(self, bus_ids: list[str]) -> None:
        gone = set(bus_ids)
        self.buses = {key: bus for key, bus in self.buses.items() if key not in gone}
        self.branches = {key: item for key, item in self.branches.items() if item.to_bus not in gone}
        self.units = [unit for unit in self.units if unit.bus not in gone]
        self.warnings.append(
            f"Bus {listed(bus_ids)} is joined to no source, and has no load in service: left out."
        )

    def _check_loads(self) -> None:
        drop_pu = estimated_drop_pu(self.buses, self.branches.values())
        if drop_pu <= _DOUBTFUL_DROP_PU:
            return
        total_kw = math.fsum(bus.p_kw for bus in self.buses.values())
        largest = max(self.buses.values(), key=lambda bus: abs(bus.p_kw))
        figures = (
            f"{kw(total_kw)} on {counted(len(self.buses), 'bus')}; {kw(largest.p_kw)} at bus {largest.id}"
        )
        remedy = "Check the voltage and the units of load and impedance."
        if drop_pu > _ABSURD_DROP_PU:
            self.problems.append(
                f"{self.bus_places[largest.id]}: the loads look 1,000 times too large for these impedances "
                f"({figures}), as when kW are read as MW, or W as kW. {remedy}"
            )
        else:
            self.warnings.append(f"The loads look too large for these impedances ({figures}). {remedy}")


def whole(count: float | None) -> float | None:
    """A count as an integer. A fraction stays, for the model to refuse."""
    return int(count) if count is not None and count == int(count) else count


def with_added(bus: Bus, load_kva: complex = 0, shunt_kva: complex = 0) -> Bus:
    return dataclasses.replace(
        bus,
        p_kw=bus.p_kw + load_kva.real,
        q_kvar=bus.q_kvar + load_kva.imag,
        shunt_kw=bus.shunt_kw + shunt_kva.real,
        shunt_kvar=bus.shunt_kvar + shunt_kva.imag,
    )
