"""A kind of limit that is added as docs/code.md says reaches every view."""

import json

import pytest

from gridreconf.cli.main import main
from gridreconf.formats import read
from gridreconf.powerflow import kinds, power_flow, violations
from gridreconf.powerflow.kinds import Kind, Violation
from gridreconf.reporting.order import switching_plan
from gridreconf.reporting.verdict import standing

PICKUP_A = 205.0
ROW = Kind(
    "A",
    "relay",
    "picking up",
    "the relay of {} picks up",
    "{element} {carries} {value}, above its relay's setting of {limit}",
)


@pytest.fixture(params=["listed", "missing from the table"])
def words(request, monkeypatch):
    """Branch 1 of the 33-bus system carries 210.4 A. Gives the summary and the message to expect."""
    of_currents = violations.of_currents

    def with_relays(scenario, current_a, loading):
        yield from of_currents(scenario, current_a, loading)
        for branch, value in zip(scenario.network.branches, current_a, strict=True):
            if value > PICKUP_A:
                yield Violation("pickup", "branch", branch.id, value, PICKUP_A)

    monkeypatch.setattr(violations, "of_currents", with_relays)
    if request.param != "listed":
        return "1 other limit broken.", "A limit is broken at branch 1."
    monkeypatch.setitem(kinds.KINDS, "pickup", ROW)
    return "1 relay picking up.", "Branch 1 carries 210.4 A, above its relay's setting of 205.0 A."


@pytest.fixture
def scenario():
    return read("baran33").study.scenario


def test_in_the_verdict(words, scenario):
    assert standing(power_flow(scenario))[:2] == (words[0], "alarm")


def test_in_the_flags_of_an_order(words, scenario):
    plan = switching_plan(scenario, scenario.open - {"35"} | {"8"})
    assert plan.flagged == 2 and all(words[1][:16] in step.flags[-1] for step in plan.steps)
    assert f"The present state is outside its limits. {words[1]}" in plan.notes


def test_in_the_json(words, capsys):
    main(["flow", "baran33", "--json"])
    answer = json.loads(capsys.readouterr().out)
    assert not answer["feasible"]
    assert [(each["kind"], each["message"]) for each in answer["violations"]] == [("pickup", words[1])]


def test_in_the_window(words, open_window):
    user = open_window("baran33")
    assert words[0] in user.banner and "Within" not in user.banner
    assert user.page("violations").view.listing.columns[-1].values == [words[1]]
