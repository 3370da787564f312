"""Values that come as a dict or a pandas Series, put in the order of the elements."""

import sys
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from numbers import Real
from typing import Any, TypeVar

from drsub_cli.errors import UsageError, note, suggest
from drsub_cli.objectives.on_matrix import OnMatrix
from drsub_cli.objectives.oracle import Oracle
from drsub_cli.values import is_several

REQUIRED: Any = object()
"""In place of a default, where there is none."""
_BYSTANDER = -1
T = TypeVar("T")


@dataclass(frozen=True)
class Labels:
    elements: Sequence[Hashable]
    """The label of each element. It is empty where they have none, and go by number."""
    size: int
    bystanders: Sequence[Hashable] = ()
    """Labels that are known but are no elements, such as profit's targets. They are passed over."""
    rows: Sequence[int] = ()
    """If rows of a table were dropped: the row of each element. The bystanders are the others."""

    def arrange(self, given: Any, name: str, default: Any = REQUIRED) -> Any:
        """Return a list for a dict or a labelled Series, and anything else as it is."""
        if isinstance(given, Mapping):
            return self._by_label(list(given.items()), name, default)
        pandas = sys.modules.get("pandas")
        if not (pandas and isinstance(given, pandas.Series)):
            return self._without_dropped(given)
        index, entries = given.index.tolist(), given.tolist()
        pairs = list(zip(index, entries, strict=True))
        if self.rows and index == list(range(self._height)) and not self._are_labels(index):
            return self._without_dropped(entries)
        if index == list(range(self.size)):
            if self._are_labels(index) and self._moves_any(pairs):
                note(
                    f"{name} has the index 0 to {self.size - 1:,}, so it is read by position, "
                    f"though the vertices are in another order. For labels, give {name}.to_dict()."
                )
        elif self._are_labels(index):
            return self._by_label(pairs, name, default)
        else:
            note(f"{name} is read by position, as its index does not name the vertices.")
        return self._without_dropped(entries)

    def _without_dropped(self, given: Any) -> Any:
        """A list with an entry for every row of the table serves for the rows that were kept."""
        if not (self.rows and is_several(given) and len(given) == self._height):
            return given
        entries = list(given)
        return [entries[row] for row in self.rows]

    @property
    def _height(self) -> int:
        return self.size + len(self.bystanders)

    def numbers(self, given: Any, name: str, check: Callable[[Any], T], default: T) -> list[T]:
        """Return a checked number for each element. One number stands for all."""
        if not is_several(given):
            return [check(given)] * self.size
        entries, checked = list(self.arrange(given, name, default)), []
        if len(entries) != self.size:
            raise UsageError(f"{name} has {len(entries):,} entries, and needs {self.size:,}.")
        for label, entry in zip(self._all, entries, strict=True):
            try:
                checked.append(check(entry))
            except UsageError as error:
                raise UsageError(f"For the {self._noun} {label!r}, {error}") from None
        return checked

    def name(self, e: int) -> str:
        return f"{self._all[e]!s:.40}" if self.elements else f"element {e}"

    def _are_labels(self, index: list[Any]) -> bool:
        if not self.elements:
            return False
        known = sum(self._position(label) is not None for label in index)
        if all(isinstance(label, Real) for label in index):
            return known == len(index)  # Row numbers could be some of the vertices by chance.
        return 2 * known > len(index)

    def _moves_any(self, pairs: list[tuple[Any, Any]]) -> bool:
        by_label = {self._position(label): entry for label, entry in pairs}
        return any(repr(by_label.get(e)) != repr(entry) for e, (_, entry) in enumerate(pairs))

    def _by_label(self, pairs: list[tuple[Any, Any]], name: str, default: Any) -> list[Any]:
        found: dict[int, Any] = {}
        for label, entry in pairs:
            position = self._position(label)
            if position is None:
                hint = suggest(str(label), self._spelt if self.size < 10**5 else (), listed=False)
                raise UsageError(
                    f"{name} names {label!r}, which is no {self._noun}. {hint}".strip()
                )
            if position in found:
                raise UsageError(f"{name} names {label!r} twice.")
            if position != _BYSTANDER:
                found[position] = entry
        if default is REQUIRED and len(found) < self.size:
            absent = [label for e, label in enumerate(self._all) if e not in found]
            more = f", and {len(absent) - 1:,} more" if absent[1:] else ""
            raise UsageError(f"{name} lacks the {self._noun} {absent[0]!r}{more}.")
        return [found.get(e, default) for e in range(self.size)]

    def _position(self, label: Hashable) -> int | None:
        """A table may hold as text a vertex that is a number, or the reverse."""
        return self._exact[label] if label in self._exact else self._spelt.get(str(label))

    @property
    def _all(self) -> Sequence[Hashable]:
        return self.elements or range(self.size)

    @property
    def _noun(self) -> str:
        return "vertex" if self.elements else "element"

    @cached_property
    def _exact(self) -> dict[Hashable, int]:
        positions = {label: e for e, label in enumerate(self._all)}
        return dict.fromkeys(self.bystanders, _BYSTANDER) | positions

    @cached_property
    def _spelt(self) -> dict[str, int]:
        return {str(label): position for label, position in self._exact.items()}


def labels_of(objective: Oracle) -> Labels:
    rows = objective.kept_rows if isinstance(objective, OnMatrix) and objective.bystanders else ()
    return Labels(objective.vertices, objective.size, objective.bystanders, rows)
