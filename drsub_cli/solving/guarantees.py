"""Which ratio is proven for this very objective and these limits, or why none is."""

from typing import Any, NamedTuple

import numpy as np

from drsub_cli.engine.algorithm import Algorithm, Needs
from drsub_cli.engine.limits import Limits
from drsub_cli.objectives.claims import alteration, claim, declares
from drsub_cli.objectives.protocol import BuiltIn, Objective
from drsub_cli.parameters import Settings

_HARMLESS_ROUNDING = 1e-8  # Far inside the slack that even the least ε leaves.


class Proof(NamedTuple):
    ratio: float | None = None
    shift: float = 0.0
    """Remark 6 of Soma and Yoshida: where f can be negative, the ratio is that of f + shift."""
    unproven: str | None = None


def prove(
    algorithm: Algorithm, settings: Settings, given: Any, safe: Objective, limits: Limits
) -> Proof:
    """`given` is the objective with what it declares, and `safe` the one to evaluate."""
    why = "none is proven for this method"
    if algorithm.guarantees and (altered := alteration(given)):
        return Proof(unproven=altered)
    for guarantee in algorithm.guarantees:
        lacking = (_lacks(need, settings, given, limits) for need in guarantee.needs)
        if why := next(filter(None, lacking), ""):
            continue
        if (ratio := guarantee.ratio(settings)) <= 0:
            why = "this epsilon leaves no ratio"
        elif limits.rounding > _HARMLESS_ROUNDING:
            why = "the costs have too many digits to be counted exactly in so large a budget"
        elif declares(given, "non_negative"):
            return Proof(ratio)
        else:
            corners = np.zeros_like(limits.caps), limits.caps.copy()
            return Proof(ratio, max([0.0, *(-safe.value(x) for x in corners)]))
    return Proof(unproven=why)


def _lacks(need: Needs, settings: Settings, objective: Any, limits: Limits) -> str | None:
    """Say why a condition is not known to hold."""
    ours, caps = isinstance(objective, BuiltIn), limits.reach.copy()
    match need:
        case Needs.DR | Needs.LATTICE:
            submodularity = claim(objective, "submodularity")
            found = submodularity(caps) if submodularity else None
            if found == "dr" or (found, need) == ("lattice", Needs.LATTICE):
                return None
            if found == "lattice":
                return "at this B, returns need not diminish"
            return "the objective declares no submodularity of its own. `drsub check` tests for it"
        case Needs.NON_NEGATIVE if not declares(objective, "non_negative"):
            return "f can be negative" if ours else "the objective lacks non_negative = True"
        case Needs.MONOTONE if not (
            objective.monotone_within(caps) if ours else declares(objective, "monotone")
        ):
            return "a unit can lose value" if ours else "the objective lacks monotone = True"
        case Needs.EQUAL_COSTS if "costs" in limits.kinds:
            return "the proof needs equal costs"
        case Needs.NO_GROUPS if "groups" in limits.kinds:
            return "the proof does not cover groups' budgets"
        case Needs.NO_FLOOR if settings["floor"] > 0:
            return "a floor above 0 can lose floor · Σcaps"
    return None
