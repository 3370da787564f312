"""Planes from the oracle alone, by Nemhauser and Wolsey's inequality on the lattice.

For a lattice submodular f, any x within the caps c, and any y within them too,

    f(y) ≤ f(x) + Σ_e h_e(y_e),   h_e(k) = f(x with k at e) − f(x)              for k ≥ x_e,
                                  h_e(k) = f(c with k at e) − f(c with x_e at e)  for k < x_e.

Each h_e is tabled at some levels, which all the planes share. So a mean of planes is a plane too.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from drsub_cli.arrays import Reals, Units
from drsub_cli.bounds.planes import Search
from drsub_cli.engine.task import Task
from drsub_cli.objectives.planes import Plane
from drsub_cli.objectives.protocol import Point

_GAIN_ERROR = 2.0**-48  # Of the values that a gain may be a difference of: 16 of their last digits.
_MEAN_ROUNDS = 20


def levels_up_to(cap: int, pieces: int) -> Units:
    """Return at most pieces + 1 levels from 0 to the cap: all of them, or a geometric series."""
    if cap <= pieces:
        return np.arange(cap + 1)
    levels = np.zeros(pieces + 1, np.int64)
    for index in range(1, pieces):  # Each takes an equal share of the ratio that is left.
        last = int(levels[index - 1])
        levels[index] = max(
            last + 1, round(last * (cap / max(last, 1)) ** (1 / (pieces - index + 1)))
        )
    levels[-1] = cap
    return levels


def submodular_planes(
    task: Task, points: Sequence[Units], levels: Units, search: Search
) -> Iterator[Plane]:
    """Yield the plane at each point, and then better and better means of those.

    Args:
        task: It has no minimums.
        levels: From 0 to the largest cap. Unless f is DR-submodular, they must be every level.
    """
    caps = task.limits.reach
    widths = _units_by_piece(levels, caps)
    points = [
        np.where(x == caps, x, levels[np.searchsorted(levels, x, "right") - 1]) for x in points
    ]
    planes, peaks, at_caps = [], [], None
    for index, x in enumerate(points):
        if at_caps is None and x.any():
            highest = np.max(points, axis=0)
            at_caps = _slopes(task, caps, levels, widths, np.zeros_like(x), highest, is_upper=False)
        slopes = _slopes(task, x, levels, widths, x, caps, is_upper=True)
        below = _units_by_piece(levels, x)
        if at_caps is not None:
            slopes = np.where(below > 0, at_caps, slopes)
        value, terms = task.value(x), slopes * below
        rounding = 1e-12 * (abs(value) + float(np.abs(terms).sum()))
        planes.append(Plane(value - float(terms.sum()) + rounding, slopes, widths))
        yield planes[-1]
        peaks.append(search.filled)
        search.progress((index + 1) / (len(points) + 1))
    if len(planes) > 1:
        yield from _best_means(planes, peaks, search)


def _units_by_piece(levels: Units, x: Units) -> Reals:
    return np.diff(np.minimum(levels, x[:, None]), axis=1).astype(float)


def _slopes(
    task: Task, x: Units, levels: Units, widths: Reals, low: Units, high: Units, *, is_upper: bool
) -> Reals:
    """Return an upper or a lower limit on the gains in each piece, along the lines through x.

    Gains fall within a piece, so the limit is its first or its last. Only the pieces from `low` to
    `high` are asked for, and the others get 0.
    """
    starts = np.broadcast_to(levels[:-1], widths.shape)
    is_asked = (widths > 0) & (low[:, None] <= starts) & (starts < high[:, None])
    asked = np.where(is_asked, starts if is_upper else starts + widths.astype(np.int64) - 1, -1)
    gains, point, first = np.zeros(widths.shape), task.point(x.copy()), 0
    for count in task.batches():
        if first >= task.size:
            break
        task.call(_ask_gains, point, asked, gains, first, min(first + count, task.size))
        first += count

    # A gain may be a difference of two values, whose size is about f(x) plus the rises on the way.
    rises = np.abs(gains) * widths
    on_the_way = np.cumsum(rises, axis=1) if is_upper else rises.sum(axis=1, keepdims=True)
    errors = _GAIN_ERROR * (abs(task.value(x)) + on_the_way) * is_asked
    return np.asarray(gains + errors if is_upper else gains - errors)


def _ask_gains(point: Point, asked: Units, gains: Reals, first: int, end: int) -> None:
    for e in range(first, end):
        line = point.line(e)
        for piece in range(asked.shape[1]):
            if asked[e, piece] >= 0:
                gains[e, piece] = line.gain(asked[e, piece])


def _best_means(planes: list[Plane], peaks: list[Reals], search: Search) -> Iterator[Plane]:
    """Kelley's method: yield the mean that is lowest at the peaks so far, and add its own peak."""
    from scipy.optimize import linprog

    def values_at(peak: Reals) -> list[float]:
        return [plane.height + float((plane.slopes * peak).sum()) for plane in planes]

    table, count = [values_at(peak) for peak in peaks], len(planes)
    for _ in range(_MEAN_ROUNDS):
        lowest = min(table[index][index] for index in range(count))
        scale = abs(lowest) or 1.0
        excess = np.clip((np.array(table) - lowest) / scale, -1e6, 1e6)
        solved = linprog(
            np.append(np.zeros(count), 1.0),  # The weights, and then the highest value at a peak.
            A_ub=np.column_stack([excess, -np.ones(len(table))]),
            b_ub=np.zeros(len(table)),
            A_eq=[[1.0] * count + [0.0]],
            b_eq=[1.0],
            bounds=[(0, None)] * count + [(None, None)],
        )
        if solved.x is None or solved.fun is None or solved.fun > -1e-6:
            return
        weights = np.maximum(solved.x[:-1], 0)
        weights /= weights.sum()
        mixed = [(weight, plane) for weight, plane in zip(weights, planes, strict=True) if weight]
        yield Plane(
            sum(weight * plane.height for weight, plane in mixed),
            sum((weight * plane.slopes for weight, plane in mixed), np.zeros_like(peaks[0])),
            planes[0].widths,
        )
        if search.top <= lowest + (solved.fun + 1e-4) * scale:
            return
        table.append(values_at(search.filled))
