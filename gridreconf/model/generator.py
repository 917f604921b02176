"""A distributed generator."""

import math
from dataclasses import dataclass
from typing import Literal

from gridreconf.model.checks import require_choice, require_id, require_number
from gridreconf.model.errors import InputError

Mode = Literal["island", "connected", "auto"]


@dataclass(frozen=True, slots=True)
class Generator:
    """A DG unit: the source of an `island` of its own, or a `connected` injection.

    A scenario settles the mode `auto`: island if the rating exceeds the bus's own load, else
    connected. `power_factor` and `curtailable` concern connected units; a negative power factor
    absorbs reactive power. `rating_kva` limits the apparent power; without it, an island's unit gives
    any reactive power.

    `profile` names the shape that its available power follows through a day.

    A connected unit with `voltage_pu` holds its bus at that voltage, whatever its active power, with
    reactive power from `min_kvar` to `max_kvar` (None is no limit). Its `power_factor` is not used.
    """

    bus: str
    rating_kw: float
    mode: Mode = "auto"
    min_kw: float = 0.0
    power_factor: float = 1.0
    availability: float = 1.0
    curtailable: bool = False
    name: str = ""
    rating_kva: float | None = None
    profile: str = ""
    voltage_pu: float | None = None
    min_kvar: float | None = None
    max_kvar: float | None = None

    def __post_init__(self) -> None:
        require_id("A generator's bus", self.bus)
        unit = f"The generator at bus {self.bus}"
        require_number(f"{unit}: the rating (kW)", self.rating_kw, 0, above=True)
        require_choice(f"{unit}: the mode", self.mode, ("island", "connected", "auto"))
        require_number(f"{unit}: the minimum output (kW)", self.min_kw, 0, self.rating_kw)
        require_number(f"{unit}: the availability", self.availability, 0, 1)
        require_number(f"{unit}: the power factor", self.power_factor, -1, 1)
        if abs(self.power_factor) < 0.01:
            raise InputError(f"{unit}: the power factor is {self.power_factor:g}. Give 0.01 to 1.")
        if self.rating_kva is not None:
            require_number(f"{unit}: the rating (kVA)", self.rating_kva, 0, above=True)
        if self.voltage_pu is not None:
            require_number(f"{unit}: the set voltage (pu)", self.voltage_pu, 0.5, 1.5)
        for which, kvar in (("least", self.min_kvar), ("most", self.max_kvar)):
            if kvar is not None:
                require_number(f"{unit}: the {which} reactive power (kvar)", kvar)
        if (kvar_range := self.kvar_range)[0] > kvar_range[1]:
            raise InputError(
                f"{unit}: its reactive limits and kVA rating leave it no reactive power. Widen them."
            )

    @property
    def available_kw(self) -> float:
        """The rating times the availability; for a connected unit, no more than its kVA rating lets out."""
        available = self.rating_kw * self.availability
        if self.rating_kva and self.mode == "connected":
            return min(available, self.rating_kva / math.hypot(1, self.kvar_per_kw))
        return available

    @property
    def forms_island(self) -> bool:
        """An island unit with no power available is switched off, and needs no island."""
        return self.mode == "island" and self.available_kw > 0

    @property
    def kvar_per_kw(self) -> float:
        return 0.0 if self.holds_voltage else math.sqrt(1 - self.power_factor**2) / self.power_factor

    @property
    def holds_voltage(self) -> bool:
        return self.voltage_pu is not None and self.mode != "island"

    @property
    def kvar_range(self) -> tuple[float, float]:
        """What it may give to hold its voltage: within its limits, and its kVA rating at full output."""
        spare = math.sqrt(max(0.0, self.rating_kva**2 - self.rating_kw**2)) if self.rating_kva else math.inf
        least = -math.inf if self.min_kvar is None else self.min_kvar
        most = math.inf if self.max_kvar is None else self.max_kvar
        return max(least, -spare), min(most, spare)
