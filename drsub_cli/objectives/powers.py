"""q^k for q = 1 − p: the chance that k units all fail."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from drsub_cli.jit import jitable, unsigned
from drsub_cli.objectives.protocol import Reals

TABLE_SIZE = 2**20
_UNDERFLOW = -746.0


class Powers(NamedTuple):
    table: Reals
    log_q: float | None
    """None where the table covers every k. The test for a larger k is then compiled away."""


def powers(p: float, largest: int) -> Powers:
    return Powers(_table(p), None if largest < TABLE_SIZE else math.log1p(-p))


@jitable
def power(table: Reals, log_q: float | None, k: int) -> float:
    if log_q is not None and k >= TABLE_SIZE:
        return decay(k * log_q)
    return table[unsigned(k)]  # type: ignore[no-any-return]


@jitable
def decay(exponent: float) -> float:
    """Return e^exponent, without the slow path that `exp` takes when it underflows."""
    return math.exp(exponent) if exponent > _UNDERFLOW else 0.0


@lru_cache(maxsize=2)
def _table(p: float) -> Reals:
    log_q = math.log1p(-p)
    table = np.zeros(TABLE_SIZE)
    positive = int(min(TABLE_SIZE, _UNDERFLOW / log_q + 1))
    table[:positive] = np.exp(np.arange(positive) * log_q)
    return table
