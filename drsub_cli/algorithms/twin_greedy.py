"""Twin greedy, after Han, Cao, Cui and Wu (NeurIPS 2020), on copies of each element."""

from typing import NamedTuple

from drsub_cli.algorithms.parts.search import Epsilon, Finish, Lazy
from drsub_cli.algorithms.parts.shadow_prices import price_budgets
from drsub_cli.algorithms.parts.thresholds import (
    STOPS_EARLY,
    Answer,
    answer_at,
    descend,
    finished,
    next_gains,
)
from drsub_cli.arrays import Units
from drsub_cli.engine.algorithm import EVERY_LIMIT, Algorithm, Guarantee, Needs
from drsub_cli.engine.task import Task


def twin_greedy(
    task: Task, *, epsilon: Epsilon = 0.1, lazy: Lazy = True, finish: Finish = True
) -> Units:
    """Grow two answers that share no unit, each within the budgets, and return the better."""
    price_budgets(task)
    twins = _Twins(answer_at(task), answer_at(task))
    descend(task, twins, next_gains(task, twins.first), epsilon, lazy=lazy)
    x = max(twins.answers(), key=task.value)
    return finished(task, x, epsilon) if finish else x


class _Twins(NamedTuple):
    """Two answers, whose units on an element together stay within its cap."""

    first: Answer
    second: Answer

    def take(self, e: int, level: float) -> float:
        """Each unit goes to the answer where it gains more, and a tie to the first."""
        free = self.free_units(e)
        to_first, first_next = self.first.reaching(e, min(free, self.first.ledger.room(e)), level)
        to_second, second_next = self.second.reaching(
            e, min(free, self.second.ledger.room(e)), level
        )
        if to_first + to_second > free:
            to_first = self.share_of_first(e, free - to_second, to_first, free)
            to_second = free - to_first
        self.first.add(e, to_first)
        self.second.add(e, to_second)
        return max(first_next, second_next) if to_first + to_second < free else 0.0

    def has_room(self, e: int) -> bool:
        return self.free_units(e) > 0 and (self.first.has_room(e) or self.second.has_room(e))

    def answers(self) -> tuple[Units, ...]:
        return self.first.ledger.x, self.second.ledger.x

    def free_units(self, e: int) -> int:
        """Return how many units of e are in neither answer."""
        return int(self.first.ledger.caps[e] - self.first.ledger.x[e] - self.second.ledger.x[e])

    def share_of_first(self, e: int, low: int, high: int, free: int) -> int:
        """Return how many of the `free` best units of the two lines are on the first's.

        It is found by bisection, from `low` to `high`.
        """
        first, x = self.first.point.line(e), self.first.ledger.x[e]
        second, y = self.second.point.line(e), self.second.ledger.x[e]
        while low < high:
            middle = (low + high) >> 1
            if first.gain(x + middle) >= second.gain(y + free - middle - 1):
                low = middle + 1
            else:
                high = middle
        return low


ALGORITHM = Algorithm(
    twin_greedy,
    "Twin-Greedy",
    (
        Guarantee(
            "1/4 − ε",
            lambda given: 1 / 4 - given["epsilon"],
            (Needs.EQUAL_COSTS, Needs.DR, Needs.NON_NEGATIVE),
        ),
    ),
    honours=EVERY_LIMIT,
    stops=STOPS_EARLY,
    revision=2,
)
