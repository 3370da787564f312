"""q^k for q = 1 − p, the chance that k units all fail. A table is several times faster than exp."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from drsub_cli.arrays import Reals
from drsub_cli.jit import unsigned

_MOST_DIRECT_BITS = 21
_DIGIT_BITS = 13  # Four digits cover 10^15, and their tables stay in the processor's cache.
_BASE = 2**_DIGIT_BITS


class Powers(NamedTuple):
    """q^k for every k. Or, for large caps, q^(digit · place) for each digit of k in each place."""

    table: Reals
    by_digit: bool | None
    """None in place of False is another type, so that the choice is made once, in compiling."""


def log_failure(p: float) -> float:
    """Return ln q. At p = 1 it is finite, so that q^0 is 1, yet so low that q^1 is exactly 0."""
    return math.log1p(-p) if p < 1 else -1000.0


def log_failures(p: Reals) -> Reals:
    distinct, which = np.unique(p, return_inverse=True)
    return np.array([log_failure(each) for each in distinct.tolist()])[which]


def fall(log_q: float, a: int, b: int) -> float:
    """Return q^a − q^b, accurately even where they are close."""
    drop = -math.exp(min(a, b) * log_q) * math.expm1(abs(b - a) * log_q)
    return drop if a <= b else -drop


def powers(p: float, largest: int) -> Powers:
    bits = largest.bit_length()
    return _powers(p, bits if bits <= _MOST_DIRECT_BITS else None)


def power(table: Reals, by_digit: bool | None, k: int) -> float:
    if by_digit is None:
        return table[unsigned(k)]  # type: ignore[no-any-return]
    product = 1.0
    for place in range(4):
        product *= table[unsigned(place * _BASE + (k >> place * _DIGIT_BITS & _BASE - 1))]
    return product


@lru_cache(maxsize=4)
def _powers(p: float, bits: int | None) -> Powers:
    if bits is None:
        exponents = np.outer(float(_BASE) ** np.arange(4), np.arange(_BASE)).ravel()
        return Powers(np.exp(exponents * log_failure(p)), True)
    return Powers(np.exp(np.arange(2**bits) * log_failure(p)), None)
