"""The two ways to store facility location's similarities. Both have the same methods.

s_ij is how well the candidate j serves the row i. A vector with a number for each row has the
length `height`. The methods above `columns` can be compiled.
"""

from typing import NamedTuple, TypeAlias

import numpy as np
from scipy import sparse

from drsub_cli.arrays import AnyMatrix, Indices, Matrix, Reals, Units
from drsub_cli.jit import unsigned
from drsub_cli.jit.primitives import dot, excess, padded

NOBODY = -1
_BLOCK = 2**16  # Entries that stay in the processor's cache.


class Chosen(NamedTuple):
    """A set of candidates, as a flag for each and as a list."""

    flags: Reals  # 1 or 0, and padded
    members: Units  # the first length[0] of these
    places: Units  # where each member is in `members`
    length: Units

    def add(self, j: int) -> None:
        self.flags[j], self.members[self.length[0]], self.places[j] = 1.0, j, self.length[0]
        self.length[0] += 1

    def remove(self, j: int) -> None:
        self.length[0] -= 1
        last, place = self.members[self.length[0]], self.places[j]
        self.flags[j], self.members[place], self.places[last] = 0.0, last, place


class Dense(NamedTuple):
    """Every similarity. Rows of zeros pad the height, so that sums use vector instructions."""

    by_candidate: Reals  # s_ij in row j
    transposed: Reals  # s_ij in row i. Only `pair_sum` reads it.
    rows: Indices  # 0, 1, 2, …
    height: int

    def column(self, j: int) -> tuple[Indices, Reals]:
        """Return the rows that j serves, and how well."""
        return self.rows, self.by_candidate[j]

    def excess(self, j: int, levels: Reals) -> float:
        """Return Σ_i max(s_ij − levels_i, 0)."""
        return excess(self.by_candidate[j], levels)

    def pair_sum(self, j: int, flags: Reals) -> float:
        """Return Σ_k (s_kj + s_jk) · flags_k."""
        row = self.transposed[j]
        return dot(self.by_candidate[j], flags) + dot(row, flags[: len(row)])

    def best_two(self, i: int, chosen: Chosen, most: float) -> tuple[int, float, float]:
        """Return the chosen candidate that serves i best, its similarity, and the second best.

        No similarity is over `most`, so where many tie it is done as soon as two are found.
        """
        nearest, best, second = NOBODY, 0.0, 0.0
        for place in range(chosen.length[0]):
            similarity = self.by_candidate[chosen.members[place], i]
            if similarity > best:
                nearest, best, second = chosen.members[place], similarity, best
            elif similarity > second:
                second = similarity
            if second >= most:
                break
        return nearest, best, second

    def columns(self, candidates: Units) -> Reals:
        """Return those columns of s."""
        return self.by_candidate[candidates].T

    def excesses(self, levels: Reals) -> Reals:
        """Return `excess` for every candidate."""
        step = 1 + _BLOCK // self.height
        blocks = (self.by_candidate[j : j + step] for j in range(0, len(self.by_candidate), step))
        return np.concatenate([np.maximum(block - levels, 0).sum(axis=1) for block in blocks])

    def diagonal(self) -> Reals:
        return self.by_candidate.diagonal().copy()

    def entries(self) -> int:
        return self.by_candidate.size


class Compressed(NamedTuple):
    """The arrays of a scipy CSR or CSC matrix."""

    starts: Units
    indices: Indices
    values: Reals


class Sparse(NamedTuple):
    """The similarities that are not 0, both by candidate and by row."""

    candidates: Compressed
    rows: Compressed
    height: int

    def column(self, j: int) -> tuple[Indices, Reals]:
        starts, rows, values = self.candidates
        return rows[starts[j] : starts[j + 1]], values[starts[j] : starts[j + 1]]

    def excess(self, j: int, levels: Reals) -> float:
        (starts, rows, values), total = self.candidates, 0.0
        for slot in range(starts[j], starts[j + 1]):
            total += max(values[unsigned(slot)] - levels[unsigned(rows[unsigned(slot)])], 0.0)
        return total

    def pair_sum(self, j: int, flags: Reals) -> float:
        total = 0.0
        for starts, others, values in (self.candidates, self.rows):
            for slot in range(starts[j], starts[j + 1]):
                total += values[slot] * flags[others[slot]]
        return total

    def best_two(self, i: int, chosen: Chosen, most: float) -> tuple[int, float, float]:
        starts, candidates, values = self.rows
        nearest, best, second = NOBODY, 0.0, 0.0
        for slot in range(starts[i], starts[i + 1]):
            if chosen.flags[unsigned(candidates[unsigned(slot)])]:
                if values[slot] > best:
                    nearest, best, second = candidates[slot], values[slot], best
                elif values[slot] > second:
                    second = values[slot]
        return nearest, best, second

    def columns(self, candidates: Units) -> Matrix:
        starts, rows, values = self.candidates
        matrix = sparse.csc_array((values, rows, starts.astype(np.int32)), self._shape())
        return sparse.csr_array(matrix[:, candidates])

    def excesses(self, levels: Reals) -> Reals:
        starts, candidates, values = self.rows
        totals = np.zeros(self._shape()[1])
        step = 1 + max(_BLOCK, 4 * len(totals)) * self.height // (len(values) + 1)
        for first in range(0, self.height, step):
            ends = starts[first : first + step + 1]
            block = slice(ends[0], ends[-1])
            over = values[block] - np.repeat(levels[first : first + step], np.diff(ends))
            totals += np.bincount(candidates[block], np.maximum(over, 0), len(totals))
        return totals

    def diagonal(self) -> Reals:
        starts, candidates, values = self.rows
        matrix = sparse.csr_array((values, candidates, starts.astype(np.int32)), self._shape())
        return matrix.diagonal()

    def entries(self) -> int:
        return len(self.rows.values)

    def _shape(self) -> tuple[int, int]:
        return self.height, len(self.candidates.starts) - 1


Similarities: TypeAlias = Dense | Sparse


def dense(by_candidate: Reals, transposed: Reals | None = None) -> Dense:
    """Both are padded already. Leave out `transposed` if s is symmetric, or has no penalty."""
    height = by_candidate.shape[1]
    transposed = by_candidate if transposed is None else transposed
    return Dense(by_candidate, transposed, np.arange(height, dtype=np.int32), height)


def stored(matrix: AnyMatrix, *, has_penalty: bool) -> Similarities:
    """Return s in the storage that suits it. A sparse matrix's arrays are shared, not copied."""
    if isinstance(matrix, np.ndarray):
        rows_with_columns = matrix[: matrix.shape[1]]
        return dense(padded(matrix.T), padded(rows_with_columns) if has_penalty else None)
    by_candidate, by_row = (
        Compressed(each.indptr.astype(np.int64), np.asarray(each.indices, np.int32), each.data)
        for each in (matrix.tocsc(), matrix)
    )
    return Sparse(by_candidate, by_row, matrix.shape[0])
