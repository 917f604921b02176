"""A study that gives every field of the model a value other than its default."""

from pathlib import Path

from gridreconf.model import (
    Branch,
    Bus,
    ClassicOptions,
    Generator,
    LoadEdit,
    NamedScenario,
    Network,
    Proposal,
    Scenario,
    SearchOptions,
    Study,
    SwitchingLimits,
)

SAMPLES = Path(__file__).with_name("samples")


def full_network():
    buses = (
        Bus("grid", 110.0, source_pu=1.02, source_deg=5.0, position=(0.0, 1.5), name="São João"),
        Bus("bar", 20.0, v_min_pu=0.96, v_max_pu=1.06, position=(1.0, 1.5)),
        Bus("bar 2", 20.0, name='=1+1, "quoted"'),
        Bus("a", 20.0, 900.0, 300.0, shunt_kw=2.0, shunt_kvar=-250.0),
        Bus("b", 20.0, 700.5, 210.25),
        Bus("c", 20.0, -120.0, 40.0),
        Bus("-d", 20.0, 400.0, 100.0),
        Bus("e", 20.0, 300.0, 90.0),
        Bus("f", 20.0, 50.0, 10.0),
    )
    iron = {"g_us": 40.0, "b_us": -30.0, "tap": 0.985, "shift_deg": 150.0, "kind": "transformer"}
    branches = (
        Branch("T1", "grid", "bar", 0.06, 1.9, rating_a=720.0, switchable=False, name="Main", **iron),
        Branch("tie", "bar", "bar 2", 0.0, 0.0, kind="coupler"),
        Branch("1", "bar", "a", 0.8, 0.6, rating_a=300.0, b_us=200.0, g_us=1.0),
        Branch("2", "a", "b", 1.1, 0.7, b_us=150.0, opens_at="from", switch_at="from"),
        Branch("3", "bar 2", "c", 0.9, 0.0),
        Branch("4", "-d", "c", 1.2, 0.9, switchable=False),
        Branch("5", "b", "-d", 1.5, 1.0, closed=False, b_us=400.0, opens_at="to", switch_at="to"),
        Branch("6", "b", "e", 0.7, 0.5),
        Branch("7", "c", "f", 0.4, 0.3),
    )
    return Network(buses, branches, "Every field", "Made up for the tests.")


def full_scenario():
    """An island at e, an outage that leaves f dead, an edited load and a line open at one end."""
    return Scenario(
        full_network(),
        generators=(
            Generator("e", 600.0, "island", min_kw=50.0, name="Hydro"),
            Generator("a", 500.0, "connected", power_factor=-0.95, availability=0.6, curtailable=True),
        ),
        open=frozenset({"5", "6"}),
        loss_weight=0.3,
        dg_weight=2.0,
        v_min_pu=0.9,
        v_max_pu=1.1,
        load_scale=1.25,
        load_edits=(LoadEdit("b", 650.0, 200.0),),
        locked=frozenset({"1"}),
        outages=frozenset({"7"}),
        max_operations=4,
    )


def full_study():
    scenario = full_scenario()
    options = SearchOptions("classic", 7, 2.5, "thorough", ClassicOptions(0.4, 0.25, 0.5, 0.35, 2, 900))
    proposal = Proposal(scenario.replace(load_scale=1.0), frozenset({"2", "6"}), SearchOptions(seed=11))
    return Study(
        scenario,
        options,
        proposal,
        named=(
            NamedScenario("Winter <peak>", scenario, proposal),
            NamedScenario("As built", Scenario(scenario.network)),
        ),
        moved_buses={"a": (12.0, -3.5)},
        switching_limits=SwitchingLimits(0.05, 8.0, None, 250.0),
    )
