"""The reading options that apply to every format."""

import dataclasses

from gridreconf.formats.options import ReadOptions
from gridreconf.model import Branch, NamedScenario, Network, Study


def overridden(study: Study, options: ReadOptions) -> Study:
    """The study with the user's switches, normal state and voltage limits."""
    if options.switchable == "all" or options.fixed or options.normally_open is not None:
        study = _on_network(study, _with_switches(study.scenario.network, options))
    changes: dict[str, object] = {"v_min_pu": options.v_min_pu, "v_max_pu": options.v_max_pu}
    if options.normally_open is not None:
        changes |= {"open": frozenset(options.normally_open), "open_ends": (), "onsets": ()}
    changes = {name: value for name, value in changes.items() if value is not None}
    return dataclasses.replace(study, scenario=study.scenario.replace(**changes)) if changes else study


def _with_switches(network: Network, options: ReadOptions) -> Network:
    fixed = {network.branch(key).id for key in options.fixed}
    opened = network.normally_open
    if options.normally_open is not None:
        opened = frozenset(network.branch(key).id for key in options.normally_open)

    def changed(branch: Branch) -> Branch:
        has_switch = branch.switchable or (options.switchable == "all" and branch.kind == "line")
        state = (has_switch and branch.id not in fixed, branch.id not in opened)
        if state == (branch.switchable, branch.closed):
            return branch
        return dataclasses.replace(branch, switchable=state[0], closed=state[1])

    return dataclasses.replace(network, branches=tuple(map(changed, network.branches)))


def _on_network(study: Study, network: Network) -> Study:
    """Move every scenario to the network. Results are dropped: they were found for other switches."""
    if network == study.scenario.network:
        return study
    named = tuple(NamedScenario(kept.name, kept.scenario.replace(network=network)) for kept in study.named)
    return dataclasses.replace(
        study, scenario=study.scenario.replace(network=network), proposal=None, schedule=None, named=named
    )
