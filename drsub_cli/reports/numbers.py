"""Numbers as reports write them for people."""

from collections.abc import Sequence
from decimal import Decimal

from drsub_cli.values import Amount, figure

_MOST_PLACES = 6


def value_text(value: float) -> str:
    """Write a value of the objective, with thousands separators if it is large."""
    return f"{value:,.2f}" if 100 <= abs(value) < 1e13 else figure(value)


def money(amounts: Sequence[Amount | None], *, signed: bool = False) -> list[str]:
    """Write a column of amounts in full, each with the same number of decimals. None is empty."""
    exact = [None if amount is None else Decimal(str(amount)) for amount in amounts]
    places = max((-int(each.normalize().as_tuple().exponent) for each in exact if each), default=0)
    places = 0 if places <= 0 else max(places, 2)

    def written(amount: Decimal) -> str:
        sign = "+" if signed and amount else ""
        if places > _MOST_PLACES:
            return f"{float(amount):{sign},.10g}"
        return f"{amount:{sign},.{places}f}"

    return ["" if each is None else written(each) for each in exact]


def counted(number: int, noun: tuple[str, str]) -> str:
    """Return "1 vertex" or "1,200 vertices"."""
    return f"{number:,} {noun[0] if number == 1 else noun[1]}"
