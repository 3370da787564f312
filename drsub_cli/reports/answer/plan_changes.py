"""An answer beside today's plan."""

from collections.abc import Iterator

import numpy as np

from drsub_cli.problems.problem import Problem
from drsub_cli.reports.answer.allocation import money
from drsub_cli.reports.answer.answer import Answer, Block, Columns
from drsub_cli.values import figure

_MOST_SHOWN = 10


def verdict(answer: Answer, plan: Answer) -> str:
    lead = answer.value - plan.value
    share = f" ({lead / plan.value:+.1%})" if plan.value > 0 and lead else ""
    how = f"{figure(abs(lead))} {'more' if lead > 0 else 'less'} than" if lead else "as much as"
    text = f"{answer.label} earns {how} the plan's {figure(plan.value)}{share}."
    if not plan.is_feasible:
        return f"{text} The plan breaks a limit."
    if answer.run.limit_options.target is not None:
        spent, planned = money([answer.record["spent_cost"], plan.record["spent_cost"]])
        text += f" It spends {spent}, and the plan {planned}."
    if answer.merit < plan.merit:
        text += " Keep the plan."
    return f"{text} The plan is at least {plan.share} of optimal." if plan.share else text


def largest_changes(answer: Answer, plan: Answer, most: int) -> list[int]:
    """Return the elements whose units change most. There are none to make if the plan is better."""
    if plan.is_feasible and answer.merit < plan.merit:
        return []
    moved = np.abs(answer.x - plan.x)
    order = np.argsort(-moved, kind="stable")[:most]
    return [int(e) for e in order if moved[e]]


def plan_changes(problem: Problem, answer: Answer, plan: Answer) -> Iterator[Block]:
    yield from ["", verdict(answer, plan)]
    if top := largest_changes(answer, plan, _MOST_SHOWN):
        yield Columns(
            {
                "Largest changes": [str(problem.elements[e]) for e in top],
                plan.label: [f"{plan.x[e]:,}" for e in top],
                answer.label: [f"{answer.x[e]:,}" for e in top],
                "Change": [f"{answer.x[e] - plan.x[e]:+,}" for e in top],
            }
        )
