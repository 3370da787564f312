"""A mixed-integer programme that is built in blocks, and solved by HiGHS."""

import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from drsub_cli.arrays import Reals, Units
from drsub_cli.engine.limits import Limits

_SMALLEST_ENTRY = 2e-9  # HiGHS takes a smaller one for 0.
_GAP = 1e-9
_ABSOLUTE_GAP = 1e-6  # HiGHS's default. It may take two values so close for equal.


class Solution(NamedTuple):
    """What the solver found."""

    variables: Reals | None
    """None if it found none in time."""
    bound: float
    """An upper bound on the programme's maximum."""
    is_finished: bool


class Programme:
    """Maximise gains · v, subject to 0 ≤ v ≤ upper and rows · v ≤ right_sides."""

    def __init__(self) -> None:
        self._gains, self._upper, self._whole, self._right_sides = np.zeros((4, 0))
        self._entries: list[tuple[Any, ...]] = []

    def add_variables(self, gains: Reals, upper: Reals | float, *, whole: bool) -> Units:
        """Add a variable for each gain, and return their indices."""
        indices = len(self._gains) + np.arange(len(gains))
        self._gains = np.append(self._gains, gains)
        self._upper = np.append(self._upper, np.broadcast_to(upper, len(gains)))
        self._whole = np.append(self._whole, np.full(len(gains), whole))
        return indices

    def add_rows(self, right_sides: Reals, *parts: tuple[Units, Any]) -> None:
        """Add constraints, whose left sides are the sums of the parts.

        A part is a pair: variables and a sparse matrix with a column for each, or one variable for
        each row and its coefficient.
        """
        right_sides = np.array(right_sides, dtype=float)
        for variables, coefficients in parts:
            if isinstance(coefficients, sparse.csr_array):
                block = coefficients.tocoo()
                row, column, entry = block.row, variables[block.col], block.data
            else:
                row, column = np.arange(len(right_sides), dtype=np.int32), variables
                entry = np.broadcast_to(np.asarray(coefficients), len(right_sides))
            kept = np.abs(entry) >= _SMALLEST_ENTRY  # The others loosen the row instead.
            np.add.at(right_sides, row[~kept], np.maximum(-entry * self._upper[column], 0)[~kept])
            self._entries.append((row[kept] + len(self._right_sides), column[kept], entry[kept]))
        self._right_sides = np.append(self._right_sides, right_sides)

    def add_budgets(self, limits: Limits, variables: Units, owners: Units) -> None:
        """Add a row for each budget. Each variable counts units of the element in `owners`."""
        for budget in limits.budgets:
            weights = np.bincount(budget.members, budget.weights, len(limits.caps))[owners]
            if weights @ self._upper[variables] > budget.amount:
                scale = max(weights[weights > 0].min(), 1e-6 * weights.max())
                row = sparse.csr_array(weights[None] / scale)
                self.add_rows(np.array([budget.amount / scale * (1 + 1e-12)]), (variables, row))

    def solve(self, seconds: float, typical: float, waiting: Callable[[], None]) -> Solution:
        """Return the best solution and bound that HiGHS finds in the time.

        Args:
            typical: About the maximum. HiGHS's tolerances are absolute, so this is scaled to 10⁴.
            waiting: Called ten times a second while HiGHS works.
        """
        from scipy.optimize import Bounds, LinearConstraint, milp

        most = float(np.maximum(self._gains, 0) @ self._upper)
        if most == 0:
            return Solution(np.zeros(len(self._gains)), 0.0, is_finished=True)
        scale = 1e4 / max(typical, 1e-6 * most)
        row, column, entry = (np.concatenate(each) for each in zip(*self._entries, strict=True))
        places = row.astype(np.int32), column.astype(np.int32)  # scipy 1.14 takes no other type.
        rows = sparse.csr_array((entry, places), (len(self._right_sides), len(self._gains)))
        found = _on_a_thread(
            lambda: milp(
                -scale * self._gains,
                integrality=self._whole.astype(int),
                bounds=Bounds(0, self._upper),
                constraints=LinearConstraint(rows, -np.inf, self._right_sides),
                # With presolve, HiGHS has given bounds below the optimum on about 1% of models.
                options={"time_limit": seconds, "mip_rel_gap": _GAP, "presolve": False},
            ),
            seconds,
            waiting,
        )
        is_linear = not self._whole.any()  # Then only a finished solution gives a bound.
        if found is None or found.x is None or (is_linear and found.status != 0):
            return Solution(None, most, is_finished=False)
        bound = (_ABSOLUTE_GAP - (found.fun if is_linear else found.mip_dual_bound)) / scale
        return Solution(found.x, min(most, bound), found.status == 0)


def _on_a_thread(work: Callable[[], Any], seconds: float, waiting: Callable[[], None]) -> Any:
    """Return `work()`, or None if it overruns by much. HiGHS itself cannot hear Ctrl-C."""
    outcome, deadline = Future[Any](), time.monotonic() + 1.2 * seconds + 2

    def run() -> None:
        try:
            outcome.set_result(work())
        except Exception as error:
            outcome.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    while not wait([outcome], timeout=0.1).done:
        if time.monotonic() > deadline:
            return None
        waiting()
    return outcome.result()
