"""Log-det: D-optimal design with repeats, and the benchmark of determinantal point processes."""

import copy
import math
from collections.abc import Iterator
from functools import partial
from typing import Annotated, Any, NamedTuple, Self

import numpy as np

from drsub_cli import values
from drsub_cli.arrays import Reals, Units
from drsub_cli.jit.primitives import LANES, dot, padded
from drsub_cli.labelled.matrix import as_rows
from drsub_cli.labelled.options import FeatureOptions
from drsub_cli.objectives.factoring import kernel_rows, pivoted_triangle
from drsub_cli.objectives.on_matrix import OnMatrix, Similarity, Width
from drsub_cli.objectives.planes import Plane, Search
from drsub_cli.objectives.planes.log_det import log_det_planes
from drsub_cli.objectives.protocol import Point, Submodularity, as_units
from drsub_cli.parameters import checked

MOST_DIMENSIONS = 5_000
_MOST_SHRINKING = 1e5  # Taking units away magnifies the root's error, by as much as M shrinks.
_FEWEST_MOVES = 1000
_WIDE = 1e5


class LogDet(OnMatrix):
    """The information in the chosen rows, less the cost of the units.

        f(x) = log det(I + Σ_e x_e v_e v_eᵀ / noise) − cost · Σ_e c_e x_e

    where c_e is 1 unless `maximize` is given `costs`.

    Properties: DR-submodular; monotone and non-negative at cost 0.

    Args:
        matrix: An array or a DataFrame, with a row for each element. The attribute `vertices`
            names them.
        similarity: Under "dot", row e is v_e. Under "cosine", "gaussian", "given" or "distance",
            the v_e are vectors whose products are those similarities.
        width: Of "gaussian". By default the root mean square distance between two rows.
        noise: The variance of one unit's measurement.
        cost: The price of a unit.
        reading: How to take features from a table, as the command's options do. `features` or
            `ignore` lists columns, by name or by number from 1. `id` is the column that names the
            rows. `missing` is "refuse", "drop", "mean" or "zero". `scale` is "none", "standard" or
            "range". A column of text is no feature.

    Example:
        The second row nearly repeats the first, so the third tells more.

        >>> from drsub_cli import LogDet, maximize
        >>> design = LogDet([[2.0, 0.0], [1.9, 0.0], [0.0, 1.0]])
        >>> maximize(design, caps=1, total=2).x.tolist()
        [1, 0, 1]
    """

    revision = 2

    @checked
    def __init__(
        self,
        matrix: Any,
        similarity: Similarity = "dot",
        *,
        width: Width = None,
        noise: Annotated[
            float, partial(values.amount, name="noise", least=1e-50), "The variance of a unit."
        ] = 1.0,
        cost: Annotated[float, partial(values.amount, name="cost"), "The price of a unit."] = 0.0,
        **reading: object,
    ) -> None:
        read = as_rows(matrix, FeatureOptions.checked(**reading))
        rows = self._read_rows(read, similarity, width)
        self.noise, self.cost, self._costs = noise, cost, np.ones(self.size)
        is_kernel = similarity not in ("cosine", "dot")
        if is_kernel or rows.shape[1] > self.size:
            self._refuse_over(MOST_DIMENSIONS, self.size, "rows")
        else:
            self._refuse_over(MOST_DIMENSIONS, rows.shape[1], "columns")
        if is_kernel:
            rows = kernel_rows(self._similarities(rows)[:, : self.size], noise)
        elif rows.shape[1] > self.size:  # Fewer columns give the same products.
            rows = _square_root(rows.T).T
        self._dimensions, self._rows = rows.shape[1], padded(rows / math.sqrt(noise))
        self.line_nanoseconds = 50 + 0.15 * self._dimensions**2

    def value(self, x: Units, /) -> float:
        x = as_units(x, self.size, "x")
        design = self._design(x)
        if _is_wide(design):
            triangle, _ = pivoted_triangle(np.vstack([design, np.eye(self._dimensions)]))
            information = 2 * np.log(np.abs(triangle.diagonal())).sum()
        else:  # This keeps the digits of a value that is close to 0.
            information = np.log1p(np.linalg.svd(design, compute_uv=False) ** 2).sum()
        return float(information - self.cost * (self._costs * x).sum()) + 0.0

    def point(self, x: Units, /, largest: int = values.MAX_CAP) -> Point:
        x = as_units(x, self.size, "x")
        design = self._design(x)
        root = _inverse_root(design) if len(design) else np.eye(self._dimensions)
        drift = _Drift(np.zeros(1), np.ones(1), np.array([1.0 + (design**2).sum()]))
        work = np.zeros((2, self._rows.shape[1]))
        return _LogDetPoint(self._rows, self.cost * self._costs, x, padded(root), drift, work)

    def submodularity(self, caps: Units) -> Submodularity:
        return "dr"

    @property
    def non_negative(self) -> bool:  # type: ignore[override]
        return self.cost == 0

    def monotone_within(self, caps: Units) -> bool:
        return self.cost == 0

    def with_costs(self, costs: Reals | None) -> Self:
        if costs is None or self.cost == 0:
            return self
        priced = copy.copy(self)
        priced._costs = costs
        return priced

    def planes(self, search: Search) -> Iterator[Plane]:
        return log_det_planes(self._rows[:, : self._dimensions], self.cost * self._costs, search)

    def restricted_to(self, elements: Units) -> Self:
        """Return the same function of only those elements, which holds only their rows."""
        part = copy.copy(self)
        part.vertices = [self.vertices[e] for e in elements.tolist()]
        rows = self._rows[elements, : self._dimensions]
        if 0 < len(elements) < self._dimensions:
            rows = _square_root(rows.T).T
        part._dimensions, part._rows = rows.shape[1], padded(rows)
        part._costs = self._costs[elements]
        return part

    def _design(self, x: Units) -> Reals:
        """Return A, for which M = I + AᵀA."""
        return np.sqrt(x[x > 0])[:, None] * self._rows[x > 0, : self._dimensions]


def _is_wide(matrix: Reals) -> bool:
    """Say whether rounding errors of the largest entry would show beside I."""
    return bool(np.abs(matrix).max(initial=0) > _WIDE)


def _square_root(matrix: Reals) -> Reals:
    """Return a square S for which SᵀS = AᵀA, where A has at least as many rows as columns."""
    triangle, order = pivoted_triangle(matrix)
    return triangle[:, np.argsort(order)]


def _inverse_root(design: Reals) -> Reals:
    """Return the lower triangle R for which RᵀR is the inverse of I + AᵀA."""
    stacked = np.vstack([design, np.eye(design.shape[1])])
    if not _is_wide(design):
        return np.tril(np.linalg.inv(np.linalg.qr(stacked, mode="r")).T)
    triangle, order = pivoted_triangle(stacked)
    root = np.linalg.inv(triangle).T[:, np.argsort(order)]
    return np.flip(np.asarray(np.linalg.qr(root[:, ::-1], mode="r")))


class _LogDetLine(NamedTuple):
    s: float  # vᵀ M⁻¹ v, for the M without this element's units
    price: float

    def gain(self, k: int) -> float:
        return math.log1p(self.s / (1 + k * self.s)) - self.price

    def rise(self, a: int, b: int) -> float:
        low, steps = min(a, b), abs(b - a)
        rise = math.log1p(steps * self.s / (1 + low * self.s)) - steps * self.price
        return rise if a <= b else -rise


class _Drift(NamedTuple):
    """What has added rounding error since the root was made. Each array holds one number."""

    moves: Reals
    shrinking: Reals  # the factor by which taking units away has lowered det M
    peak: Reals  # the largest that M has been


class _LogDetPoint(NamedTuple):
    """For M = I + Σ x_e v_e v_eᵀ, M⁻¹ is kept as RᵀR for a lower triangle R.

    That stays positive definite, and loses fewer digits than the inverse itself would.
    """

    rows: Reals
    prices: Reals
    x: Units
    root: Reals
    drift: _Drift
    work: Reals

    def line(self, e: int) -> _LogDetLine:
        units, leverage = self.x[e], self._leverage(e)
        if (1 - units * leverage) * _MOST_SHRINKING > 1:
            return _LogDetLine(leverage / (1 - units * leverage), self.prices[e])
        # M owes nearly all of some direction to e, so the difference above is lost to rounding.
        self._refactor(e)
        s = self._leverage(e)
        self._update(e, units)
        return _LogDetLine(s, self.prices[e])

    def move(self, e: int, k: int) -> None:
        change, self.x[e] = k - self.x[e], k
        if change == 0:
            return
        leverage, (moves, shrinking, peak) = self._leverage(e), self.drift
        moves[0] += 1
        if change < 0:
            shrinking[0] = min(shrinking[0] / max(1 + change * leverage, 1e-100), 1e100)
        if moves[0] > _FEWEST_MOVES + len(self.x) or min(shrinking[0], peak[0]) > _MOST_SHRINKING:
            self._refactor(-1)
        else:
            self._update(e, change)

    def _leverage(self, e: int) -> float:
        """Return vᵀ M⁻¹ v, and leave Rv in `work`."""
        image, row = self.work[0], self.rows[e]
        for axis in range(len(self.root)):
            end = (axis // LANES + 1) * LANES
            image[axis] = dot(self.root[axis][:end], row[:end])
        return dot(image, image)

    def _update(self, e: int, units: int) -> None:
        """Add units · vvᵀ to M, and keep R triangular. It follows `_leverage(e)`."""
        image, earlier, growth = self.work[0], self.work[1], 1.0
        earlier[:] = 0
        for axis in range(len(self.root)):
            before, growth = growth, growth + units * image[axis] * image[axis]
            kept = math.sqrt(before / growth)
            mixed, row = kept * units * image[axis] / before, self.root[axis]
            for column in range(axis + 1):
                entry = row[column]
                row[column] = kept * entry - mixed * earlier[column]
                earlier[column] += image[axis] * entry
        self.drift.peak[0] += max(units, 0) * dot(self.rows[e], self.rows[e])

    def _refactor(self, without: int) -> None:
        """Make the root afresh, from the units of every element but `without`."""
        self.root[:] = 0
        for axis in range(len(self.root)):
            self.root[axis, axis] = 1
        self.drift.moves[0], self.drift.shrinking[0], self.drift.peak[0] = 0, 1, 1
        for e in range(len(self.x)):
            if self.x[e] and e != without:
                self._leverage(e)
                self._update(e, self.x[e])
