"""The one path that solves. `maximize`, `drsub run` and a sweep's workers all take it."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager
from dataclasses import replace

from drsub_cli.arrays import Units
from drsub_cli.bounds.upper import has_form, require_bound
from drsub_cli.engine.task import Progress
from drsub_cli.errors import note
from drsub_cli.options import RunOptions
from drsub_cli.solving import notes
from drsub_cli.solving.bounding import best_bound, least
from drsub_cli.solving.instance import Instance
from drsub_cli.solving.method import Method, require
from drsub_cli.solving.result import Outcome, Result
from drsub_cli.solving.run_method import run_method
from drsub_cli.solving.what_if import extra_earnings, require_budget

Watch = Callable[[str], AbstractContextManager[Progress]]
"""Is given the title of a piece of work, and gives the Progress to call while that lasts."""
BOUND = "Upper bound"


def check(instance: Instance, methods: Sequence[Method], options: RunOptions) -> None:
    """Refuse, before any work, what `solve` could not do, and give the notes on the limits."""
    check_options(instance, methods, options)
    for method in methods:
        require(method, instance.objective, instance.limits)
    for text in notes.about_limits(instance):
        note(text)


def check_options(instance: Instance, methods: Sequence[Method], options: RunOptions) -> None:
    """Refuse a what-if without a budget, and a bound that neither we nor a method can find."""
    if options.what_if is not None:
        require_budget(instance.limits)
    if options.bound and not any(method.proves for method in methods):
        require_bound(instance.objective)


def solve(
    instance: Instance,
    methods: Sequence[Method],
    options: RunOptions,
    watch: Watch,
    *,
    is_traced: bool = False,
) -> Iterator[Outcome]:
    """Yield each method's outcome as it finishes, then the plan's, and last give the notes on them.

    Every outcome has the lowest bound that is known. So the bound goes first, and with it any
    method that proves one.
    """

    def run(method: Method) -> Outcome:
        with watch(method.label) as progress:
            return run_method(instance, method, options.seed, progress, is_traced=is_traced)

    bound = None
    if options.bound:
        with watch(BOUND) as progress:
            bound = find_bound(instance, options.bound_effort, progress)
    provers = {method.label: run(method) for method in methods if method.proves}
    bound = least(bound, *(each.result.upper_bound for each in provers.values()))
    optima = [each.result.value for each in provers.values() if each.result.guarantee == 1]

    def with_proof(outcome: Outcome) -> Outcome:
        is_optimal = False
        if optima and outcome.is_feasible:
            is_optimal = outcome.result.value >= max(optima) - 1e-12 * abs(max(optima))
        result = replace(outcome.result, upper_bound=bound)
        return outcome._replace(result=result, is_optimal=is_optimal)

    outcomes = []
    for method in methods:
        outcome = provers.get(method.label) or run(method)
        if options.what_if is not None:
            with watch("What if") as progress:
                objective, x = instance.fresh_objective(), outcome.result.x
                earned = extra_earnings(objective, instance.limits, x, options.what_if, progress)
            outcome = outcome._replace(result=replace(outcome.result, what_if=earned))
        outcomes.append(with_proof(outcome))
        yield outcomes[-1]
    if instance.plan is not None:
        outcomes.append(with_proof(_score_plan(instance, instance.plan, methods)))
        yield outcomes[-1]
    for text in notes.about_answers(instance, outcomes):
        note(text)


def find_bound(instance: Instance, effort: float, progress: Progress) -> float | None:
    """Return a value that no x within the limits can beat, or None if none is known."""
    if not has_form(instance.objective):  # `check` allows this only beside `exact`.
        return None
    return best_bound(instance.fresh_objective(), instance.limits, effort, progress)


def _score_plan(instance: Instance, x: Units, methods: Sequence[Method]) -> Outcome:
    label = "Plan (given)" if any(method.label == "Plan" for method in methods) else "Plan"
    result = Result(
        x=x,
        value=instance.fresh_objective().value(x),
        oracle_calls=0,
        evaluations=None,
        seconds=0.0,
        algorithm="plan",
        epsilon=None,
        sweeps=None,
        guarantee=None,
        guarantee_shift=0.0,
        upper_bound=None,
        spent_cost=instance.limits.cost(x),
    )
    is_feasible = instance.limits.fault(x) is None
    return Outcome(Method("plan", label, {}, {}), result, is_plan=True, is_feasible=is_feasible)
