"""A method or the bound, within some limits: refusing it, weighing it and doing it."""

import gc
from typing import Any, NamedTuple

from drsub_cli.arrays import Units
from drsub_cli.bounds.upper import REVISION, require_bound
from drsub_cli.engine.algorithm import Algorithm
from drsub_cli.engine.task import Progress
from drsub_cli.engine.trace import Moment
from drsub_cli.errors import note
from drsub_cli.objectives.protocol import spent
from drsub_cli.problems.model import Model
from drsub_cli.problems.notes import on_default_cap
from drsub_cli.problems.problem import Allowance, Problem
from drsub_cli.solving.bounding import best_bound
from drsub_cli.solving.maximize import solve
from drsub_cli.solving.method import Method, require
from drsub_cli.usercode.source import Source

Record = dict[str, Any]
MEASURES = (
    *("value", "spent", "oracle_calls", "evaluations", "seconds"),
    *("guarantee", "guarantee_shift"),
)
"""What every stored run has."""


class Bound(NamedTuple):
    """In place of a method: find the upper bound."""

    effort: float = 1.0
    label: str = "Upper bound"
    name: str = "bound"
    source: None = None


class Run(NamedTuple):
    method: Method | Bound
    allowance: Allowance
    seed: int = 0

    def sources(self, model: Model) -> list[Source]:
        """Return the users' files that it runs."""
        return [each for each in (model.source, self.method.source) if each]


class Forecast(NamedTuple):
    """What is known of a run before it is done."""

    revisions: dict[str, int]
    """Of its algorithm and its objective. Users' code stays at 1, as its text is in a run's key."""
    calls: float | None
    work: float
    """A rough weight, for putting runs in order and for the bar. It is never shown."""


class Outcome(NamedTuple):
    measured: Record
    x: Units | None = None
    trace: list[Moment] | None = None


def forecast(problem: Problem, run: Run, algorithms: dict[str, Algorithm]) -> Forecast:
    """Refuse a run that cannot be made. `algorithms` keeps users' files from loading again."""
    method, objective, limits = run.method, problem.objective, problem.limits(run.allowance)
    size = len(problem.elements) + (problem.network.edges if problem.network else 0)
    if isinstance(method, Bound):
        require_bound(objective)
        return Forecast({"algorithm": REVISION, "objective": objective.revision}, None, 1e4 * size)
    if method.name not in algorithms:
        algorithms[method.name] = method.algorithm()
    algorithm = algorithms[method.name]
    require(method.name, algorithm, objective, limits)
    calls = algorithm.calls(limits.above_minimum, method.settings)
    revisions = {"algorithm": algorithm.revision, "objective": objective.revision}
    return Forecast(revisions, calls, 1e3 * size if calls is None else calls + 10 * size)


def perform(problem: Problem, run: Run, progress: Progress, *, traced: bool = False) -> Outcome:
    if run.sources(problem.model):
        gc.collect()  # The last run's copy of the file: see `Problem.release`.
    method, objective, limits = run.method, problem.fresh_objective(), problem.limits(run.allowance)
    if isinstance(method, Bound):
        return Outcome({"upper_bound": best_bound(objective, limits, method.effort, progress)})
    how = method.name, method.algorithm(), method.settings, run.seed
    trace: list[Moment] | None = [] if traced else None
    result = solve(objective, limits, *how, progress, lambda: problem.degrees, trace)
    if doubt := on_default_cap(problem, run.allowance, result.x):
        note(doubt)
    names = "sweeps", *MEASURES, "spent_cost", "unproven", "compiled"
    measured = {name: getattr(result, name) for name in names}
    if result.upper_bound is not None:
        measured["upper_bound"] = result.upper_bound
    if "kicks" in result.parameters and not method.source:
        measured["kicks"] = result.parameters["kicks"]
    return Outcome(measured, result.x, trace)


def score_plan(problem: Problem, runs: list[Run], x: Units) -> tuple[Run, Record, list[str]]:
    """Return a run that stands for the plan, what was measured, and the limits that it breaks."""
    is_taken = any(run.method.label == "Plan" for run in runs)
    run = runs[0]._replace(method=Method("plan", "Plan (given)" if is_taken else "Plan", {}, {}))
    limits, value = problem.limits(run.allowance), problem.fresh_objective().value(x)
    measured: Record = {"value": value, "spent": spent(x), "spent_cost": limits.cost(x)}
    measured |= {"oracle_calls": 0, "seconds": 0.0, "guarantee_shift": 0.0}
    faults = limits.faults(
        x, "the plan", lambda e: f"in the plan, {problem.elements[e]!s:.40} with"
    )
    return run, measured, list(faults)
