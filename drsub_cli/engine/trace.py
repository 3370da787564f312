"""A run's value against the work done."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from drsub_cli.arrays import Units

GROWTH = 1.05
"""One of our methods is looked at whenever its calls have grown by this factor."""
_MOST_POINTS = 100


class Moment(NamedTuple):
    """One point of a trace."""

    oracle_calls: int
    seconds: float
    value: float


class Trace:
    """The moments that a run logs. `value` scores an x, and is not counted.

    A user's method keeps each one. Those of our methods and of rules are thinned to a hundred.
    """

    def __init__(self, value: Callable[[Units], float], *, is_ours: bool, is_rule: bool) -> None:
        self._value, self._is_thinned = value, is_ours or is_rule
        self._keeps_best = is_ours and not is_rule  # Those try many answers, and return the best.
        self._moments: list[Moment] = []
        self._pending: tuple[int, float, list[Units]] | None = None

    def add(self, calls: int, seconds: float, answers: list[Units]) -> None:
        """Log the best of the `answers`. One that follows the last too closely is left pending."""
        pending, self._pending = self._pending, None
        if self._is_thinned and self._moments and calls <= GROWTH * self._moments[-1].oracle_calls:
            self._pending = calls, seconds, answers
            return
        if pending and calls > GROWTH * pending[0]:  # The last of a burst, before a long wait.
            self._record(*pending)
        self._record(calls, seconds, answers)

    def _record(self, calls: int, seconds: float, answers: list[Units]) -> None:
        value = max(map(self._value, answers))
        if self._keeps_best and self._moments:
            value = max(value, self._moments[-1].value)
        self._moments.append(Moment(calls, seconds, value))

    def ending_at(self, end: Moment) -> list[Moment]:
        """Return the moments, the last of which is the run's `end`."""
        if self._pending:
            self._record(*self._pending)
        moments = self._moments
        if self._is_thinned:
            last_at = {each.oracle_calls: each for each in moments}
            moments = [each for calls, each in last_at.items() if calls < end.oracle_calls]
            places = np.linspace(0, len(moments) - 1, min(len(moments), _MOST_POINTS - 1))
            moments = [moments[place] for place in places.round().astype(int)]
        return [*moments, end]
