"""All that a method is given: the limits, a counted oracle, and a way to run compiled."""

import time
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any, TypeVar

import numpy as np

from drsub_cli.arrays import Reals, Units
from drsub_cli.engine.counting import CountedPoint, element
from drsub_cli.engine.limits import Limits
from drsub_cli.engine.rehearsal import UnfinishedError, run_briefly
from drsub_cli.engine.trace import GROWTH, Trace
from drsub_cli.errors import DrsubError
from drsub_cli.jit import Kernel, route
from drsub_cli.objectives.oracle import Oracle
from drsub_cli.values import Amount

R = TypeVar("R")
Progress = Callable[[float], None]
"""Told, now and then, what share of the work is done."""

_BATCH_SECONDS = 0.05
_REPLAYED_STEPS = 10_000_000


def unwatched(share: float) -> None:
    """The Progress of work that nobody follows."""


class Task:
    """One run's problem. A method takes a task, and returns x.

    drsub makes the task. Where there are minimums, x and the limits are those above the minimums.

    Args:
        objective: What to maximise.
        limits: The caps and the budgets.
        rng: The source of every random choice.
        progress: Told what share of the work is done.
        degrees: Returns the elements' degrees, for an objective that has none of its own.

    Attributes:
        size: The number of elements.
        caps: The most units of each element.
        total, costs, groups, group_total: As `maximize` takes them, or None.
        limits: All the limits as one value. `limits.ledger(x)` tracks them in O(1) a step, and
            `limits.budgets` lists every budget, with its `members`, `weights` and `amount`.
        degrees: The weighted degree of each element, or None if there is no graph.
        rng: The run's numpy Generator.
        progress: Call it with the share of the work that is done, to feed the bar.
        objective: For what it offers beyond the oracle. Using it is not counted.
        settled: Where a method notes the value that it chose for a parameter left at None.
        proof: Where `exact` notes its upper bound, and whether it has proven its answer best.
        plan: Today's allocation, if one was given and is within the limits. Otherwise None.
        trace: What `log` adds to, if one is wanted.

    Example:
        >>> from drsub_cli import maximize
        >>> def first_come(task):
        ...     x = task.caps * 0
        ...     for e in range(task.size):
        ...         if task.point(x).line(e).gain(0) > 0:
        ...             x[e] = task.room(x, e)
        ...     return x
        >>> result = maximize(lambda x: x @ [1, -1, 1], [3, 3, 3], first_come, total=5)
        >>> result.x.tolist(), result.oracle_calls
        ([3, 0, 2], 3)
    """

    def __init__(
        self,
        objective: Oracle,
        limits: Limits,
        rng: np.random.Generator,
        progress: Progress = unwatched,
        degrees: Callable[[], Reals | None] = lambda: None,
    ) -> None:
        self.objective, self.limits, self.rng, self.progress = objective, limits, rng, progress
        self.size: int = len(limits.caps)
        self.caps: Units = limits.caps
        self.total: Amount | None = limits.total
        self.costs: Reals | None = limits.costs
        self.groups: tuple[Hashable, ...] | None = limits.groups
        self.group_total = limits.group_total and dict(limits.group_total)
        self.settled: dict[str, Any] = {}
        self.proof: tuple[float | None, bool] | None = None
        self.trace: Trace | None = None
        self.plan: Units | None = None
        self._began, self._logging_seconds = time.perf_counter(), 0.0
        self._degrees, self._calls = degrees, np.zeros(1, np.int64)
        self._kernels: dict[object, Kernel[..., Any]] = {}

    @property
    def degrees(self) -> Reals | None:
        own = self.objective.degrees
        return self._degrees() if own is None else own.copy()

    @property
    def calls(self) -> int:
        """The oracle calls so far."""
        return int(self._calls[0])

    @property
    def is_compiled(self) -> bool:
        """Whether `call` may run machine code, and has run nothing else so far."""
        ran_plainly = any(kernel.ran_plainly for kernel in self._kernels.values())
        return self.objective.compiled and route.chosen() != "never" and not ran_plainly

    @property
    def has_called(self) -> bool:
        """Whether any kernel has been offered to the compiler."""
        return bool(self._kernels)

    @property
    def seconds(self) -> float:
        """The time so far, without compiling or logging."""
        compiling = sum(kernel.loading_seconds for kernel in self._kernels.values())
        return time.perf_counter() - self._began - compiling - self._logging_seconds

    def log(self, x: Units, *others: Units) -> None:
        """Note the calls, the seconds and f(x) so far, if a trace is wanted.

        It is neither counted nor timed. Of several x, the best is noted.
        """
        if self.trace:
            seconds = self.seconds
            self.trace.add(self.calls, seconds, [self._within_caps(each) for each in (x, *others)])
            self._logging_seconds += self.seconds - seconds

    def room(self, x: Units, e: int) -> int:
        """Return how many more units e can take within every limit."""
        return self.limits.room(self.whole(x), element(e, self.size))

    def value(self, x: Units) -> float:
        """Return f(x), in one oracle call."""
        x = self._within_caps(x)
        self.count(1)
        return self.objective.value(x)

    def point(self, x: Units, *, scans: bool = False) -> CountedPoint:
        """Return a point at a copy of x. Each `gain` of its lines is one oracle call.

        A method that `scans` asks for gains in order, which a table of every k makes faster.
        """
        x = self._within_caps(x)
        largest = [int(self.caps.max(initial=0))] if scans else []
        return CountedPoint(self.objective.point(x, *largest), self.limits.caps, self._calls)

    def count(self, calls: int) -> None:
        """Count work that was done on what the objective offers, and not through the oracle."""
        if calls < 0:
            raise DrsubError(f"Calls cannot be taken back, as count({calls}) would.")
        self._calls[0] += calls

    def call(self, kernel: Callable[..., R], *arguments: Any) -> R:
        """Return `kernel(*arguments)`, compiled by numba if the objective is.

        Compiled code cannot hear Ctrl-C, so do long work in `batches`.
        """
        if not self.objective.compiled:
            return kernel(*arguments)
        if kernel not in self._kernels:
            self._kernels[kernel] = Kernel(kernel)
        try:
            answer: R = self._kernels[kernel](*arguments)
        except MemoryError:
            raise
        except Exception:
            # Machine code has no traceback, so let the kernel fail again as plain Python.
            if not self._kernels[kernel].ran_plainly:
                with suppress(UnfinishedError):
                    run_briefly(partial(kernel, *arguments), _REPLAYED_STEPS)
            raise
        return answer

    @contextmanager
    def stage(self, start: float, end: float) -> Iterator[None]:
        """Within it, `progress` runs from 0 to 1 while the bar goes from `start` to `end`."""
        whole = self.progress
        self.progress = lambda share: whole(start + (end - start) * share)
        try:
            yield
        finally:
            self.progress = whole

    def batches(self) -> Iterator[int]:
        """Yield, without end, how many steps to take so that each turn of the loop stays short.

        The lengths follow the clock, so a method's answer must not depend on them.
        """
        length, done = 1, 0
        while True:
            began = self.seconds
            yield length
            done += length
            pace = _BATCH_SECONDS / (self.seconds - began + 1e-6)
            most = done * (GROWTH - 1) if self.trace else 8 * length
            length = int(max(1, min(length * pace, most, 2**40)))

    def whole(self, given: Any) -> Units:
        """Return a copy of x as int64. Refuse anything but a whole number for each element."""
        try:
            x = np.array(given)
            x = x.astype(float) if x.dtype == object and x.ndim else x
        except (TypeError, ValueError, OverflowError):
            x = np.array(None)
        if x.ndim != 1 or x.dtype.kind not in "biuf":
            shown = " ".join(repr(given).split())
            raise DrsubError(f"x must be {self.size:,} whole numbers, not {shown:.60}.")
        if len(x) != self.size:
            raise DrsubError(f"x has {len(x):,} entries, but there are {self.size:,} elements.")
        if x.dtype.kind in "uf":
            unfit = (x != np.floor(x)) | (np.abs(x.astype(float)) > 2.0**62)
            if unfit.any():
                e = unfit.argmax()
                raise DrsubError(f"x[{e}] = {x[e]} is not a whole number within its cap.")
        return x.astype(np.int64, copy=False)

    def _within_caps(self, given: Any) -> Units:
        x = self.whole(given)
        if fault := Limits(self.limits.caps).fault(x):
            raise DrsubError(f"{fault}.")
        return x
