"""The study of version 1, with a value for every field that version 2 added. Its sample is frozen."""

from dataclasses import replace

from gridreconf.model import EnergyPrice, NamedScenario, Profiles, Proposal, Schedule, SearchOptions
from tests.formats.studies import full_study


def version2_study():
    return with_a_fault(with_a_day(with_ratings_and_a_margin(full_study())))


def with_ratings_and_a_margin(study):
    island, connected = study.scenario.generators
    scenario = study.scenario.replace(
        generators=(
            replace(island, rating_kva=750.0),
            replace(connected, voltage_pu=1.01, min_kvar=-50.0, max_kvar=80.0),
        ),
        margin_pct=5.0,
        operation_cost=1.5,
    )
    return replace(study, scenario=scenario)


def with_a_day(study):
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


def with_a_fault(study):
    faulted = study.scenario.replace(faults={"1"}, units_off={study.scenario.generators[0].bus})
    restoration = Proposal(faulted, faulted.open | {"1"}, SearchOptions(), frozenset())
    return replace(study, named=(*study.named, NamedScenario("After a fault", faulted, restoration)))
