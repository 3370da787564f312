"""Parse and check the numbers that people type, the same way in options, configs and Python."""

import math
import re
import unicodedata
from collections.abc import Collection, Mapping, Sequence
from decimal import Decimal, InvalidOperation
from numbers import Rational, Real
from os import PathLike

from drsub_cli.errors import UsageError, note, suggest

Amount = int | float
"""A budget. A float stands for the decimal that it prints as."""
GroupTotal = Amount | dict[str, Amount] | None
"""One budget for every group, or each group's by name."""
OTHERS = "*"
"""Among groups' budgets, the name that stands for each group that is not named."""

MAX_CAP = 10**15  # Below 2^53, so a float holds every count of units exactly.
DEFAULT_CAP = 10**4
MAX_TOTAL = 10**18
MIN_EPSILON = 1e-6
WEIGHTS = ("unit", "rows", "file", "random")
_GROUPED = re.compile(r"[1-9]\d{0,2}(,\d\d)*([,\s'’]\d{3})+(\.\d+)?")
_CONTINENTAL = re.compile(r"[1-9]\d{0,2}((\.\d{3}){2,}|([.\s]\d{3})+,\d+)")


def count(value: object, name: str, *, least: int = 0, most: int = MAX_CAP) -> int:
    """Read a whole number, written as 1000000, 1e6, 10^6, 1,000,000 or 1M."""
    number = _decimal(value)
    if number is None or not least <= number <= most or number != number.to_integral_value():
        raise UsageError(
            f"{name} must be a whole number from {least} to {power_of_ten(most)}, not '{value}'."
        )
    _told_as_read(value, number, name)
    return int(number)


def total(value: object, name: str = "total") -> Amount:
    """Read a budget, which may have decimals."""
    number = _decimal(value)
    if number is None or not 0 <= number <= MAX_TOTAL:
        hint = " For decimals, use a point." if "," in str(value) else ""
        raise UsageError(f"{name} must be a number from 0 to 10^18, not '{value}'.{hint}")
    _told_as_read(value, number, name)
    return int(number) if number == number.to_integral_value() else float(number)


def group_total(value: object) -> GroupTotal:
    """Read one budget for every group, or a table of each group's."""
    if not isinstance(value, Mapping):
        return total(value, "group_total")
    return {str(group): total(each, f"group {group}'s budget") for group, each in value.items()}


def limits(value: object) -> dict[str, Amount]:
    """Read the amount of each named limit."""
    if not isinstance(value, Mapping) or {"", OTHERS} & value.keys():
        raise UsageError(
            "A limit needs a column and an amount: --limit hours=40 or --limit channel:tv=500, or "
            "in a config, limits = { hours = 40 }."
        )
    return {str(name): total(each, f"the limit on {name}") for name, each in value.items()}


def size(value: object) -> int:
    return count(value, "size", least=1, most=10**8)


def jobs(value: object) -> int:
    return count(value, "jobs", least=1, most=10**4)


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


def switch(value: object, name: str) -> bool:
    """Unlike `flag`, take no text: a config's `bound = "no"` is a mistake."""
    if not isinstance(value, bool):
        raise UsageError(f"{name} must be true or false, not '{value}'.")
    return value


def text(value: object, name: str) -> str:
    """Read the name of a file or of a column. A column may be given by its number."""
    if isinstance(value, bool) or not isinstance(value, str | int | PathLike) or value == "":
        raise UsageError(f"{name} must be a name in quotes, not {value!r}.")
    return str(value)


def choice(value: object, name: str, choices: Sequence[str]) -> str:
    if (word := str(value).lower()) not in choices:
        raise UsageError(f"Unknown {name} '{value}'. {suggest(word, choices)}")
    return word


def route(value: object, name: str) -> str:
    return choice(value, name, ("auto", "always", "never"))


def power_of_ten(number: Amount) -> str:
    """Write 1000000 as 10^6, and any other number in full. So too 100 and 1,000."""
    digits = str(number)
    return f"10^{len(digits) - 1}" if re.fullmatch("10000+", digits) else f"{number:,}"


def figure(number: float) -> str:
    """Write a value with two decimals, as Table 1 does, unless that would hide it."""
    return f"{number:.2f}" if 10 <= abs(number) < 1e13 or number == 0 else f"{number:#.4g}"


def weights(value: object) -> str:
    return choice(value, "weights", WEIGHTS)


def is_several(value: object) -> bool:
    """Say whether it is a list, an array, a dict or a Series, and not one value."""
    return (
        isinstance(value, Collection)
        and not isinstance(value, str)
        and getattr(value, "ndim", 1) > 0
    )


def as_typed(text: str) -> str:
    """Write an amount such as $10,000, 10 000, 1.500,50 or 2.5k as Python would."""
    bare = "".join(mark for mark in text if unicodedata.category(mark) != "Sc").strip()
    digits, scale = re.fullmatch(r"(?s)(.*?) ?([kKM]?)", bare).groups()  # type: ignore[union-attr]
    if _GROUPED.fullmatch(digits):
        digits = re.sub(r"[^\d.]", "", digits)
    elif _CONTINENTAL.fullmatch(digits):
        digits = re.sub(r"[^\d,]", "", digits).replace(",", ".")
    return digits + {"": "", "k": "e3", "K": "e3", "M": "e6"}[scale]


def _decimal(value: object) -> Decimal | None:
    if isinstance(value, Rational) and not isinstance(value, bool):
        value = int(value.numerator) if value.denominator == 1 else float(value)
    text = as_typed(value) if isinstance(value, str) else str(value)
    try:
        number = Decimal(re.sub(r"^10(\^|\*\*)", "1e", text))
    except InvalidOperation:
        return None
    return number if number.is_finite() else None


def _told_as_read(value: object, number: Decimal, name: str) -> None:
    if isinstance(value, str) and re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", as_typed(value)):
        read, thousands = f"{number.normalize():f}", f"{number * 1000:.0f}"
        note(f"{name} '{value}' is read as {read}. If you mean thousands, write {thousands}.")


def _real(value: object) -> float:
    try:
        if isinstance(value, str) and value.strip().endswith("%"):
            return float(value.strip()[:-1].rstrip() + "e-2")
        value = as_typed(value) if isinstance(value, str) else value
        readable = isinstance(value, Real | str) and not isinstance(value, bool)
        return float(value) if readable else math.nan  # type: ignore[arg-type]
    except (ValueError, OverflowError):
        return math.nan
