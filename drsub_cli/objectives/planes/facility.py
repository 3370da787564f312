"""Planes above facility location: the Lagrangian relaxation of the p-median problem.

For any multiplier u_i ≥ 0 on each row that is served,

    Σ_i max_{j: x_j > 0} s_ij  ≤  Σ_i u_i + Σ_j min(x_j, 1) · Σ_i max(s_ij − u_i, 0).
"""

import math
from collections.abc import Iterator

import numpy as np

from drsub_cli.arrays import Reals
from drsub_cli.objectives.forms import FacilityForm
from drsub_cli.objectives.planes import Plane, Search

_ROUNDING = 1e-12
_MOST_STEPS, _MOST_ENTRY_STEPS = 1000, 500_000_000  # At an effort of 1.
_PATIENCE = 15
_SHORTEST_STEP = 1e-3


class FacilityDual:
    """The search for good multipliers.

    Attributes:
        multipliers: The u of the lowest bound so far.
    """

    def __init__(self, form: FacilityForm) -> None:
        self._form, self.multipliers = form, form.floors

    def plane(self, multipliers: Reals) -> Plane:
        """Return the plane above the form at these multipliers, which are at least its floors."""
        form = self._form
        slopes = form.similarities.excesses(multipliers) * (1 + _ROUNDING) - form.charges
        return Plane(float((multipliers - form.floors).sum()), slopes, widths=1.0)

    def planes(self, search: Search) -> Iterator[Plane]:
        """Yield planes by subgradient steps of Polyak's length, from greedy's answer."""
        form, floors = self._form, self._form.floors
        chosen = np.flatnonzero(search.start)
        best, second = floors.copy(), floors.copy()
        for j in chosen.tolist():
            rows, similarities = form.similarities.column(j)
            second[rows] = np.maximum(second[rows], np.minimum(best[rows], similarities))
            best[rows] = np.maximum(best[rows], similarities)
        reached = float((best - floors).sum() - form.charges[chosen].sum())

        affordable = _MOST_ENTRY_STEPS / max(form.similarities.entries(), 1)
        steps = math.ceil(search.effort * np.clip(affordable, 30, _MOST_STEPS))
        multipliers, lowest, length, waited = (best + second) / 2, math.inf, 1.0, 0
        for step in range(steps):
            yield self.plane(multipliers)
            search.progress(step / steps)
            waited += 1
            if search.top < lowest:
                self.multipliers, lowest, waited = multipliers, search.top, 0
            elif waited == _PATIENCE:
                length, waited = length / 2, 0

            gradient = self._subgradient(multipliers, np.minimum(search.x, 1))
            gradient[(multipliers <= floors) & (gradient > 0)] = 0
            norm, gap = float((gradient**2).sum()), search.top - reached
            if norm < 1e-9 or gap <= 1e-8 * abs(reached) or length < _SHORTEST_STEP:
                return
            multipliers = np.maximum(multipliers - length * gap / norm * gradient, floors)

    def _subgradient(self, multipliers: Reals, opened: Reals) -> Reals:
        """Return, for each row, 1 less the open candidates that serve it above its multiplier."""
        candidates = np.flatnonzero(opened)
        columns = self._form.similarities.columns(candidates)
        if isinstance(columns, np.ndarray):
            return np.asarray(1 - (columns > multipliers[:, None]) @ opened[candidates])
        entries = columns.tocoo()
        serving = opened[candidates][entries.col] * (entries.data > multipliers[entries.row])
        return np.asarray(1.0 - np.bincount(entries.row, serving, len(multipliers)))
