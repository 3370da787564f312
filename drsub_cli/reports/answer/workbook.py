"""The sheets that follow the units in `--solution FILE.xlsx`: `summary` and `spend`."""

from collections.abc import Iterator

import numpy as np

from drsub_cli import __version__
from drsub_cli.arrays import Units
from drsub_cli.engine.amounts import exact
from drsub_cli.files import Heading, Row, Share
from drsub_cli.labelled.raw_table import GAPS
from drsub_cli.problems.problem import Problem
from drsub_cli.problems.words import headline, model_line
from drsub_cli.reports.answer import plan_changes
from drsub_cli.reports.answer.allocation import Account, Allocation
from drsub_cli.reports.answer.answer import Answer, best_method, plan_of
from drsub_cli.reports.answer.picks import cells_of


def further_sheets(problem: Problem, answers: list[Answer]) -> dict[str, list[Row]]:
    """Return the rows of each sheet, by its name. They are about the best method's answer."""
    best, plan = best_method(answers), plan_of(answers)
    allocation = best.allocation(problem, plan)
    summary = [
        *_sentences(problem, best, plan, allocation),
        *_results(answers),
        *_accounts(allocation, best),
        *_settings(problem, best),
    ]
    return {"summary": summary, "spend": list(_spend(problem, allocation))}


def _sentences(
    problem: Problem, best: Answer, plan: Answer | None, allocation: Allocation
) -> Iterator[Row]:
    yield Heading([headline(problem)])
    yield [model_line(problem, best.run.limit_options)]
    yield [best.verdict()]
    if plan:
        yield [plan_changes.verdict(best, plan)]
        if plan_changes.is_worth_changing(best, plan):
            yield [f"{allocation.moves()} The sheet spend lists each change."]


def _results(answers: list[Answer]) -> Iterator[Row]:
    yield from [[], Heading(["result", *(answer.label for answer in answers)])]
    yield ["value", *(answer.value for answer in answers)]
    yield ["spent", *(answer.record["spent_cost"] for answer in answers)]
    yield ["units", *(answer.record["spent"] for answer in answers)]
    if (target := answers[0].run.limit_options.target) is not None:
        yield ["target", target]
        if any(answer.least_total is not None for answer in answers):
            yield ["least spend that can reach it", *(answer.least_total for answer in answers)]
    if answers[0].bound is not None:
        yield ["upper bound", *(answer.bound for answer in answers)]
        shares = (answer.share and Share(float(answer.share[:-1]) / 100) for answer in answers)
        yield ["share of optimal, at least", *shares]


def _accounts(allocation: Allocation, best: Answer) -> Iterator[Row]:
    planned = [] if allocation.plan is None else ["plan", "change"]

    def against_plan(account: Account) -> Row:
        return [account.planned, account.change][: len(planned)]

    if budgets := allocation.limits.budgets:
        more = [] if best.what_if is None else [f"{best.run.what_if:,} more earns"]
        yield from [[], Heading(["budget", "amount", "spent", "used", *planned, *more])]
        for budget in budgets:
            account = allocation.of_budget(budget)
            name = "total" if budget.kind == "total" else f"{budget.kind} {budget.name}"
            used = Share(account.spent / budget.amount) if budget.amount else None
            earns = [] if best.what_if is None else [best.what_if[budget.key]]
            yield [name, budget.amount, account.spent, used, *against_plan(account), *earns]
    if groups := allocation.of_groups():
        yield from [[], Heading(["group", "units", "spent", "share", *planned])]
        everything = allocation.of_all().spent
        for each in groups:
            share = Share(each.spent / everything) if everything else None
            yield [each.name, each.units, each.spent, share, *against_plan(each)]


def _settings(problem: Problem, best: Answer) -> Iterator[Row]:
    method, files = best.run.method, problem.files
    settings = [("input", problem.input.name), ("vertices file", files.vertices)]
    settings += [("caps file", files.caps), ("objective", problem.model.name)]
    settings += [*problem.settings.items(), ("B", best.record["B"]), ("algorithm", method.name)]
    settings += [*getattr(method, "settings", {}).items(), ("seed", best.record["seed"])]
    yield from [[], Heading(["setting", "value"])]
    yield from ([name, value] for name, value in settings if value is not None)
    yield ["drsub", __version__]


def _spend(problem: Problem, allocation: Allocation) -> Iterator[Row]:
    """Yield a row for each element that can get units, the largest rise or spend first."""
    limits, x, plan = allocation.limits, allocation.x, allocation.plan
    order = np.argsort(-(allocation.spends if plan is None else allocation.changes), kind="stable")
    is_listed = limits.caps > 0 if plan is None else (limits.caps > 0) | (plan > 0)
    listed = order[is_listed[order]]
    titles = [allocation.noun[0], "group", "cost", "units", "spend", "share"]
    if plan is not None:
        titles += ["plan units", "plan spend", "change in units", "change in spend"]
    groups = [str(limits.groups[e] or "") if limits.groups else "" for e in listed]
    others = _other_groupings(problem, listed, groups, titles)
    yield Heading([*titles, *others])

    shares = allocation.spends / (allocation.spends.sum() or 1)
    # A float is shown with decimals, so a column has them throughout or not at all.
    amount = int if (limits.unit_costs % 1 == 0).all() else float
    for e, group, *more in zip(listed.tolist(), groups, *others.values(), strict=True):
        cost, units = exact(limits.unit_costs[e].item()), int(x[e])
        row = [allocation.elements[e], group or None, amount(cost), units, amount(cost * units)]
        row.append(Share(shares[e]))
        if plan is not None:
            before = int(plan[e])
            row += [before, amount(cost * before), units - before, amount(cost * (units - before))]
        yield [*row, *(cell or None for cell in more)]


def _other_groupings(
    problem: Problem, elements: Units, groups: list[str], taken: list[str]
) -> dict[str, list[str]]:
    """Return the other columns of words in the file of vertices, such as a channel, by title."""
    if not (matched := problem.table.file):
        return {}
    columns = [i for i in range(len(matched.table.titles)) if i != matched.label_column]
    found = {}
    for column, cells in zip(columns, cells_of(matched, columns, elements), strict=True):
        title = str(matched.table.titles[column])
        has_words = any(cell[:1].isalpha() and cell not in GAPS for cell in cells)
        if has_words and cells != groups and title not in taken:
            found[title] = cells
    return found
