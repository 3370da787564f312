"""The limits and options of a run, each declared once with its parser, its help and its default.

The command's flags, a config's keys, a sweep's axes, a stored run's key and the columns of a record
are all built from these declarations. `--help` reads them, so nothing heavy is imported here.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Annotated, Any, Self, TypeVar

from drsub_cli import values
from drsub_cli.errors import note
from drsub_cli.parameters import Options, Usage
from drsub_cli.values import Amount, GroupTotal

T = TypeVar("T")


@dataclass(frozen=True)
class LimitOptions(Options):
    """The limits that a command or a config gives, before there is a problem to apply them to.

    Each budget goes to `Limits.checked` under its name. In a config, a list is an axis.
    """

    cap: Annotated[
        int,
        partial(values.count, name="B"),
        "The most units that one element may get.  [default: 1e4; for facility-location, 1]",
        Usage("N", flags=("-B", "--cap"), key="B", title="Cap B"),
    ] = values.DEFAULT_CAP
    total: Annotated[
        Amount | None,
        values.total,
        "Spend at most K in all.",
        Usage("K", title="Total budget K"),
    ] = None
    group_total: Annotated[
        GroupTotal,
        values.group_total,
        "Spend at most K in group NAME, or in each group that is not named. Repeatable.",
        Usage("[NAME=]K", title="Budget of a group", by_name=True),
    ] = None
    limits: Annotated[
        dict[str, Amount] | None,
        values.limits,
        "Keep the sum of COLUMN × units within K. With :NAME, spend at most K on the rows that "
        "have NAME in that column. Repeatable.",
        Usage("COLUMN[:NAME]=K", flags=("--limit",), title="Limit", by_name=True),
    ] = None
    target: Annotated[
        float | None,
        partial(values.real, name="target"),
        "Find the least total that earns V. With --total, that is the most to try.",
        Usage("V", title="Target value"),
    ] = None
    is_cap_given: bool = False
    own_limits: dict[str, Amount] | None = None
    """The amounts of the limits that the objective brings, once there is one."""

    @classmethod
    def checked(cls, **given: object) -> Self:
        return replace(super().checked(**given), is_cap_given=given.get("cap") is not None)

    def with_default_cap(self, cap: int) -> Self:
        """Return the limits with an objective's own default cap, unless a cap was given."""
        return self if self.is_cap_given else replace(self, cap=cap)

    @property
    def budgets(self) -> dict[str, Any]:
        """All that is given but the cap, by name."""
        given = {name: getattr(self, name) for name in self.parameters() if name != "cap"}
        return {name: each for name, each in given.items() if each is not None}

    @property
    def is_budgeted(self) -> bool:
        return bool(self.budgets or self.own_limits)

    @property
    def all_limits(self) -> dict[str, Amount]:
        """The amount of each named limit. One that is given overrules the objective's."""
        return (self.own_limits or {}) | (self.limits or {})

    @property
    def columns(self) -> tuple[str, ...]:
        """The columns that the named limits may read. A column's title may have a colon too."""
        return tuple(each for name in self.limits or {} for each in (name, name.partition(":")[0]))


@dataclass(frozen=True)
class RunOptions(Options):
    """What is asked of the runs on a problem, besides their answers."""

    seed: Annotated[int, values.seed, "The random seed.  [default: 0]", Usage("N")] = 0
    bound: Annotated[
        bool, partial(values.switch, name="bound"), "Also give an upper bound on the optimum."
    ] = False
    bound_effort: Annotated[
        float,
        values.effort,
        "Let the bound try X times as long. Implies --bound.  [default: 1]",
        Usage("X"),
    ] = 1.0
    what_if: Annotated[
        Amount | None,
        partial(values.total, name="what-if"),
        "Show what so much more on each budget would earn.",
        Usage("AMOUNT"),
    ] = None

    @classmethod
    def checked(cls, **given: object) -> Self:
        if given.get("bound") is None:
            given["bound"] = given.get("bound_effort") is not None
        return super().checked(**given)


@dataclass(frozen=True)
class PlanOptions(Options):
    """Where to find today's plan, which is scored beside the answers."""

    plan: Annotated[
        str | None,
        partial(values.text, name="plan"),
        "Compare with today's plan: a table of vertex and units.",
        Usage("FILE"),
    ] = None
    plan_column: Annotated[
        str | None,
        partial(values.text, name="plan-column"),
        "Take the plan from this column of --plan, or with no --plan, of --vertices.",
        Usage("NAME"),
    ] = None
    plan_in: Annotated[
        str | None,
        partial(values.choice, name="plan-in", choices=("units", "spend")),
        "Whether the plan holds units, or spend that is rounded down to units.  [default: units]",
        Usage("units|spend"),
    ] = None


VARIED = "(varied)"
"""In `LATER_NAMES`, the place of the columns for a generator's varied arguments."""
LATER_NAMES = (
    *("minimum", "matrices", "size", "average", "trace", "timeout"),
    *("kicks", "time_limit", "lazy", VARIED, "what_if", "compiled"),
    "finish",
    "plan",
    *("target", "least_total"),
    *("neighbours", "candidates", "candidate_seed", "full_value"),
    "limits",
    *("figure", "plan_column", "plan_in"),
)
"""The names that we took after users could write methods and objectives. Add a new one at the end.

They are arguments of `maximize`, keys of a config, parameters of our methods and objectives, and
fields of a record. A user's parameter of such a name keeps it. Columns come in this order.
"""


def left_to_users(given: Mapping[str, T], users: Collection[str], ours: str) -> dict[str, T]:
    """Return those of `given` that have one of the later names and belong to the user's code.

    Args:
        given: Values by name, which `ours` would otherwise take.
        users: The names of the parameters of the user's methods and objective.
        ours: What does not get them, for the note: one of our methods, "maximize" or "the sweep".
    """
    theirs = {name: given[name] for name in LATER_NAMES if name in given and name in users}
    for name in theirs:
        note(f"{name} goes to your own code, which has that parameter, and not to {ours}.")
    return theirs
