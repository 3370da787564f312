"""Profit's points: one kind for a chance that all edges share, and one for a chance each."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from drsub_cli.arrays import Matrix, Reals, Units
from drsub_cli.objectives.inflow import Inflow, empty_inflow, filled
from drsub_cli.objectives.powers import Powers, fall, log_failure, log_failures, power, powers
from drsub_cli.objectives.protocol import Point

# The units aimed at one target can pass 2^63, and a float would drift as sources move.
# So each sum is kept exactly, as high · _LIMB + low.
_LIMB = 2**25


class EqualChances:
    """Only the number of units aimed at a target matters, so a gain is one look-up."""

    def __init__(self, edges: Matrix, p: float) -> None:
        """`edges` has a 1 from each source to each of its targets."""
        self._edges, self._p, self._log_q = edges, p, log_failure(p)

    def log_missed(self, x: Units) -> Reals:
        """Return the logarithm of each target's chance not to be reached."""
        aimed: Reals = self._edges.T @ x.astype(float)
        return aimed * self._log_q

    def point(self, x: Units, values: Reals, prices: Reals, largest: int) -> Point:
        edges = self._edges
        high, low = (edges.T @ limb.astype(float) for limb in divmod(x, _LIMB))
        model = powers(self._p, largest), self._p, self._log_q, values, prices
        return _EqualPoint(edges.indptr, edges.indices, x, high, low, *model)


class UnequalChances:
    """A source's edges of one chance form a bundle, and a gain has a term for each bundle."""

    def __init__(self, chances: Matrix) -> None:
        sources, targets = chances.shape
        source = np.repeat(np.arange(sources), np.diff(chances.indptr))
        order = np.lexsort((chances.data, source))
        chance = chances.data[order]
        firsts = np.flatnonzero(np.diff(source, prepend=-1) | (np.diff(chance, prepend=-1) != 0))
        self._bundles = np.searchsorted(firsts, chances.indptr)
        self._starts = np.append(firsts, len(chance))
        self._sources, self._chances = source[firsts], chance[firsts]
        self._log_q = log_failures(self._chances)
        self._inflow = empty_inflow(chances.indices[order], targets)

    def log_missed(self, x: Units) -> Reals:
        return np.bincount(self._inflow.heads, self._terms(x)).astype(float, copy=False)

    def point(self, x: Units, values: Reals, prices: Reals, largest: int) -> Point:
        log_missed, reach = filled(self._inflow, self._terms(x)), np.empty_like(self._chances)
        return _UnequalPoint(
            self._bundles,
            self._starts,
            self._chances,
            self._log_q,
            log_missed,
            reach,
            values,
            prices,
        )

    def _terms(self, x: Units) -> Reals:
        return np.repeat(x[self._sources] * self._log_q, np.diff(self._starts))


class _EqualLine(NamedTuple):
    powers: Powers
    first: float  # the targets that the first unit reaches
    cost: float
    unreached: float
    log_q: float

    def gain(self, k: int) -> float:
        return self.first * power(self.powers.table, self.powers.by_digit, k) - self.cost

    def rise(self, a: int, b: int) -> float:
        return self.unreached * fall(self.log_q, a, b) - self.cost * (b - a)


class _EqualPoint(NamedTuple):
    starts: NDArray[np.int32]
    targets: NDArray[np.int32]
    x: Units
    high: Reals
    low: Reals
    powers: Powers
    p: float
    log_q: float
    values: Reals
    prices: Reals

    def line(self, e: int) -> _EqualLine:
        own_high, own_low = divmod(self.x[e], _LIMB)
        unreached = 0.0
        for target in self.targets[self.starts[e] : self.starts[e + 1]]:
            others = (self.high[target] - own_high) * _LIMB + (self.low[target] - own_low)
            unreached += self.values[target] * math.exp(others * self.log_q)
        return _EqualLine(self.powers, self.p * unreached, self.prices[e], unreached, self.log_q)

    def move(self, e: int, k: int) -> None:
        for target in self.targets[self.starts[e] : self.starts[e + 1]]:
            self.high[target] += k // _LIMB - self.x[e] // _LIMB
            self.low[target] += k % _LIMB - self.x[e] % _LIMB
        self.x[e] = k


class _UnequalLine(NamedTuple):
    first: Reals  # the targets that the first unit reaches, in each bundle
    log_q: Reals
    cost: float

    def gain(self, k: int) -> float:
        reached = 0.0
        for bundle in range(len(self.first)):
            reached += self.first[bundle] * math.exp(k * self.log_q[bundle])
        return reached - self.cost

    def rise(self, a: int, b: int) -> float:
        reached = 0.0
        for bundle in range(len(self.first)):
            if self.first[bundle]:
                log_q = self.log_q[bundle]
                reached += self.first[bundle] / -math.expm1(log_q) * fall(log_q, a, b)
        return reached - self.cost * (b - a)


class _UnequalPoint(NamedTuple):
    bundles: Units  # where each source's bundles start
    starts: Units  # where each bundle's edges start
    chances: Reals
    log_q: Reals
    log_missed: Inflow
    first: Reals  # room for every line's terms, so that opening one allocates nothing
    values: Reals
    prices: Reals

    def line(self, e: int) -> _UnequalLine:
        begin, end = self.bundles[e], self.bundles[e + 1]
        for bundle in range(begin, end):
            unreached = 0.0
            for edge in range(self.starts[bundle], self.starts[bundle + 1]):
                worth = self.values[self.log_missed.heads[edge]]
                unreached += worth * math.exp(self.log_missed.others(edge))
            self.first[bundle] = self.chances[bundle] * unreached
        return _UnequalLine(self.first[begin:end], self.log_q[begin:end], self.prices[e])

    def move(self, e: int, k: int) -> None:
        for bundle in range(self.bundles[e], self.bundles[e + 1]):
            for edge in range(self.starts[bundle], self.starts[bundle + 1]):
                self.log_missed.put(edge, k * self.log_q[bundle])
