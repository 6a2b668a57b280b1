"""Format money, which has the prices' currency and so no sign."""

from dataclasses import dataclass

from windchain.reports.quantities import fixed


@dataclass(frozen=True)
class MoneyUnit:
    """Ones, thousands or millions, chosen once for a table or a figure."""

    name: str
    size: float
    decimals: int

    @classmethod
    def fitting(cls, *amounts: float | None) -> "MoneyUnit":
        """Choose the unit that shows the largest of these amounts with three digits or more."""
        largest = max((abs(one) for one in amounts if one is not None), default=0)
        thousands = int(largest >= 1e5) + int(largest >= 1e6)
        shown = largest / 1000**thousands
        decimals = int(shown < 100) + int(shown < 30)
        return cls(("", "thousand", "million")[thousands], 1000**thousands, decimals)

    def bare(self, amount: float | None) -> str:
        """Format the number in this unit, without the unit's name."""
        return fixed(None if amount is None else amount / self.size, self.decimals)

    def labelled(self, label: str) -> str:
        """Add the unit to the label of a row, a column or an axis."""
        return f"{label} ({self.name}s)" if self.name else label

    def __call__(self, amount: float | None) -> str:
        return f"{self.bare(amount)}\N{NO-BREAK SPACE}{self.name}".rstrip()


def money(amount: float | None) -> str:
    """Format one amount, as in `1.25 million`."""
    return MoneyUnit.fitting(amount)(amount)


def per_mwh(price: float | None) -> str:
    """Format a price or a cost per MWh, without the unit."""
    return fixed(price, 2 if price is not None and abs(price) < 10 else 1)
