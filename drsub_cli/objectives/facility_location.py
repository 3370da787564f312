"""Facility location: choose rows that stand for the rest."""

from typing import Annotated, Any, NamedTuple

import numpy as np

from drsub_cli import values
from drsub_cli.arrays import Reals, Units
from drsub_cli.errors import UsageError
from drsub_cli.jit.primitives import dot, excess, padded
from drsub_cli.objectives.on_matrix import OnMatrix, Similarity, Width, refuse_negative
from drsub_cli.objectives.protocol import Point, Submodularity, as_units
from drsub_cli.parameters import checked

MOST_ROWS = 25_000


def _diversity(value: object) -> float:
    if not 0 <= (diversity := values.real(value, "diversity")) <= 1:
        raise UsageError(f"diversity must be a number from 0 to 1, not '{value}'.")
    return diversity


class FacilityLocation(OnMatrix):
    """How like each row is to the nearest chosen one, less a penalty on alike choices.

        f(x) = Σ_i max_{j: x_j > 0} s_ij − (diversity / n) Σ_{j,k: x_j, x_k > 0} s_jk

    Properties: non-negative; lattice submodular; DR at B = 1; DR and monotone at diversity 0.

    Args:
        matrix: An array or a DataFrame, with a row for each element. The attribute `vertices`
            names them.
        similarity: What s is. "cosine", "dot" and "gaussian" compare two rows, and a negative
            cosine or product counts as 0. "given" is the matrix itself, and "distance" is its
            largest entry less each entry.
        width: Of "gaussian". By default the root mean square distance between two rows.
        diversity: The penalty on alike choices, from 0 to 1.

    Example:
        Of three towns on a road, the middle one is nearest to the others.

        >>> from drsub_cli import FacilityLocation, maximize
        >>> towns = FacilityLocation([[0, 1, 3], [1, 0, 2], [3, 2, 0]], "distance")
        >>> maximize(towns, caps=1, total=1).x.tolist()
        [0, 1, 0]
    """

    default_cap = 1
    non_negative = True

    @checked
    def __init__(
        self,
        matrix: Any,
        similarity: Similarity = "cosine",
        *,
        width: Width = None,
        diversity: Annotated[float, _diversity, "The penalty on alike rows, from 0 to 1."] = 0.0,
    ) -> None:
        rows, self.diversity = self._read_rows(matrix, similarity, width), diversity
        self._refuse_over(MOST_ROWS, self.size, "rows")
        if similarity == "given":
            refuse_negative(rows, "similarity", similarity)
        self.line_nanoseconds = self.size * (0.8 if diversity else 0.4)
        self._serves = self._served = self._similarities(rows)
        if similarity in ("given", "distance") and diversity:  # It need not be symmetric.
            self._served = padded(rows)

    def value(self, x: Units, /) -> float:
        chosen = as_units(x, self.size, "x") > 0
        best, alike = np.zeros(self._serves.shape[1]), 0.0
        for e in np.flatnonzero(chosen):
            np.maximum(best, self._serves[e], out=best)
            if self.diversity:
                alike += self._serves[e, : self.size][chosen].sum()
        return max(float(best.sum() - self.diversity / self.size * alike), 0.0)

    def point(self, x: Units, /, largest: int = values.MAX_CAP) -> Point:
        chosen = padded(np.minimum(as_units(x, self.size, "x"), 1.0))
        best, second = np.zeros_like(chosen), np.zeros_like(chosen)
        for e in np.flatnonzero(chosen):
            np.maximum(second, np.minimum(best, self._serves[e]), out=second)
            np.maximum(best, self._serves[e], out=best)
        penalty = self.diversity / self.size
        return _Choice(self._serves, self._served, penalty, chosen, best, second)

    def submodularity(self, caps: Units) -> Submodularity:
        """A first unit can lose, and a second changes nothing."""
        return "dr" if self.diversity == 0 or caps.max(initial=0) <= 1 else "lattice"

    def monotone_within(self, caps: Units) -> bool:
        return self.diversity == 0


class _FirstUnit(NamedTuple):
    first: float

    def gain(self, k: int) -> float:
        return 0.0 if k else self.first

    def rise(self, a: int, b: int) -> float:
        return self.first * (min(b, 1) - min(a, 1))


class _Choice(NamedTuple):
    serves: Reals  # s_ij in row j
    served: Reals  # s_ij in row i
    penalty: float
    chosen: Reals  # 1 or 0
    best: Reals  # each row's highest similarity to a chosen one
    second: Reals

    def line(self, e: int) -> _FirstUnit:
        # Without a chosen e, a row falls back on its second best, or else had no use for e.
        gain = excess(self.serves[e], self.second if self.chosen[e] else self.best)
        if self.penalty:
            alike = dot(self.serves[e], self.chosen) + dot(self.served[e], self.chosen)
            gain -= self.penalty * (alike + (1 - 2 * self.chosen[e]) * self.serves[e, e])
        return _FirstUnit(gain)

    def move(self, e: int, k: int) -> None:
        if self.chosen[e] == min(k, 1):
            return
        self.chosen[e] = min(k, 1)
        serves, best, second = self.serves[e], self.best, self.second
        if k:
            for row in range(len(best)):
                second[row] = max(second[row], min(best[row], serves[row]))
                best[row] = max(best[row], serves[row])
            return
        members = np.nonzero(self.chosen)[0]
        for row in range(len(best)):
            if serves[row] > 0 and serves[row] >= second[row]:
                self._rank(row, members)

    def _rank(self, row: int, members: Units) -> None:
        """Find a row's best two afresh. Where many tie, it is done as soon as two are found."""
        best = second = 0.0
        for member in members:
            similarity = self.serves[member, row]
            best, second = max(best, similarity), max(second, min(best, similarity))
            if second == self.best[row]:
                break
        self.best[row], self.second[row] = best, second
