"""Facility location: choose rows that stand for the rest."""

import copy
from collections.abc import Callable, Hashable, Iterator, Sequence
from functools import partial
from typing import Annotated, Any, NamedTuple, Self

import numpy as np

from drsub_cli import values
from drsub_cli.arrays import Reals, Units
from drsub_cli.errors import DrsubError, UsageError
from drsub_cli.labelled.matrix import as_rows
from drsub_cli.labelled.options import FeatureOptions
from drsub_cli.objectives.assignment import Assignment, assign, best_similarities
from drsub_cli.objectives.forms import FacilityForm
from drsub_cli.objectives.neighbours import among, nearest
from drsub_cli.objectives.on_matrix import (
    IS_THE_MATRIX,
    OnMatrix,
    Similarity,
    Width,
    refuse_negative,
)
from drsub_cli.objectives.planes import Plane, Search
from drsub_cli.objectives.planes.facility import FacilityDual
from drsub_cli.objectives.protocol import Point, Submodularity, as_units
from drsub_cli.objectives.similarities import Dense, Similarities, dense, stored
from drsub_cli.objectives.sparsity import drawn_candidates, refuse_too_many
from drsub_cli.parameters import checked


def _diversity(value: object) -> float:
    if not 0 <= (diversity := values.real(value, "diversity")) <= 1:
        raise UsageError(f"diversity must be a number from 0 to 1, not '{value}'.")
    return diversity


Diversity = Annotated[float, _diversity, "The penalty on alike rows, from 0 to 1."]
Neighbours = Annotated[
    int | None,
    partial(values.count, name="neighbours", least=1),
    "Keep only so many of each row's most similar candidates.",
]
Candidates = Annotated[
    int | None,
    partial(values.count, name="candidates", least=1),
    "Only so many rows, drawn at random, can be chosen.",
]
CandidateSeed = Annotated[
    int, partial(values.count, name="candidate_seed", most=10**39), "The seed of that draw."
]


class FacilityLocation(OnMatrix):
    """How like each row is to the nearest chosen one, less a penalty on alike choices.

        f(x) = Σ_i max_{j: x_j > 0} s_ij − (diversity / n) Σ_{j,k: x_j, x_k > 0} s_jk

    Properties: non-negative; lattice submodular; DR at B = 1; DR and monotone at diversity 0.

    Args:
        matrix: An array, a DataFrame or a scipy sparse matrix, with a row for each element. The
            attribute `vertices` names the elements.
        similarity: What s is. "cosine", "dot" and "gaussian" compare two rows, and a negative
            cosine or product counts as 0. "given" is the matrix itself, and "distance" is its
            largest entry less each entry. Those two may be rectangular: the rows are served, and
            the columns are the elements.
        width: Of "gaussian". By default the root mean square distance between two rows.
        diversity: The penalty on alike choices, from 0 to 1.
        neighbours: Keep only so many of each row's most similar candidates, and count the other
            similarities as 0. `full_value` scores an answer with all of them.
        candidates: Only so many elements, drawn at random, can be chosen. Those with a minimum
            are always among them, and each group gets its share. Past 25,000 rows, give 20 for
            each row that is to be chosen, and 100 neighbours.
        candidate_seed: The seed of that draw.
        reading: How to take features from a table, as the command's options do. `features` or
            `ignore` lists columns, by name or by number from 1. `id` is the column that names the
            rows. `missing` is "refuse", "drop", "mean" or "zero". `scale` is "none", "standard" or
            "range". A column of text is no feature.

    Example:
        Of three towns on a road, the middle one is nearest to the others.

        >>> from drsub_cli import FacilityLocation, maximize
        >>> towns = FacilityLocation([[0, 1, 3], [1, 0, 2], [3, 2, 0]], "distance")
        >>> maximize(towns, caps=1, total=1).x.tolist()
        [0, 1, 0]
    """

    default_cap = 1
    non_negative = True

    @checked
    def __init__(
        self,
        matrix: Any,
        similarity: Similarity = "cosine",
        *,
        width: Width = None,
        diversity: Diversity = 0.0,
        neighbours: Neighbours = None,
        candidates: Candidates = None,
        candidate_seed: CandidateSeed = 0,
        **reading: object,
    ) -> None:
        read = as_rows(matrix, FeatureOptions.checked(**reading))
        height, columns = (int(length) for length in read.values.shape)
        if similarity not in IS_THE_MATRIX:
            refuse_too_many(height, height, neighbours, candidates)
        elif isinstance(read.values, np.ndarray):
            refuse_too_many(height, columns, neighbours, candidates)
        prepared = self._read_matrix(read, similarity, width)
        self.diversity, self.neighbours = diversity, neighbours
        self.candidates, self.candidate_seed = candidates, candidate_seed
        if diversity and height != self.size:
            raise DrsubError(
                f"diversity compares the chosen columns with each other, so the matrix must be "
                f"square, not {height:,} × {self.size:,}."
            )
        if similarity == "given":
            refuse_negative(prepared, "similarity", similarity)
        self._height, self._penalty = height, diversity / height
        if candidates and candidates < self.size:
            everyone = np.ones(self.size, bool)
            self.is_eligible = drawn_candidates(candidates, candidate_seed, ~everyone, everyone)

        self.is_approximate = min(neighbours or self.size, candidates or self.size) < self.size
        self._stored: Similarities | None = None
        if self.is_approximate:  # They are found once the limits have settled the candidates.
            self._matrix = prepared
        elif isinstance(prepared, np.ndarray) and similarity not in IS_THE_MATRIX:
            self._stored = dense(self._similarities(prepared))
        else:
            self._stored = stored(prepared, has_penalty=diversity > 0)

    @property
    def line_nanoseconds(self) -> float:  # type: ignore[override]
        kept, passes = self._kept(), 2 if self.diversity else 1
        if isinstance(kept, Dense):
            return self._height * 0.4 * passes
        return kept.entries() / min(self.candidates or self.size, self.size) * 1.5 * passes

    def value(self, x: Units, /) -> float:
        x, similarities = as_units(x, self.size, "x"), self._kept()
        alike = 0.0
        if self.diversity:
            is_chosen = np.zeros(similarities.height, dtype=bool)
            is_chosen[: self.size] = x > 0
            for rows, column in map(similarities.column, np.flatnonzero(x).tolist()):
                alike += column[is_chosen[rows]].sum()
        return max(float(best_similarities(similarities, x).sum() - self._penalty * alike), 0.0)

    def full_value(self, x: Units, /) -> float:
        """Return f(x) with every similarity, as if `neighbours` and `candidates` were not set."""
        chosen = np.flatnonzero(as_units(x, self.size, "x"))
        if not self.is_approximate or not len(chosen):
            return self.value(x)
        served = nearest(self._matrix, self.similarity, chosen, count=1).sum()
        alike = among(self._matrix, self.similarity, chosen) if self.diversity else 0.0
        return max(float(served - self._penalty * alike), 0.0)

    def point(self, x: Units, /, largest: int = values.MAX_CAP) -> Point:
        assignment = assign(self._kept(), as_units(x, self.size, "x"))
        return _FacilityPoint(assignment, self._penalty, self._diagonal())

    def submodularity(self, caps: Units) -> Submodularity:
        """With diversity a first unit can lose, and a second changes nothing."""
        return "dr" if self.diversity == 0 or caps.max(initial=0) <= 1 else "lattice"

    def monotone_within(self, caps: Units) -> bool:
        return self.diversity == 0

    def facility_form(self) -> FacilityForm:
        similarities, charges = self._kept(), self._penalty * self._diagonal()
        return FacilityForm(
            similarities, np.zeros(similarities.height), charges, is_exact=self.diversity == 0
        )

    def planes(self, search: Search) -> Iterator[Plane]:
        return FacilityDual(self.facility_form()).planes(search)

    def with_limits(self, minimum: Units, caps: Units, groups: Sequence[Hashable] | None) -> Self:
        """Draw the candidates among the elements that can get a unit, with minimums first."""
        if self.is_eligible is None:
            return self
        count, seed = self.candidates or 0, self.candidate_seed
        is_eligible = drawn_candidates(count, seed, minimum > 0, caps > 0, groups)
        if np.array_equal(is_eligible, self.is_eligible):
            return self
        redrawn = copy.copy(self)
        redrawn.is_eligible, redrawn._stored = is_eligible, None
        return redrawn

    def prepare(self, progress: Callable[[float], None]) -> None:
        self._kept(progress)

    def restricted_to(self, elements: Units) -> Self:
        """Return the same function of only those elements, which holds only their similarities."""
        columns = self._kept().columns(elements)
        if self.diversity:  # The penalty takes element i to be row i.
            others = np.setdiff1d(np.arange(columns.shape[0]), elements)
            columns = columns[np.concatenate([elements, others])]
        part = copy.copy(self)
        vars(part).pop("_matrix", None)
        part.vertices = [self.vertices[e] for e in elements.tolist()]
        part.neighbours = part.candidates = part.is_eligible = None
        part.is_approximate = False
        part._stored = stored(columns, has_penalty=self.diversity > 0)
        return part

    def _kept(self, progress: Callable[[float], None] = lambda share: None) -> Similarities:
        """Return the similarities that count. Neighbours are searched for on the first call."""
        if self._stored is None:
            is_eligible = np.ones(self.size) if self.is_eligible is None else self.is_eligible
            columns = np.flatnonzero(is_eligible)
            count = self.neighbours or len(columns)
            kept = nearest(self._matrix, self.similarity, columns, count, progress)
            self._stored = stored(kept, has_penalty=self.diversity > 0)
        return self._stored

    def _diagonal(self) -> Reals:
        """Return each s_jj, if there is a penalty to need it."""
        return self._kept().diagonal() if self.diversity else np.zeros(self.size)


class _FirstUnit(NamedTuple):
    """A line on which only the first unit counts."""

    first: float

    def gain(self, k: int) -> float:
        return 0.0 if k else self.first

    def rise(self, a: int, b: int) -> float:
        return self.first * (min(b, 1) - min(a, 1))


class _FacilityPoint(NamedTuple):
    assignment: Assignment
    penalty: float
    diagonal: Reals

    def line(self, e: int) -> _FirstUnit:
        gain, flags = self.assignment.gain(e), self.assignment.chosen.flags
        if self.penalty:
            # The pair (e, e) counts once, and `pair_sum` has it twice or not at all.
            alike = self.assignment.similarities.pair_sum(e, flags)
            gain -= self.penalty * (alike + (1 - 2 * flags[e]) * self.diagonal[e])
        return _FirstUnit(gain)

    def move(self, e: int, k: int) -> None:
        if self.assignment.chosen.flags[e] != min(k, 1):
            self.assignment.put(e, k > 0)
