"""Which ratio is proven for this very objective and these limits, or why none is."""

from typing import NamedTuple

from drsub_cli.engine.algorithm import Algorithm, Needs
from drsub_cli.engine.limits import Limits
from drsub_cli.objectives.claims import alteration
from drsub_cli.objectives.oracle import Oracle
from drsub_cli.objectives.user import UsersObjective
from drsub_cli.parameters import Settings

_HARMLESS_ROUNDING = 1e-8  # Far inside the slack that even the least ε leaves.


class Proof(NamedTuple):
    ratio: float | None = None
    shift: float = 0.0
    """Remark 6 of Soma and Yoshida: where f can be negative, the ratio is that of f + shift."""
    unproven: str | None = None


def prove(algorithm: Algorithm, settings: Settings, objective: Oracle, limits: Limits) -> Proof:
    why = "none is proven for this method"
    if algorithm.guarantees and (altered := alteration(objective)):
        return Proof(unproven=altered)
    if algorithm.guarantees and "limits" in limits.kinds:
        return Proof(unproven="the proof does not cover named limits")
    for guarantee in algorithm.guarantees:
        lacking = (_lacks(need, settings, objective, limits) for need in guarantee.needs)
        if why := next(filter(None, lacking), ""):
            continue
        if (ratio := guarantee.ratio(settings)) <= 0:
            why = "this epsilon leaves no ratio"
        elif limits.above_minimum.rounding > _HARMLESS_ROUNDING:
            why = "the costs have too many digits to be counted exactly in so large a budget"
        elif objective.non_negative:
            return Proof(ratio)
        else:
            corners = limits.minimum.copy(), limits.caps.copy()
            return Proof(ratio, max([0.0, *(-objective.value(x) for x in corners)]))
    return Proof(unproven=why)


def _lacks(need: Needs, settings: Settings, objective: Oracle, limits: Limits) -> str | None:
    """Say why a condition is not known to hold."""
    caps = limits.minimum + limits.above_minimum.reach
    is_users = isinstance(objective, UsersObjective)
    match need:
        case Needs.DR | Needs.LATTICE:
            found = objective.submodularity(caps)
            if found == "dr" or (found, need) == ("lattice", Needs.LATTICE):
                return None
            if found == "lattice":
                return "at this B, returns need not diminish"
            return "the objective declares no submodularity of its own. `drsub check` tests for it"
        case Needs.NON_NEGATIVE if not objective.non_negative:
            return "the objective lacks non_negative = True" if is_users else "f can be negative"
        case Needs.MONOTONE if not objective.monotone_within(caps):
            return "the objective lacks monotone = True" if is_users else "a unit can lose value"
        case Needs.EQUAL_COSTS if "costs" in limits.kinds:
            return "the proof needs equal costs"
        case Needs.NO_GROUPS if "groups" in limits.kinds:
            return "the proof does not cover groups' budgets"
        case Needs.NO_FLOOR if settings["floor"] > 0:
            return "a floor above 0 can lose floor · Σcaps"
    return None
