"""What a run gives."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from drsub_cli.arrays import Units
from drsub_cli.engine.limits import Limits
from drsub_cli.engine.trace import Moment
from drsub_cli.errors import DrsubError
from drsub_cli.objectives.protocol import spent
from drsub_cli.solving.bounding import gap
from drsub_cli.solving.chosen import Unranked
from drsub_cli.solving.method import Method
from drsub_cli.values import figure

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result:
    """The answer that `maximize` returns, with what it cost and what is proven of it.

    Attributes:
        x: The units of each element, in the objective's order.
        chosen: A DataFrame of the elements that get units, indexed by label: first the one whose
            `units` add most to f, then the one that adds most to that, and so on. Their `gain`s
            sum to f(x) − f(0). `position` is the element's number from 0, or its row in a table.
            It is worked out when first read, and that is neither counted nor timed.
        value: f(x), computed from x.
        full_value: For facility location with `neighbours` or `candidates`, what x scores with
            every similarity, and otherwise None. The value, the guarantee and the bound are then
            those of the sparse objective, and prove nothing about rows that were no candidates.
        spent: The sum of x.
        spent_cost: The sum of cost · x.
        algorithm: The method's name.
        parameters: The value of each of the method's parameters.
        epsilon: Its parameter of that name, or None.
        sweeps: Its parameter of that name, or None.
        oracle_calls: How many values and gains the method asked for.
        evaluations: How often a plain function really ran, for the method and for scoring its
            answer. It is None for other objectives.
        seconds: The time of the method alone, without compiling, scoring or bounding.
        compiled: Whether it ran as machine code. If not, `seconds` is that of plain Python.
        guarantee: The share of the optimum that the method is proven to reach in expectation on
            this problem, or None.
        guarantee_shift: Where f can be negative, the guarantee is for f plus this. Otherwise 0.
        unproven: Why there is no guarantee, or None.
        upper_bound: A value that no x within the limits can beat, or None if none was found.
        gap: 1 − value / upper_bound, or None.
        what_if: What the extra amount would earn on each budget, under keys such as "total" and
            "group_total.NAME". It is None unless it was asked for.
        plan_value: What the `plan` earns, or None if none was given.
        total: The total budget, or None. Under a `target` it is that of the try which this answer
            came from. The guarantee and the bound hold within it, and `spent_cost` is the answer.
        target: The value that was to be earned, or None.
        least_total: Under a target, an amount that any x which earns it must spend. It comes with
            the bound or from `exact`, and is otherwise None.

    Example:
        >>> from drsub_cli import maximize
        >>> result = maximize(lambda x: 5 * min(x[0], 2) + x[1], caps=[4, 4], total=3)
        >>> result.x.tolist(), result.value, result.spent
        ([2, 1], 11.0, 3)
        >>> result.chosen
           units  gain  position
        0      2  10.0         0
        1      1   1.0         1
    """

    x: Units
    value: float
    oracle_calls: int
    evaluations: int | None
    seconds: float
    algorithm: str
    epsilon: float | None
    sweeps: int | None
    guarantee: float | None
    guarantee_shift: float
    upper_bound: float | None
    spent_cost: float = 0.0
    parameters: dict[str, Any] = field(default_factory=dict)
    unproven: str | None = None
    what_if: dict[str, float] | None = None
    compiled: bool = False
    plan_value: float | None = None
    total: float | None = None
    target: float | None = None
    least_total: float | None = None
    full_value: float | None = None

    @property
    def spent(self) -> int:
        return spent(self.x)

    @property
    def gap(self) -> float | None:
        return gap(self.value, self.upper_bound)

    @cached_property
    def chosen(self) -> "pd.DataFrame":
        if "_unranked" not in vars(self):
            raise DrsubError(
                "A copied or pickled Result cannot rank its answer. Read result.chosen first."
            )
        frame: pd.DataFrame = vars(self)["_unranked"].frame()
        del vars(self)["_unranked"]
        return frame

    def _rank_later(self, unranked: Unranked) -> None:
        """Keep what `chosen` needs. It is no field, so that `asdict` leaves it out."""
        vars(self)["_unranked"] = unranked

    def __getstate__(self) -> dict[str, Any]:
        state = dict(vars(self))
        if "_unranked" in state and not state["_unranked"].is_own_copy:
            del state["_unranked"]  # A user's objective may not pickle.
        return state

    def __repr__(self) -> str:
        x = np.array2string(self.x, separator=", ", threshold=10, max_line_width=200)
        guarantee = "none" if self.guarantee is None else f"{self.guarantee:.3g}"
        lines = [
            f"Result of {self.algorithm}: value {figure(self.value)}",
            f"x: {x}, with {np.count_nonzero(self.x):,} of {len(self.x):,} elements chosen",
            f"spent: {self.spent:,}, at a cost of {self.spent_cost:,.10g}",
            f"oracle_calls: {self.oracle_calls:,}, seconds: {self.seconds:.3f}",
            f"guarantee: {guarantee}",
        ]
        if self.upper_bound is not None:
            lines[-1] += f", upper_bound: {figure(self.upper_bound)}"
        if self.full_value is not None:
            lines.append(
                f"Those are of the sparse objective. full_value: {figure(self.full_value)}"
            )
        return "\n  ".join(lines)


class Outcome(NamedTuple):
    """A method's result or the plan's, with what only the command and sweeps show."""

    method: Method
    result: Result
    limits: Limits
    """Under a target, each method ends at a total of its own."""
    trace: list[Moment] | None = None
    is_plan: bool = False
    is_feasible: bool = True
    """Only a plan can break a limit."""
    is_optimal: bool = False
    """Whether it earns as much as an answer that `exact` has proven best."""
