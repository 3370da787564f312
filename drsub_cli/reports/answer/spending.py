"""The terminal's tables of where an answer spends, and of what simpler splits would earn."""

from collections.abc import Iterator

from drsub_cli.labelled.rows import Rows
from drsub_cli.problems.problem import Problem
from drsub_cli.reports.answer.allocation import Account, Allocation
from drsub_cli.reports.answer.answer import Answer, Block, Columns
from drsub_cli.reports.answer.picks import top_picks
from drsub_cli.reports.numbers import money, value_text
from drsub_cli.solving.baselines import random_value, split_values
from drsub_cli.values import MAX_TOTAL, Amount

_TOP = 10
_MOST_ACCOUNTS = 60
_SPLITS = {"even": "Even split", "degree": "Split by degree", "random": "At random"}


def spending(problem: Problem, answer: Answer, plan: Answer | None) -> Iterator[Block]:
    allocation = answer.allocation(problem, plan)
    verb = "spends" if allocation.is_in_money else "gives"
    yield from ["", f"{answer.label} {verb} {allocation.summary()}."]
    if isinstance(problem.input, Rows):
        yield from top_picks(problem, allocation, _TOP)
    else:
        yield from _top(allocation)
    yield from budgets(allocation)
    yield from _simple_splits(problem, answer, allocation)


def _top(allocation: Allocation) -> Iterator[Block]:
    if not (top := allocation.top(_TOP)):
        return
    limits, accounts = allocation.limits, [allocation.of_element(e) for e in top]
    columns = {f"Top {allocation.noun[1]}": [each.name for each in accounts]}
    if limits.groups:
        columns["Group"] = [str(limits.groups[e] or "") for e in top]
    words = len(columns)
    units = [f"{each.units:,}" for each in accounts]
    shares = [f"{share:.2%}" for share in allocation.spends[top] / allocation.spends.sum()]
    if allocation.is_in_money:
        columns["Spent"] = money([each.spent for each in accounts])
        columns |= {"Share": shares, "Units": units}
        columns["Unit cost"] = money(limits.unit_costs[top].tolist())
    else:
        columns |= {"Units": units, "Share": shares}
    yield Columns(columns, words)
    if rest := allocation.rest(len(top)):
        yield rest


def budgets(allocation: Allocation) -> Iterator[Block]:
    """Yield a table of the groups and one of the named limits, with what each has spent."""
    limits, everything = allocation.limits, allocation.of_all()
    if limits.members:
        accounts = [*allocation.of_groups(_MOST_ACCOUNTS), everything]
        columns = {"Group": [each.name for each in accounts]}
        columns["Units"] = [f"{each.units:,}" for each in accounts]
        columns["Spent"] = money([each.spent for each in accounts])
        columns |= _against_budget(accounts)
        if allocation.is_in_money and everything.spent:
            columns["Share"] = [f"{each.spent / everything.spent:.1%}" for each in accounts]
        yield Columns(columns | _against_plan(accounts))
    if accounts := allocation.of_limits(_MOST_ACCOUNTS):
        hidden = sum(each.kind == "limit" for each in limits.budgets) - len(accounts)
        if limits.total is not None and not limits.members:
            accounts.insert(0, allocation.of_budget(limits.budget("total")))
        columns = {"Limit": [each.name for each in accounts]}
        columns["Spent"] = money([each.spent for each in accounts])
        yield Columns(columns | _against_budget(accounts) | _against_plan(accounts))
        if hidden:
            yield f"{hidden:,} more have more to spare. --solution FILE.xlsx lists them all."


def _against_budget(accounts: list[Account]) -> dict[str, list[str]]:
    if all(each.budget is None for each in accounts):
        return {}
    used = [f"{each.spent / each.budget:.1%}" if each.budget else "" for each in accounts]
    return {"Budget": money([each.budget for each in accounts]), "Used": used}


def _against_plan(accounts: list[Account]) -> dict[str, list[str]]:
    if accounts[0].planned is None:
        return {}
    changes = money([each.change for each in accounts], signed=True)
    return {"Plan": money([each.planned for each in accounts]), "Change": changes}


def _simple_splits(problem: Problem, answer: Answer, allocation: Allocation) -> Iterator[Block]:
    title, limits, value = "Within the same limits", allocation.limits, answer.value
    if not limits.budgets:
        title, limits = "At the same cost", limits.with_total(limits.cost(allocation.x))
    if (limits.total or 0) <= MAX_TOTAL:
        objective = problem.objective.with_costs(limits.costs)
        is_matrix, heading = isinstance(problem.input, Rows), "Value"
        if objective.is_approximate:  # A sparse objective would underrate rows drawn at random.
            value, heading = answer.record["full_value"], "Full value"
        earned = {"random": random_value(objective, limits)} if is_matrix else {}
        if not is_matrix or allocation.x.max() > 1:  # One unit each would just be the first rows.
            earned |= split_values(objective, limits)
        columns = {
            title: [answer.label, *(_SPLITS[name] for name in earned)],
            heading: [value_text(each) for each in (value, *earned.values())],
        }
        if value > 0:
            columns["Difference"] = ["", *(f"{each / value - 1:+.1%}" for each in earned.values())]
        yield Columns(columns)


def what_if(problem: Problem, answer: Answer, more: Amount) -> Columns:
    allocation, earned = answer.allocation(problem), (answer.what_if or {}).values()
    accounts = [allocation.of_budget(each) for each in allocation.limits.budgets]
    return Columns(
        {
            "What if": [each.name for each in accounts],
            "Budget": money([each.budget for each in accounts]),
            "Spent": money([each.spent for each in accounts]),
            f"{money([more])[0]} more earns": [value_text(each) for each in earned],
        }
    )
