"""Functions that `lowering` makes faster in machine code, with the very same results."""

import math
import time
from contextvars import ContextVar
from numbers import Real
from operator import add
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from drsub_cli.arrays import Reals

T = TypeVar("T")
LANES = 16
"""Sums run in this many lanes, in one order on every machine and by both routes."""
RANK = 32
"""The length of every ShortVector. As it is fixed, machine code can keep one in registers."""
ShortVector = NDArray[np.float32]
deadline = ContextVar("deadline", default=math.inf)
"""When the plain call in hand is to be given up, by `time.perf_counter`."""


class OverdueError(BaseException):
    """Raised at a checkpoint. No `except Exception` can catch it."""


def checkpoint() -> None:
    """Let a plain call that takes too long be given up here. In machine code this is nothing."""
    if time.perf_counter() > deadline.get():
        raise OverdueError


def unsigned(number: int) -> int:
    """Wrap to 64 unsigned bits. As an index, this spares compiled code a test for negatives."""
    return int(number) & 0xFFFF_FFFF_FFFF_FFFF


def is_number(thing: object) -> bool:
    """Machine code need not ask, as arithmetic on anything else does not compile."""
    return isinstance(thing, Real | np.bool_)


def borrowed(thing: T) -> T:
    """Return `thing`, which the caller must keep alive, with no counts of references to its arrays.

    numba updates those counts around each call that may raise, which costs twenty times a gain.
    """
    return thing


def counter() -> NDArray[np.int64]:
    """Return [0]. In machine code it can stay in a register, but must not outlive the caller."""
    return np.zeros(1, np.int64)


def padded(rows: Reals) -> Reals:
    """Return a copy whose rows are filled with zeros to a multiple of LANES, for the sums below."""
    wide = np.zeros((*rows.shape[:-1], -(-rows.shape[-1] // LANES) * LANES))
    wide[..., : rows.shape[-1]] = rows
    return wide


def dot(a: Reals, b: Reals) -> float:
    return _folded(a * b)


def excess(a: Reals, b: Reals) -> float:
    """Return Σ max(a − b, 0)."""
    return _folded(np.maximum(a - b, 0.0))


def _folded(terms: Reals) -> float:
    lanes = terms.reshape(-1, LANES).sum(axis=0).tolist()
    while half := len(lanes) // 2:
        lanes = list(map(add, lanes[:half], lanes[half:]))
    return float(lanes[0])


def add_scaled(total: ShortVector, factor: np.float32, row: ShortVector) -> None:
    total += factor * row


def norm(row: ShortVector) -> float:
    """Sum in double precision, and in two lanes."""
    even, odd = np.square(row, dtype=float).reshape(-1, 2).sum(axis=0).tolist()
    return math.sqrt(even + odd)


def own_rise(line: Any, a: int, b: int) -> float:
    """Return `line.rise(a, b)`, or NaN if it has no such method. That compiles for either kind."""
    return float(line.rise(a, b)) if callable(getattr(line, "rise", None)) else math.nan
