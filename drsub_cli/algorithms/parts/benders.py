"""Exact facility location, by Benders' cuts.

For any level u, row i earns at most u + Σ_j max(s_ij − u, 0) · x_j, and it earns just that where u
is its similarity to the nearest chosen candidate. The programme has a few such cuts for each row.
It is solved with real x and given each row's most violated cut, again and again, and then the same
is done with whole x. Every solution gives a true bound, so the time may run out at any moment.
"""

import math
from collections.abc import Callable
from itertools import takewhile
from typing import NamedTuple

import numpy as np
from scipy import sparse

from drsub_cli.algorithms.parts.programme import Programme
from drsub_cli.algorithms.parts.swaps import swap_search
from drsub_cli.arrays import Matrix, Reals, Units
from drsub_cli.bounds.planes import Search, lowest_bound
from drsub_cli.engine.limits import Limits
from drsub_cli.engine.task import Task
from drsub_cli.objectives.assignment import assign
from drsub_cli.objectives.forms import FacilityForm
from drsub_cli.objectives.planes.facility import FacilityDual

_TOLERANCE = 1e-6  # HiGHS's own, of a variable's distance from a whole number.
_ROUNDING = 1e-12
_ENTRIES_A_VARIABLE = 200  # So many entries of cuts slow the solver about as one variable does.
_MANY_ENTRIES = 500_000
_STALLED = 1e-3  # A round that closes less of the gap is the last with real x.


class Solved(NamedTuple):
    x: Units
    bound: float | None
    """On f(x) − f(0). It is None if the solver has contradicted a feasible answer."""
    is_optimal: bool


def model_size(form: FacilityForm, limits: Limits) -> float:
    """Return about how many variables the programme has, with an allowance for its entries."""
    candidates, rows = int(np.count_nonzero(limits.reach)), len(form.floors)
    stored = form.similarities.entries()
    in_cuts = min(stored, 2 * rows * candidates / max(limits.most_units, 1))
    return candidates + rows + (in_cuts + stored / 10) / _ENTRIES_A_VARIABLE


def solve_by_cuts(task: Task, form: FacilityForm, x: Units, seconds: float) -> Solved:
    """Return an answer that is at least as good as x, with a bound, in about so many seconds."""
    began, cuts = task.seconds, _Cuts(form, task.limits)

    def elapsed() -> float:
        return task.seconds - began

    def show_progress(_: float = 0.0) -> None:
        task.progress(min(elapsed() / max(seconds, 0.1), 0.99))

    def tolerance() -> float:
        # Similarities that come from distances share a large constant, which must not widen it.
        return _TOLERANCE * max(min(value, cuts.most - value), 0) + _ROUNDING * cuts.magnitude

    def rounded_down(bound: float) -> float:
        return float(math.floor(bound + tolerance())) if cuts.are_whole_numbers else bound

    start = assign(form.similarities, x, form.floors)
    cuts.add(start.best)
    cuts.add(start.second)
    value, bound, programme_bound, is_whole = cuts.value(x), cuts.most, math.inf, False
    if form.similarities.entries() > _MANY_ENTRIES:
        # The first programme may take long. The Lagrangian relaxation soon gives a fair bound,
        # and its multipliers are good levels.
        dual = FacilityDual(form)
        search = Search(task.limits, start=lambda: x, progress=show_progress)
        planes = takewhile(lambda _: elapsed() < seconds / 3, dual.planes(search))
        bound = rounded_down(min(bound, lowest_bound(planes, search).value))
        if dual.multipliers is not form.floors:
            cuts.add(dual.multipliers)
    while bound > value + tolerance() and elapsed() < seconds:
        shares, new_bound = cuts.solve(seconds - elapsed(), is_whole, show_progress)
        is_stalled = programme_bound - new_bound < _STALLED * (new_bound - value)
        bound, programme_bound = min(bound, rounded_down(new_bound)), new_bound
        if shares is None:
            break
        with task.stage(share := min(elapsed() / seconds, 0.99), share):
            found, _ = swap_search(task, form, _rounded(task.limits, shares), kicks=0)
        if cuts.value(found) > value + _ROUNDING * cuts.magnitude:
            x, value = found, cuts.value(found)
        has_new_cuts = cuts.add(cuts.deepest_levels(shares))
        if is_whole and not has_new_cuts:
            break
        is_whole = is_whole or is_stalled or not has_new_cuts
    if bound < value - tolerance():
        return Solved(x, None, is_optimal=False)
    return Solved(x, max(bound, value), is_optimal=bool(bound <= value + tolerance()))


def _rounded(limits: Limits, shares: Reals) -> Units:
    """Choose the elements with the largest shares, as far as the limits allow."""
    ledger = limits.ledger(np.zeros(len(shares), np.int64))
    for e in np.argsort(-shares, kind="stable")[: np.count_nonzero(shares > _TOLERANCE)].tolist():
        ledger.add(e, min(ledger.room(e), 1))
    return ledger.x


class _Cuts:
    """The cuts so far. Levels and values count from each row's floor."""

    def __init__(self, form: FacilityForm, limits: Limits) -> None:
        self._form, self._limits = form, limits
        self._candidates = np.flatnonzero(limits.reach)
        self._s = _above(sparse.csr_array(form.similarities.columns(self._candidates)), form.floors)
        self._tops = _row_maxima(self._s)
        self._seen: set[tuple[int, float]] = set()
        self._rows, self._levels = np.zeros(0, np.int64), np.zeros(0)
        self._slopes: list[Matrix] = []
        self.most = float(self._tops.sum())
        self.magnitude = self.most + float(form.floors.sum())
        self.are_whole_numbers = self.magnitude < 1e11 and not (self._s.data % 1).any()

    def value(self, x: Units) -> float:
        return float(_row_maxima(self._s[:, np.flatnonzero(x[self._candidates])]).sum())

    def add(self, levels: Reals) -> bool:
        """Add each row's cut at that similarity. Return whether any was new."""
        levels = levels - self._form.floors
        rows = np.flatnonzero(levels < self._tops)
        new = sorted(set(zip(rows.tolist(), levels[rows].tolist(), strict=True)) - self._seen)
        self._seen.update(new)
        rows = np.array([row for row, _ in new], np.int64)
        self._rows, self._levels = (
            np.append(self._rows, rows),
            np.append(self._levels, levels[rows]),
        )
        self._slopes.append(_above(self._s[rows], levels[rows]))
        return bool(new)

    def deepest_levels(self, shares: Reals) -> Reals:
        """Return the similarity at which each row's best candidates add up to a share of 1."""
        support = np.flatnonzero(shares > _TOLERANCE)
        entries = sparse.coo_array(self._form.similarities.columns(support))
        order = np.lexsort((-entries.data, entries.row))
        rows, values = entries.row[order], entries.data[order]
        running = np.cumsum(np.append(0, shares[support[entries.col[order]]]))
        is_covered = running[1:] - running[np.searchsorted(rows, rows)] >= 1 - 10 * _TOLERANCE
        levels = self._form.floors.copy()
        np.maximum.at(levels, rows[is_covered], values[is_covered])
        return levels

    def solve(
        self, seconds: float, is_whole: bool, waiting: Callable[[], None]
    ) -> tuple[Reals | None, float]:
        """Return each element's x, or None if the time ran out, and the bound.

        No cut holds a row below its lowest level. So a row's variable is its share of the way from
        there to its top, which keeps the solver's tolerances small beside what is at stake.
        """
        lowest = self._tops.copy()
        np.minimum.at(lowest, self._rows, self._levels)
        spans, programme = self._tops - lowest, Programme()
        x = programme.add_variables(np.zeros(len(self._candidates)), 1, whole=is_whole)
        earnings = programme.add_variables(spans, 1, whole=False)
        programme.add_budgets(self._limits, x, self._candidates)
        slopes, scales = sparse.csr_array(sparse.vstack(self._slopes)), spans[self._rows]
        slopes.data = -slopes.data / np.repeat(scales, np.diff(slopes.indptr))
        heights = (self._levels - lowest[self._rows]) / scales
        programme.add_rows(heights, (earnings[self._rows], 1.0), (x, slopes))
        solution = programme.solve(seconds, float(spans.sum()), waiting)
        bound = float(lowest.sum()) + solution.bound
        if solution.variables is None:
            return None, bound
        shares = np.zeros(len(self._limits.caps))
        shares[self._candidates] = (
            solution.variables[x].round() if is_whole else solution.variables[x]
        )
        return shares, bound


def _above(matrix: Matrix, levels: Reals) -> Matrix:
    """Subtract each row's level from a matrix that the caller gives up, and keep what is over 0."""
    matrix.data = np.maximum(matrix.data - np.repeat(levels, np.diff(matrix.indptr)), 0)
    matrix.eliminate_zeros()
    return matrix


def _row_maxima(matrix: Matrix) -> Reals:
    maxima, entries = np.zeros(matrix.shape[0]), matrix.tocoo()
    np.maximum.at(maxima, entries.row, entries.data)
    return maxima
