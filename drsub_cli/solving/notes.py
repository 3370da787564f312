"""Notes on the limits and the answers. The command, `maximize` and sweeps all give them.

Each function yields sentences, which the command prints after "Note:".
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from drsub_cli.algorithms.parts.thresholds import answer_at, next_gains
from drsub_cli.arrays import Units
from drsub_cli.engine.budget import Budget
from drsub_cli.engine.limits import Limits
from drsub_cli.engine.task import Task
from drsub_cli.errors import DrsubError, listed
from drsub_cli.objectives.protocol import spent
from drsub_cli.solving.instance import Instance
from drsub_cli.solving.result import Outcome
from drsub_cli.solving.target import merit
from drsub_cli.values import DEFAULT_CAP, MAX_CAP

_NEGLIGIBLE_GAIN = 1e-8  # As a share of the answer's mean gain for a unit.


def about_limits(instance: Instance) -> Iterator[str]:
    if instance.limits.costs is not None and not costs_matter(instance):
        yield "costs do not change the answer without --total or --group-total."
    if _is_budgeted(instance) and (cost := instance.objective.chosen_settings().get("cost")):
        yield (
            f"each unit is also charged the default cost of {cost:.6g}, which comes off the value. "
            "If the budget is all that limits spending, give --cost 0."
        )


def costs_matter(instance: Instance) -> bool:
    """Say whether a budget counts the costs, or the objective charges them."""
    objective, limits = instance.objective, instance.limits
    if instance.target is not None or objective.with_costs(limits.costs) is not objective:
        return True
    return any((each.weights == limits.unit_costs[each.members]).all() for each in limits.budgets)


def _is_budgeted(instance: Instance) -> bool:
    return bool(instance.limits.budgets) or instance.target is not None


def about_answers(instance: Instance, outcomes: Sequence[Outcome]) -> Iterator[str]:
    """`outcomes` are those of the methods, and then the plan's if there is one."""
    answers = [outcome for outcome in outcomes if not outcome.is_plan]
    best = max(answers, key=lambda outcome: _merit(instance, outcome))
    if instance.plan is not None:
        yield from _about_plan(instance, best, outcomes[-1])
    if any(_default_cap_binds(instance, outcome) for outcome in answers):
        yield (
            f"the default cap of {DEFAULT_CAP:,} units each binds, and holds the budget back. "
            "Raise it with -B, or B in a config."
        )
    for outcome in answers if instance.target is None else []:
        if outcome is best or outcome.method.stops:
            with suppress(DrsubError):  # The run stands, even if the objective fails beside it.
                yield from _unspent_budget(instance, outcome)


def _merit(instance: Instance, outcome: Outcome) -> tuple[bool, float]:
    return merit(outcome.result.value, outcome.result.spent_cost, instance.target)


def _about_plan(instance: Instance, best: Outcome, plan: Outcome) -> Iterator[str]:
    def element(e: int) -> str:
        return f"in the plan, {instance.labels.name(e)} with"

    for fault in instance.limits.faults(plan.result.x, "the plan", element):
        yield f"{fault}. It is scored all the same."
    if plan.is_feasible and _merit(instance, best) < _merit(instance, plan):
        yield (
            f"{best.method.label} does worse than the plan, so keep the plan. "
            "-a priced starts from it, and never does worse."
        )


def _default_cap_binds(instance: Instance, outcome: Outcome) -> bool:
    """Say whether an element is at a cap that nobody chose, and the budgets would allow more."""
    limits, x = outcome.limits, outcome.result.x
    if instance.has_default_cap is None or not limits.budgets:
        return False
    is_at_cap = instance.has_default_cap & (x == limits.caps)
    if not is_at_cap.any():
        return False
    affordable = replace(limits, caps=np.full_like(x, MAX_CAP)).reach
    return bool((is_at_cap & (affordable > x)).any())


def _unspent_budget(instance: Instance, outcome: Outcome) -> Iterator[str]:
    """Say how much the answer leaves of a budget that could buy more, and why."""
    limits, x = instance.limits, outcome.result.x
    if _nothing_fits(limits):
        yield f"{outcome.method.label} gives no units, as each takes more than a budget allows."
    if not limits.budgets or not limits.above_minimum.reach.any():
        return
    budgets, what = _budgets_to_speak_of(limits, x)
    left, spoken_of = float(sum(budget.left(x) for budget in budgets)), set(budgets)
    is_open, is_blocked = np.zeros(len(x), dtype=bool), np.zeros(len(x), dtype=bool)
    too_dear = {}
    for budget in limits.budgets:
        affords = budget.weights <= float(budget.left(x))
        too_dear[budget] = budget.members[~affords]
        is_blocked[too_dear[budget]] = True
        if budget in spoken_of:
            is_open[budget.members[affords]] = True
    # A remainder that is less than some one unit is no surplus.
    if not is_open.any() or left < budgets[0].all_weights.values[limits.reach > 0].max():
        return
    task = Task(instance.fresh_objective(), limits, np.random.default_rng(0))
    gains = next_gains(task, answer_at(task, x))
    mean_gain = abs(task.value(x) - task.value(limits.minimum)) / max(spent(x), 1)
    earns = is_open & (gains > _NEGLIGIBLE_GAIN * mean_gain)
    is_eligible = instance.objective.is_eligible
    if (earns & ~is_blocked).any():
        why = outcome.method.stops or "it stopped while units would still earn. Try -a priced"
    elif earns.any():
        why = _have_run_out([budget for budget, who in too_dear.items() if earns[who].any()])
    elif is_eligible is not None and (is_open & ~is_eligible).any():
        why = "no further candidate fits and earns. Raise candidates"
    elif (is_open & (x > 0) & (x == limits.caps)).any():
        why = f"each {instance.noun} is at its cap, or would earn nothing by another unit"
    else:
        why = "no further unit would earn anything"
    yield f"{outcome.method.label} leaves {left:,.10g} of {what} unspent, as {why}."


def _nothing_fits(limits: Limits) -> bool:
    """A budget of 0 is left out, as whoever sets one expects nothing of it."""
    is_offered = limits.caps.any() and all(budget.amount > 0 for budget in limits.budgets)
    return bool(is_offered and not limits.reach.any())


def _budgets_to_speak_of(limits: Limits, x: Units) -> tuple[list[Budget], str]:
    """Return the total, or else the groups' budgets, or else the tightest limit. Name them too."""
    for kind, words in (("total", "the total"), ("group", "the groups' budgets")):
        if found := [budget for budget in limits.budgets if budget.kind == kind]:
            return found, words
    tightest = min(limits.budgets, key=lambda budget: budget.left(x) / (budget.amount or 1))
    return [tightest], tightest.words


def _have_run_out(budgets: list[Budget]) -> str:
    names = [str(budget.name) for budget in budgets if budget.kind == "limit"]
    parts, flags = [], []
    if len(names) < len(budgets):
        parts, flags = ["the groups' budgets"], ["--group-total"]
    if names:
        parts.append(f"the limit{'s' if names[1:] else ''} on {listed(names, 'and'):.200}")
        flags.append("--limit")
    verb = "has" if len(budgets) == len(names) == 1 else "have"
    return f"{' and '.join(parts)} {verb} run out. Raise {' or '.join(flags)}"
