"""An answer beside today's plan."""

from collections.abc import Iterator

from drsub_cli.problems.problem import Problem
from drsub_cli.reports.answer.allocation import Allocation
from drsub_cli.reports.answer.answer import Answer, Block, Columns
from drsub_cli.reports.numbers import money, value_text

_MOST_SHOWN = 10


def verdict(answer: Answer, plan: Answer) -> str:
    lead = answer.value - plan.value
    share = f" ({lead / plan.value:+.1%})" if plan.value > 0 and lead else ""
    how = f"{value_text(abs(lead))} {'more' if lead > 0 else 'less'} than" if lead else "as much as"
    text = f"{answer.label} earns {how} the plan's {value_text(plan.value)}{share}."
    if not plan.is_feasible:
        return f"{text} The plan breaks a limit."
    if answer.run.limit_options.target is not None:
        spent, planned = money([answer.record["spent_cost"], plan.record["spent_cost"]])
        text += f" It spends {spent}, and the plan {planned}."
    if answer.merit < plan.merit:
        text += " Keep the plan."
    return f"{text} The plan is at least {plan.share} of optimal." if plan.share else text


def is_worth_changing(answer: Answer, plan: Answer) -> bool:
    """Say whether the answer differs from the plan, and the plan is no better or is not allowed."""
    return bool((answer.x != plan.x).any()) and (answer.merit >= plan.merit or not plan.is_feasible)


def plan_changes(problem: Problem, answer: Answer, plan: Answer) -> Iterator[Block]:
    yield from ["", verdict(answer, plan)]
    if not is_worth_changing(answer, plan):
        return
    allocation = answer.allocation(problem, plan)
    moved = allocation.largest_changes(_MOST_SHOWN)
    accounts = [allocation.of_element(e) for e in moved]
    titles = ["Largest changes", plan.label, answer.label, "Change"]
    cells = [
        [each.name for each in accounts],
        money([each.planned for each in accounts]),
        money([each.spent for each in accounts]),
        money([each.change for each in accounts], signed=True),
    ]
    if allocation.is_in_money:
        titles.append("In units")
        cells.append([f"{plan.x[e]:,} → {answer.x[e]:,}" for e in moved])
    yield allocation.moves()
    yield Columns(dict(zip(titles, cells, strict=True)))


def change_texts(allocation: Allocation, elements: list[int]) -> list[str]:
    """Return each element's change as a picture writes it: "3 → 8", or "+7.50 (+5 units)"."""
    accounts = [allocation.of_element(e) for e in elements]
    if not allocation.is_in_money:
        return [f"{each.planned:,} → {each.spent:,}" for each in accounts]
    assert allocation.plan is not None
    amounts = money([each.change for each in accounts], signed=True)
    steps = (allocation.x - allocation.plan)[elements].tolist()
    pairs = zip(amounts, steps, strict=True)
    return [with_units(amount, f"{step:+,}") for amount, step in pairs]


def with_units(amount: str, units: str) -> str:
    return f"{amount} ({units} {'unit' if units.lstrip('+-') == '1' else 'units'})"
