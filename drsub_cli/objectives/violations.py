"""Look for points that disprove diminishing returns, lattice submodularity or monotonicity."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from drsub_cli import values
from drsub_cli.arrays import Units
from drsub_cli.objectives.protocol import Caps, Function, Objective
from drsub_cli.objectives.user import as_oracle

PROPERTIES = ("dr_submodular", "lattice_submodular", "monotone")
_ROUNDING, _SINGLE_ROUNDING = 1e-9, 1e-5
_TRIES = 4  # Violations to shrink, of which the simplest is kept.
_SHRINKING_STEPS = 150


@dataclass(frozen=True, eq=False)
class Witness:
    """Adding `step` units to `element` gains less at x than at y ≥ x, or, with no y, loses.

    `values` are f(x), f(x + step), and then f(y), f(y + step).
    """

    x: Units
    y: Units | None
    element: int
    step: int
    values: tuple[float, ...] = ()

    @property
    def points(self) -> list[Units]:
        """The points of `values`."""
        units = np.zeros_like(self.x)
        units[self.element] = self.step
        bases = [self.x] if self.y is None else [self.x, self.y]
        return [point for base in bases for point in (base, base + units)]

    @property
    def excess(self) -> float:
        """By how much the inequality fails."""
        at_x, after_x, at_y, after_y = (*self.values, 0.0, 0.0)[:4]
        return (after_y - at_y) - (after_x - at_x)


@dataclass(frozen=True)
class Findings:
    """A property is False if there is a witness against it. True is no proof: none was found."""

    samples: int
    tolerance: float
    """A violation no larger than this is put down to rounding."""
    witnesses: dict[str, Witness]

    @property
    def dr_submodular(self) -> bool:
        return "dr_submodular" not in self.witnesses

    @property
    def lattice_submodular(self) -> bool:
        return "lattice_submodular" not in self.witnesses

    @property
    def monotone(self) -> bool:
        return "monotone" not in self.witnesses


def check(
    objective: Objective | Function,
    caps: Caps,
    *,
    samples: int = 1000,
    seed: int = 0,
    progress: Callable[[float], None] | None = None,
) -> Findings:
    """Sample points for violations of diminishing returns, lattice submodularity and monotonicity.

    Only values of f are used, and never gains.

    Args:
        objective: A built-in one, any other Objective, or a function of an int64 array.
        caps: One cap for each element. If the objective has a size, one number will do.
        samples: How many points to try for each property.
        seed: The same seed tries the same points.
        progress: Called now and then with the share of the work that is done.

    Returns:
        Findings, with `dr_submodular`, `lattice_submodular` and `monotone`. Each is False if
        `witnesses` has points that disprove it. True is no proof: none were found.

    Example:
        >>> from drsub_cli import check
        >>> findings = check(lambda x: x.sum() ** 2, caps=[3, 3], samples=50)
        >>> findings.dr_submodular, findings.monotone
        (False, True)
    """
    safe, caps = as_oracle(objective, caps)
    samples = values.count(samples, "samples", least=1)
    rng = np.random.default_rng(values.seed(seed))
    judge = _Judge(safe)
    for corner in (np.zeros_like(caps), caps // 2, caps):
        judge.value(corner)
    found: dict[str, list[Witness]] = {name: [] for name in PROPERTIES}
    for sample in range(samples if caps.any() else 0):
        for name, trial in _trials(caps, rng):
            if len(found[name]) < _TRIES and (witness := judge.violation(trial)):
                found[name].append(_shrunk(witness, judge))
        if progress:
            progress((sample + 1) / samples)
    found["dr_submodular"] += found["lattice_submodular"]
    witnesses = {
        name: min(sure, key=lambda w: (len(_support(w)), -w.excess))
        for name in PROPERTIES
        if (sure := [witness for witness in found[name] if witness.excess > judge.tolerance])
    }
    return Findings(samples, judge.tolerance, witnesses)


class _Judge:
    """Evaluates f, and learns from its values how much rounding error to allow."""

    def __init__(self, objective: Objective) -> None:
        self._objective, self._largest = objective, 0.0
        self._single, self._coarse = True, True

    @property
    def tolerance(self) -> float:
        single = self._single and not self._coarse  # Round values fit 32 bits by being exact.
        return (_SINGLE_ROUNDING if single else _ROUNDING) * self._largest

    def value(self, x: Units) -> float:
        value = self._objective.value(x)
        self._largest = max(self._largest, abs(value))
        mantissa = float(np.frexp(value)[0])
        self._single &= (mantissa * 2**24).is_integer()
        self._coarse &= (mantissa * 2**20).is_integer()
        return value

    def violation(self, trial: Witness) -> Witness | None:
        witness = replace(trial, values=tuple(map(self.value, trial.points)))
        return witness if witness.excess > self.tolerance else None


def _trials(caps: Units, rng: np.random.Generator) -> Iterator[tuple[str, Witness]]:
    """Yield a random case to test for each property.

    Diminishing returns is lattice submodularity and concavity along each coordinate.
    """

    def up_to(most: int) -> int:
        """1..most: as often uniform as uniform in the logarithm."""
        share = rng.random()
        return min(most, int(1 + share * most if rng.random() < 0.5 else (most + 1) ** share))

    def within(room: Units) -> Units:
        room = room if rng.random() < 0.5 else np.minimum(room, up_to(int(room.max()) or 1))
        chosen = rng.random(len(room)) < rng.choice([1.0, rng.random(), 2 / len(room)])
        return np.where(chosen, room if rng.random() < 0.25 else rng.integers(room + 1), 0)

    e = int(rng.choice(np.flatnonzero(caps)))
    cap, x = int(caps[e]), within(caps)
    step = up_to(max(1, cap // 2))
    x[e] = up_to(cap - step + 1) - 1
    yield "monotone", Witness(x, None, e, step)
    y = x + within(caps - x)
    y[e] = x[e]
    yield "lattice_submodular", Witness(x, y, e, step)
    if room := cap - step - int(x[e]):
        y = x.copy()
        y[e] += up_to(room)
        yield "dr_submodular", Witness(x, y, e, step)


def _support(witness: Witness) -> Units:
    used = np.flatnonzero(witness.x if witness.y is None else witness.y)
    return np.setdiff1d(used, [witness.element])


def _shrunk(witness: Witness, judge: _Judge) -> Witness:
    """Return a witness that is easier to read, by setting blocks of its coordinates to 0."""
    blocks = [_support(witness)]
    for _ in range(_SHRINKING_STEPS):
        if not blocks:
            break
        block = blocks.pop(0)
        kept = np.ones_like(witness.x)
        kept[block] = 0
        trial = replace(
            witness, x=witness.x * kept, y=None if witness.y is None else witness.y * kept
        )
        if smaller := judge.violation(trial):
            witness = smaller
        elif len(block) > 1:
            blocks += np.array_split(block, 2)
    return witness
