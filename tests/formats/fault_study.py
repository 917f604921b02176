"""The study of version 2, with a value for every field that concerns a fault."""

from dataclasses import replace

from gridreconf.model import NamedScenario, Proposal, SearchOptions
from tests.formats.day_study import day_study


def fault_study():
    study = day_study()
    faulted = study.scenario.replace(faults={"1"}, units_off={study.scenario.generators[0].bus})
    restoration = Proposal(faulted, faulted.open | {"1"}, SearchOptions(), frozenset())
    return replace(study, named=(*study.named, NamedScenario("After a fault", faulted, restoration)))
