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
    variables: Reals | None
    """None if it found none in time."""
    bound: float
    is_finished: bool


class Programme:
    """Maximise gains · v, for 0 ≤ v ≤ highs and rows · v ≤ rights."""

    def __init__(self) -> None:
        self._gains, self._highs, self._whole, self._rights = np.zeros((4, 0))
        self._entries: list[tuple[Any, ...]] = []

    def variables(self, gains: Reals, highs: Reals | float, *, whole: bool) -> Units:
        """Add some, and return their numbers."""
        numbers = len(self._gains) + np.arange(len(gains))
        self._gains = np.append(self._gains, gains)
        self._highs = np.append(self._highs, np.broadcast_to(highs, len(gains)))
        self._whole = np.append(self._whole, np.full(len(gains), whole))
        return numbers

    def rows(self, rights: Reals, *parts: tuple[Units, Any]) -> None:
        """Add rows. A part is some variables, with a matrix over them or with one factor a row."""
        rights = np.array(rights, dtype=float)
        for variables, factors in parts:
            if isinstance(factors, sparse.csr_array):
                block = factors.tocoo()
                row, column, entry = block.row, variables[block.col], block.data
            else:
                row, column = np.arange(len(rights), dtype=np.int32), variables
                entry = np.broadcast_to(np.asarray(factors), len(rights))
            kept = np.abs(entry) >= _SMALLEST_ENTRY  # The others loosen the row instead.
            np.add.at(rights, row[~kept], np.maximum(-entry * self._highs[column], 0)[~kept])
            self._entries.append((row[kept] + len(self._rights), column[kept], entry[kept]))
        self._rights = np.append(self._rights, rights)

    def keep_budgets(self, limits: Limits, variables: Units, owners: Units) -> None:
        """Each of these variables counts the units of its owner."""
        for _, amount, members in limits.budgets:
            costs = limits.unit_costs[owners] * np.isin(owners, members)
            if costs @ self._highs[variables] > amount:
                scale = max(costs[costs > 0].min(), 1e-6 * costs.max())
                row = sparse.csr_array(costs[None] / scale)
                self.rows(np.array([amount / scale * (1 + 1e-12)]), (variables, row))

    def solve(self, seconds: float, typical: float, waiting: Callable[[], None]) -> Solution:
        """HiGHS's tolerances are absolute, so a `typical` value is scaled to be large."""
        from scipy.optimize import Bounds, LinearConstraint, milp

        most = float(np.maximum(self._gains, 0) @ self._highs)
        if most == 0:
            return Solution(np.zeros(len(self._gains)), 0.0, is_finished=True)
        scale = 1e4 / max(typical, 1e-6 * most)
        row, column, entry = (np.concatenate(each) for each in zip(*self._entries, strict=True))
        places = row.astype(np.int32), column.astype(np.int32)  # scipy 1.14 takes no other type.
        rows = sparse.csr_array((entry, places), (len(self._rights), len(self._gains)))
        found = _on_a_thread(
            lambda: milp(
                -scale * self._gains,
                integrality=self._whole.astype(int),
                bounds=Bounds(0, self._highs),
                constraints=LinearConstraint(rows, -np.inf, self._rights),
                # With presolve, HiGHS has given bounds below the optimum on about 1% of models.
                options={"time_limit": seconds, "mip_rel_gap": _GAP, "presolve": False},
            ),
            seconds,
            waiting,
        )
        if found is None or found.x is None:
            return Solution(None, most, is_finished=False)
        bound = (_ABSOLUTE_GAP - found.mip_dual_bound) / scale
        return Solution(found.x, min(most, bound), found.status == 0)


def _on_a_thread(work: Callable[[], Any], seconds: float, waiting: Callable[[], None]) -> Any:
    """HiGHS cannot hear Ctrl-C, and may overrun its limit. Return None if it does so by much."""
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
