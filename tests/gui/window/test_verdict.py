import threading
from dataclasses import replace

import pytest

from gridreconf.gui.selection import Element
from gridreconf.model import Branch, Bus, EnergyPrice, Generator, Network, Scenario, Study
from gridreconf.powerflow import headroom
from tests.gui.window.user import wait_until


@pytest.fixture(autouse=True)
def never_on_the_gui_thread(monkeypatch):
    def guarded(work):
        def run(result):
            assert threading.current_thread() is not threading.main_thread()
            return work(result)

        return run

    for name in ("headroom", "margin_violations"):
        monkeypatch.setattr(headroom, name, guarded(getattr(headroom, name)))


def tight_or_roomy():
    """The least losses are through `tight`, whose 58.5 A leave 1.2% of headroom."""
    buses = (Bus("s", 10, source_pu=1.0), Bus("2", 10, 1000))
    lines = (
        Branch("long", "s", "2", 3, 0),
        Branch("tight", "s", "2", 0.1, 0, False, 58.5),
        Branch("roomy", "s", "2", 1, 0, False, 80),
    )
    return Study(Scenario(Network(buses, lines)))


def verdict_of(user):
    wait_until(lambda: not user.document.assessor.busy)
    verdict = user.window.result.verdict
    return verdict.property("role"), verdict.text()


def test_from_an_amber_verdict_to_a_robust_answer_in_one_click(open_window):
    user = open_window(tight_or_roomy())
    result = user.window.result
    user.run_to_the_end()
    role, words = verdict_of(user)
    assert role == "warning" and "2 operations" in words and "1.2% more load; then line tight is" in words
    assert (
        user.window.banner.property("role") == "warning-banner"
        and "Room for only 1.2% more load" in user.banner
    )
    user.click(result.robust)
    user.settle()
    assert verdict_of(user)[0] == "good" and not result.robust.isVisible()
    assert user.scenario.margin_pct == 5 and user.document.proposed.open == {"long", "tight"}


def test_a_margin_that_is_not_held_is_never_green(open_window):
    user = open_window(tight_or_roomy())
    user.document.edit("", open={"long", "tight"})
    assert verdict_of(user)[0] == "good"
    table = user.page("violations")
    user.choose("Margin", menu=user.window.setup.what_ifs.menu)
    user.fill({"Margin (%)": "-1"})
    assert "Margin (%)" in user.dialog.fault.text()
    user.type_into(user.field("Margin (%)"), "50")
    user.dialog.accept()
    assert user.window.result.verdict.property("role") == "pending"
    role, words = verdict_of(user)
    assert role == "warning" and "The 50% margin is not held" in words
    assert table.view.listing.ids == ["roomy"] and not user.window.result.robust.isVisible()
    user.press("F11")
    assert [tile.remark for tile in user.window.figures.tiles if tile.name == "Headroom"] == [
        "50% margin not held"
    ]


def test_a_few_operations_are_offered_unasked_and_taken_in_one_click(user):
    offer = user.window.result.shortcut
    user.run_to_the_end()
    best = user.document.proposed
    wait_until(offer.isVisible)
    # Published: 320.364 kW as built and 280.193 at best; closing 153 and opening 106 leaves 286.8.
    assert offer.sentence.text().startswith("2 operations get 84% of the benefit")
    user.click(offer.take)
    assert user.document.proposed.open ^ user.scenario.open == {"153", "106"} and not offer.isVisible()
    user.document.undo_stack.undo()
    assert user.document.proposed.open == best.open and offer.isVisible()
    user.document.edit("", load_scale=1.1)
    assert not offer.isVisible()


def test_the_control_room_preset_is_listed_and_can_be_dropped(user):
    preset, plain = user.window.setup.weights.control_room, user.scenario
    user.click(preset)
    assert user.scenario == plain.replace(margin_pct=5, operation_cost=3.2) and preset.isChecked()
    listed = [entry.text for entry in user.window.setup.what_ifs.listed.entries]
    assert listed == ["Margin of 5% for load", "An operation costs 3.2 kW"]
    user.click(preset)
    assert user.scenario == plain and not preset.isChecked()
    user.document.edit("", load_scale=40)
    user.click(preset)
    assert "losses are not known" in user.message and not preset.isChecked()


def test_an_energy_price_gives_money_and_leaves_the_proposal_current(open_window):
    user = open_window(tight_or_roomy())
    user.run_to_the_end()
    user.choose("Energy price", menu=user.window.setup.what_ifs.menu)
    user.fill({"Price per MWh": "100"})
    assert "currency" in user.dialog.fault.text()
    user.fill({"Currency": "EUR"})
    saved_kw = user.document.result.loss_kw - user.document.current_proposal.loss_kw
    assert user.document.study.energy_price == EnergyPrice(100, "EUR")
    assert f"{saved_kw / 10:.2f} EUR less for each hour" in verdict_of(user)[1]
    assert user.figures["Loss cost (EUR/h)"][1] == "0.10"


def test_the_unit_editor_sets_a_kva_rating_and_keeps_the_rest(open_window):
    network = Network((Bus("s", 10, source_pu=1.0), Bus("2", 10, 400, 300)), (Branch("a", "s", "2", 1, 1),))
    unit = Generator("2", 900, "island", profile="sun", voltage_pu=1.01, max_kvar=50)
    user = open_window(Study(Scenario(network, (unit,), {"a"})))
    user.right_click(Element.unit(0), "Edit unit")
    user.fill({"Rating (kVA)": "450"})
    user.select(Element.unit(0))
    assert user.scenario.generators == (replace(unit, rating_kva=450),)
    assert verdict_of(user) == ("alarm", "1 generator above the kVA rating.")
    assert user.facts["Power factor"] == "0.80, at 500.0 kVA" and "300.0 kvar" in user.facts["Output"]
    at_bus = {column.title: column.values[1] for column in user.page("buses").view.listing.columns}
    assert (at_bus["Generation (kvar)"], at_bus["Generators’ power factor"]) == pytest.approx((300, 0.8))


def test_the_window_says_what_is_assumed_until_it_is_given(open_window):
    buses = (Bus("s", 10, source_pu=1.0), Bus("2", 10, 100, v_max_pu=1.1))
    user = open_window(Study(Scenario(Network(buses, (Branch("a", "s", "2", 1, 1, rating_a=99),)))))
    caveats = user.window.result.caveats
    assert verdict_of(user)[1].startswith("Within ratings and assumed voltage limits.")
    assert caveats.isVisible() and caveats.text() == "A lower voltage limit of 0.93 pu is assumed."
    user.choose("Edit", "What if", "Voltage")
    empty = [user.field(f"{side} voltage limit (pu)").placeholderText() for side in ("Lower", "Upper")]
    assert empty == ["assumed: 0.93", "as in the data: 1.1"]
    user.fill({"Lower voltage limit (pu)": "0.9"})
    user.settle()
    assert verdict_of(user)[1].startswith("Within all limits.") and not caveats.isVisible()
