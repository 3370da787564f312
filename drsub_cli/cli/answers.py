"""Show the answers of `drsub run`."""

import math
import sys
from contextlib import redirect_stdout
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from drsub_cli.cli import screen
from drsub_cli.experiments.problem import Problem, Record, Run
from drsub_cli.files import csv_text
from drsub_cli.objectives.protocol import BuiltIn, Units
from drsub_cli.solving.baselines import baselines
from drsub_cli.solving.methods import ALGORITHMS
from drsub_cli.values import MAX_TOTAL, figure

_TOP = 10


class Answer(NamedTuple):
    run: Run
    record: Record
    x: Units


def show(problem: Problem, answers: list[Answer], *, whole: bool) -> None:
    rows = [_row(answer) for answer in answers]
    best = max(answers, key=lambda answer: answer.record["value"])
    screen.say()
    screen.table(list(rows[0]), [list(row.values()) for row in rows])
    if remarks := _remarks(problem, answers, best):
        screen.say()
    for remark in remarks:
        screen.say(remark)
    allocating = any(
        a.run.total is not None or a.run.algorithm in ("anneal", "priced") for a in answers
    )
    if whole and allocating:
        _show_budget(problem, best)


def solution_csv(problem: Problem, answers: list[Answer]) -> str:
    """List every vertex. One that is no element of the objective, such as a target, gets 0."""
    labels, elements = problem.network.labels, problem.elements
    rows = zip(elements, *(answer.x.tolist() for answer in answers), strict=True)
    header = ["vertex", *(answer.run.caption for answer in answers)]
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
    row = {"Algorithm": answer.run.caption, "Value": figure(record["value"])}
    if record["total"] is not None:
        row["Spent"] = f"{record['spent']:,}"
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


def _remarks(problem: Problem, answers: list[Answer], best: Answer) -> list[str]:
    records, remarks = [answer.record for answer in answers], []
    methods = (ALGORITHMS[r["algorithm"]] for r in records if r["guarantee"] is None)
    if unproven := ", ".join(dict.fromkeys(method.label for method in methods if method.ratio)):
        reason = "the objective declares no submodularity. `drsub check` tests for it"
        if isinstance(problem.objective, BuiltIn):
            reason = "at this B, returns need not diminish"
        remarks.append(f"No guarantee for {unproven}: {reason}.")
    if shift := max(record["guarantee_shift"] for record in records):
        remarks.append(f"f can be negative, so the guarantee is for f + {figure(shift)}.")
    if "gap" in best.record:
        remarks.append(
            f"Upper bound {figure(best.record['upper_bound'])}: {best.run.caption} is at least "
            f"{_share(best.record)} of optimal."
        )
    return remarks


def _show_budget(problem: Problem, best: Answer) -> None:
    spent, used = best.record["spent"], np.count_nonzero(best.x)
    screen.say()
    screen.say(f"{best.run.caption} gives {spent:,} units to {used:,} of {len(best.x):,} vertices.")
    degrees = getattr(problem.objective, "degrees", np.zeros(len(best.x)))
    if top := np.lexsort((-degrees, -best.x))[: min(_TOP, used)].tolist():
        screen.say()
        rows = [
            [problem.elements[e], f"{best.x[e]:,}", f"{int(best.x[e]) / spent:.2%}"] for e in top
        ]
        screen.table(["Top vertices", "Units", "Share"], rows)
    budget = spent if best.run.total is None else best.run.total
    if budget <= MAX_TOTAL:
        with redirect_stdout(sys.stderr):
            earned = baselines(problem.objective, problem.caps(best.run.cap), budget)
        names = {"even": "Even split", "degree": "Split by degree"}
        rows = [[best.run.caption, figure(best.record["value"])]]
        screen.say()
        screen.table(
            [f"With {budget:,} units", "Value"],
            rows + [[names[k], figure(v)] for k, v in earned.items()],
        )
