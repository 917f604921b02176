"""A table of states in words: what it changes, and the factors that its currents give."""

from collections.abc import Iterator

from gridreconf.model import Scenario, text
from gridreconf.model.measured import Measurement
from gridreconf.powerflow import FlowResult
from gridreconf.powerflow.supply import loss_at
from gridreconf.reporting.names import branch_name, bus_name, gear_name, load_words
from gridreconf.studies.present import StateChange, off_normal

# A factor beyond these is more likely a wrong reading or a wrong switch state than a real load.
_USUAL_FACTORS = (0.1, 2.5)


def change_summary(change: StateChange) -> str:
    """'12 rows read. It changes 10 switches: 5 now open and 5 now closed.'"""
    opening, closing = len(change.to_open), len(change.to_close)
    listed = f"{text.counted(change.listed, 'row')} read"
    sentences = [f"{listed}."]
    if opening + closing:
        moved = text.counted(opening + closing, "switch")
        sentences.append(f"It changes {moved}: {opening:,} now open and {closing:,} now closed.")
    if change.other_end:
        sentences.append(f"It changes which end is open on {text.counted(len(change.other_end), 'line')}.")
    return " ".join(sentences) if sentences[1:] else f"{listed}. No switch changes."


def switch_rows(change: StateChange) -> list[tuple[str, ...]]:
    """The headings, and a row for each switch that changes."""
    network = change.after.network
    rows: list[tuple[str, ...]] = [("Switch", "Was", "Becomes", "Normally")]
    for key in network.in_order(frozenset((*change.to_open, *change.to_close, *change.other_end))):
        was, becomes = state_words(change.before, key), state_words(change.after, key)
        normally = "closed" if network.branch(key).closed else "open"
        rows.append((text.title(gear_name(network, key)), was, becomes, normally))
    return rows


def state_words(scenario: Scenario, branch_id: str) -> str:
    """'closed', 'open', or for a line with a switch at each end perhaps 'open at bus 7'."""
    branch = scenario.network.branch(branch_id)
    if branch_id not in scenario.all_open:
        return "closed"
    buses = branch.buses_at(scenario.positions.ends_open(branch_id))
    one_of_two = len(buses) == 1 and branch.switch_at == "both" and branch_id in scenario.open
    return f"open at {bus_name(scenario.network, buses[0])}" if one_of_two else "open"


def factor_rows(change: StateChange) -> list[tuple[str, ...]]:
    """The headings, and a row for each measured current."""
    rows: list[tuple[str, ...]] = [
        ("Measured in", "Current (A)", "Load scaled by", "Buses", "Load in the data (kW)", "Load now (kW)")
    ]
    for measurement, load_kw, _ in change.scalings:
        rows.append(
            (
                text.title(gear_name(change.after.network, measurement.branch)),
                text.number(measurement.current_a),
                text.number(measurement.factor, 3),
                f"{len(measurement.buses):,}",
                text.number(load_kw),
                text.number(load_kw * measurement.factor),
            )
        )
    return rows


def change_warnings(change: StateChange) -> list[str]:
    """What the reader should look at before trusting the new state."""
    sentences = list(_consequences(*change.flows)) if change.flows else []
    sentences += [
        f"{text.title(branch_name(change.after.network, key))} stays open: the table closes one of its "
        "switches, and the one at its other end is open."
        for key in change.half_closed
    ]
    for measurement, _, second in change.scalings:
        lead = f"The loads beyond {gear_name(change.after.network, measurement.branch)}"
        if second is not None:
            sentences.append(
                f"{lead} are scaled by {measurement.factor:.3f}. "
                f"A factor of about {second:.2f} gives the same "
                "current too, with the power flowing the other way."
            )
        elif not _USUAL_FACTORS[0] <= measurement.factor <= _USUAL_FACTORS[1]:
            sentences.append(f"{lead} are scaled by {measurement.factor:.3f}. Check that reading.")
    return sentences


def _consequences(before: FlowResult, after: FlowResult) -> Iterator[str]:
    """Either is most often the sign of a row that is missing."""
    lost = loss_at(before, before.topology.energised & ~after.topology.energised)
    if lost.buses:
        load = load_words(lost.load_kw, lost.customers)
        yield f"This state leaves {load} at {text.counted(lost.buses, 'bus')} without supply."
    if (loops := len(after.topology.loops) - len(before.topology.loops)) > 0:
        yield f"This state closes {text.counted(loops, 'loop')}."


def measurement_words(scenario: Scenario, measurement: Measurement) -> str:
    """'Load × 0.812, from 66.7 A in switch 1'."""
    where = gear_name(scenario.network, measurement.branch)
    return f"Load × {measurement.factor:.3f}, from {text.amps(measurement.current_a)} in {where}"


def off_normal_words(scenario: Scenario) -> str:
    count = len(off_normal(scenario))
    return f"{text.counted(count, 'switch')} off normal" if count else "All switches normal"
