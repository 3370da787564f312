"""A run's value against the work done."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from drsub_cli.arrays import Units

GROWTH = 1.05
"""One of our methods is looked at whenever its calls have grown by this factor."""
_MOST_POINTS = 100


class Moment(NamedTuple):
    oracle_calls: int
    seconds: float
    value: float


class Trace:
    """A user's method gets each moment that it logs. Ours are thinned to about a hundred."""

    def __init__(self, value: Callable[[Units], float], *, is_ours: bool, is_rule: bool) -> None:
        self._value, self._is_thinned = value, is_ours or is_rule
        self._keeps_best = is_ours and not is_rule  # Those try many answers, and return the best.
        self._moments: list[Moment] = []
        self._skipped: tuple[int, float, list[Units]] | None = None

    def add(self, calls: int, seconds: float, answers: list[Units]) -> None:
        skipped, self._skipped = self._skipped, None
        if self._is_thinned and self._moments and calls <= GROWTH * self._moments[-1].oracle_calls:
            self._skipped = calls, seconds, answers
            return
        if skipped and calls > GROWTH * skipped[0]:  # It ended a burst, and a long wait followed.
            self._score(*skipped)
        self._score(calls, seconds, answers)

    def _score(self, calls: int, seconds: float, answers: list[Units]) -> None:
        value = max(map(self._value, answers))
        if self._keeps_best and self._moments:
            value = max(value, self._moments[-1].value)
        self._moments.append(Moment(calls, seconds, value))

    def ending_at(self, end: Moment) -> list[Moment]:
        if self._skipped:
            self._score(*self._skipped)
        moments = self._moments
        if self._is_thinned:
            last_at = {each.oracle_calls: each for each in moments}
            moments = [each for calls, each in last_at.items() if calls < end.oracle_calls]
            places = np.linspace(0, len(moments) - 1, min(len(moments), _MOST_POINTS - 1))
            moments = [moments[place] for place in places.round().astype(int)]
        return [*moments, end]
