"""One run's inputs, and the choice between compiled code and plain Python."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, TypeVar

import numpy as np

from drsub_cli.jit import compiled
from drsub_cli.objectives.protocol import BuiltIn, Objective, Point, Units

R = TypeVar("R")
Progress = Callable[[float], None]
"""Told, now and then, what share of the work is done."""

NO_LIMIT = -1
"""The budget left, where there is no total."""


def unwatched(share: float) -> None:
    """The Progress of work that nobody follows."""


@dataclass
class Job:
    objective: Objective
    caps: Units
    rng: np.random.Generator
    progress: Progress = unwatched
    total: int | None = None
    epsilon: float = 0.0
    sweeps: int = 0
    compiling_seconds: float = 0.0
    _kernels: dict[Callable[..., Any], Callable[..., Any]] = field(default_factory=dict)

    def point(self, x: Units, *, scans: bool = False) -> Point:
        """A table of every k is fastest for a rule that `scans`, and slow for one that jumps."""
        if isinstance(self.objective, BuiltIn) and scans:
            return self.objective.point(x, int(self.caps.max(initial=0)))
        return self.objective.point(x.copy())

    def call(self, kernel: Callable[..., R], *arguments: object) -> R:
        """Run `kernel`, compiled if the objective allows. Each call must pass the same types."""
        if not isinstance(self.objective, BuiltIn):
            return kernel(*arguments)
        if kernel not in self._kernels:
            began = time.perf_counter()
            self._kernels[kernel] = compiled(kernel, *arguments)
            self.compiling_seconds += time.perf_counter() - began
        answer: R = self._kernels[kernel](*arguments)
        return answer
