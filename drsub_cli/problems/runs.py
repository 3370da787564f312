"""A method or the bound within some limits, as a sweep plans it and a record names it."""

from typing import Any, NamedTuple

from drsub_cli.bounds.upper import REVISION
from drsub_cli.options import LimitOptions
from drsub_cli.problems.model import Model
from drsub_cli.problems.problem import Problem
from drsub_cli.solving.method import Method
from drsub_cli.solving.solve import BOUND
from drsub_cli.usercode.source import Source
from drsub_cli.values import Amount

Record = dict[str, Any]
MEASURES = (
    *("value", "spent", "oracle_calls", "evaluations", "seconds"),
    *("guarantee", "guarantee_shift"),
)
"""What every stored run has."""


class Bound(NamedTuple):
    """In place of a method: find the upper bound."""

    effort: float = 1.0
    label: str = BOUND
    name: str = "bound"
    source: None = None
    proves: bool = True


class Run(NamedTuple):
    method: Method | Bound
    limit_options: LimitOptions
    seed: int = 0
    what_if: Amount | None = None
    bound_effort: float | None = None
    """Under a target, the bound is part of each run, as each ends at a total of its own."""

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


def forecast(problem: Problem, run: Run) -> Forecast:
    method, revisions = run.method, {"algorithm": 1, "objective": problem.objective.revision}
    size = len(problem.elements) + (problem.network.edges if problem.network else 0)
    if isinstance(method, Bound):
        return Forecast(revisions | {"algorithm": REVISION}, None, 1e4 * size)
    calls = None
    if not method.is_users:
        algorithm, limits = method.algorithm(), problem.limits(run.limit_options)
        calls = algorithm.calls(limits.above_minimum, method.settings)
        revisions["algorithm"] = algorithm.revision
    return Forecast(revisions, calls, 1e3 * size if calls is None else calls + 10 * size)
