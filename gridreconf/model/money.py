"""What energy costs, as the user gives it. No price is ever assumed."""

from dataclasses import dataclass

from gridreconf.model import text
from gridreconf.model.checks import require_number
from gridreconf.model.errors import InputError

# Room for the currencies with the smallest units.
_MOST_PER_MWH = 1e10
_LONGEST_CURRENCY = 8


@dataclass(frozen=True, slots=True)
class EnergyPrice:
    """The price of a MWh, in a currency that is only ever shown, such as 'EUR' or 'R$'."""

    per_mwh: float
    currency: str

    def __post_init__(self) -> None:
        require_number("The energy price (per MWh)", self.per_mwh, 0, _MOST_PER_MWH, above=True)
        name = self.currency
        if not (
            isinstance(name, str) and name.strip() and name.isprintable() and len(name) <= _LONGEST_CURRENCY
        ):
            given = "missing" if name == "" else repr(name)[:40]
            raise InputError(
                f"The currency is {given}. Give a code or a sign of 1 to {_LONGEST_CURRENCY} "
                "characters, such as EUR or $."
            )

    def of(self, kwh: float) -> float:
        """What so much energy costs."""
        return kwh * self.per_mwh / 1000

    def text(self, kwh: float) -> str:
        """Such as '12.95 EUR'."""
        return text.number(self.of(kwh), 2, self.currency)

    def __str__(self) -> str:
        return f"{self.per_mwh:,.10g} {self.currency} per MWh"
