"""The rule that ends a search for a lower bound."""

import math


class Plateau:
    """Sees when a falling number has stopped falling."""

    def __init__(self, tolerance: float, patience: int) -> None:
        self._tolerance, self._patience = tolerance, patience
        self._mark, self._waited = math.inf, 0

    def reached(self, number: float) -> bool:
        """Say whether the last `patience` numbers gained less than a share `tolerance` in all."""
        if number < self._mark - self._tolerance * abs(number):
            self._mark, self._waited = number, 0
        else:
            self._waited += 1
        return self._waited >= self._patience
