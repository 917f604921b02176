"""Load and generation through a day, as factors for each period."""

import dataclasses
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

from gridreconf.model import text
from gridreconf.model.checks import require_id, require_number
from gridreconf.model.errors import InputError
from gridreconf.model.generator import Generator

MOST_PERIODS = 2000  # A week of quarter-hours has 672.
MOST_FACTOR = 1000.0  # Far above any real ratio of a load to its stated value.
# The profile of every bus that names none.
DEFAULT_PROFILE = "load"


def require_periods(count: int) -> None:
    """Refuse too long a table before the work of reading it."""
    if count > MOST_PERIODS:
        raise InputError(
            f"There are {count:,} periods; the limit is {MOST_PERIODS:,}. "
            "Keep the day or week to be studied, or use longer steps."
        )


def checked_factors(pairs: Iterable[tuple[str, float]]) -> tuple[tuple[str, float], ...]:
    """A scenario's `load_factors`, with their names in lower case."""
    try:
        checked = tuple((name.casefold(), factor) for name, factor in pairs)
    except (TypeError, ValueError, AttributeError):
        raise InputError(
            "The load factors are not pairs of a profile's name and a number. Remove them."
        ) from None
    for name, factor in checked:
        require_number(f"The factor of '{name}'", factor, -MOST_FACTOR, MOST_FACTOR)
    return checked


@dataclass(frozen=True, repr=False)
class Profiles:
    """Period `t` begins at `times[t]` and lasts `hours[t]`; in it, profile `names[k]` is `factors[k][t]`.

    `title` says where they come from.
    """

    times: tuple[str, ...]
    hours: tuple[float, ...]
    names: tuple[str, ...]
    factors: tuple[tuple[float, ...], ...]
    title: str = "Profiles"

    def __post_init__(self) -> None:
        try:
            for name in ("times", "hours", "names"):
                object.__setattr__(self, name, tuple(getattr(self, name)))
            object.__setattr__(self, "factors", tuple(map(tuple, self.factors)))
        except TypeError:
            raise InputError("The profiles' times, hours, names and factors must each be a list.") from None
        require_periods(len(self.times))
        lengths = {len(self.times), len(self.hours), *map(len, self.factors)}
        if not self.times or len(lengths) > 1 or len(self.names) != len(self.factors):
            raise InputError("The profiles are incomplete. Give each a name, and a factor for every time.")
        for time, hours in zip(self.times, self.hours, strict=True):
            require_id("A period's time", time)
            require_number(f"The length of the period at {time} (hours)", hours, 0, above=True)
        for name, column in zip(self.names, self.factors, strict=True):
            require_id("A profile's name", name)
            for time, factor in zip(self.times, column, strict=True):
                require_number(f"The factor of '{name}' at {time}", factor, -MOST_FACTOR, MOST_FACTOR)
        for name, count in Counter(map(str.casefold, self.names)).items():
            if count > 1:
                raise InputError(f"{count} profiles are named '{name}'. Give each its own name.")

    def __len__(self) -> int:
        return len(self.times)

    def __repr__(self) -> str:
        return f"<Profiles {self.title!r}: {text.counted(len(self), 'period')} of {text.listed(self.names)}>"

    def factors_at(self, period: int) -> dict[str, float]:
        """Each factor in one period, by its name in lower case. The empty name is for a bus with none."""
        factors = {
            name.casefold(): column[period] for name, column in zip(self.names, self.factors, strict=True)
        }
        return factors | {"": factors.get(DEFAULT_PROFILE, 1.0)}

    def unit_at(self, unit: Generator, period: int) -> Generator:
        """The unit with the power available in one period. With less than its minimum, it is switched off."""
        if not unit.profile:
            return unit
        factor = self.factors_at(period).get(unit.profile.casefold())
        lead = f"The generator at bus {unit.bus} follows the profile '{unit.profile}'"
        if factor is None:
            raise InputError(f"{lead}, which is not in {self.title}. Choose from: {text.listed(self.names)}.")
        if factor < 0:
            raise InputError(f"{lead}, which is {factor:g} at {self.times[period]}. Give 0 or more.")
        share = unit.availability * factor
        availability = 0.0 if unit.rating_kw * share < unit.min_kw else min(share, 1.0)
        return dataclasses.replace(
            unit, rating_kw=unit.rating_kw * max(share, 1.0), availability=availability, profile=""
        )
