import math

import pytest

from gridreconf.model import Branch, Bus, EnergyPrice, Generator, InputError, Network, Scenario
from gridreconf.powerflow import power_flow
from gridreconf.reporting import figures
from gridreconf.reporting.comparison import compare
from gridreconf.reporting.limits import caveats
from gridreconf.reporting.notes import site_verdict
from gridreconf.reporting.preview import preview_unit
from gridreconf.reporting.verdict import in_brief, standing, verdict
from gridreconf.studies.siting import best_sites

# 1,000 kW at 10 kV, through next to no impedance.
AMPS = 1000 / (math.sqrt(3) * 10)


def rated(headroom_pct, **settings):
    """A load on a line whose rating leaves that much headroom, and an open tie that loses half as much."""
    buses = (Bus("s", 10, source_pu=1.0), Bus("2", 10, 1000))
    rating_a = AMPS * (1 + headroom_pct / 100)
    lines = (
        Branch("a", "s", "2", 0.002, 0, True, rating_a),
        Branch("b", "s", "2", 0.001, 0, False, rating_a),
    )
    return Scenario(Network(buses, lines), **{"v_min_pu": 0.93, "v_max_pu": 1.05} | settings)


@pytest.mark.parametrize(
    ("headroom_pct", "margin_pct", "level", "words"),
    [
        (20.05, 0, "good", "Within all limits. There is room for 20% more load; then line a is overloaded."),
        (2.05, 0, "good", "There is room for 2% more load"),
        (1.98, 0, "warning", "There is room for only 1.9% more load; then line a is overloaded."),
        (0.05, 0, "warning", "at under 0.1% more, line a is overloaded."),
        (4.05, 5, "warning", "The 5% margin is not held. There is room for 4% more load"),
        (5.004, 5, "good", "There is room for 5% more load"),
        (150, 0, "good", "There is room for at least 100% more load."),
        (-1, 0, "alarm", "1 branch overloaded."),
    ],
)
def test_the_standing_follows_headroom_and_margin(headroom_pct, margin_pct, level, words):
    said = standing(power_flow(rated(headroom_pct, margin_pct=margin_pct)))
    assert said.level == level and words in said.text and said.fragile == (level == "warning")


def test_a_margin_lost_at_less_load_is_amber_whatever_the_headroom():
    unit = Generator("2", 5000, "island", min_kw=980)
    result = power_flow(rated(50, generators=(unit,), open={"a", "b"}, margin_pct=5))
    said = standing(result)
    assert result.headroom_pct == 100 and said.level == "warning" and "With 5% less load" in said.text
    assert in_brief(result) == "The 5% margin is not held."
    assert ("Headroom", "100.0 %", "5% margin not held") in figures.tiles(result, result)


def test_without_waiting_no_flow_runs_and_nothing_is_good():
    result = power_flow(rated(1))
    assert standing(result, wait=False).level == verdict(result, result, wait=False).level == "pending"
    assert figures.HEADROOM.if_known().text(result) == "–" and in_brief(result) == "Within all limits."
    assert ("Headroom", "–", "") in figures.tiles(result, result, wait=False)
    assert "_headroom" not in vars(result) and standing(result.assess(), wait=False).fragile


NO_RATINGS = "Currents are not checked: no branch has a rating."
ONE_UNRATED = "Current is not checked in 1 of 2 branches: the data give no rating."
BOTH_ASSUMED = "Voltage limits of 0.93 to 1.05 pu are assumed."


@pytest.mark.parametrize(
    ("ratings_a", "own", "given", "within", "expected"),
    [
        ((99, 99), {}, {"v_min_pu": 0.93, "v_max_pu": 1.05}, "all limits", []),
        ((None, None), {}, {"v_min_pu": 0.9, "v_max_pu": 1.1}, "voltage limits", [NO_RATINGS]),
        ((None, None), {}, {}, "assumed voltage limits", [NO_RATINGS, BOTH_ASSUMED]),
        ((99, None), {}, {}, "known ratings and assumed voltage limits", [ONE_UNRATED, BOTH_ASSUMED]),
        (
            (99, 99),
            {"v_min_pu": 0.9},
            {},
            "ratings and assumed voltage limits",
            [
                "A lower voltage limit of 0.93 pu is assumed at 1 of 2 buses.",
                "An upper voltage limit of 1.05 pu is assumed.",
            ],
        ),
    ],
)
def test_a_verdict_claims_only_the_limits_that_the_data_have(ratings_a, own, given, within, expected):
    buses = (Bus("s", 10, source_pu=1.0), Bus("2", 10, 100, **own), Bus("3", 10, 100))
    lines = (Branch("a", "s", "2", 1, 1, True, ratings_a[0]), Branch("b", "2", "3", 1, 1, True, ratings_a[1]))
    scenario = Scenario(Network(buses, lines), **given)
    assert caveats(scenario) == expected
    assert standing(power_flow(scenario)).text.startswith(f"Within {within}. ")


def test_an_assumed_limit_that_gave_way_is_not_called_a_failed_search():
    buses = (Bus("s", 11, source_pu=1.0), Bus("2", 11, 2000))
    scenario = Scenario(Network(buses, (Branch("a", "s", "2", 5, 5),)))
    low, stated = power_flow(scenario), power_flow(scenario.replace(v_min_pu=0.93))
    assert verdict(low, low, searched=True).text.startswith("Outside a voltage limit that is only assumed.")
    assert verdict(stated, stated, searched=True).text.startswith("No configuration within limits")


def test_money_is_for_an_hour_and_only_for_a_true_saving():
    price = EnergyPrice(200_000, "Rp")
    before, after, dead = (power_flow(rated(50, open=opened)) for opened in ({"b"}, {"a"}, {"a", "b"}))
    # 3 I² R is 0.02 kW before and 0.01 kW after, and a kWh costs 200.
    assert "in 2 operations. The losses cost 2.00 Rp less for each hour" in verdict(before, after, price).text
    assert "2.00 Rp more" in verdict(after, before, price).text and "Rp" not in verdict(before, after).text
    assert ("Loss cost", "4.00 Rp/h", "2.00 Rp/h", "-2.00 Rp/h") in compare(before, after, price).figures
    assert ("Loss cost", "4.00 Rp/h", "0.00 Rp/h", "other load served") in compare(
        before, dead, price
    ).figures
    assert figures.money_sentence(before, dead, price) == ""


@pytest.mark.parametrize(
    "given", [(-1, "EUR"), (0, "EUR"), (math.nan, "$"), (1e12, "$"), (9, " "), (9, "a\nb")]
)
def test_a_bad_price_is_refused(given):
    with pytest.raises(InputError, match=r"energy price|currency"):
        EnergyPrice(*given)


def test_the_comparison_has_each_islands_kvar_and_power_factor():
    network = Network((Bus("s", 10, source_pu=1.0), Bus("2", 10, 400, 300)), (Branch("a", "s", "2", 1, 1),))
    joined = Scenario(network, (Generator("2", 900, "island"),), margin_pct=5)
    both = compare(power_flow(joined), power_flow(joined.replace(open={"a"})))
    rows = {row.name: row[1:3] for row in both.figures + both.islands}
    assert rows["Unit at bus 2, reactive"] == ("–", "300.0 kvar") and rows["Margin held"] == ("no", "yes")
    assert rows["Unit at bus 2, power factor"] == ("–", "0.80")


@pytest.mark.parametrize(("margin_pct", "ok"), [(0, True), (5, False)])
def test_siting_and_the_drag_preview_obey_the_margin(margin_pct, ok):
    # 2,010 kW sends 1,010 kW back, and with 5% less load 1,060 kW, over a line that is good for 1,020 kW.
    scenario = rated(2, margin_pct=margin_pct)
    (site,) = best_sites(scenario, 2010).best
    assert (site.standing == "within limits", site_verdict(site).startswith("With 5% less load")) == (
        ok,
        not ok,
    )
    assert preview_unit(scenario, Generator("2", 2010, "connected")).ok == ok
    assert ("on its own" in preview_unit(scenario, Generator("2", 1030, "island")).text) == ok


def test_dead_load_is_named_beside_a_broken_limit_and_the_worst_comes_first():
    buses = (Bus("s", 10, source_pu=1.0), *(Bus(name, 10, 1000) for name in "1234"))
    lines = tuple(Branch(end, start, end, 2, 0) for start, end in ("s1", "12", "23", "s4"))
    result = power_flow(Scenario(Network(buses, lines), faults={"4"}, v_min_pu=0.99))
    assert standing(result).text == "1,000.0 kW is without supply. 3 buses below the voltage limit."
    healthy = power_flow(result.scenario.replace(faults=()))
    said = verdict(healthy, healthy).text
    assert said.startswith("Not usable. 4 buses below the voltage limit. Bus 3 is at")
    assert "No configuration within limits was found" in verdict(healthy, healthy, searched=True).text


def test_customers_and_critical_load_are_figures_only_where_the_data_have_them():
    def cut_off(**fields):
        buses = (
            Bus("s", 10, source_pu=1.0),
            Bus("2", 10, 100, **fields),
            Bus("3", 10, 50),
            Bus("4", 10, -70),
        )
        lines = (Branch("a", "s", "2", 1, 1), Branch("b", "2", "3", 1, 1), Branch("c", "3", "4", 1, 1))
        result = power_flow(Scenario(Network(buses, lines), outages={"a"}))
        return [each.text(result) for each in figures.that_matter(result) if "ot supplied" in each.name]

    assert cut_off() == ["150.0 kW"]
    assert cut_off(critical=True, customers=12) == ["150.0 kW", "100.0 kW", "12+"]
