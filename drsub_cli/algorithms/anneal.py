"""The best revenue that we can find: relax, round, anneal, and polish."""

import math
from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse.csgraph import connected_components

from drsub_cli import values
from drsub_cli.algorithms.parts.ascent import ascend
from drsub_cli.bounds.relaxation import Quadratic, Vectors, quadratic, relax
from drsub_cli.engine.algorithm import Algorithm
from drsub_cli.engine.task import Task
from drsub_cli.jit import unsigned
from drsub_cli.objectives.protocol import Reals, Units

_HEATS = (1.0, 0.5, 0.25, 0.12)  # First temperatures, in typical pulls on a vertex, in turn.
_COLD = 0.04
_RUN_SWEEPS = 1000
_BATCH_STEPS = 2_000_000
_SETTLED = 0.02  # A shorter move is not worth telling the neighbours of. The polish makes it.


def default_sweeps(size: int) -> int:
    return max(1000, min(500_000_000 // max(size, 1), 250 * size))


Sweeps = Annotated[int | None, values.sweeps, "The effort. By default it follows the size."]


def anneal(task: Task, *, sweeps: Sweeps = None) -> Units:
    """Anneal several roundings of the relaxation, and keep the best parts of each.

    An oracle call is one move weighed in annealing (one an element in each sweep), or one `gain`
    of the polish. The relaxation is not counted.
    """
    sweeps = task.settled["sweeps"] = sweeps or default_sweeps(task.size)
    objective: Any = task.objective
    revenue = objective.quadratic_form()
    form = quadratic(revenue, task.caps)
    relaxing = min(200, 5 + sweeps // 200)
    vectors, _ = relax(task.rng, form, relaxing, lambda share: task.progress(0.1 * share))
    runs, pull = max(1, round(math.sqrt(sweeps / _RUN_SWEEPS) * 3)), _typical_pull(form)
    best, done = _round(vectors, task.rng), 0
    for run in range(runs):
        length = sweeps * (run + 1) // runs - done
        t = _round(vectors, task.rng)
        _cool(task, form, t, pull * _HEATS[run % len(_HEATS)], pull * _COLD, length, done)
        best, done = _crossover(form, best, t), done + length
    with np.errstate(divide="ignore", over="ignore"):
        units = np.log1p(-form.reach * (1 + best[:-1]) / 2) / revenue.log_q
    x = np.minimum(units.round(), task.caps).astype(np.int64)
    task.count(done * len(x))
    ledger = task.limits.ledger(x)
    ascend(task, ledger)
    return ledger.x


def _typical_pull(form: Quadratic) -> float:
    """Return the mean size of the force on a vertex from neighbours at random ends."""
    pulls = np.sqrt(form.couplings[:-1, :-1].power(2).sum(axis=1))
    return float(pulls.sum() / max(1, np.count_nonzero(pulls)))


def _round(vectors: Vectors, rng: np.random.Generator) -> Reals:
    """Send each t_i to the end that a random hyperplane gives it."""
    side = np.einsum("ij,j", vectors, rng.standard_normal(vectors.shape[1], dtype=np.float32)) > 0
    return np.where(side == side[-1], 1.0, -1.0)


def _cool(
    task: Task, form: Quadratic, t: Reals, hot: float, cold: float, sweeps: int, done: int
) -> None:
    matrix, force = form.couplings, form.couplings @ t
    state = matrix.indptr, matrix.indices, matrix.data, form.diagonal, t, force
    # Each sweep reads the noise from a new offset, which is far cheaper than drawing it afresh.
    noise = task.rng.standard_exponential(len(t) + 2**15)
    batch = 1 + _BATCH_STEPS // len(t)
    for start in range(0, sweeps, batch):
        steps = np.arange(start, min(start + batch, sweeps)) + 1
        temperatures = np.where(steps > sweeps - 3, 0, hot + (cold - hot) * steps / sweeps)
        task.call(_sweep, *state, temperatures, noise, task.rng.integers(2**15, size=len(steps)))
        task.progress(0.1 + 0.9 * (done + int(steps[-1])) / task.settled["sweeps"])


def _sweep(
    starts: NDArray[np.int32],
    neighbours: NDArray[np.int32],
    weights: Reals,
    diagonal: Reals,
    t: Reals,
    force: Reals,
    temperatures: Reals,
    noise: Reals,
    offsets: Units,
) -> None:
    """Offer each t_i the far end by the Metropolis rule. Declining, it takes its best place."""
    for sweep, temperature in enumerate(temperatures):
        heat = noise[offsets[sweep] :]
        for i in range(len(t) - 1):
            here, push, stiffness = t[i], force[i], diagonal[i]
            new = -math.copysign(1.0, here)
            if (new - here) * (2 * push + stiffness * (new + here)) >= temperature * heat[i]:
                if stiffness == 0 or (
                    abs(here) == 1 and abs(push) >= stiffness and push * here < 0
                ):
                    continue
                new = min(1.0, max(-1.0, -push / stiffness))
                if abs(new - here) < _SETTLED and abs(new) < 1:
                    continue
            t[i] = new
            for slot in range(starts[i], starts[i + 1]):
                force[unsigned(neighbours[unsigned(slot)])] += (new - here) * weights[
                    unsigned(slot)
                ]


def _crossover(form: Quadratic, best: Reals, other: Reals) -> Reals:
    """Split the places where two answers differ into connected parts, and take the better of each.

    No edge joins two parts, so their changes in tᵀQt simply add up.
    """
    change = other - best
    differ = np.flatnonzero(change)
    parts = connected_components(form.couplings[differ][:, differ], directed=False)[1]
    rise = change * (form.couplings @ (best + other) + form.diagonal * (best + other))
    better = differ[np.bincount(parts, rise[differ])[parts] < 0]
    merged = best.copy()
    merged[better] = other[better]
    return merged


ALGORITHM = Algorithm(
    anneal,
    "Anneal",
    offer="quadratic_form",
    calls=lambda _, settings: settings["sweeps"] or default_sweeps(settings["size"]),
    nanoseconds=8.0,
)
