"""Anneal revenue in whole units, while each budget's price follows what is spent.

A budget K that has spent S costs price · scale · exp((S − K) / scale), so its marginal price climbs
steeply past K. After each sweep the price itself moves towards spending K. The walk may be a little
over a budget, so what it finds has to be cut to fit.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from drsub_cli.algorithms.parts.schedule import Batch
from drsub_cli.arrays import Indices, Reals, Units
from drsub_cli.bounds.pricing import Pricing
from drsub_cli.engine.task import Task
from drsub_cli.jit import unsigned

_STEEPNESS = 10.0  # A budget, in scales.
_LEAST_LEAPS = 2.0  # In a scale. With fewer, a small budget could never pass to another vertex.
_FOLLOWING = 0.1  # How far a price's logarithm moves in a sweep, for each scale overspent.
_SETTLED = 0.02  # While it is warm, a move shorter than this share of a leap is not worth making.


class _Model(NamedTuple):
    starts: Units
    neighbours: Indices
    weights: Reals
    self_weights: Reals
    ps: Reals
    rates: Reals
    caps: Reals
    leaps: Reals
    """The units that a vertex with none is offered."""
    leap_chances: Reals
    costs: Reals
    accounts: Units
    amounts: Reals
    """Each account's, and last the total."""
    scales: Reals
    cheapest: float


class _Walk(NamedTuple):
    x: Reals
    chances: Reals
    pulls: Reals
    spent: Reals
    prices: Reals
    """Marginal prices, by budget."""
    best: Reals
    """The best x so far that was within the budgets at the end of a sweep."""
    lead: Reals
    """One number: how far f(x) is above f(best)."""


class Walker:
    """Walks that start at the prices of `pricing`. Their temperatures should be about `pull`."""

    def __init__(self, task: Task, pricing: Pricing) -> None:
        terms, budgets = pricing.terms, pricing.budgets
        self._task, self._terms, self._budgets = task, terms, budgets
        charges = budgets.unit_prices(pricing.levels)
        leaps = np.minimum(np.maximum(terms.best_units(terms.worth, charges), 1), terms.caps)
        rows = terms.mutual.indptr.astype(np.int64), terms.mutual.indices.astype(np.int32)
        amounts = np.append(budgets.amounts, budgets.total)
        leapers = _with_total(np.bincount(budgets.accounts, leaps > 0, len(budgets.amounts)))
        typical = _with_total(budgets.spending(leaps)) / np.maximum(leapers, 1)
        scales = np.maximum(amounts / _STEEPNESS, _LEAST_LEAPS * typical)
        own, p, rate = (np.full(task.size, v) for v in (terms.self_weight, terms.p, terms.rate))
        self._model = _Model(
            *(*rows, terms.mutual.data, own, p, rate, terms.caps),
            *(leaps, terms.chance(leaps), np.array(budgets.costs), budgets.accounts),
            *(amounts, scales, math.exp(budgets.lowest)),
        )
        prices = np.exp(pricing.levels)
        self._prices = np.append(prices - prices[-1], prices[-1])

        # What a leap is typically worth, to a vertex that would take it at half the price.
        chances = self._model.leap_chances
        variances = np.asarray(terms.mutual.power(2) @ chances**2)
        swings = np.hypot(chances * np.sqrt(variances), charges * leaps)
        swings = swings[terms.best_units(terms.worth, charges / 2) > 0]
        self.pull = float(swings.sum() / max(len(swings), 1)) / 2

    def walk(self, start: Units, batches: Iterator[Batch]) -> tuple[Reals, Reals]:
        """Return where a run from `start`, which is feasible, ended, and the best that it met."""
        x = np.minimum(start, self._terms.caps)
        spent = _with_total(self._budgets.spending(x))
        state = x, self._terms.chance(x), self._terms.pull(x), spent, self._prices.copy()
        walk = _Walk(*state, x.copy(), np.array([np.inf]))
        for batch in batches:
            self._task.call(_sweep, self._model, walk, batch)
        return walk.x, walk.best


def _with_total(by_account: Reals | Units) -> Reals:
    return np.append(by_account, by_account.sum()).astype(float)


def _sweep(model: _Model, walk: _Walk, batch: Batch) -> None:
    """Offer each vertex none or a leap by the Metropolis rule. Declining, it nears its best."""
    for sweep, temperature in enumerate(batch.temperatures):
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
        if _follow(model, walk) and walk.lead[0] > 0:
            walk.lead[0] = 0
            for i in range(len(walk.x)):
                walk.best[i] = walk.x[i]


def _moved(model: _Model, walk: _Walk, i: int, units: float, chance: float, least: float) -> bool:
    """Give i these units, if that gains more than `least` after the budgets' charges."""
    rise, cost = chance - walk.chances[i], model.costs[i] * (units - walk.x[i])
    gain = rise * (walk.pulls[i] - model.self_weights[i] * (chance + walk.chances[i]))
    drawn_on = model.accounts[i], len(model.amounts) - 1
    if gain - cost * _price(model, walk, i) <= least:  # The charge is convex, so no lower.
        return False
    charge = 0.0
    for budget in drawn_on:
        if walk.prices[budget]:
            scale = model.scales[budget]
            charge += walk.prices[budget] * scale * math.expm1(cost / scale)
    if gain - charge <= least:
        return False
    for budget in drawn_on:
        walk.spent[budget] += cost
        walk.prices[budget] *= math.exp(cost / model.scales[budget])
    walk.x[i], walk.chances[i] = units, chance
    walk.lead[0] += gain
    for slot in range(model.starts[i], model.starts[i + 1]):
        neighbour = unsigned(model.neighbours[unsigned(slot)])
        walk.pulls[neighbour] -= 2 * rise * model.weights[unsigned(slot)]
    return True


def _price(model: _Model, walk: _Walk, i: int) -> float:
    return float(model.costs[i] * (walk.prices[model.accounts[i]] + walk.prices[-1]))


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
    return float(min(np.ceil(-math.log(least_v) / model.rates[i]), model.caps[i]))


def _follow(model: _Model, walk: _Walk) -> bool:
    """Move each price towards spending its budget. Say whether all the budgets hold."""
    within = True
    for budget, amount in enumerate(model.amounts):
        if amount < math.inf:
            over = (walk.spent[budget] - amount) / model.scales[budget]
            moved = walk.prices[budget] * math.exp(_FOLLOWING * min(over, _STEEPNESS))
            walk.prices[budget] = max(moved, model.cheapest)
            within &= walk.spent[budget] <= amount * (1 + 1e-12)
    return within
