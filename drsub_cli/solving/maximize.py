"""The one entry point to the algorithms."""

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from drsub_cli import values
from drsub_cli.arrays import Reals, Units
from drsub_cli.bounds.upper import has_form, require_bound
from drsub_cli.engine.algorithm import Algorithm
from drsub_cli.engine.given import Costs, Groups, GroupTotal
from drsub_cli.engine.limits import Limits
from drsub_cli.engine.rule import marks
from drsub_cli.engine.task import Progress, Task, unwatched
from drsub_cli.engine.trace import Moment, Trace
from drsub_cli.errors import DrsubError, note
from drsub_cli.jit import route
from drsub_cli.objectives.by_label import labels_of
from drsub_cli.objectives.oracle import Oracle
from drsub_cli.objectives.protocol import Caps, Function, Objective, spent
from drsub_cli.objectives.shifted import above
from drsub_cli.objectives.user import Compiled, Remembered, as_oracle
from drsub_cli.parameters import Settings, settle
from drsub_cli.solving.bounding import best_bound, gap, least
from drsub_cli.solving.guarantees import Proof, prove
from drsub_cli.solving.method import Method, require
from drsub_cli.solving.what_if import extra_earnings, require_budget
from drsub_cli.usercode.blame import blamed, where

_MANY_CALLS = 5e6  # As plain Python, they would take longer than compiling.
_UNCOMPILED = "Change it, or set compiled to False."
_CALLED = (
    "A kernel takes only points, ledgers, rng, arrays and numbers, and never the task. Change it, "
    "or call it directly in place of task.call."
)


@dataclass(frozen=True, eq=False, kw_only=True)
class Result:
    x: Units
    """The units of each element, in the objective's order."""
    value: float
    """f(x), computed from x."""
    oracle_calls: int
    evaluations: int | None
    """How often a plain function really ran, scoring included. None for other objectives."""
    seconds: float
    """The algorithm alone: no compiling, scoring or bounding."""
    algorithm: str
    epsilon: float | None
    sweeps: int | None
    guarantee: float | None
    """The proven share of the optimum, in expectation, of f + guarantee_shift."""
    guarantee_shift: float
    """−min(f(0), f(caps)) where that is positive and there is a guarantee, and otherwise 0."""
    upper_bound: float | None
    spent_cost: float = 0.0
    """Σ cost · x."""
    parameters: dict[str, Any] = field(default_factory=dict)
    """The value of each of the algorithm's parameters."""
    unproven: str | None = None
    """Why there is no guarantee."""
    what_if: dict[str, float] | None = None
    """What `what_if` more would earn on the "total", and on each "group_total.NAME"."""
    compiled: bool = False
    """Whether it ran as machine code. If not, its `seconds` are those of plain Python."""

    @property
    def spent(self) -> int:
        """Σx."""
        return spent(self.x)

    @property
    def gap(self) -> float | None:
        """1 − value / upper_bound."""
        return gap(self.value, self.upper_bound)


def maximize(
    objective: Objective | Function,
    caps: Caps,
    algorithm: str | Callable[..., Any] | None = None,
    *,
    epsilon: float | None = None,
    seed: int = 0,
    total: float | None = None,
    bound: bool = False,
    sweeps: int | None = None,
    progress: Progress | None = None,
    costs: Costs | None = None,
    groups: Groups | None = None,
    group_total: GroupTotal | None = None,
    bound_effort: float = 1.0,
    minimum: Caps | None = None,
    what_if: float | None = None,
    **parameters: Any,
) -> Result:
    """Maximise `objective` over the integer vectors with 0 ≤ x ≤ caps, within any budgets.

    Args:
        objective: A built-in one, any other Objective, or a function of an int64 array.
        caps: One cap for each element. If the objective has a size, one number will do.
            Like `costs` and `groups`, it may be a dict or a pandas Series, by vertex.
        algorithm: A name from `drsub list`, a function marked with `rule`, or a function of a
            Task. The default is bisect-dg, or priced under a budget.
        epsilon: The accuracy, for an algorithm that has one: 0.5 for fast-dg unless given.
        seed: The same seed gives the same answer.
        total: Also keep Σ cost · x ≤ total.
        bound: Also find an upper bound on the optimum.
        sweeps: The effort of anneal.
        progress: Called now and then with the share of the algorithm's work that is done.
        costs: What a unit costs on each element. By default 1.
        groups: The group of each element, or None for one that has none.
        group_total: A budget for each group by name, or one number for every group.
        bound_effort: How long the bound may try, as a multiple of its default.
        minimum: The fewest units that each element must get. It is given as `caps` is.
        what_if: Also find what so much more on each budget would earn.
        parameters: The algorithm's other parameters, such as order="degree".

    Raises:
        DrsubError: An argument is wrong, or a user's objective or method failed.
    """
    oracle, caps = as_oracle(objective, caps)
    if callable(algorithm):
        chosen = Algorithm.of_user(algorithm)
        name = chosen.label
    else:
        default = "priced" if total is not None or group_total not in (None, {}) else "bisect-dg"
        method = Method.named(default if algorithm is None else algorithm)
        name, chosen = method.name, method.algorithm()
    for key, value in (("epsilon", epsilon), ("sweeps", sweeps)):
        if value is not None and key in chosen.parameters:  # The others ignore these two.
            parameters[key] = value
    newer = {"minimum": minimum, "what_if": what_if}
    for key in newer:
        if newer[key] is not None and key in chosen.parameters:
            note(f"{key} goes to {name}, which has that parameter, and not to maximize.")
            parameters[key], newer[key] = newer[key], None
    budgets = total, costs, groups, group_total
    limits = Limits.checked(caps, *budgets, labels=labels_of(oracle), minimum=newer["minimum"])
    oracle = oracle.with_costs(limits.costs)
    more = None if newer["what_if"] is None else values.total(newer["what_if"], "what_if")
    settings, effort = settle(chosen.parameters, parameters, name), values.effort(bound_effort)
    if bound and not chosen.proves:
        require_bound(oracle)
    if more is not None:
        require_budget(limits)
    how = name, chosen, settings, values.seed(seed), progress or unwatched
    run = partial(solve, oracle, limits, *how)
    result = route.either_way(run) if chosen.is_ours else run()
    if bound and has_form(oracle):
        result = replace(
            result, upper_bound=least(result.upper_bound, best_bound(oracle, limits, effort))
        )
    if more is not None:
        result = replace(result, what_if=extra_earnings(oracle, limits, result.x, more))
    return result


def solve(
    objective: Oracle,
    limits: Limits,
    name: str,
    algorithm: Algorithm,
    settings: Settings,
    seed: int,
    progress: Progress,
    degrees: Callable[[], Reals | None] = lambda: None,
    moments: list[Moment] | None = None,
) -> Result:
    """Run, time, check and score any method in the same way. Its trace goes into `moments`."""
    require(name, algorithm, objective, limits)
    known = algorithm.calls(limits.above_minimum, settings)
    if known and known > _MANY_CALLS:
        route.current().compile()
    shifted, rng = above(objective, limits.minimum), np.random.default_rng(seed)
    task = Task(shifted, limits.above_minimum, rng, progress, degrees)
    if moments is not None:
        task.trace = _trace(objective, limits, algorithm)
    with _watched(algorithm, objective):
        answer = algorithm.solve(task, settings)
        seconds = task.seconds
    x, calls = limits.minimum + _feasible(answer, task, algorithm), task.calls
    algorithm.double_check(task, settings)
    progress(1.0)

    proof, bound = prove(algorithm, settings, objective, limits), None
    if algorithm.proves and task.proof:
        bound, is_optimal = task.proof
        proof = Proof(1.0) if is_optimal else Proof(unproven="it did not prove the optimum")
    settings = settings | {name: each for name, each in task.settled.items() if name in settings}
    value = objective.value(x)
    if task.trace and moments is not None:
        moments += task.trace.ending_at(Moment(calls, seconds, value))
    return Result(
        x=x,
        value=value,
        oracle_calls=calls,
        evaluations=objective.evaluations if isinstance(objective, Remembered) else None,
        seconds=seconds,
        algorithm=name,
        epsilon=settings.get("epsilon"),
        sweeps=settings.get("sweeps"),
        guarantee=proof.ratio,
        guarantee_shift=proof.shift,
        upper_bound=bound,
        spent_cost=limits.cost(x),
        parameters=settings,
        unproven=proof.unproven,
        compiled=task.is_compiled and (algorithm.is_ours or task.has_called),
    )


def _trace(objective: Oracle, limits: Limits, algorithm: Algorithm) -> Trace:
    if isinstance(objective, Remembered):  # With a memory of its own, it changes no count.
        objective = Remembered(objective.given, objective.size)
    value, is_rule = above(objective, limits.minimum).value, marks(algorithm.function) is not None
    return Trace(value, is_ours=algorithm.is_ours, is_rule=is_rule)


def _watched(algorithm: Algorithm, objective: Oracle) -> AbstractContextManager[None]:
    """A failure in users' code is theirs to mend, so it gets their line and no traceback."""
    if not algorithm.is_ours:
        return blamed(algorithm.function, _UNCOMPILED if marks(algorithm.function) else _CALLED)
    return (
        blamed(objective.given.point, _UNCOMPILED)
        if isinstance(objective, Compiled)
        else nullcontext()
    )


def _feasible(answer: object, task: Task, algorithm: Algorithm) -> Units:
    try:
        x = task.whole(answer)
        if fault := task.limits.fault(x):
            raise DrsubError(f"{fault}.")
    except DrsubError as error:
        raise DrsubError(f"{where(algorithm.function)}: its answer is refused: {error}") from None
    return x
