"""The algorithms by name, with what each promises and costs."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from drsub_cli.algorithms.anneal import anneal, default_sweeps
from drsub_cli.algorithms.bisect_dg import bisect_double_greedy
from drsub_cli.algorithms.dg import double_greedy
from drsub_cli.algorithms.fast_dg import fast_double_greedy
from drsub_cli.algorithms.lattice_dg import lattice_double_greedy
from drsub_cli.algorithms.priced import priced
from drsub_cli.algorithms.sg import single_greedy
from drsub_cli.engine.rule import by_element
from drsub_cli.engine.task import Job
from drsub_cli.errors import UsageError, suggest
from drsub_cli.objectives.protocol import Submodularity, Units


@dataclass(frozen=True)
class Algorithm:
    label: str
    solve: Callable[[Job], tuple[Units, int]]
    """Returns x and the oracle calls made."""
    calls: Callable[[float, float], float]
    """A guess at the calls for one element, from its cap and the ε or the sweeps."""
    nanoseconds: float
    """A guess at the time of a compiled call."""
    ratio: Callable[[float], float] | None = None
    """The proven share of the optimum, from ε."""
    needs: Submodularity = "dr"
    knob: str | None = None
    """The argument that sets its effort: "epsilon" or "sweeps"."""
    honours_total: bool = False
    revenue_only: bool = False

    @property
    def name(self) -> str:
        return self.label.lower()

    def caption(self, epsilon: float | None) -> str:
        return self.label if epsilon is None else f"{self.label}_{epsilon:.15g}"


def _bits(cap: float) -> float:
    return math.log2(cap + 1)


ALGORITHMS = {
    algorithm.name: algorithm
    for algorithm in (
        Algorithm(
            "SG",
            by_element(single_greedy, scans=True),
            lambda cap, _: cap / 2,
            0.8,
            honours_total=True,
        ),
        Algorithm(
            "DG",
            by_element(double_greedy, scans=True),
            lambda cap, _: 2 * cap,
            1.0,
            lambda _: 1 / 2,
        ),
        Algorithm(
            "Lattice-DG",
            by_element(lattice_double_greedy, scans=True),
            lambda cap, _: 2 * cap,
            0.9,
            lambda _: 1 / 3,
            needs="lattice",
        ),
        Algorithm(
            "Fast-DG",
            by_element(fast_double_greedy),
            lambda cap, epsilon: _bits(cap) * (2 + min(cap * 3e-5, 200) / math.log1p(epsilon)),
            4.0,
            lambda epsilon: 1 / (2 + epsilon),
            knob="epsilon",
        ),
        Algorithm(
            "Bisect-DG",
            by_element(bisect_double_greedy),
            lambda cap, _: 2 * _bits(cap),
            6.0,
            lambda _: 1 / 2,
        ),
        Algorithm(
            "Anneal", anneal, lambda _, sweeps: sweeps, 8.0, knob="sweeps", revenue_only=True
        ),
        Algorithm("Priced", priced, lambda cap, _: 200 * _bits(cap), 10.0, honours_total=True),
    )
}


def lookup(name: str) -> Algorithm:
    key = str(name).strip().lower().replace("_", "-")
    if key not in ALGORITHMS:
        raise UsageError(f"Unknown algorithm '{name}'. {suggest(key, ALGORITHMS)}")
    return ALGORITHMS[key]


def require_support(algorithm: Algorithm, *, revenue: bool, total: bool, bound: bool) -> None:
    """Refuse an algorithm that cannot do what is asked."""
    if total and not algorithm.honours_total:
        able = " or ".join(name for name, other in ALGORITHMS.items() if other.honours_total)
        raise UsageError(f"{algorithm.name} cannot honour a total budget. Use {able}.")
    if not revenue and (bound or algorithm.revenue_only):
        asked, remedy = (
            ("The bound", "Leave it out") if bound else (algorithm.name, "Use bisect-dg")
        )
        raise UsageError(
            f"{asked} needs revenue's quadratic form, which this objective lacks. {remedy}."
        )


def estimate(
    algorithm: Algorithm, size: int, cap: float, epsilon: float | None, sweeps: int | None
) -> tuple[float, float]:
    """Guess the oracle calls and the seconds of a compiled run, from the mean cap."""
    calls = size * algorithm.calls(cap, epsilon or sweeps or default_sweeps(size))
    return calls, calls * algorithm.nanoseconds * 1e-9
