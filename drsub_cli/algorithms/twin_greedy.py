"""Twin greedy, after Han, Cao, Cui and Wu (NeurIPS 2020), on copies of each element."""

from typing import NamedTuple

from drsub_cli.algorithms.parts.search import Epsilon, Finish, Lazy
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
    twins = _Twins(answer_at(task), answer_at(task))
    descend(task, twins, next_gains(task, twins.first), epsilon, lazy=lazy)
    x = max(twins.answers(), key=task.value)
    return finished(task, x, epsilon) if finish else x


class _Twins(NamedTuple):
    first: Answer
    second: Answer

    def take(self, e: int, level: float) -> float:
        """Each unit goes to the side where it gains more, and a tie to the first."""
        x, y = self.first.ledger, self.second.ledger
        free = x.caps[e] - x.x[e] - y.x[e]
        mine, after_mine = self.first.run(e, min(free, x.room(e)), level)
        theirs, after_theirs = self.second.run(e, min(free, y.room(e)), level)
        if mine + theirs > free:
            mine = self.split(e, free - theirs, mine, free)
            theirs = free - mine
        self.first.add(e, mine)
        self.second.add(e, theirs)
        return max(after_mine, after_theirs) if mine + theirs < free else 0.0

    def has_room(self, e: int) -> bool:
        x, y = self.first.ledger, self.second.ledger
        return bool(x.x[e] + y.x[e] < x.caps[e]) and x.room(e) + y.room(e) > 0

    def answers(self) -> tuple[Units, ...]:
        return self.first.ledger.x, self.second.ledger.x

    def split(self, e: int, low: int, high: int, free: int) -> int:
        """Bisect for the first's share of the `free` best units of the two lines."""
        mine, x = self.first.point.line(e), self.first.ledger.x[e]
        theirs, y = self.second.point.line(e), self.second.ledger.x[e]
        while low < high:
            middle = (low + high) >> 1
            if mine.gain(x + middle) >= theirs.gain(y + free - middle - 1):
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
