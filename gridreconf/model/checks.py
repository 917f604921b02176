"""Range checks shared by the model's values."""

import math
from collections.abc import Collection
from numbers import Integral, Real

from gridreconf.model.errors import InputError

# Far above any real quantity in the model's units, and small enough that its square cannot overflow.
LARGEST = 1e12


def require_number(
    what: str, value: float, low: float = -math.inf, high: float = math.inf, *, above: bool = False
) -> None:
    """Refuse anything but a finite number from `low` (exclusive with `above`) to `high`."""
    if type(value) is float or (isinstance(value, Real) and not isinstance(value, bool)):
        if -LARGEST <= value <= LARGEST and value <= high and (value > low if above else value >= low):
            return
        shown = f"{value:g}" if isinstance(value, float) else str(value)[:40]
    else:
        shown = repr(value)[:40]
    if high < math.inf:
        wanted = f"above {low:g} and at most {high:g}" if above else f"from {low:g} to {high:g}"
    elif low > -math.inf:
        wanted = f"above {low:g}" if above else f"of {low:g} or more"
    else:
        wanted = "of ordinary size"
    raise InputError(f"{what} is {shown}. Give a finite number {wanted}.")


def require_count(what: str, value: int, low: int = 0, high: int = 2**63 - 1) -> None:
    if isinstance(value, bool) or not isinstance(value, Integral | int) or not low <= value <= high:
        most = "" if high == 2**63 - 1 else f" and at most {high:,}"
        raise InputError(f"{what} is {repr(value)[:40]}. Give a whole number of {low} or more{most}.")


def require_choice(what: str, value: str, choices: Collection[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{what} is {repr(value)[:40]}. Choose one of: {', '.join(choices)}.")


def require_id(what: str, value: str) -> None:
    if not isinstance(value, str) or not value:
        raise InputError(f"{what} is {repr(value)[:40]}. Ids are text and not empty, such as '51'.")


def require_band(what: str, low: float | None, high: float | None) -> None:
    """Check a pair of voltage limits, either of which may be unset."""
    if low is not None:
        require_number(f"{what}: the lowest voltage (pu)", low, 0, 2)
    if high is not None:
        require_number(f"{what}: the highest voltage (pu)", high, 0, 10, above=True)
    if low is not None and high is not None and low >= high:
        raise InputError(
            f"{what}: the lowest voltage, {low:g} pu, is not below the highest, {high:g} pu. Widen the band."
        )
