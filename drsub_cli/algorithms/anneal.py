"""Revenue by a semidefinite relaxation, random rounding, simulated annealing and local search."""

from typing import Annotated

import numpy as np

from drsub_cli import values
from drsub_cli.algorithms.parts.ascent import ascend, polished
from drsub_cli.algorithms.parts.cooling import cooled
from drsub_cli.algorithms.parts.schedule import runs
from drsub_cli.algorithms.parts.walker import Walker
from drsub_cli.algorithms.priced import improved, starts
from drsub_cli.arrays import Reals, Units
from drsub_cli.bounds.box import Terms
from drsub_cli.bounds.pricing import Pricing
from drsub_cli.bounds.relaxation import Relaxation
from drsub_cli.engine.algorithm import EVERY_LIMIT, Algorithm
from drsub_cli.engine.ledger import Ledger
from drsub_cli.engine.task import Task
from drsub_cli.objectives.offers import QUADRATIC

Sweeps = Annotated[int | None, values.sweeps, "The effort. By default it follows the size."]

_MOST_MOVES, _MOST_BUDGETED_MOVES = 500_000_000, 200_000_000  # The latter are slower.
_SWEEPS_A_PRICE_UPDATE = 5


def default_sweeps(size: int, moves: int = _MOST_MOVES) -> int:
    return max(1000, min(moves // max(size, 1), 250 * size))


def anneal(task: Task, *, sweeps: Sweeps = None) -> Units:
    """Anneal several roundings of the relaxation, and keep the best parts of each.

    Under a budget, that is done at the relaxation's prices, and then a second anneal spends the
    budget. An oracle call is one move weighed in annealing (one in each sweep for each element
    that can take a unit), or one question of `priced` or of a polish. The relaxation is not
    counted.
    """
    with task.stage(0.0, 0.0):
        answers = [improved(task, starts(task))] if task.limits.budgets else []
    form = QUADRATIC.of(task.objective)
    assert form is not None  # The algorithm is refused for an objective that has none.
    terms = Terms.of(form, task.limits.reach)
    pricing = Pricing(terms, task.limits)
    moves = _MOST_BUDGETED_MOVES if pricing.budgets.bind else _MOST_MOVES
    sweeps = task.settled["sweeps"] = sweeps or default_sweeps(task.size, moves)
    relaxation = _relaxed(task, pricing, sweeps)

    reheating_sweeps = sweeps // 2 if pricing.budgets.bind else 0
    halfway = 1 - 0.9 * reheating_sweeps / sweeps
    with task.stage(0.1, halfway):
        for shares in cooled(task, pricing.cube, relaxation, sweeps - reheating_sweeps):
            if task.trace and not task.limits.fault(x := _whole(task, pricing.units(shares))):
                task.log(x)
    answers.append(_fitted(task, pricing, pricing.units(shares)))
    best = max(answers, key=task.value) if len(answers) > 1 else answers[0]
    if reheating_sweeps:
        with task.stage(halfway, 1.0):
            best = _reheated(task, pricing, best, reheating_sweeps)
    return polished(task, best) if task.limits.budgets else best


def _relaxed(task: Task, pricing: Pricing, sweeps: int) -> Relaxation:
    """Return the relaxation, roughly solved. `pricing` moves to the prices that it needs."""
    relaxation = Relaxation(pricing.edges, task.rng, task.call)
    length = min(200, (60 if pricing.budgets.bind else 5) + sweeps // 200)
    for sweep in range(1, length + 1):
        relaxation.sweep(pricing.cube)
        if sweep % _SWEEPS_A_PRICE_UPDATE == 0 and sweep < length - _SWEEPS_A_PRICE_UPDATE:
            pricing.update(relaxation, 1.0)
        task.progress(0.1 * sweep / length)
    return relaxation


def _reheated(task: Task, pricing: Pricing, best: Units, sweeps: int) -> Units:
    """Anneal from the best answer so far, several times, and return the best that fits."""
    walker, value = Walker(task, pricing), task.value(best)
    for batches in runs(task, sweeps, walker.temperature):
        for units in walker.walk(best, batches):
            x = _fitted(task, pricing, units)
            if (found := task.value(x)) > value:
                best, value = x, found
        task.log(best)
    return best


def _fitted(task: Task, pricing: Pricing, units: Reals) -> Units:
    """Cut the units to the budgets, from where the last ones gain least for their price. Polish."""
    x = _whole(task, units)
    if task.limits.fault(x) is None:
        ledger = task.limits.ledger(x)
    else:
        ledger = task.limits.ledger(np.zeros_like(x))
        gains, paid = pricing.terms.last_gains(units), pricing.unit_prices
        yields = np.divide(gains, paid, out=np.full(task.size, np.inf), where=paid > 0)
        task.call(_fill, ledger, np.argsort(-yields, kind="stable"), x)
    ascend(task, ledger)
    return ledger.x


def _whole(task: Task, units: Reals) -> Units:
    return np.minimum(units, task.limits.reach).astype(np.int64)


def _fill(ledger: Ledger, order: Units, wanted: Units) -> None:
    for e in order:
        ledger.add(e, min(wanted[e], ledger.room(e)))


ALGORITHM = Algorithm(
    anneal,
    "Anneal",
    honours=EVERY_LIMIT,
    offer=QUADRATIC,
    revision=4,
)
