"""Run one method: time it, check and score its answer, and find its guarantee."""

from contextlib import AbstractContextManager, nullcontext

import numpy as np

from drsub_cli.arrays import Units
from drsub_cli.engine.algorithm import Algorithm
from drsub_cli.engine.limits import Limits
from drsub_cli.engine.rule import marks
from drsub_cli.engine.task import Progress, Task
from drsub_cli.engine.trace import Moment, Trace
from drsub_cli.errors import DrsubError
from drsub_cli.jit import route
from drsub_cli.objectives.oracle import Oracle
from drsub_cli.objectives.shifted import above
from drsub_cli.objectives.user import Compiled, Remembered
from drsub_cli.solving.guarantees import Proof, prove
from drsub_cli.solving.instance import Instance
from drsub_cli.solving.method import Method
from drsub_cli.solving.result import Outcome, Result
from drsub_cli.usercode.blame import blamed, where

_MANY_CALLS = 5e5  # Even the cheapest would take a second as plain Python.
_UNCOMPILED = "Change it, or set compiled to False."
_CALLED = "Change it, or call it directly in place of task.call."


def run_method(
    instance: Instance, method: Method, seed: int, progress: Progress, *, is_traced: bool = False
) -> Outcome:
    """Return a method's outcome. Ours and users' are run and judged in the same way."""
    objective, limits = instance.fresh_objective(), instance.limits
    algorithm, settings = method.algorithm(), method.settings
    is_large = (algorithm.calls(limits.above_minimum, settings) or 0) > _MANY_CALLS
    task = Task(
        above(objective, limits.minimum),
        limits.above_minimum,
        np.random.default_rng(seed),
        progress,
        instance.degrees,
    )
    if instance.plan is not None and not limits.fault(instance.plan):
        task.plan = instance.plan - limits.minimum
    if is_traced:
        task.trace = _trace(objective, limits, algorithm)
    with _blaming_users_code(algorithm, objective), route.compiled_if(is_large):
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
    trace = task.trace.ending_at(Moment(calls, seconds, value)) if task.trace else None
    result = Result(
        x=x,
        value=value,
        oracle_calls=calls,
        evaluations=objective.evaluations if isinstance(objective, Remembered) else None,
        seconds=seconds,
        algorithm=method.name,
        epsilon=settings.get("epsilon"),
        sweeps=settings.get("sweeps"),
        guarantee=proof.ratio,
        guarantee_shift=proof.shift,
        upper_bound=bound,
        spent_cost=limits.cost(x),
        total=limits.total,
        parameters=settings,
        unproven=proof.unproven,
        compiled=task.is_compiled and (algorithm.is_ours or task.has_called),
    )
    return Outcome(method, result, limits, trace)


def _trace(objective: Oracle, limits: Limits, algorithm: Algorithm) -> Trace:
    if isinstance(objective, Remembered):  # With a memory of its own, it changes no count.
        objective = Remembered(objective.given, objective.size)
    value, is_rule = above(objective, limits.minimum).value, marks(algorithm.function) is not None
    return Trace(value, is_ours=algorithm.is_ours, is_rule=is_rule)


def _blaming_users_code(algorithm: Algorithm, objective: Oracle) -> AbstractContextManager[None]:
    """A failure in users' code is theirs to mend, so it gets their line and no traceback."""
    if not algorithm.is_ours:
        return blamed(algorithm.function, _UNCOMPILED if marks(algorithm.function) else _CALLED)
    if isinstance(objective, Compiled):
        return blamed(objective.given.point, _UNCOMPILED)
    return nullcontext()


def _feasible(answer: object, task: Task, algorithm: Algorithm) -> Units:
    """Return the answer as whole numbers, or refuse one that breaks a limit."""
    try:
        x = task.whole(answer)
        if fault := task.limits.fault(x):
            raise DrsubError(f"{fault}.")
    except DrsubError as error:
        raise DrsubError(f"{where(algorithm.function)}: its answer is refused: {error}") from None
    return x
