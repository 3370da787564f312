"""Parse and check the numbers that people type, the same way in options, configs and Python."""

import math
import re
from decimal import Decimal, InvalidOperation
from numbers import Integral, Real

from drsub_cli.errors import UsageError, suggest

MAX_CAP = 10**15  # Below 2^53, so a float holds every count of units exactly.
MAX_TOTAL = 10**18
MIN_EPSILON = 1e-6
WEIGHTS = ("unit", "rows", "file", "random")


def count(value: object, name: str, *, least: int = 0, most: int = MAX_CAP) -> int:
    """Read a whole number, written as 1000000, 1e6, 10^6 or 1_000_000."""
    text = str(int(value) if isinstance(value, Integral) else value).strip()
    try:
        number = Decimal(re.sub(r"^10(\^|\*\*)", "1e", text))
        valid = least <= number <= most and number == number.to_integral_value()
    except InvalidOperation:
        valid = False
    if not valid or isinstance(value, bool):
        raise UsageError(
            f"{name} must be a whole number from {least} to {power_of_ten(most)}, not '{value}'."
        )
    return int(number)


def total(value: object) -> int:
    return count(value, "total", most=MAX_TOTAL)


def seed(value: object) -> int:
    return count(value, "seed", most=10**39)


def sweeps(value: object) -> int:
    return count(value, "sweeps", least=1, most=10**12)


def probability(value: object) -> float:
    number = _real(value)
    if not 0 < number < 1:
        raise UsageError(f"p must be a number strictly between 0 and 1, not '{value}'.")
    return number


def epsilon(value: object) -> float:
    return amount(value, "epsilon", least=MIN_EPSILON)


def amount(value: object, name: str, *, least: float = 0) -> float:
    """Read a real number that is safe to multiply with."""
    number = _real(value)
    if not least <= number <= 1e100:
        raise UsageError(f"{name} must be a number from {least:g} to 1e100, not '{value}'.")
    return number


def power_of_ten(number: int) -> str:
    """Write 1000000 as 10^6, and any other number in full."""
    digits = str(number)
    return f"10^{len(digits) - 1}" if re.fullmatch("100+", digits) else f"{number:,}"


def figure(number: float) -> str:
    """Write a value with two decimals, as Table 1 does, unless that would hide it."""
    return f"{number:.2f}" if 10 <= abs(number) < 1e13 or number == 0 else f"{number:#.4g}"


def weights(value: object) -> str:
    if (name := str(value).lower()) not in WEIGHTS:
        raise UsageError(f"Unknown weights '{value}'. {suggest(name, WEIGHTS)}")
    return name


def _real(value: object) -> float:
    try:
        readable = isinstance(value, Real | str) and not isinstance(value, bool)
        return float(value) if readable else math.nan  # type: ignore[arg-type]
    except (ValueError, OverflowError):
        return math.nan
