"""A method, with what it honours, promises and costs."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from drsub_cli.arrays import Units
from drsub_cli.engine.limits import Limits
from drsub_cli.engine.rule import ORDER, compare_routes, marks, run_rule
from drsub_cli.engine.task import Task
from drsub_cli.errors import UsageError
from drsub_cli.objectives.offers import Offer
from drsub_cli.objectives.oracle import Oracle
from drsub_cli.objectives.protocol import spent
from drsub_cli.parameters import Parameter, Settings, declared
from drsub_cli.usercode.blame import where

EVERY_LIMIT = frozenset({"total", "costs", "groups", "limits"})
LINEAR = "Its time is linear in B, and that of fast-dg grows with log B."
"""The `Algorithm.slow` of the rules that ask for every gain."""


class Needs(Enum):
    """A condition of a guarantee."""

    DR = "DR-submodular"
    LATTICE = "lattice submodular"
    NON_NEGATIVE = "non-negative"
    MONOTONE = "monotone"
    EQUAL_COSTS = "equal costs"
    NO_GROUPS = "no groups"
    NO_FLOOR = "floor = 0"


class Guarantee(NamedTuple):
    """A proven share of the optimum, in expectation, which holds if all its `needs` are met."""

    formula: str
    ratio: Callable[[Settings], float]
    needs: tuple[Needs, ...]


def scans(limits: Limits, _: Settings) -> float:
    """Return the calls of a rule that asks both lines for every gain."""
    return 2.0 * spent(limits.reach)


def bisections(limits: Limits, _: Settings) -> float:
    """Return about options many calls a rule makes that bisects both lines once."""
    return 2 * float(np.log2(limits.reach + 1).sum())


@dataclass(frozen=True)
class Algorithm:
    """A method, and what drsub needs to know to choose it, run it and report on it."""

    function: Callable[..., Any]
    """A rule, or a function of a Task."""
    label: str
    """Its name in tables and figures."""
    guarantees: tuple[Guarantee, ...] = ()
    """The best first."""
    honours: frozenset[str] = frozenset()
    """The `Limits.kinds` that it can keep. Every method honours the caps."""
    offer: Offer[Any] | None = None
    """A method that the objective must have."""
    refuse: Callable[[Oracle, Limits], None] = lambda objective, limits: None
    """Raises an error if the problem is too large for it."""
    proves: bool = False
    """Whether it leaves a `Task.proof`."""
    calls: Callable[[Limits, Settings], float | None] = lambda limits, settings: None
    """Returns about options many oracle calls it will make, or None if the gains decide that."""
    slow: str = ""
    """What to say when a run will take hours."""
    stops: str = ""
    """Why it may leave a budget unspent while units would still earn, and the remedy."""
    revision: int = 1
    """Raised whenever the answers change, so that sweeps can tell which runs are outdated."""

    @classmethod
    def of_user(cls, function: Callable[..., Any]) -> "Algorithm":
        """Describe a user's rule or method, after checking the arguments that it takes."""
        is_rule = marks(function) is not None
        try:
            inspect.signature(function).bind(*[None] * (4 if is_rule else 1))
        except (TypeError, ValueError) as error:
            raise UsageError(
                f"{where(function)}: {error}. A method takes (task), or under @rule "
                "(lower, upper, cap, rng). Any other argument needs a default."
            ) from None
        if is_rule and "order" in inspect.signature(function).parameters:
            raise UsageError(f"{where(function)}: every rule has `order` already. Rename yours.")
        name = getattr(function, "__name__", type(function).__name__)
        return cls(function, name, honours=EVERY_LIMIT)

    @cached_property
    def parameters(self) -> dict[str, Parameter]:
        """Its keyword arguments. A rule also has `order`."""
        if marks(self.function):
            return declared(self.function, skip=4) | {"order": ORDER}
        return declared(self.function, skip=1)

    @property
    def is_ours(self) -> bool:
        return str(getattr(self.function, "__module__", "")).startswith("drsub_cli.algorithms.")

    def solve(self, task: Task, settings: Settings) -> Units:
        """Return what the method answers, unchecked."""
        if options := marks(self.function):
            return run_rule(task, self.function, options, settings)
        if self.is_ours and not task.limits.reach.any():
            task.proof = task.objective.value(task.limits.reach.copy()), True
            return task.limits.reach  # Only 0 is feasible, so there is nothing to ask.
        x: Units = self.function(task, **settings)
        return x

    def double_check(self, task: Task, settings: Settings) -> None:
        """Give a note if a user's rule answers otherwise when compiled than as plain Python.

        This makes oracle calls, so read the run's count first.
        """
        options = marks(self.function)
        if options and options.compiled and not self.is_ours and task.is_compiled and task.size:
            compare_routes(task, self.function, options, settings)
