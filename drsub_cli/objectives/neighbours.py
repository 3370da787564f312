"""Find each row's most similar candidates, without ever holding all the similarities.

`matrix` is what `OnMatrix` prepares: rows of features, or the similarities themselves.
"""

import math
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial

import numpy as np
from scipy import sparse
from threadpoolctl import ThreadpoolController

from drsub_cli.arrays import AnyMatrix, Matrix, Reals, Units
from drsub_cli.objectives.on_matrix import IS_THE_MATRIX

Search = Callable[[slice], tuple[Units, Reals]]
"""Returns, for some rows, the places of their neighbours among the candidates, and how similar."""

_BLOCK = 2**21  # Scores that one thread holds at once.
_MOST_HELD = 2**25  # Scores that all the threads hold at once, unless one block has more.
_FEWEST_ROWS = 64  # A matrix product of fewer is slow.
_MOST_TREE_DIMENSIONS = 8


def nearest(
    matrix: AnyMatrix,
    similarity: str,
    candidates: Units,
    count: int,
    progress: Callable[[float], None] = lambda share: None,
) -> Matrix:
    """Return s with only each row's `count` largest entries in the columns `candidates`."""
    if not isinstance(matrix, np.ndarray):
        return _largest_stored(matrix, candidates, count)
    height, count = len(matrix), min(count, len(candidates))
    columns, values = np.empty((height, count), np.int32), np.empty((height, count))
    search = _search(matrix, similarity, candidates, count)
    step = max(_BLOCK // len(candidates), _FEWEST_ROWS)

    def fill(first: int) -> float:
        rows = slice(first, first + step)
        places, values[rows] = search(rows)
        columns[rows] = candidates[places]
        return first / height

    with _threads_in_place_of_blas(most=_MOST_HELD // (step * len(candidates))) as threads:
        for share in threads.map(fill, range(0, height, step)):
            progress(share)
    width = matrix.shape[1] if similarity in IS_THE_MATRIX else height
    starts = np.arange(height + 1, dtype=np.int32) * np.int32(count)
    kept = sparse.csr_array((values.ravel(), columns.ravel(), starts), (height, width))
    kept.eliminate_zeros()
    return kept


def among(matrix: AnyMatrix, similarity: str, chosen: Units) -> float:
    """Return the sum of the similarities of all the ordered pairs of chosen rows."""
    if similarity in IS_THE_MATRIX:
        return float(matrix[chosen][:, chosen].sum())
    assert isinstance(matrix, np.ndarray)
    everyone = np.arange(len(chosen))
    search = _by_products(matrix[chosen], similarity, everyone, len(chosen))
    blocks = (slice(first, first + _FEWEST_ROWS) for first in everyone[::_FEWEST_ROWS])
    return float(sum(search(rows)[1].sum() for rows in blocks))


@contextmanager
def _threads_in_place_of_blas(most: int) -> Iterator[ThreadPoolExecutor]:
    """Yield as many threads as BLAS may use, up to `most`, and hold BLAS itself to one.

    Its own threads would share only the matrix products, and spin idly through the rest.
    """
    blas = ThreadpoolController().select(user_api="blas")
    allowed = min((each["num_threads"] for each in blas.info()), default=1)
    threads = ThreadPoolExecutor(max(min(allowed, most), 1))
    with blas.limit(limits=1):
        try:
            yield threads
        finally:
            threads.shutdown(cancel_futures=True)


def _search(matrix: Reals, similarity: str, candidates: Units, count: int) -> Search:
    if similarity in IS_THE_MATRIX:
        return lambda rows: _largest(matrix[rows][:, candidates], count)
    # A tree pays while it can pass over most of the candidates, which takes few dimensions.
    is_sparing = matrix.shape[1] <= _MOST_TREE_DIMENSIONS and len(candidates) > 1000 + 5 * count
    is_by_distance = similarity == "gaussian" or (similarity == "cosine" and matrix.any(1).all())
    way = _by_tree if is_sparing and is_by_distance else _by_products
    return way(matrix, similarity, candidates, count)


def _by_tree(features: Reals, similarity: str, candidates: Units, count: int) -> Search:
    from scipy.spatial import KDTree  # It is slow to import.

    query = partial(KDTree(features[candidates], leafsize=32).query, k=range(1, count + 1))

    def search(rows: slice) -> tuple[Units, Reals]:
        distances, places = query(features[rows])
        squares = np.square(distances)
        values = np.exp(-squares) if similarity == "gaussian" else np.maximum(1 - squares / 2, 0)
        return np.asarray(places, np.int64), values

    return search


def _by_products(features: Reals, similarity: str, candidates: Units, count: int) -> Search:
    others = features[candidates]
    if similarity != "gaussian":

        def search(rows: slice) -> tuple[Units, Reals]:
            places, products = _largest(features[rows] @ others.T, count)
            return places, np.maximum(products, 0)

        return search

    # −|a − b|² = (a, 1) · (2b, −|b|²) − |a|², and the last term is the same for all candidates.
    extended = np.column_stack([2 * others, -(others**2).sum(axis=1)])

    def search_by_distance(rows: slice) -> tuple[Units, Reals]:
        block = features[rows]
        scores = np.column_stack([block, np.ones(len(block))]) @ extended.T
        places, exponents = _largest(scores, count)
        exponents -= (block**2).sum(axis=1, keepdims=True)
        is_itself = candidates[places] == rows.start + np.arange(len(block))[:, None]
        return places, np.exp(np.where(is_itself, 0, np.minimum(exponents, 0)))

    return search_by_distance


def _largest(scores: Reals, count: int) -> tuple[Units, Reals]:
    """Return the places and the values of the `count` largest entries in each row.

    Selecting is several times slower than taking maxima. So the columns are put in groups, and only
    the `count` groups with the largest maxima are looked at, which must hold all those entries.
    """
    height, width = scores.shape
    if count == 1:
        places = scores.argmax(axis=1)[:, None]
        return places, np.take_along_axis(scores, places, axis=1)
    depth = math.isqrt(width // count)
    if depth < 3:
        places = np.argpartition(scores, width - count, axis=1)[:, width - count :]
        return places, np.take_along_axis(scores, places, axis=1)
    groups = width // depth
    maxima = scores[:, : depth * groups].reshape(height, depth, groups).max(axis=1)
    best_groups = np.argpartition(maxima, groups - count, axis=1)[:, None, groups - count :]
    members = (best_groups + groups * np.arange(depth)[:, None]).reshape(height, -1)
    ungrouped = np.broadcast_to(np.arange(depth * groups, width), (height, width % depth))
    places = np.hstack([members, ungrouped])
    values = scores.ravel().take(places + width * np.arange(height)[:, None])
    top = np.argpartition(values, values.shape[1] - count, axis=1)[:, -count:]
    return np.take_along_axis(places, top, axis=1), np.take_along_axis(values, top, axis=1)


def _largest_stored(matrix: Matrix, candidates: Units, count: int) -> Matrix:
    entries = matrix[:, candidates].tocoo()
    order = np.lexsort((-entries.data, entries.row))
    rows = entries.row[order]
    kept = order[np.arange(len(rows)) - np.searchsorted(rows, rows) < count]
    places = entries.row[kept], candidates[entries.col[kept]]
    return sparse.csr_array((entries.data[kept], places), matrix.shape)
