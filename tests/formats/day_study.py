"""The study of version 2, with a value for every field that concerns a day."""

from dataclasses import replace

from gridreconf.model import EnergyPrice, Profiles, Schedule, SearchOptions
from tests.formats.version2 import version2_study


def day_study():
    study = version2_study()
    network, (first, *others) = study.scenario.network, study.scenario.generators
    buses = (*network.buses[:-1], replace(network.buses[-1], profile="shop"))
    factors = ((0.2, 1.0, 0.5), (0.0, 0.9, 0.0))
    scenario = study.scenario.replace(
        network=replace(network, buses=buses),
        generators=(replace(first, profile="sun"), *others),
        profiles=Profiles(
            ("00:00", "06:00", "18:00"), (6.0, 12.0, 6.0), ("shop", "sun"), factors, "june.csv"
        ),
        load_factors=(("shop", 0.5),),
        may_stand_by=True,
    )
    states = (frozenset({"5"}), frozenset({"5"}), frozenset({"2", "6"}))
    schedule = Schedule(scenario, SearchOptions(seed=3), states, frozenset({"2"}))
    return replace(study, scenario=scenario, schedule=schedule, energy_price=EnergyPrice(85.5, "€"))
