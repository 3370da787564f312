"""Parse and check the numbers that people type, the same way in options, configs and Python."""

import math
import re
from collections.abc import Sequence
from decimal import Decimal, InvalidOperation
from numbers import Rational, Real

from drsub_cli.errors import UsageError, suggest

Amount = int | float
"""A budget. A float stands for the decimal that it prints as."""
GroupTotal = Amount | dict[str, Amount] | None
"""One budget for every group, or each group's by name."""

MAX_CAP = 10**15  # Below 2^53, so a float holds every count of units exactly.
DEFAULT_CAP = 10**4
MAX_TOTAL = 10**18
MIN_EPSILON = 1e-6
WEIGHTS = ("unit", "rows", "file", "random")


def count(value: object, name: str, *, least: int = 0, most: int = MAX_CAP) -> int:
    """Read a whole number, written as 1000000, 1e6, 10^6 or 1_000_000."""
    number = _decimal(value)
    if number is None or not least <= number <= most or number != number.to_integral_value():
        raise UsageError(
            f"{name} must be a whole number from {least} to {power_of_ten(most)}, not '{value}'."
        )
    return int(number)


def total(value: object, name: str = "total") -> Amount:
    """Read a budget, which may have decimals."""
    number = _decimal(value)
    if number is None or not 0 <= number <= MAX_TOTAL:
        raise UsageError(f"{name} must be a number from 0 to 10^18, not '{value}'.")
    return int(number) if number == number.to_integral_value() else float(number)


def cost(value: object, name: str) -> float:
    """Read what one unit on an element costs."""
    number = _decimal(value)
    if number is None or not 1e-100 <= float(number) <= 1e100:
        raise UsageError(f"{name} must be a positive number, from 1e-100 to 1e100, not '{value}'.")
    return float(number)


def seed(value: object) -> int:
    return count(value, "seed", most=10**39)


def sweeps(value: object) -> int:
    return count(value, "sweeps", least=1, most=10**12)


def probability(value: object) -> float:
    number = _real(value)
    if not 0 < number <= 1:
        raise UsageError(f"p must be a number above 0 and at most 1, not '{value}'.")
    return number


def epsilon(value: object) -> float:
    return amount(value, "epsilon", least=MIN_EPSILON)


def amount(value: object, name: str, *, least: float = 0) -> float:
    """Read a real number that is safe to multiply with."""
    number = _real(value)
    if not least <= number <= 1e100:
        raise UsageError(f"{name} must be a number from {least:g} to 1e100, not '{value}'.")
    return number


def effort(value: object) -> float:
    return amount(value, "bound_effort", least=0.001)


def real(value: object, name: str) -> float:
    if not math.isfinite(number := _real(value)):
        raise UsageError(f"{name} must be a finite number, not '{value}'.")
    return number


def flag(value: object, name: str) -> bool:
    if (word := str(value).lower()) not in ("true", "yes", "1", "false", "no", "0"):
        raise UsageError(f"{name} must be true or false, not '{value}'.")
    return word in ("true", "yes", "1")


def choice(value: object, name: str, choices: Sequence[str]) -> str:
    if (word := str(value).lower()) not in choices:
        raise UsageError(f"Unknown {name} '{value}'. {suggest(word, choices)}")
    return word


def power_of_ten(number: Amount) -> str:
    """Write 1000000 as 10^6, and any other number in full. So too 100 and 1,000."""
    digits = str(number)
    return f"10^{len(digits) - 1}" if re.fullmatch("10000+", digits) else f"{number:,}"


def figure(number: float) -> str:
    """Write a value with two decimals, as Table 1 does, unless that would hide it."""
    return f"{number:.2f}" if 10 <= abs(number) < 1e13 or number == 0 else f"{number:#.4g}"


def weights(value: object) -> str:
    return choice(value, "weights", WEIGHTS)


def _decimal(value: object) -> Decimal | None:
    if isinstance(value, Rational) and not isinstance(value, bool):
        value = int(value.numerator) if value.denominator == 1 else float(value)
    try:
        number = Decimal(re.sub(r"^10(\^|\*\*)", "1e", str(value).strip()))
    except InvalidOperation:
        return None
    return number if number.is_finite() else None


def _real(value: object) -> float:
    try:
        readable = isinstance(value, Real | str) and not isinstance(value, bool)
        return float(value) if readable else math.nan  # type: ignore[arg-type]
    except (ValueError, OverflowError):
        return math.nan
