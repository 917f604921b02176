"""Proposals to report on."""

from gridreconf.formats import read
from gridreconf.model import Branch, Bus, Generator, Network, Proposal, Scenario, SearchOptions
from gridreconf.reporting.report import Subject
from gridreconf.search import SearchEvent

MARKUP = '<img src="x"> & <b>'


def event(objective, unused_kw=0.0):
    return SearchEvent(
        "improvement", frozenset(), frozenset(), 1, 0, objective - unused_kw, unused_kw, objective, True
    )


def one_exchange(**changes):
    scenario = read().study.scenario.replace(**changes)
    proposal = Proposal(scenario, scenario.open ^ {"153", "106"}, SearchOptions(seed=7))
    return Subject(proposal, (event(320.4), event(286.8)), assumptions=("The voltage was given by hand.",))


def with_odd_names():
    buses = (Bus("s", 11, source_pu=1.0), Bus(MARKUP, 11, 100))
    lines = (Branch(f"{MARKUP}1", "s", MARKUP, 1, 1, False), Branch("x" * 60, "s", MARKUP, 2, 1))
    network = Network(buses, lines, f"{MARKUP}\x01 net", credit=MARKUP)
    scenario = Scenario(network, (Generator(MARKUP, 10),))
    return Subject(Proposal(scenario, frozenset({"x" * 60}), SearchOptions()), assumptions=(MARKUP * 900,))
