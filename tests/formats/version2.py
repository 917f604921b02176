"""The study of version 1, with a value for every field that version 2 added."""

from dataclasses import replace

from tests.formats.studies import full_study


def version2_study():
    study = full_study()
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
