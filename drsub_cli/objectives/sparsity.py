"""How many similarities facility location can hold, and which to keep where they are too many."""

from collections.abc import Hashable, Sequence

import numpy as np

from drsub_cli.arrays import Mask, Reals, Units
from drsub_cli.errors import DrsubError

MOST_ROWS = 25_000
"""Of a square matrix that is held whole. At 8 bytes a similarity, that is 5 GB."""
MOST_KEPT = 200_000_000
"""Of the similarities to neighbours. At 24 bytes each, that is 4.8 GB."""
_NEIGHBOURS = 100
_CHOSEN_NEIGHBOURS = 5  # With fewer, many rows would have no chosen neighbour at all.


class TooManySimilaritiesError(DrsubError):
    """They would all be kept, and do not fit."""

    rows = 0


def fitting_settings(rows: int, size: int, most_chosen: int) -> dict[str, int]:
    """Return `neighbours` and `candidates` at which about five of a row's neighbours get chosen."""
    neighbours = _most_neighbours(rows)
    candidates = max(most_chosen * _candidates_a_choice(rows), neighbours)
    return {"neighbours": neighbours, "candidates": min(candidates, size)}


def refuse_too_many(rows: int, size: int, neighbours: int | None, candidates: int | None) -> None:
    """Refuse similarities of `rows` to `size` elements that would not fit, and say what would."""
    each = min(neighbours or size, candidates or size, size)
    if rows * each <= (MOST_ROWS**2 if each == size else MOST_KEPT):
        return
    remedy = (
        f"Set neighbours={_most_neighbours(rows)}, and candidates to {_candidates_a_choice(rows)} "
        "times the number of rows to choose."
    )
    if each < size:
        raise DrsubError(
            f"{rows:,} rows with {each:,} similarities each would take "
            f"{24 * rows * each / 1e9:,.1f} GB. The limit is {MOST_KEPT:,} similarities, which is "
            f"{MOST_KEPT // rows:,} neighbours here. {remedy}"
        )
    limit = f"{MOST_ROWS:,} rows" if rows == size else f"{MOST_ROWS**2:,} similarities"
    error = TooManySimilaritiesError(
        f"The matrix has {rows:,} rows, whose similarities would take "
        f"{8 * rows * size / 1e9:,.1f} GB. The limit is {limit}. {remedy}"
    )
    error.rows = rows
    raise error


def drawn_candidates(
    count: int,
    seed: int,
    is_required: Mask,
    is_allowed: Mask,
    groups: Sequence[Hashable] | None = None,
) -> Mask:
    """Mark the required elements, and then random allowed ones until there are `count`."""
    rng = np.random.default_rng(seed)
    order = rng.permutation(len(is_required))
    others = order[(is_allowed & ~is_required)[order]] if is_allowed.any() else order
    if groups is not None and len(others):
        numbers: dict[Hashable, int] = {}
        strata = np.array([numbers.setdefault(groups[e], len(numbers)) for e in others.tolist()])
        others = others[np.argsort(_turns(strata, rng), kind="stable")]
    is_drawn = is_required.copy()
    is_drawn[others[: max(count - int(is_required.sum()), 0)]] = True
    return is_drawn


def _turns(strata: Units, rng: np.random.Generator) -> Reals:
    """Return when each element is drawn, given the number of its group.

    Half of the draws go to the groups by their sizes, and half equally. So a rare group has
    candidates to fill its quota with.
    """
    sizes = np.bincount(strata)
    ranks = np.empty(len(strata))
    ranks[np.argsort(strata, kind="stable")] = np.concatenate([np.arange(size) for size in sizes])
    rates = sizes / len(strata) + 1 / len(sizes)
    return np.asarray((ranks + rng.random(len(strata))) / rates[strata])


def _most_neighbours(rows: int) -> int:
    return max(min(_NEIGHBOURS, MOST_KEPT // rows), 1)


def _candidates_a_choice(rows: int) -> int:
    return max(_most_neighbours(rows) // _CHOSEN_NEIGHBOURS, 1)
