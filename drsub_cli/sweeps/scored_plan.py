"""Today's plan in a sweep. It is scored apart from the runs, so it changes none of them."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from drsub_cli.inputs.options import ReadOptions
from drsub_cli.options import LimitOptions, PlanOptions
from drsub_cli.problems.plans import columns_of_table, planned_units
from drsub_cli.problems.problem import Problem
from drsub_cli.sweeps.config import Config, Table
from drsub_cli.values import Amount


class ScoredPlan(NamedTuple):
    value: float
    spent: dict[str, Amount]
    """What it takes from each budget, by the budget's key. "total" is always there."""


class PlanSource(NamedTuple):
    """Where the plan of one of a config's inputs is."""

    options: PlanOptions
    reading: ReadOptions
    input_file: str | None
    vertices_file: str | None

    @classmethod
    def of(cls, config: Config, table: Table, base: Path) -> "PlanSource":
        """The input's own table overrules the keys at the top of the config."""
        options = PlanOptions.among(vars(config) | table)

        def path(name: str | None) -> str | None:
            return name and str(base / name)

        reading = ReadOptions.checked(
            **{k: table.get(k) for k in ("vertex_columns", "skip_unknown")}
        )
        options = replace(options, plan=path(options.plan))
        return cls(options, reading, path(table.get("path")), path(table.get("vertices")))

    @property
    def columns(self) -> tuple[str, ...]:
        """Those that it takes from the input's tables."""
        return columns_of_table(self.options, self.vertices_file or self.input_file)

    def score(self, problem: Problem, every: Iterable[LimitOptions]) -> ScoredPlan | None:
        """Return what the plan earns, and what it takes from each budget of `every` run."""
        x = planned_units(problem, self.options, self.reading, self.input_file)
        if x is None:
            return None
        spent: dict[str, Amount] = {}
        for limits in map(problem.limits, every):
            spent |= {"total": limits.cost(x)} | {b.key: b.spent(x) for b in limits.budgets}
        # One budget for every group must be as large as this to allow the plan.
        in_groups = [amount for key, amount in spent.items() if key.startswith("group_total.")]
        spent |= {"group_total": max(in_groups)} if in_groups else {}
        return ScoredPlan(float(problem.fresh_objective().value(x)), spent)
