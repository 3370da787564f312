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
from drsub_cli.engine.rule import ORDER, by_element, compare_routes, marks
from drsub_cli.engine.task import Task
from drsub_cli.errors import UsageError
from drsub_cli.objectives.oracle import Oracle
from drsub_cli.objectives.protocol import spent
from drsub_cli.parameters import Parameter, Settings, declared
from drsub_cli.usercode.blame import where

EVERY_LIMIT = frozenset({"total", "costs", "groups", "limits"})
LINEAR = "Its time is linear in B, and that of fast-dg grows with log B."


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
    """A proven share of the optimum, in expectation."""

    formula: str
    ratio: Callable[[Settings], float]
    needs: tuple[Needs, ...]


def scans(limits: Limits, _: Settings) -> float:
    """The calls of a rule that asks both lines for every gain."""
    return 2.0 * spent(limits.reach)


def bisections(limits: Limits, _: Settings) -> float:
    return 2 * float(np.log2(limits.reach + 1).sum())


@dataclass(frozen=True)
class Algorithm:
    function: Callable[..., Any]
    """A rule, or a function of a Task."""
    label: str
    guarantees: tuple[Guarantee, ...] = ()
    """The best first."""
    honours: frozenset[str] = frozenset()
    """Of `Limits.kinds`. Every method honours the caps."""
    offer: str | None = None
    """A method that the objective must have."""
    refuse: Callable[[Oracle, Limits], None] = lambda objective, limits: None
    """Raises for a problem that is too large."""
    proves: bool = False
    """Whether it leaves a `Task.proof`."""
    calls: Callable[[Limits, Settings], float | None] = lambda limits, settings: None
    """About how many it will make. None where that depends on the gains that it meets."""
    slow: str = ""
    """What to say when a run will take hours."""
    stops: str = ""
    """Why it may leave a budget unspent while units would still earn, and the remedy."""
    revision: int = 1
    """Raised whenever the answers change, so that sweeps can tell which runs are outdated."""

    @classmethod
    def of_user(cls, function: Callable[..., Any]) -> "Algorithm":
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
        if marks(self.function):
            return declared(self.function, skip=4) | {"order": ORDER}
        return declared(self.function, skip=1)

    @property
    def is_ours(self) -> bool:
        return getattr(self.function, "__module__", "").startswith("drsub_cli.algorithms.")

    def solve(self, task: Task, settings: Settings) -> Units:
        """Return what the method answers, unchecked."""
        if how := marks(self.function):
            return by_element(task, self.function, how, settings)
        if self.is_ours and not task.limits.reach.any():
            task.proof = task.objective.value(task.limits.reach.copy()), True
            return task.limits.reach  # Only 0 is feasible, so there is nothing to ask.
        x: Units = self.function(task, **settings)
        return x

    def double_check(self, task: Task, settings: Settings) -> None:
        """After a run: compare a user's compiled rule with its plain self. It makes more calls."""
        how = marks(self.function)
        if how and how.compiled and not self.is_ours and task.is_compiled and task.size:
            compare_routes(task, self.function, how, settings)
