"""The one entry point to the algorithms."""

import time
from dataclasses import dataclass

import numpy as np

from drsub_cli import values
from drsub_cli.algorithms.anneal import default_sweeps
from drsub_cli.bounds.upper import upper_bound
from drsub_cli.engine.task import Job, Progress, unwatched
from drsub_cli.objectives.protocol import Caps, Function, Objective, Units, spent
from drsub_cli.objectives.revenue import Revenue
from drsub_cli.objectives.user import Remembered, as_objective
from drsub_cli.solving.methods import Algorithm, lookup, require_support


@dataclass(frozen=True, eq=False, kw_only=True)
class Result:
    x: Units
    """The units of each element, in visiting order."""
    value: float
    """f(x), computed from x."""
    oracle_calls: int
    evaluations: int | None
    """How often a plain function really ran, scoring included. None for other objectives."""
    seconds: float
    """The algorithm alone: no compiling, scoring or bounding."""
    algorithm: str
    epsilon: float | None
    sweeps: int | None
    guarantee: float | None
    """The proven share of the optimum, in expectation, of f + guarantee_shift."""
    guarantee_shift: float
    """−min(f(0), f(caps)) where that is positive and there is a guarantee, and otherwise 0."""
    upper_bound: float | None

    @property
    def spent(self) -> int:
        """Σx."""
        return spent(self.x)


def maximize(
    objective: Objective | Function,
    caps: Caps,
    algorithm: str | None = None,
    *,
    epsilon: float = 0.5,
    seed: int = 0,
    total: int | None = None,
    bound: bool = False,
    sweeps: int | None = None,
    progress: Progress | None = None,
) -> Result:
    """Maximise `objective` over the integer vectors with 0 ≤ x ≤ caps.

    Args:
        objective: Revenue, Profit, any other Objective, or a function of an int64 array.
        caps: One cap for each element. If the objective has a size, one number will do.
        algorithm: sg, dg, lattice-dg, fast-dg, bisect-dg, anneal or priced. The default is
            bisect-dg, or priced when there is a total.
        epsilon: The accuracy of fast-dg. No other algorithm reads it.
        seed: The same seed gives the same answer.
        total: Also keep Σx ≤ total. For priced and sg.
        bound: Also find an upper bound on the optimum. For Revenue.
        sweeps: The effort of anneal. No other algorithm reads it.
        progress: Called now and then with the share of the algorithm's work that is done.

    Raises:
        DrsubError: An argument is wrong, or the objective failed.
    """
    default = "bisect-dg" if total is None else "priced"
    method = lookup(default if algorithm is None else algorithm)
    safe, caps = as_objective(objective, caps)
    total = None if total is None else values.total(total)
    require_support(method, revenue=isinstance(safe, Revenue), total=total is not None, bound=bound)
    job = Job(safe, caps, np.random.default_rng(values.seed(seed)), progress or unwatched, total)
    if method.knob == "epsilon":
        job.epsilon = values.epsilon(epsilon)
    if method.knob == "sweeps":
        job.sweeps = default_sweeps(len(caps)) if sweeps is None else values.sweeps(sweeps)

    began = time.perf_counter()
    x, calls = method.solve(job)
    seconds = time.perf_counter() - began - job.compiling_seconds
    job.progress(1.0)

    guarantee, shift = _guarantee(method, objective, job)
    value = safe.value(x)
    return Result(
        x=x,
        value=value,
        oracle_calls=int(calls),
        evaluations=safe.evaluations if isinstance(safe, Remembered) else None,
        seconds=seconds,
        algorithm=method.name,
        epsilon=job.epsilon or None,
        sweeps=job.sweeps or None,
        guarantee=guarantee,
        guarantee_shift=shift,
        upper_bound=upper_bound(safe, caps, total) if bound and isinstance(safe, Revenue) else None,
    )


def _guarantee(method: Algorithm, given: object, job: Job) -> tuple[float | None, float]:
    """Return the ratio proven for this objective and these caps, and the shift of Remark 6."""
    proven = given.submodularity(job.caps.copy()) if hasattr(given, "submodularity") else None
    if method.ratio is None or proven not in ("dr", method.needs):
        return None, 0.0
    corners = () if getattr(given, "non_negative", False) else (np.zeros_like(job.caps), job.caps)
    return method.ratio(job.epsilon), max([0.0, *(-job.objective.value(x) for x in corners)])
