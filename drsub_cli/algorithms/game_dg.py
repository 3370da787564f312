"""Game-DG: Algorithms 1 and 3 of Niazadeh, Roughgarden and Wang (JMLR 2020), on the lattice."""

import numpy as np
from numpy.random import Generator

from drsub_cli.arrays import Reals, Units
from drsub_cli.engine.algorithm import LINEAR, Algorithm, Guarantee, Needs, scans
from drsub_cli.engine.limits import Limits
from drsub_cli.engine.rule import rule
from drsub_cli.errors import UsageError
from drsub_cli.objectives.protocol import Line

_MOST_CAP = 10**8
_BYTES_A_UNIT = 24
_ROUNDING = 1e-10


@rule(compiled=True)
def game_double_greedy(lower: Line, upper: Line, cap: int, rng: Generator) -> int:
    """Scan both lines in full, and mix two points so as to lose least against any optimum.

    `raised` and `lowered` are the paper's g and h, but for constants.
    """
    raised, lowered = np.empty(cap + 1), np.empty(cap + 1)
    raised[0] = lowered[0] = below = above = 0.0
    first = last = 0  # Where the upper line is best, and where the lower is.
    for k in range(cap):
        below, above = below + lower.gain(k), above + upper.gain(k)
        raised[k + 1], lowered[k + 1] = below, above
        first = k + 1 if above > lowered[first] else first
        last = k + 1 if below > raised[last] else last
    if last <= first:
        return first
    left, left_lead = first, raised[last] - raised[first]
    for right in _hull(raised, lowered, first, last)[1:]:
        lead = (lowered[right] - lowered[first]) - (raised[right] - raised[last])
        if lead <= 0:
            return left if rng.random() * (left_lead - lead) < -lead else int(right)
        left, left_lead = int(right), lead
    return last


def _hull(g: Reals, h: Reals, first: int, last: int) -> Units:
    """Return the z of the upper concave hull of the points (g, h), from `first` to `last`."""
    if _is_under_chord(g, h, first, last):
        return np.array([first, last])
    stack, size = np.empty(last - first + 1, np.int64), 1
    stack[0] = first
    for z in range(first + 1, last + 1):
        if g[z] <= g[stack[size - 1]]:
            continue
        while size > 1:
            i, j = stack[size - 2], stack[size - 1]
            if (h[j] - h[i]) / (g[j] - g[i]) > (h[z] - h[j]) / (g[z] - g[j]):
                break
            size -= 1
        stack[size], size = z, size + 1
    return stack[:size]


def _is_under_chord(g: Reals, h: Reals, first: int, last: int) -> bool:
    """Revenue's points lie on a straight line, where rounding alone would pick the corners."""
    drop, width = h[first] - h[last], g[last] - g[first]
    for z in range(first + 1, last):
        if h[z] - h[last] > drop * ((g[last] - g[z]) / width + _ROUNDING):
            return False
    return True


def _refuse(objective: object, limits: Limits) -> None:
    if (cap := int(limits.caps.max(initial=0))) > _MOST_CAP:
        raise UsageError(
            f"game-dg keeps whole lines in memory, and a cap of {cap:,} would take "
            f"{cap * _BYTES_A_UNIT / 1e9:,.1f} GB. Its caps go up to 10^8. Use bisect-dg."
        )


ALGORITHM = Algorithm(
    game_double_greedy,
    "Game-DG",
    (Guarantee("1/2", lambda _: 1 / 2, (Needs.LATTICE,)),),
    refuse=_refuse,
    calls=scans,
    slow=LINEAR,
)
