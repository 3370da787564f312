"""An upper bound on revenue: a semidefinite relaxation with cycle inequalities, then certified."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from drsub_cli.arrays import Reals
from drsub_cli.bounds.box import Terms
from drsub_cli.bounds.budgets import Bound
from drsub_cli.bounds.certificate import certify
from drsub_cli.bounds.cube import Cube
from drsub_cli.bounds.cycles import Cycles
from drsub_cli.bounds.plateau import Plateau
from drsub_cli.bounds.pricing import Pricing
from drsub_cli.bounds.relaxation import Relaxation
from drsub_cli.bounds.separation import Walks, violated_cycles
from drsub_cli.engine.limits import Limits
from drsub_cli.engine.task import Progress
from drsub_cli.objectives.forms import QuadraticForm

_SWEEPS_A_STEP, _STEPS_A_ROUND = 10, 4
_FINAL_STEP_SCALES = (0.7, 0.5, 0.35, 0.2, 0.1)  # Shorter steps follow the last round.
_MOMENTUM = 0.3  # With cycles. More would make their multipliers oscillate.

# At an effort of 1:
_MOST_ROUNDS, _MOST_EDGE_ROUNDS = 30, 4_000_000
_SOURCES, _VISITS = 25_000, 50
_TOLERANCE = 1e-4


def revenue_bound(form: QuadraticForm, limits: Limits, effort: float, progress: Progress) -> Bound:
    """Return an upper bound on the form within the limits."""
    terms = Terms.of(form, limits.reach)
    pricing = Pricing(terms, limits)
    bound = pricing.budgets.bound(pricing.water_filling(), pricing.prices)
    if bound.value == 0:
        return bound

    search = _PrimalDual(pricing, effort, progress)
    if pricing.budgets.bind:
        search.descend(0.15, with_cycles=False)
    best = search.converge(0.2)
    if search.add_cycles() > _TOLERANCE / effort * best.estimate:
        search.descend(0.8, with_cycles=True)
        best = min(best, search.converge(0.85), key=lambda dual: dual.estimate)

    certified = certify(
        best.cube, best.multipliers, search.rng, lambda share: progress(0.85 + 0.15 * share)
    )
    if certified < bound.value:  # NaN is not less.
        bound = pricing.budgets.bound(certified, best.prices)
    return bound.times(terms.scale)


class _Dual(NamedTuple):
    """All that the certificate needs, and an estimate of the bound that it will give."""

    cube: Cube
    multipliers: Reals
    prices: Reals
    estimate: float


class _PrimalDual:
    """A primal-dual search: the vectors maximise, and the prices and multipliers minimise.

    Each stage is given `end`, the share of the progress bar at which it ends.
    """

    def __init__(self, pricing: Pricing, effort: float, progress: Progress) -> None:
        self.rng = np.random.default_rng(0)
        self._pricing, self._effort, self._progress = pricing, effort, progress
        self._relaxation = Relaxation(pricing.edges, self.rng)
        self._cycles = Cycles(pricing.edges, self.rng)
        affordable = _MOST_EDGE_ROUNDS / len(pricing.edges.tails)
        self._rounds, self._share = math.ceil(effort * np.clip(affordable, 3, _MOST_ROUNDS)), 0.0

    def descend(self, end: float, *, with_cycles: bool) -> None:
        """Update the prices and the multipliers until the estimate stops falling."""
        plateau = Plateau(_TOLERANCE / self._effort, patience=2)
        rounds = self._rounds if with_cycles else 2 * self._rounds  # The latter are far quicker.
        for left in self._counting_down(rounds, end):
            for _ in range(_STEPS_A_ROUND):
                self._step(1.0)
            estimate = self._relaxation.value(self._cycles.tightened(self._pricing.cube))
            if plateau.reached(estimate):
                break
            if with_cycles and left:
                self.add_cycles()
        for step_scale in _FINAL_STEP_SCALES:
            self._step(step_scale)

    def converge(self, end: float) -> _Dual:
        """Fix the prices and the multipliers, and sweep the vectors until they converge."""
        cube, relaxation = self._cycles.tightened(self._pricing.cube), self._relaxation
        plateau = Plateau(_TOLERANCE / 1000 / self._effort, patience=2)
        for _ in self._counting_down(2 * self._rounds + 5, end):
            for _ in range(_SWEEPS_A_STEP):
                relaxation.sweep(cube)
                self._progress(self._share)
            estimate = relaxation.value(cube)
            if plateau.reached(-estimate):
                break
        return _Dual(cube, relaxation.multipliers(cube), self._pricing.prices, estimate)

    def add_cycles(self) -> float:
        """Add violated cycle inequalities. Return an estimate of how far the bound can fall."""
        products = self._relaxation.products()
        self._cycles.renew(self._separate(products))
        return self._cycles.possible_gain(self._pricing.cube, products)

    def _separate(self, products: Reals) -> Iterator[Walks]:
        edges, box = self._pricing.edges, self._pricing.box
        free = np.append(box.high > box.low, True)
        sources = self.rng.permutation(np.flatnonzero(free[:-1]))
        sources = np.sort(sources[: math.ceil(_SOURCES * self._effort)])
        visits = min(math.ceil(_VISITS * math.sqrt(self._effort)), 2 * edges.size)
        offset = int(self.rng.integers(2**30))
        for walks in violated_cycles(edges, products, free, sources, visits, offset):
            self._progress(self._share)
            yield walks

    def _step(self, step_scale: float) -> None:
        """Alternate sweeps with updates of the multipliers, and then update the prices."""
        cube, relaxation, cycles = self._pricing.cube, self._relaxation, self._cycles
        if cycles:
            cycles.set_steps(cube, relaxation.stiffness, step_scale)
        for _ in range(_SWEEPS_A_STEP):
            if cycles:
                relaxation.sweep(cycles.update_multipliers(cube, relaxation.products()), _MOMENTUM)
            else:
                relaxation.sweep(cube)
            self._progress(self._share)
        self._pricing.update(relaxation, step_scale)

    def _counting_down(self, count: int, end: float) -> Iterator[int]:
        """Yield how many rounds may follow, while the share that is shown moves to `end`."""
        for left in reversed(range(count)):
            self._share += (end - self._share) / (left + 2)
            yield left
