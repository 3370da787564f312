"""What a `Result` keeps so that it can rank its answer later, without holding much memory."""

import gc
import sys
import weakref
from collections.abc import Callable, Hashable
from contextlib import suppress
from dataclasses import dataclass
from types import FunctionType, MethodType, ModuleType
from typing import TYPE_CHECKING, Any

import numpy as np

from drsub_cli.arrays import Reals, Units
from drsub_cli.errors import DrsubError
from drsub_cli.objectives.on_matrix import OnMatrix
from drsub_cli.objectives.oracle import Oracle
from drsub_cli.objectives.user import wrapped
from drsub_cli.solving.ranking import ranked

if TYPE_CHECKING:
    import pandas as pd

_LARGE_BYTES = 2**24
_LARGE_COUNT = 50_000
_SCALARS = frozenset({int, float, str})


@dataclass(frozen=True)
class Unranked:
    """An answer, with an objective that can rank it."""

    objective: Any
    """A `_Weak` reference, if it is large."""
    x: Units
    costs: Reals | None
    labels: list[Hashable]
    """Of the elements that get units, as `positions` is."""
    positions: list[int]
    is_own_copy: bool = False
    """Whether the objective is a small copy that we made, and so is fit to be pickled."""

    @classmethod
    def of(cls, given: Any, oracle: Oracle, x: Units, costs: Reals | None) -> "Unranked":
        """`given` is the user's objective, and `oracle` is it as the method saw it.

        An objective on a matrix gives a copy of just the chosen elements. Any other is kept if it
        is small, and otherwise only for as long as the user keeps it.
        """
        chosen = np.flatnonzero(x)
        positions = chosen.tolist()
        names = oracle.vertices or range(len(x))
        labels: list[Hashable] = [names[e] for e in positions]
        if isinstance(oracle, OnMatrix):
            labels, positions = oracle.places_in_table(positions)
        # Not from a base class, whose f a user's subclass may have changed.
        if "restricted_to" in vars(type(oracle)) and 0 < 2 * len(chosen) <= len(x):
            part = oracle.restricted_to(chosen)  # type: ignore[attr-defined]
            return cls(part, x[chosen], None, labels, positions, is_own_copy=True)
        held = _Weak(given) if _is_large(given) else given
        return cls(held, x.copy(), costs, labels, positions)

    def frame(self) -> "pd.DataFrame":
        import pandas as pd

        given = self.objective.get() if isinstance(self.objective, _Weak) else self.objective
        if given is None:
            raise DrsubError(
                "Ranking needs the objective, and a Result does not keep a large one alive. Keep "
                "it in a variable until you have read result.chosen."
            )
        picks = list(ranked(wrapped(given, len(self.x)).with_costs(self.costs), self.x))
        order = np.searchsorted(np.flatnonzero(self.x), [pick.element for pick in picks])
        columns = {
            "units": np.array([pick.units for pick in picks], dtype=np.int64),
            "gain": np.array([pick.gain for pick in picks], dtype=float),
            "position": np.array(self.positions, dtype=np.int64)[order],
        }
        return pd.DataFrame(columns, index=pd.Index([self.labels[at] for at in order]))


class _Weak:
    """A reference that keeps nothing alive. `get` returns None once the thing is freed."""

    def __init__(self, thing: object) -> None:
        self.get: Callable[[], Any] = lambda: None
        with suppress(TypeError):  # A tuple, say, allows no weak reference.
            if isinstance(thing, MethodType):
                self.get = weakref.WeakMethod(thing)
            else:
                self.get = weakref.ref(thing)


def _is_large(thing: object) -> bool:
    """Add up what holding it keeps alive. Modules, with their variables and classes, live on."""
    seen, waiting, size = set(), [thing], 0
    while waiting:
        each = waiting.pop()
        if id(each) in seen or isinstance(each, ModuleType | type):
            continue
        seen.add(id(each))
        size += sys.getsizeof(each) if type(each) is np.ndarray else type(each).__basicsize__
        if isinstance(each, np.ndarray):
            waiting.append(each.base)
        elif isinstance(each, FunctionType):
            waiting += [each.__closure__, each.__defaults__, each.__kwdefaults__]
        else:
            parts = gc.get_referents(each)
            size += 8 * len(parts)
            if not _SCALARS.issuperset(map(type, parts)):  # Labels are passed over at once.
                waiting += (part for part in parts if type(part) not in _SCALARS)
        if size > _LARGE_BYTES or len(seen) > _LARGE_COUNT:
            return True
    return False
