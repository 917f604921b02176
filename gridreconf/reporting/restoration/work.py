"""Planned work in words, where they differ from those of a restoration."""

from gridreconf.model import text
from gridreconf.powerflow.supply import Loss, loss_at
from gridreconf.reporting.figures import NOTICED_KW
from gridreconf.reporting.names import device_name, load_words
from gridreconf.restoration.result import Restoration, RestorationOption


def interrupted(found: Restoration, option: RestorationOption) -> Loss:
    """What has supply now, and has none during the work."""
    return loss_at(found.before, found.before.topology.energised & ~option.after.topology.energised)


def points_sentence(found: Restoration) -> str:
    """The points of isolation, those that stand open already among them."""
    names = [device_name(found.before.scenario.network, each._replace(remote=True)) for each in found.points]
    if not names:
        return "No switch has to be opened to isolate it."
    return f"{'The point' if len(names) == 1 else 'Points'} of isolation: {text.listed(names, 40)}."


def outcome_sentence(found: Restoration) -> str:
    """Who is interrupted with the best option, and whether that is proven."""
    best, within = found.best, f"within {text.counted(found.max_operations, 'operation')}"
    left = interrupted(found, best)
    if left.load_kw < NOTICED_KW:
        said = "Nobody is interrupted."
    else:
        critical = f", {text.kw(left.critical_kw)} of it critical" if left.critical_kw else ""
        said = f"Supply must be interrupted to {load_words(left.load_kw, left.customers)}{critical}."
    if best.operations or best.to_start:
        means = [text.counted(best.operations, "operation")] if best.operations else []
        means += [f"{text.counted(len(best.to_start), 'generator')} started"] if best.to_start else []
        proof = "proven to be the fewest" if best.fewest else "the fewest found, not proven"
        said += (
            f" {text.kw(best.restored_kw)} is moved to another supply first, with {text.listed(means)}: "
            f"{proof}."
        )
    if left.load_kw >= NOTICED_KW:
        said += f" No less is possible {within}." if found.proven else f" Less may be possible {within}."
    return said
