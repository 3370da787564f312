"""All that the terminal shows of finished runs, below their summary."""

from collections.abc import Iterator

from drsub_cli.algorithms.exact import is_quick
from drsub_cli.bounds.upper import why_no_bound
from drsub_cli.options import RunOptions
from drsub_cli.problems.problem import Problem
from drsub_cli.reports.answer.answer import Answer, Block, best_method, plan_of
from drsub_cli.reports.answer.plan_changes import plan_changes
from drsub_cli.reports.answer.spending import spending, what_if

_WIDE_GAP = 0.02


def details(problem: Problem, answers: list[Answer], options: RunOptions) -> Iterator[Block]:
    """Yield where the best answer spends, how it differs from the plan, and the what-if."""
    best = best_method(answers)
    if _is_allocation(answers):
        yield from spending(problem, best, plan_of(answers))
    if plan := plan_of(answers):
        yield from plan_changes(problem, best, plan)
    if options.what_if is not None:
        yield what_if(problem, best, options.what_if)


def hints(
    problem: Problem, answers: list[Answer], options: RunOptions, *, is_default_method: bool
) -> Iterator[str]:
    """Yield the options that are worth trying next."""
    best = best_method(answers)
    limit_options = best.run.limit_options
    if is_default_method and not limit_options.is_budgeted:
        yield "Fast-DG is the paper's method. -a priced usually earns more."
    limits = problem.limits(limit_options)
    if why_no_bound(problem.objective, limits) or any(each.run.method.proves for each in answers):
        return
    if not options.bound:
        if _is_allocation(answers) and (best.unproven or best.run.method.name == "priced"):
            yield "To learn how near the optimum this is, add --bound."
    elif (best.record["gap"] or 0) > _WIDE_GAP and is_quick(problem.objective, limits):
        yield "This problem is small, so -a exact can find the optimum and prove it."


def _is_allocation(answers: list[Answer]) -> bool:
    """Say whether the user wants the answer itself, and not only to compare methods."""
    names = {answer.run.method.name for answer in answers}
    return answers[0].run.limit_options.is_budgeted or bool(names & {"anneal", "priced"})
