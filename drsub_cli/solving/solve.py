"""The one path that solves. `maximize`, `drsub run` and a sweep's workers all take it."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager
from dataclasses import replace

from drsub_cli.arrays import Units
from drsub_cli.bounds.upper import require_bound, why_no_bound
from drsub_cli.engine.limits import Limits
from drsub_cli.engine.task import Progress
from drsub_cli.errors import DrsubError, note
from drsub_cli.options import RunOptions
from drsub_cli.solving import notes
from drsub_cli.solving.bounding import best_bound, is_refuted, least, least_total
from drsub_cli.solving.instance import Instance
from drsub_cli.solving.method import Method, require
from drsub_cli.solving.result import Outcome, Result
from drsub_cli.solving.run_method import run_method
from drsub_cli.solving.target import reach_target, widest_limits
from drsub_cli.solving.what_if import extra_earnings, require_budget
from drsub_cli.values import figure

Watch = Callable[[str], AbstractContextManager[Progress]]
"""Is given the title of a piece of work, and gives the Progress to call while that lasts."""
BOUND = "Upper bound"


def check(instance: Instance, methods: Sequence[Method], options: RunOptions) -> None:
    """Refuse, before any work, what `solve` could not do, and give the notes on the limits."""
    check_options(instance, methods, options)
    for method in methods:
        check_method(instance, method)
    for text in notes.about_limits(instance):
        note(text)


def check_method(instance: Instance, method: Method) -> None:
    """Refuse a method that cannot honour the limits, or the first total of a target's search."""
    limits = instance.limits
    if instance.target is not None:
        limits = limits.with_total(limits.cost(limits.minimum))
    require(method, instance.objective, limits)


def check_options(instance: Instance, methods: Sequence[Method], options: RunOptions) -> None:
    """Refuse a what-if without a budget, and a bound that neither we nor a method can find."""
    if options.what_if is not None and instance.target is None:
        require_budget(instance.limits)
    if options.bound and not any(method.proves for method in methods):
        require_bound(instance.objective, instance.limits)


def solve(
    instance: Instance,
    methods: Sequence[Method],
    options: RunOptions,
    watch: Watch,
    *,
    is_traced: bool = False,
) -> Iterator[Outcome]:
    """Yield each method's outcome as it finishes, then the plan's, and last give the notes on them.

    Every outcome has the lowest bound that is known within its limits. A method that misses the
    target gets a note and no outcome, and it is an error if they all do.
    """
    if instance.objective.is_approximate:
        with watch("Nearest neighbours") as progress:
            instance.objective.prepare(progress)
    search = _Search(instance, options, watch, is_traced=is_traced)
    if instance.target is None:  # Whatever proves a bound goes first, as every outcome shows it.
        search.bound_within(instance.limits)
        for method in methods:
            if method.proves:
                search.run(method)
    outcomes: list[Outcome] = []
    misses: list[Outcome] = []
    for method in methods:
        outcome = search.run(method)
        if instance.target is not None and outcome.result.value < instance.target:
            misses.append(outcome)
            continue
        outcomes.append(search.with_what_if(search.with_proof(search.with_full_value(outcome))))
        yield outcomes[-1]
    if not outcomes:
        raise DrsubError(search.explain_miss(max(misses, key=lambda each: each.result.value)))
    for miss in misses:
        note(
            f"{miss.method.label} did not reach the target, and earned {figure(miss.result.value)}."
        )
    if instance.plan is not None:
        plan = _score_plan(instance, instance.plan, methods)
        outcomes.append(search.with_proof(search.with_full_value(plan)))
        yield outcomes[-1]
    for text in notes.about_answers(instance, outcomes):
        note(text)


class _Search:
    """The steps of `solve`, which remember the runs and the bounds that are done."""

    def __init__(
        self, instance: Instance, options: RunOptions, watch: Watch, *, is_traced: bool
    ) -> None:
        self._instance, self._options, self._watch = instance, options, watch
        self._is_traced = is_traced
        self._outcomes: dict[str, Outcome] = {}
        self._bounds: dict[Limits, float | None] = {}

    def run(self, method: Method) -> Outcome:
        if method.label not in self._outcomes:
            run = run_method if self._instance.target is None else reach_target
            with self._watch(method.label) as progress:
                self._outcomes[method.label] = run(
                    self._instance, method, self._options.seed, progress, is_traced=self._is_traced
                )
        return self._outcomes[method.label]

    def bound_within(self, limits: Limits) -> float | None:
        if self._options.bound and limits not in self._bounds:
            self._bounds[limits] = self._find_bound(limits)
        return self._bounds.get(limits)

    def with_proof(self, outcome: Outcome) -> Outcome:
        """Add what the bound and the methods that prove one say of this answer."""
        limits, result, target = outcome.limits, outcome.result, self._instance.target
        if target is not None and outcome.is_plan:  # It is judged by what it spends.
            return outcome
        ours = self.bound_within(limits)
        if ours is not None and outcome.is_feasible and is_refuted(ours, result.value):
            self._bounds[limits] = None
        proofs = [
            each.result
            for each in self._outcomes.values()
            if each.method.proves and each.limits is limits
        ]
        bound = least(self.bound_within(limits), *(each.upper_bound for each in proofs))
        optimum = max((each.value for each in proofs if each.guarantee == 1), default=None)
        is_optimal = optimum is not None and result.value >= optimum - 1e-12 * abs(optimum)
        result = replace(result, upper_bound=bound)
        if target is not None and self.bound_within(limits) is not None:
            with self._watch("Least total") as progress:
                objective, effort = self._instance.fresh_objective(), self._options.bound_effort
                floor = least_total(objective, limits, target, effort=effort, progress=progress)
            result = replace(result, least_total=max(floor or 0, result.least_total or 0))
        return outcome._replace(result=result, is_optimal=is_optimal and outcome.is_feasible)

    def with_full_value(self, outcome: Outcome) -> Outcome:
        """Also score the answer by the objective that a sparse one stands in for."""
        if not self._instance.objective.is_approximate:
            return outcome
        full_value = self._instance.objective.full_value(outcome.result.x)
        return outcome._replace(result=replace(outcome.result, full_value=full_value))

    def with_what_if(self, outcome: Outcome) -> Outcome:
        if (more := self._options.what_if) is None:
            return outcome
        with self._watch("What if") as progress:
            objective = self._instance.fresh_objective()
            earned = extra_earnings(objective, outcome.limits, outcome.result.x, more, progress)
        return outcome._replace(result=replace(outcome.result, what_if=earned))

    def explain_miss(self, best: Outcome) -> str:
        """Say how near the target the best answer came, and whether the bound rules it out."""
        target, result = self._instance.target, best.result
        assert target is not None
        widest = widest_limits(self._instance.limits)
        is_widest = best.limits.total == widest.total
        bound = least(self._find_bound(widest), result.upper_bound if is_widest else None)
        if bound is None:
            verdict = "There is no bound to say whether the target can be reached"
        elif bound < target:
            verdict = f"The bound rules it out: nothing earns more than {figure(bound)}"
        else:
            verdict = f"The bound of {figure(bound)} does not rule it out"
        if self._instance.objective.is_approximate:
            verdict += ". These are values of the sparse objective"
        return (
            f"The target of {target:,.10g} was not reached within the limits. The best value found "
            f"is {figure(result.value)}, by {best.method.label}, which spends "
            f"{result.spent_cost:,.10g}. {verdict}."
        )

    def _find_bound(self, limits: Limits) -> float | None:
        with self._watch(BOUND) as progress:
            within = replace(self._instance, limits=limits)
            return find_bound(within, self._options.bound_effort, progress)


def find_bound(instance: Instance, effort: float, progress: Progress) -> float | None:
    """Return a value that no x within the limits can beat, or None if none is known."""
    if why_no_bound(
        instance.objective, instance.limits
    ):  # `check` allows this only beside `exact`.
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
    method = Method("plan", label, {}, {})
    return Outcome(method, result, instance.limits, is_plan=True, is_feasible=is_feasible)
