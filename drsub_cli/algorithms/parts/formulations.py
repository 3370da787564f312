"""Revenue and profit as mixed-integer programmes, for `exact`."""

from typing import Protocol

import numpy as np
from scipy import sparse

from drsub_cli.algorithms.parts.programme import Programme
from drsub_cli.arrays import Mask, Matrix, Reals, Units
from drsub_cli.bounds.box import Terms
from drsub_cli.engine.limits import Limits
from drsub_cli.objectives.forms import CoverageForm, QuadraticForm
from drsub_cli.objectives.planes.coverage import Pairs

_SATURATED_EXPOSURE = 30.0  # Past it, all further units gain e^−30 of the first ones.
_MOST_UNITS = 10**7  # HiGHS tells whole numbers apart to 10⁻⁶.
_FIRST_CUTS = 12


class Formulation(Protocol):
    """An integer programme whose maximum is at least that of (f(x) − f(0)) / scale."""

    size: float
    """About how many variables it has. It is known before anything is built."""
    scale: float

    def programme(self, start: Units) -> Programme:
        """Build it. `start` is a good feasible point."""

    def units(self, variables: Reals) -> Units:
        """Return the x that a solution stands for."""

    def tighten(self, programme: Programme, variables: Reals) -> bool:
        """Add cuts that this solution violates. Return whether there were any."""


class RevenueModel:
    """Revenue. Each vertex's units are a chain of binary steps, in which its chance a is linear.

    An edge's product a_i · a_j lowers f, so it needs only lower limits (McCormick's): one for each
    step of one end. With no budget and no self-weight, 0 or the cap is best, and that is one step.
    """

    def __init__(self, form: QuadraticForm, limits: Limits) -> None:
        self._terms = terms = Terms.of(form, limits.reach)
        self._limits, self.scale = limits, terms.scale
        with np.errstate(over="ignore"):
            caps = np.minimum(terms.caps, np.ceil(_SATURATED_EXPOSURE / terms.rate)) * (
                terms.worth > 0
            )
        is_free = all(each.weights @ caps[each.members] <= each.amount for each in limits.budgets)
        is_one_step = is_free and not np.any(terms.self_weight)
        self._step_units = caps if is_one_step else np.ones(len(caps))
        self._step_counts = np.minimum(caps, 1) if is_one_step else caps
        self._edges = sparse.triu(terms.mutual, 1, format="coo")
        products = np.minimum(
            self._step_counts[self._edges.row], self._step_counts[self._edges.col]
        )
        self.size = float(self._step_counts.sum() + products.sum())

    def programme(self, start: Units) -> Programme:
        terms, counts, programme = self._terms, self._step_counts.astype(np.int64), Programme()
        self._owners = owners = np.repeat(np.arange(len(counts)), counts)
        firsts = np.cumsum(counts) - counts
        rates = (terms.rate * self._step_units)[owners]
        below = np.arange(len(owners)) - firsts[owners]
        rises = -np.exp(-rates * below) * np.expm1(-rates)
        middles = -np.expm1(-rates * below) + rises / 2
        own = np.broadcast_to(terms.self_weight, len(counts))[owners]
        steps = programme.add_variables(
            rises * (terms.worth[owners] - 2 * own * middles), 1, whole=True
        )
        later = steps[below > 0]
        programme.add_rows(np.zeros(len(later)), (later, 1.0), (later - 1, -1.0))
        if (self._step_units == 1).all():
            programme.add_budgets(self._limits, steps, owners)

        # Each product multiplies a step of the end that has fewer steps by the other end's chance,
        # as a share of its largest.
        largest_chances = np.bincount(owners, rises, len(counts))
        shares = sparse.csr_array(
            (rises / largest_chances[owners], (owners, steps)), (len(counts), len(steps))
        )
        i, j, weights = self._edges.row, self._edges.col, self._edges.data
        i, j = np.where(counts[i] <= counts[j], [i, j], [j, i])
        edge = np.repeat(np.arange(len(i)), counts[i])
        step = firsts[i][edge] + np.arange(len(edge)) - (np.cumsum(counts[i]) - counts[i])[edge]
        losses = 2 * weights[edge] * rises[step] * largest_chances[j][edge]
        products = programme.add_variables(-losses, 1, whole=False)
        programme.add_rows(
            np.ones(len(edge)), (steps, shares[j[edge]]), (step, 1.0), (products, -1.0)
        )
        return programme

    def units(self, variables: Reals) -> Units:
        taken = np.bincount(
            self._owners, variables[: len(self._owners)].round(), len(self._step_counts)
        )
        return (taken * self._step_units).astype(np.int64)

    def tighten(self, programme: Programme, variables: Reals) -> bool:
        """The programme is exact, so there are no cuts to add."""
        return False


class ProfitModel:
    """Profit, by outer approximation. A target's chance to be reached lies under linear cuts.

    Where a target's sources share one chance, those are the secants between whole numbers of
    units. Otherwise they are the tangents of `planes.coverage`, which allow for a chance of 1.
    """

    def __init__(self, form: CoverageForm, limits: Limits) -> None:
        self._form, self._limits, self.scale = form, limits, 1.0
        self._pairs = pairs = Pairs(form, limits.reach)
        with np.errstate(over="ignore"):
            self._caps = np.minimum(
                pairs.caps, 1 + np.floor(_SATURATED_EXPOSURE / pairs.slowest_rates)
            )
        self._reached, self._targets = np.unique(pairs.targets, return_inverse=True)
        self._rates = np.minimum(pairs.rates, 2 * _SATURATED_EXPOSURE)
        self.size = len(self._caps) + _FIRST_CUTS * len(self._reached) / 4 + len(self._rates) / 4
        if self._caps.max(initial=0) > _MOST_UNITS:
            self.size = np.inf

    def programme(self, start: Units) -> Programme:
        count, programme = len(self._reached), Programme()
        least, most = np.full(count, np.inf), np.zeros(count)
        np.minimum.at(least, self._targets, self._rates)
        np.maximum.at(most, self._targets, self._rates)
        self._shared_rates = np.where(least == most, least, 0)
        self._seen = set[tuple[int, float]]()
        # A target's variable is its chance over `_chance_scales`, so that it is at_start 1.
        self._chance_scales = np.maximum(-np.expm1(-self._exposures(start)), -np.expm1(-most))
        self._x = programme.add_variables(
            -self._form.prices * (self._caps > 0), self._caps, whole=True
        )
        upper = -np.expm1(-self._exposures(self._caps)) / self._chance_scales
        gains = self._form.values[self._reached] * self._chance_scales
        self._y = programme.add_variables(gains, upper, whole=False)
        programme.add_budgets(self._limits, self._x, np.arange(len(self._caps)))
        at_caps, at_start = self._exposures(self._caps), self._exposures(start)
        for units in range(_FIRST_CUTS):
            for exposures in (units * least, np.maximum(at_start + (units - 6) * least, 0)):
                self._add_cuts(programme, exposures, exposures <= np.minimum(at_caps, 12))
        return programme

    def units(self, variables: Reals) -> Units:
        return variables[self._x].round().astype(np.int64)

    def tighten(self, programme: Programme, variables: Reals) -> bool:
        """Add a cut for each target whose chance this solution overstates."""
        exposures = self._exposures(self.units(variables))
        overstated = variables[self._y] + np.expm1(-exposures) / self._chance_scales > 1e-10
        return self._add_cuts(programme, exposures, overstated)

    def _exposures(self, x: Units | Reals) -> Reals:
        terms = self._rates * x[self._pairs.sources]
        return np.bincount(self._targets, terms, len(self._reached)).astype(float)

    def _add_cuts(self, programme: Programme, tangent_points: Reals, wanted: Mask) -> bool:
        """Add the cut that touches at each wanted exposure. Return whether any was new."""
        keys = {
            (t, round(tangent_points[t], 12)) for t in np.flatnonzero(wanted).tolist()
        } - self._seen
        self._seen |= keys
        missed, rates, at = np.exp(-tangent_points), self._rates, tangent_points[self._targets]
        is_secant = self._shared_rates > 0
        steps = np.where(is_secant, self._shared_rates, 1)
        slopes = missed * np.where(is_secant, -np.expm1(-steps) / steps, 1)
        beyond = np.minimum(rates, at) - np.expm1(np.minimum(at - rates, 0))
        rises = slopes[self._targets] * np.where(is_secant[self._targets], rates, beyond)
        places = self._targets, self._pairs.sources
        shape = len(tangent_points), len(self._caps)
        rows: Matrix = sparse.csr_array(
            (-rises / self._chance_scales[self._targets], places), shape
        )
        new = np.array(sorted(t for t, _ in keys), dtype=np.int64)
        heights = (-np.expm1(-tangent_points) - slopes * tangent_points) / self._chance_scales
        programme.add_rows(heights[new], (self._y[new], 1.0), (self._x, rows[new]))
        return bool(keys)
