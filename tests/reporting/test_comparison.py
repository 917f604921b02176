from gridreconf.formats import read
from gridreconf.model import Branch, Bus, Generator, NamedScenario, Network, Proposal, Scenario, SearchOptions
from gridreconf.powerflow import power_flow
from gridreconf.reporting.comparison import Row, compare, result_of


def test_figures_and_differing_switches():
    built = read().study.scenario
    both = compare(power_flow(built), power_flow(built.replace(open=built.open ^ {"153", "106"})))
    assert both.figures[0] == Row("Losses", "320.4 kW", "286.8 kW", "-33.6 kW")
    assert (both.open_in_first, both.open_in_second, both.inputs) == (("153",), ("106",), ())


def test_differing_inputs_are_named_and_unlike_objectives_are_not_subtracted():
    built = read().study.scenario
    other = built.replace(loss_weight=0.3, generators=(Generator("51", 100, "connected"),), load_scale=40)
    both = compare(power_flow(built), power_flow(other))
    rows = {row.name: row for row in both.figures}
    assert [row.name for row in both.inputs] == ["Weights", "Generators", "Load scale"]
    assert rows["Objective"].change == "other weights"
    assert (rows["Losses"].second, rows["Violations"].second) == ("–", "–")


def test_a_stale_proposal_is_not_a_kept_scenarios_result():
    built = read().study.scenario
    proposal = Proposal(built, built.open ^ {"153", "106"}, SearchOptions())
    assert result_of(NamedScenario("a", built, proposal)) == proposal.scenario
    assert result_of(NamedScenario("a", built.replace(load_scale=2), proposal)) is None


def test_of_many_units_only_those_that_differ_are_listed_and_ratings_give_a_loading():
    buses = (Bus("0", 10, source_pu=1.0), *(Bus(str(at), 10) for at in range(1, 11)))
    lines = tuple(Branch(f"l{at}", "0", str(at), 1, 0, rating_a=100) for at in range(1, 11))
    units = [Generator(str(at), 1000, "connected") for at in range(1, 11)]
    both = compare(*(power_flow(Scenario(Network(buses, lines), each)) for each in (units, units[1:])))
    assert [row[:3] for row in both.figures if row.name.startswith(("Unit", "9", "Worst"))] == [
        ("Worst loading", "57.2 %", "57.2 %"),
        ("Unit at bus 1", "1,000.0 kW", "–"),
        ("9 other units", "9,000.0 kW", "9,000.0 kW"),
    ]
