"""The public `maximize`: check the arguments, and take the path that the command takes."""

from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import replace
from typing import Any

from drsub_cli import values
from drsub_cli.engine.given import (
    Costs,
    Groups,
    GroupTotal,
    NamedLimits,
    own_limits,
    with_own_limits,
)
from drsub_cli.engine.limits import Limits
from drsub_cli.engine.task import Progress, unwatched
from drsub_cli.errors import UsageError
from drsub_cli.objectives.by_label import labels_of
from drsub_cli.objectives.on_graph import note_unused_limits
from drsub_cli.objectives.oracle import Oracle
from drsub_cli.objectives.protocol import Caps, Function, Objective, as_units, is_objective
from drsub_cli.objectives.user import as_oracle, wrapped
from drsub_cli.options import PlanOptions, RunOptions, left_to_users
from drsub_cli.solving.chosen import Unranked
from drsub_cli.solving.instance import Instance, among_eligible
from drsub_cli.solving.method import Method, default_method
from drsub_cli.solving.plans import units_bought
from drsub_cli.solving.result import Result
from drsub_cli.solving.solve import check, solve


def maximize(
    objective: Objective | Function,
    caps: Caps | None = None,
    algorithm: str | Callable[..., Any] | None = None,
    *,
    epsilon: float | None = None,
    seed: int = 0,
    total: float | None = None,
    bound: bool = False,
    sweeps: int | None = None,
    progress: Progress | None = None,
    costs: Costs | None = None,
    groups: Groups | None = None,
    group_total: GroupTotal | None = None,
    bound_effort: float = 1.0,
    minimum: Caps | None = None,
    what_if: float | None = None,
    plan: Caps | None = None,
    target: float | None = None,
    limits: NamedLimits | None = None,
    plan_in: str | None = None,
    **parameters: Any,
) -> Result:
    """Maximise `objective` over the integer vectors with 0 ≤ x ≤ caps, within any budgets.

    The notes that the command prints, such as that a budget is left unspent, come as warnings.

    Args:
        objective: A built-in one, any other Objective, or a function of an int64 array.
        caps: One cap for each element. If the objective has a size, one number will do, and
            the default is its `default_cap`: 1 for facility location, and otherwise 10,000.
            Like `costs` and `groups`, it may be a dict or a pandas Series, by vertex.
        algorithm: A name from `drsub list`, a function marked with `rule`, or a function of a
            Task. The default is bisect-dg, or priced under a budget.
        epsilon: The accuracy, for an algorithm that has one: 0.5 for fast-dg unless given.
        seed: The same seed gives the same answer.
        total: Also keep Σ cost · x ≤ total.
        bound: Also find an upper bound on the optimum.
        sweeps: The effort of anneal.
        progress: Called now and then with the share of the algorithm's work that is done.
        costs: What a unit costs on each element. By default 1.
        groups: The group of each element, or None for one that has none.
        group_total: A budget for each group by name, or one number for every group. The name "*"
            stands for each group that is not named.
        bound_effort: How long the bound may try, as a multiple of its default.
        minimum: The fewest units that each element must get. It is given as `caps` is.
        what_if: Also find what so much more on each budget would earn.
        plan: Today's units, to compare with. It is given as `minimum` is. If it is within the
            limits, priced starts from it and never earns less.
        target: Find the least total that earns this value. `total` is then the most to try.
        limits: Any further budgets. {"hours": (weights, 40)} keeps Σ weights · x ≤ 40. The weights
            are given as `costs` are, and may be 0, as they are for an element that is left out.
            They are added to the objective's own attribute `limits`, if it has one.
        plan_in: "spend" if `plan` holds money, which is then rounded down to whole units.
        parameters: The algorithm's other parameters, such as order="degree".

    Returns:
        A `Result`, with the answer `x`, its `value`, and what is proven of it.

    Raises:
        DrsubError: An argument is wrong, a user's objective or method failed, or the target
            was not reached.

    Example:
        Ten units go to two channels, each of which earns less with every further unit.

        >>> from drsub_cli import maximize
        >>> result = maximize(lambda x: 3 * x[0] ** 0.5 + x[1] ** 0.5, caps=[10, 10], total=10)
        >>> result.x.tolist(), result.value
        ([9, 1], 10.0)
    """
    budgets = {"total": total, "group_total": group_total, "target": target, "limits": limits}
    if algorithm is None:
        is_budgeted = any(
            each not in (None, {}) for each in [*budgets.values(), own_limits(objective)]
        )
        algorithm = default_method(is_budgeted=is_budgeted, otherwise="bisect-dg")
    method = Method.of(algorithm) if callable(algorithm) else Method.named(algorithm)

    given: dict[str, Any] = budgets | {"minimum": minimum, "what_if": what_if, "plan": plan}
    given["plan_in"] = plan_in
    given = {name: each for name, each in given.items() if each is not None}
    parameters |= left_to_users(given, method.settings, "maximize")
    given = {name: each for name, each in given.items() if name not in parameters}
    for name, value in (("epsilon", epsilon), ("sweeps", sweeps)):
        if value is not None and name in method.settings:  # Other methods ignore these two.
            parameters[name] = value
    method = method.with_settings(parameters)
    options = RunOptions.checked(
        seed=seed, bound=bool(bound), bound_effort=bound_effort, what_if=given.pop("what_if", None)
    )

    instance = _instance(objective, caps, costs=costs, groups=groups, **given)

    def watch(title: str) -> nullcontext[Progress]:
        return nullcontext(progress if progress and title == method.label else unwatched)

    check(instance, [method], options)
    answer, *scored_plan = solve(instance, [method], options, watch)
    result = replace(answer.result, plan_value=scored_plan[0].result.value if scored_plan else None)
    result._rank_later(
        Unranked.of(objective, instance.fresh_objective(), result.x, instance.limits.costs)
    )
    return result


def _instance(
    objective: Objective | Function,
    caps: Caps | None,
    *,
    plan: Any = None,
    plan_in: str | None = None,
    target: float | None = None,
    **given: Any,
) -> Instance:
    """Return the objective within its limits. `given` has the arguments of `Limits.checked`."""
    is_cap_given = caps is not None
    if caps is None:
        caps = _default_cap(objective)
    note_unused_limits(objective, caps, given["costs"], given.get("minimum"))
    oracle, caps = as_oracle(objective, caps)
    labels = labels_of(oracle)
    given["limits"] = with_own_limits(objective, given.get("limits"))
    oracle, limits = among_eligible(oracle, Limits.checked(caps, labels=labels, **given))
    source = oracle if isinstance(objective, Oracle) else objective  # A user's is wrapped afresh.
    is_spend = PlanOptions.checked(plan_in=plan_in).plan_in == "spend"
    if plan is not None and is_spend:
        plan = units_bought(labels.arrange(plan, "plan", 0), limits.costs, labels)
    elif plan is not None:
        plan = as_units(labels.arrange(plan, "plan", 0), oracle.size, "plan")
    return Instance(
        objective=oracle,
        fresh_objective=lambda: wrapped(source, oracle.size).with_costs(limits.costs),
        limits=limits,
        labels=labels,
        has_default_cap=None if is_cap_given else limits.caps == values.DEFAULT_CAP,
        target=None if target is None else values.real(target, "target"),
        plan=plan,
    )


def _default_cap(objective: object) -> int:
    if callable(objective) and not is_objective(objective):
        raise UsageError("A plain function needs a list of caps, such as caps=[100] * n.")
    return values.count(getattr(objective, "default_cap", values.DEFAULT_CAP), "default_cap")
