"""Simulated annealing of revenue in whole units, with an exponential penalty on each budget.

A budget of which a share S is spent costs price · scale · exp((S − 1) / scale), so its marginal
price climbs steeply past S = 1. After each sweep the price itself moves towards spending it all.
The walk may be a little over a budget, so what it finds has to be cut to fit.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from drsub_cli.algorithms.parts.schedule import Batch
from drsub_cli.arrays import Indices, Matrix, Reals, Units
from drsub_cli.bounds.pricing import Pricing
from drsub_cli.engine.task import Task
from drsub_cli.jit import checkpoint, unsigned

_STEEPNESS = 10.0  # A budget, in scales.
_LEAST_LEAPS = 2.0  # In a scale. With fewer, a small budget could never pass to another vertex.
_PRICE_STEP = 0.1  # How far a price's logarithm moves in a sweep, for each scale overspent.
_SETTLED = 0.02  # While it is warm, a move shorter than this share of a leap is not worth making.


class _Rows(NamedTuple):
    """A sparse matrix by rows, for compiled code."""

    starts: Units
    columns: Indices
    entries: Reals


def _rows(matrix: Matrix) -> _Rows:
    return _Rows(matrix.indptr.astype(np.int64), matrix.indices.astype(np.int32), matrix.data)


class _Model(NamedTuple):
    edges: _Rows
    self_weights: Reals
    ps: Reals
    rates: Reals
    caps: Reals
    leaps: Reals
    """The units that a vertex with none is offered."""
    leap_chances: Reals
    draws: _Rows
    """By vertex: the share of each of its budgets that a unit takes."""
    scales: Reals
    least_price: float


class _Walk(NamedTuple):
    x: Reals
    chances: Reals
    pulls: Reals
    spent: Reals
    """The share of each budget."""
    prices: Reals
    """Marginal prices, by budget."""
    best: Reals
    """The best x so far that was within the budgets at the end of a sweep."""
    lead: Reals
    """One number: how far f(x) is above f(best)."""


class Walker:
    """Annealing runs that start at the prices of `pricing`.

    Attributes:
        temperature: What a leap is typically worth, which is about where a run should start.
    """

    def __init__(self, task: Task, pricing: Pricing) -> None:
        terms, budgets, unit_prices = pricing.terms, pricing.budgets, pricing.unit_prices
        self._task, self._terms, self._budgets, self._prices = task, terms, budgets, pricing.prices
        leaps = np.minimum(np.maximum(terms.best_units(terms.worth, unit_prices), 1), terms.caps)
        typical_leaps = budgets.spent(leaps) / np.diff(budgets.shares.indptr)
        self._model = _Model(
            edges=_rows(terms.mutual),
            self_weights=np.full(task.size, terms.self_weight),
            ps=np.full(task.size, terms.p),
            rates=np.full(task.size, terms.rate),
            caps=terms.caps,
            leaps=leaps,
            leap_chances=terms.chance(leaps),
            draws=_rows(budgets.by_element),
            scales=np.maximum(1 / _STEEPNESS, _LEAST_LEAPS * typical_leaps),
            least_price=pricing.least_price,
        )

        # The mean is over the vertices that would take units at half the price.
        chances = self._model.leap_chances
        variances = np.asarray(terms.mutual.power(2) @ chances**2)
        swings = np.hypot(chances * np.sqrt(variances), unit_prices * leaps)
        swings = swings[terms.best_units(terms.worth, unit_prices / 2) > 0]
        self.temperature = float(swings.sum() / max(len(swings), 1)) / 2

    def walk(self, start: Units, batches: Iterator[Batch]) -> tuple[Reals, Reals]:
        """Return where a run from `start`, which is feasible, ended, and the best that it met."""
        x = np.minimum(start, self._terms.caps)
        walk = _Walk(
            x,
            chances=self._terms.chance(x),
            pulls=self._terms.pull(x),
            spent=self._budgets.spent(x),
            prices=self._prices.copy(),
            best=x.copy(),
            lead=np.array([np.inf]),
        )
        for batch in batches:
            self._task.call(_sweep, self._model, walk, batch)
        return walk.x, walk.best


def _sweep(model: _Model, walk: _Walk, batch: Batch) -> None:
    """Offer each vertex none or a leap, by the Metropolis rule, or else a step to its best."""
    for sweep, temperature in enumerate(batch.temperatures):
        checkpoint()
        heat = batch.noise[batch.offsets[sweep] :]
        for i in range(len(walk.x)):
            here = walk.x[i]
            far, chance = (0.0, 0.0) if here else (model.leaps[i], model.leap_chances[i])
            if far == here or _moved(model, walk, i, far, chance, -temperature * heat[i]):
                continue
            if model.caps[i] > 1:
                step = _best_units(model, walk, i) - here
                shortest = max(1.0, _SETTLED * model.leaps[i] if temperature else 0.0)
                # The price rises along the way, so the whole step can be too far.
                while abs(step) >= shortest:
                    chance = -math.expm1(-model.rates[i] * (here + step))
                    if _moved(model, walk, i, here + step, chance, 0.0):
                        break
                    step = np.trunc(step / 2)
        if _update_prices(model, walk) and walk.lead[0] > 0:
            walk.lead[0] = 0
            for i in range(len(walk.x)):
                walk.best[i] = walk.x[i]


def _moved(model: _Model, walk: _Walk, i: int, units: float, chance: float, least: float) -> bool:
    """Give i these units, if that gains more than `least` after the budgets' charges."""
    rise, more = chance - walk.chances[i], units - walk.x[i]
    gain = rise * (walk.pulls[i] - model.self_weights[i] * (chance + walk.chances[i]))
    if gain - more * _price(model, walk, i) <= least:  # The charge is convex, so no lower.
        return False
    draws, edges, charge = model.draws, model.edges, 0.0
    for slot in range(draws.starts[i], draws.starts[i + 1]):
        budget = draws.columns[slot]
        scale = model.scales[budget]
        charge += walk.prices[budget] * scale * math.expm1(more * draws.entries[slot] / scale)
    if gain - charge <= least:
        return False
    for slot in range(draws.starts[i], draws.starts[i + 1]):
        budget, share = draws.columns[slot], more * draws.entries[slot]
        walk.spent[budget] += share
        walk.prices[budget] *= math.exp(share / model.scales[budget])
    walk.x[i], walk.chances[i] = units, chance
    walk.lead[0] += gain
    for slot in range(edges.starts[i], edges.starts[i + 1]):
        neighbour = unsigned(edges.columns[unsigned(slot)])
        walk.pulls[neighbour] -= 2 * rise * edges.entries[unsigned(slot)]
    return True


def _price(model: _Model, walk: _Walk, i: int) -> float:
    """Return the marginal price of a unit of vertex i."""
    draws, price = model.draws, 0.0
    for slot in range(draws.starts[i], draws.starts[i + 1]):
        budget = unsigned(draws.columns[unsigned(slot)])
        price += draws.entries[unsigned(slot)] * walk.prices[budget]
    return price


def _best_units(model: _Model, walk: _Walk, i: int) -> float:
    """`Terms.best_units`, for one vertex at the present prices."""
    square, linear = (
        model.self_weights[i] * (2 - model.ps[i]),
        walk.pulls[i] - 2 * model.self_weights[i],
    )
    needed = _price(model, walk, i) / model.ps[i]
    if square + linear <= needed:
        return 0.0
    root = math.sqrt(linear * linear + 4 * square * needed)
    least_v = 2 * needed / (linear + root) if linear > 0 else (root - linear) / (2 * square)
    if least_v <= 0:  # Every unit gains, and none is charged.
        return float(model.caps[i])
    return float(min(np.ceil(-math.log(least_v) / model.rates[i]), model.caps[i]))


def _update_prices(model: _Model, walk: _Walk) -> bool:
    """Move each price towards spending its budget. Say whether all the budgets hold."""
    within = True
    for budget, scale in enumerate(model.scales):
        over = (walk.spent[budget] - 1) / scale
        moved = walk.prices[budget] * math.exp(_PRICE_STEP * min(over, _STEEPNESS))
        walk.prices[budget] = max(moved, model.least_price)
        within &= walk.spent[budget] <= 1 + 1e-12
    return within
