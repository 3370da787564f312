"""Show the answers of `drsub run`."""

import math
from fractions import Fraction
from typing import NamedTuple

from drsub_cli.cli import screen, spending
from drsub_cli.experiments.problem import Problem, Record, Run
from drsub_cli.files import csv_text
from drsub_cli.objectives.protocol import BuiltIn, Units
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


def show(problem: Problem, answers: list[Answer], *, whole: bool) -> None:
    rows = [_row(answer) for answer in answers]
    best = max(answers, key=lambda answer: answer.record["value"])
    screen.say()
    screen.table(list(rows[0]), [list(row.values()) for row in rows])
    if remarks := _remarks(answers, best):
        screen.say()
    for remark in remarks:
        screen.say(remark)
    asked = any(answer.record["algorithm"] in ("anneal", "priced") for answer in answers)
    if whole and (asked or best.is_budgeted):
        spending.show(problem, problem.limits(best.run), best.label, best.x, best.record["value"])


def solution_csv(problem: Problem, answers: list[Answer]) -> str:
    """List every vertex. One that is no element of the objective, such as a target, gets 0."""
    labels, elements = problem.network.labels, problem.elements
    rows = zip(elements, *(answer.x.tolist() for answer in answers), strict=True)
    header = ["vertex", *(answer.label for answer in answers)]
    if (
        isinstance(problem.objective, BuiltIn)
        and len(elements) < len(labels)
        and set(elements) < set(labels)
    ):
        by_label = {row[0]: row for row in rows}
        return csv_text(header, (by_label.get(v, (v, *[0] * len(answers))) for v in labels))
    return csv_text(header, rows)


def _row(answer: Answer) -> dict[str, str]:
    record = answer.record
    row = {"Algorithm": answer.label, "Value": figure(record["value"])}
    if answer.is_budgeted:
        row["Spent"] = spending.money(record["spent_cost"])
    row["Oracle calls"] = f"{record['oracle_calls']:,}"
    if record["evaluations"] is not None:
        row["Evaluations"] = f"{record['evaluations']:,}"
    row["Seconds"] = f"{record['seconds']:.3f}"
    row["Guarantee"] = "none" if record["guarantee"] is None else _ratio(record["guarantee"])
    if "gap" in record:
        row["Of optimal"] = f"≥ {_share(record)}"
    return row


def _ratio(ratio: float) -> str:
    fraction = Fraction(ratio).limit_denominator(10)
    return str(fraction) if float(fraction) == ratio else f"{math.floor(ratio * 1000) / 1000:g}"


def _share(record: Record) -> str:
    """Round down, as it is a promise."""
    return f"{math.floor((1 - record['gap']) * 1000) / 10:.1f}%"


def _remarks(answers: list[Answer], best: Answer) -> list[str]:
    records, unproven = [answer.record for answer in answers], dict[str, list[str]]()
    for answer in (answer for answer in answers if answer.unproven):
        unproven.setdefault(str(answer.unproven), []).append(answer.label)
    remarks = [f"No guarantee for {', '.join(who)}: {why}." for why, who in unproven.items()]
    if shift := max(record["guarantee_shift"] for record in records):
        remarks.append(f"f can be negative, so the guarantee is for f + {figure(shift)}.")
    if "gap" in best.record:
        remarks.append(
            f"Upper bound {figure(best.record['upper_bound'])}: {best.label} is at least "
            f"{_share(best.record)} of optimal."
        )
    return remarks
