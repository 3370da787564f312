"""A finished run of `drsub run`, and what can be said of it."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from drsub_cli.arrays import Units
from drsub_cli.engine.trace import Moment
from drsub_cli.options import RunOptions
from drsub_cli.problems import records
from drsub_cli.problems.problem import Problem
from drsub_cli.problems.runs import Record, Run
from drsub_cli.reports.answer.allocation import Allocation
from drsub_cli.reports.numbers import money, value_text
from drsub_cli.solving.method import Method
from drsub_cli.solving.result import Outcome
from drsub_cli.solving.target import merit


class Answer(NamedTuple):
    run: Run
    record: Record
    x: Units
    unproven: str | None = None
    what_if: dict[str, float] | None = None
    trace: list[Moment] | None = None
    is_plain: bool = False
    """Whether it ran as plain Python, on an objective that can be compiled."""
    is_plan: bool = False
    is_feasible: bool = True
    is_optimal: bool = False
    """Whether it earns as much as an answer that `exact` has proven best."""

    least_total: float | None = None

    full_value: float | None = None
    """Its score with every similarity, if the objective keeps only some."""

    @classmethod
    def of(
        cls, outcome: Outcome, problem: Problem, runs: Sequence[Run], options: RunOptions
    ) -> "Answer":
        """Return an outcome with its record, which has the fields of all the command's `runs`."""
        result, run = outcome.result, runs[0]._replace(method=outcome.method)
        if result.target is not None:
            run = run._replace(limit_options=replace(run.limit_options, total=result.total))
        methods = [each.method for each in runs if isinstance(each.method, Method)]
        facts, users = records.Facts.of(problem), records.users_parameters(problem.model, methods)
        measured = records.measurements(outcome, options)
        if any(method.proves for method in methods):
            measured["upper_bound"] = result.upper_bound
        if run.limit_options.target is not None:
            measured["least_total"] = result.least_total
        blank = records.fields(
            (records.record(facts, each, measured, users) for each in runs), users
        )
        record = blank | records.record(facts, run, measured, users)
        if not outcome.is_feasible and "gap" in record:
            record["gap"] = None
        return cls(
            run=run,
            record=record,
            x=result.x,
            unproven=result.unproven,
            what_if=result.what_if,
            trace=outcome.trace,
            is_plain=problem.objective.compiled and not (result.compiled or outcome.is_plan),
            is_plan=outcome.is_plan,
            is_feasible=outcome.is_feasible,
            is_optimal=outcome.is_optimal,
            full_value=result.full_value,
            least_total=result.least_total,
        )

    @property
    def label(self) -> str:
        return self.run.method.label

    @property
    def value(self) -> float:
        return float(self.record["value"])

    @property
    def merit(self) -> tuple[bool, float]:
        """Larger for a better answer: one that earns more, or reaches the target for less."""
        return merit(self.value, self.record["spent_cost"], self.run.limit_options.target)

    @property
    def scope(self) -> str:
        """The words that must follow a value or a bound of a sparse objective."""
        return "" if self.full_value is None else " on the sparse objective"

    @property
    def bound(self) -> float | None:
        return self.record.get("upper_bound")

    @property
    def share(self) -> str | None:
        """Its value as a percentage of the bound, rounded down. A loss has none."""
        if self.record.get("gap") is None or self.value < 0:
            return None
        if self.is_optimal:
            return "100%"
        return f"{math.floor((1 - self.record['gap']) * 1000) / 10:.1f}%"

    def allocation(self, problem: Problem, plan: "Answer | None" = None) -> Allocation:
        degrees = problem.degrees
        degrees = np.zeros(len(self.x)) if degrees is None else degrees
        limits = problem.limits(self.run.limit_options)
        planned = plan.x if plan else None
        return Allocation(problem.elements, degrees, limits, self.x, problem.noun, planned)

    def verdict(self) -> str:
        """Say in a sentence what it earns, and what is proven of that."""
        text = f"{self.label} reaches a value of {value_text(self.value)}{self.scope}"
        if self.run.limit_options.is_budgeted:
            text += f" and spends {money([self.record['spent_cost']])[0]}"
        if (target := self.run.limit_options.target) is not None:
            text += f", for a target of {target:,.10g}"
        elif self.share and self.bound is not None:
            text += f". That is at least {self.share} of optimal"
            text += f", by an upper bound of {value_text(self.bound)}"
        return f"{text}."


def best_of(answers: list[Answer]) -> Answer:
    return max((each for each in answers if each.is_feasible), key=lambda each: each.merit)


def best_method(answers: list[Answer]) -> Answer:
    """Return the best answer that is not the plan."""
    return best_of([answer for answer in answers if not answer.is_plan])


def plan_of(answers: list[Answer]) -> Answer | None:
    return answers[-1] if answers[-1].is_plan else None


class Columns(NamedTuple):
    """A table for the terminal, whose first few columns are words."""

    cells: dict[str, list[str]]
    words: int = 1


Block = str | Columns
"""A line or a table."""
