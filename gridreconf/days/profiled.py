"""A scenario's profiles: the typical ones where it has none, who follows which, and the hours ahead."""

import dataclasses
import itertools
import math
import re
from collections.abc import Collection
from typing import NamedTuple

from gridreconf.formats.profiles import typical_profiles
from gridreconf.formats.profiles.stamps import stamp
from gridreconf.model import InputError, Network, Profiles, Scenario, text
from gridreconf.model.checks import require_number
from gridreconf.model.names import bus_name, generator_names

HOLD_HOURS = 4.0  # Long enough for most repairs of an overhead line.
_CLOCK = re.compile(r"(.*?) ?(\d+):(\d\d)(?::\d\d)?(?: again)*")


def profiles_of(scenario: Scenario) -> Profiles:
    """Its own, or else the typical ones."""
    return scenario.profiles or typical_profiles()


def with_profiles(scenario: Scenario) -> Scenario:
    """The scenario with `profiles_of` it. Raises InputError if a bus or unit follows an unknown one."""
    profiles = profiles_of(scenario)
    known, followers = profiles.factors_at(0), dict[str, list[str]]()
    for row, bus in enumerate(scenario.network.buses, 1):
        if bus.profile.casefold() not in known:
            followers.setdefault(bus.profile, []).append(
                f"{bus_name(scenario.network, bus.id)} (row {row} of the buses)"
            )
    for unit, name in zip(
        scenario.generators, generator_names(scenario.network, scenario.generators), strict=True
    ):
        if unit.profile.casefold() not in known:
            followers.setdefault(unit.profile, []).append(name)
    if followers:
        raise InputError(
            [
                f"There is no profile '{name}' in {profiles.title}, for {text.listed(who, 2)}. "
                f"Add that column, or choose from: {text.listed(profiles.names, 12)}."
                for name, who in followers.items()
            ]
        )
    return scenario.replace(profiles=profiles)


def with_profile(network: Network, profile: str, bus_ids: Collection[str]) -> Network:
    """The network with these buses' loads following a profile; the empty name is none."""
    chosen = {key for key in bus_ids if network.bus(key).profile != profile}
    buses = (dataclasses.replace(bus, profile=profile) if bus.id in chosen else bus for bus in network.buses)
    return dataclasses.replace(network, buses=tuple(buses)) if chosen else network


def _on_the_clock(time: str) -> tuple[str, float] | None:
    """The day that a time names, if any, and its hour."""
    if found := _CLOCK.fullmatch(time.strip()):
        return found[1], int(found[2]) + int(found[3]) / 60
    plain = stamp(0, time)
    return None if plain is None or plain.date else ("", plain.seconds / 3600)


def _period_at(profiles: Profiles, time: str) -> tuple[int, float]:
    """The first period that holds a time, and the hours of it that have passed."""
    if time in profiles.times:
        return profiles.times.index(time), 0.0
    wanted = _on_the_clock(time)
    for at, begins in enumerate(map(_on_the_clock, profiles.times)):
        if wanted and begins and wanted[0] in ("", begins[0]) and wanted[1] <= 24:
            passed = (wanted[1] - begins[1]) % 24
            if passed < profiles.hours[at] - 1e-9:
                return at, passed
    raise InputError(
        f"{time[:40]!r} is no time in {profiles.title}. "
        f"Give one from {profiles.times[0]} to {profiles.times[-1]}."
    )


class Hold(NamedTuple):
    """The hours, from a time such as '12:00', through which a restoration is to keep its limits."""

    time: str
    hours: float = HOLD_HOURS

    @classmethod
    def between(cls, start: str, end: str) -> "Hold":
        """From one time of day to another, which may be after midnight."""
        first, last = _on_the_clock(start), _on_the_clock(end)
        if first is None or last is None or max(first[1], last[1]) > 24:
            raise InputError(f"{start[:40]!r} to {end[:40]!r} are not two times. Write them as in 08:00.")
        if last[0] not in ("", first[0]):
            raise InputError(f"{end[:40]!r} is on another day than {start[:40]!r}. Give the number of hours.")
        if not (hours := (last[1] - first[1]) % 24 or (24.0 if last[1] > first[1] else 0.0)):
            raise InputError(f"The window begins and ends at {start}. Give a later end.")
        return cls(start, hours)

    @classmethod
    def across(cls, profiles: Profiles, start: str, end: str) -> "Hold":
        """From the beginning of one period of the profiles to that of another, on whatever day."""
        first, last = (_period_at(profiles, each)[0] for each in (start, end))
        if first == last:
            raise InputError(f"The window begins and ends at {start}. Give a later end.")
        hours = profiles.hours
        hold = cls(start, math.fsum(hours[first:last] if first < last else (*hours[first:], *hours[:last])))
        hold.periods(profiles)
        return hold

    @property
    def end(self) -> tuple[int, str] | None:
        """How many days later it ends, and at what time. None if it begins at no time of day."""
        start = _on_the_clock(self.time)
        if start is None:
            return None
        days, minutes = divmod(round(60 * (start[1] + self.hours)), 24 * 60)
        return days, f"{minutes // 60:02}:{minutes % 60:02}"

    def periods(self, profiles: Profiles) -> list[int]:
        """That of the time, then each that begins within the hours. A table of whole days repeats."""
        require_number("The hours to hold for", self.hours, 0, above=True)
        first, passed = _period_at(profiles, self.time)
        periods = list(range(first, len(profiles)))
        if math.isclose(math.remainder(math.fsum(profiles.hours), 24), 0, abs_tol=1e-6):
            periods += range(first)
        elif (left := math.fsum(profiles.hours[first:]) - passed) < self.hours - 1e-9:
            raise InputError(
                f"{profiles.title} ends {left:g} hours after {self.time}, so nothing can be said of "
                f"{self.hours:g}. Hold for fewer hours, or give longer profiles."
            )
        begins = itertools.accumulate((profiles.hours[at] for at in periods), initial=-passed)
        return [at for at, begin in zip(periods, begins, strict=False) if begin < self.hours - 1e-9]

    def instants(self, scenario: Scenario) -> list[Scenario]:
        """The scenario in each of those periods."""
        scenario = with_profiles(scenario)
        return [scenario.at(period) for period in self.periods(profiles_of(scenario))]
