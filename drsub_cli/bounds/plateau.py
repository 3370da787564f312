"""The stopping rule of the searches that tighten a bound."""

import math


class Plateau:
    """Early stopping: detects that a sequence has stopped decreasing."""

    def __init__(self, tolerance: float, patience: int) -> None:
        self._tolerance, self._patience = tolerance, patience
        self._best, self._stalled = math.inf, 0

    def reached(self, number: float) -> bool:
        """Record a number. Return whether the last `patience` fell by under a share `tolerance`."""
        if number < self._best - self._tolerance * abs(number):
            self._best, self._stalled = number, 0
        else:
            self._stalled += 1
        return self._stalled >= self._patience
