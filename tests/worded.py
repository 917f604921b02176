"""The engine's calls with all their arguments, and their results as the public API gives them."""

from gridreconf import days, search
from gridreconf.reporting.public import WordedDay, WordedRestoration, WordedSolution, worded
from gridreconf.restoration import restoring


def solve(*args, **named):
    return worded(WordedSolution, search.solve(*args, **named))


def restore(*args, **named):
    return WordedRestoration.of(restoring.restore(*args, **named))


def best_day(*args, **named):
    return worded(WordedDay, days.best_day(*args, **named))


def present_day(scenario):
    return worded(WordedDay, days.present_day(scenario))
