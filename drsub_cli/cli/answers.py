"""Show the answers of `drsub run`."""

import math
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from drsub_cli.arrays import Units
from drsub_cli.bounds.upper import require_bound
from drsub_cli.cli import screen, spending
from drsub_cli.errors import UsageError
from drsub_cli.objectives.protocol import BuiltIn
from drsub_cli.problems.problem import Problem, Record, Run
from drsub_cli.reports.answer.allocation import Allocation, money
from drsub_cli.values import figure


class Answer(NamedTuple):
    run: Run
    record: Record
    x: Units
    unproven: str | None

    @property
    def label(self) -> str:
        return self.run.method.label

    @property
    def is_budgeted(self) -> bool:
        return self.run.total is not None or self.run.group_total is not None

    def allocation(self, problem: Problem) -> Allocation:
        objective, network = problem.objective, problem.network
        if isinstance(objective, BuiltIn):
            degrees = objective.degrees
        elif problem.elements is network.labels:
            degrees = network.matrix("unit").sum(axis=1)
        else:
            degrees = np.zeros(len(self.x))
        return Allocation(problem.elements, degrees, problem.limits(self.run), self.x)

    def verdict(self) -> str:
        """Say in a sentence what it earns, and what is proven of that."""
        text = f"{self.label} reaches a value of {figure(self.record['value'])}"
        if self.is_budgeted:
            text += f" and spends {money([self.record['spent_cost']])[0]}"
        if share := _share(self.record):
            bound = figure(self.record["upper_bound"])
            text += f". That is at least {share} of optimal, by an upper bound of {bound}"
        return f"{text}."


def best_of(answers: list[Answer]) -> Answer:
    return max(answers, key=lambda answer: answer.record["value"])


def show(problem: Problem, answers: list[Answer], *, whole: bool) -> None:
    costs = money([answer.record["spent_cost"] for answer in answers])
    rows = [_row(answer, cost) for answer, cost in zip(answers, costs, strict=True)]
    best = best_of(answers)
    screen.say()
    screen.table(list(rows[0]), [list(row.values()) for row in rows])
    if remarks := _remarks(answers, best):
        screen.say()
    for remark in remarks:
        screen.say(remark)
    asked = any(answer.record["algorithm"] in ("anneal", "priced") for answer in answers)
    if whole and (asked or best.is_budgeted):
        spending.show(problem.objective, best.allocation(problem), best.label, best.record["value"])
        if best.unproven and "gap" not in best.record:
            with suppress(UsageError):
                require_bound(problem.objective)
                screen.tell("To learn how near the optimum this is, add --bound.")


def _row(answer: Answer, cost: str) -> dict[str, str]:
    record = answer.record
    row = {"Algorithm": answer.label, "Value": figure(record["value"])}
    if answer.is_budgeted:
        row["Spent"] = cost
    row["Oracle calls"] = f"{record['oracle_calls']:,}"
    if record["evaluations"] is not None:
        row["Evaluations"] = f"{record['evaluations']:,}"
    row["Seconds"] = f"{record['seconds']:.3f}"
    row["Guarantee"] = "none" if record["guarantee"] is None else _ratio(record["guarantee"])
    if record.get("upper_bound") is not None:
        row["Of optimal"] = f"≥ {share}" if (share := _share(record)) else "a loss"
    return row


def _ratio(ratio: float) -> str:
    fraction = Fraction(ratio).limit_denominator(10)
    return str(fraction) if float(fraction) == ratio else f"{math.floor(ratio * 1000) / 1000:g}"


def _share(record: Record) -> str | None:
    """Round down, as it is a promise. A value below 0 is no share of anything."""
    if record["value"] < 0 or record.get("gap") is None:
        return None
    return f"{math.floor((1 - record['gap']) * 1000) / 10:.1f}%"


def _remarks(answers: list[Answer], best: Answer) -> list[str]:
    records, unproven = [answer.record for answer in answers], dict[str, list[str]]()
    for answer in (answer for answer in answers if answer.unproven):
        unproven.setdefault(str(answer.unproven), []).append(answer.label)
    remarks = [f"No guarantee for {', '.join(who)}: {why}." for why, who in unproven.items()]
    if shift := max(record["guarantee_shift"] for record in records):
        remarks.append(f"f can be negative, so the guarantee is for f + {figure(shift)}.")
    if best.record.get("upper_bound") is not None:
        share = _share(best.record)
        claim = f": {best.label} is at least {share} of optimal" if share else ""
        remarks.append(f"Upper bound {figure(best.record['upper_bound'])}{claim}.")
    return remarks
