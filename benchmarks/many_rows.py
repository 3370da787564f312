"""Facility location on tables too large for every similarity.

Times are processor seconds, which a busy machine changes little.
"""

import json
import os
import sys
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
from scipy import sparse

from benchmarks.measure import SHARED, Cost, Row, at_most, drsub, python

NEIGHBOURS = 100
RACES = (
    # The rows, those to choose, and the peers. submodlib takes over five minutes on 20,000 rows.
    (4_000, 100, ("submodlib", "apricot")),
    (50_000, 100, ("apricot",)),
    (50_000, 1000, ("apricot",)),
)
SELECT = ("--objective", "facility-location", "--json")


def diamonds(scratch: Path) -> Iterator[Row]:
    import pandas as pd
    from scipy.spatial.distance import cdist

    file, solution = SHARED / "feature-tables" / "diamonds.csv.gz", scratch / "x.csv"
    if not file.exists():
        yield Row("The diamonds", "skipped: no ../shared/feature-tables/diamonds.csv.gz")
        return
    rows = pd.read_csv(file).select_dtypes("number").to_numpy(float)
    rows = (rows - rows.mean(axis=0)) / rows.std(axis=0)
    squared_width = 2 * rows.var(axis=0, ddof=1).sum()
    read = partial(python, "-c", f"import pandas; pandas.read_csv({str(file)!r})")
    reading = min(_timed(read)[0] for _ in range(3))
    for total, least, most in ((100, 52_350, 10), (5000, 53_840, 20)):
        options = "--scale", "standard", "--set", "similarity=gaussian", "--total", total
        select = partial(drsub, "run", file, *SELECT, *options, "--solution", solution)
        seconds = min(_timed(select)[0] for _ in range(2))  # The first may compile.
        chosen = rows[pd.read_csv(solution).iloc[:, 1] > 0]
        nearest = [cdist(part, chosen, "sqeuclidean").min(1) for part in np.array_split(rows, 50)]
        score = np.exp(-np.concatenate(nearest) / squared_width).sum()
        what = f"{total:,} of the 53,940 diamonds"
        yield Row(f"Full value, {what}", f"{score:,.0f}", f"≥ {least:,}", bool(score >= least))
        detail = f"{seconds:.1f} s and {reading:.2f} s"
        yield at_most(f"Time against reading with pandas, {what}", seconds / reading, most, detail)


def million(scratch: Path) -> Iterator[Row]:
    def select(size: int, total: int) -> tuple[float, Cost]:
        np.save(scratch / "rows.npy", _clusters(size))
        return _timed(partial(drsub, "run", scratch / "rows.npy", *SELECT, "--total", total))

    select(30_000, 100)  # It compiles.
    (small, _), (large, cost) = select(10**5, 1000), select(10**6, 1000)
    record = json.loads(cost.said.splitlines()[-1])
    what = "1,000 of 10⁶ rows of 64 features"
    yield Row(f"Rows chosen, {what}", f"{record['spent']:,}", "1,000", record["spent"] == 1000)
    yield at_most(f"Peak GB, {what}", cost.gigabytes, 4)
    yield at_most("Its time against 10⁵ rows", large / small, 13, f"{large:.0f} s, {small:.0f} s")
    yield Row("Its value, sparse and full", f"{record['value']:,.1f}, {record['full_value']:,.1f}")


def sparse_peers(scratch: Path) -> Iterator[Row]:
    """Each keeps 100 neighbours, in a process of its own. Every answer is scored in full.

    The peers get theirs from scikit-learn, and that is timed with them. Under cosine, their own
    searches are far slower or first hold every similarity.
    """
    for size, total, peers in RACES:
        np.save(file := scratch / "rows.npy", _clusters(size))
        found = {}
        for rival in ("drsub", *peers):
            cost = python("-m", "benchmarks.many_rows", rival, file, total)
            found[rival] = json.loads(cost.said.splitlines()[-1])
        times, values = (
            ", ".join(f"{rival} {each[key]:,.1f}" for rival, each in found.items())
            for key in ("seconds", "value")
        )
        ours, what = found.pop("drsub"), f"{total:,} of {size:,} rows"
        speed = min(each["seconds"] for each in found.values()) / ours["seconds"]
        title = f"Speed against the faster sparse peer, {what}"
        yield Row(title, f"{speed:.1f} ({times} s)", "≥ 10", speed >= 10)
        is_best = ours["value"] >= max(each["value"] for each in found.values())
        yield Row(f"Full value, {what}", values, "the highest", is_best)


def _clusters(size: int) -> np.ndarray:
    """Return rows of 64 features, in 300 overlapping clusters of unequal size."""
    rng = np.random.default_rng(0)
    centres, shares = rng.normal(size=(300, 64)), rng.dirichlet(np.ones(300))
    return centres[rng.choice(300, size, p=shares)] + 0.7 * rng.normal(size=(size, 64))


def _timed(run: Callable[[], Cost]) -> tuple[float, Cost]:
    before, cost, after = os.times(), run(), os.times()
    user = after.children_user - before.children_user
    return user + after.children_system - before.children_system, cost


def _ours(rows: np.ndarray, total: int) -> np.ndarray:
    from drsub_cli import FacilityLocation, maximize

    objective = FacilityLocation(rows, neighbours=NEIGHBOURS, candidates=20 * total)
    return np.flatnonzero(maximize(objective, total=total).x)


def _submodlib(rows: np.ndarray, total: int) -> np.ndarray:
    from submodlib import FacilityLocationFunction

    kernel = _nearest_rows(rows)
    f = FacilityLocationFunction(len(rows), "sparse", sijs=kernel, num_neighbors=NEIGHBOURS)
    return np.array([row for row, _ in f.maximize(total, "LazyGreedy", show_progress=False)])


def _apricot(rows: np.ndarray, total: int) -> np.ndarray:
    from apricot import FacilityLocationSelection

    selection = FacilityLocationSelection(total, "precomputed", optimizer="lazy")
    return selection.fit(_nearest_rows(rows).T.tocsr()).ranking


def _nearest_rows(rows: np.ndarray) -> sparse.csr_matrix:
    """Return each row's cosines to its nearest rows, with the 32-bit indices that apricot needs."""
    from sklearn.neighbors import kneighbors_graph

    graph = kneighbors_graph(_unit(rows), NEIGHBOURS, mode="distance", include_self=True)
    indices = graph.indices.astype(np.int32), graph.indptr.astype(np.int32)
    return sparse.csr_matrix(((1 - graph.data**2 / 2).clip(0), *indices), graph.shape)


def _unit(rows: np.ndarray) -> np.ndarray:
    return rows / np.linalg.norm(rows, axis=1, keepdims=True)


RIVALS = {"drsub": _ours, "submodlib": _submodlib, "apricot": _apricot}


def _contest(rival: str, file: str, total: str) -> dict[str, float]:
    rows = np.load(file)
    RIVALS[rival](rows[:1000], 10)  # It imports and compiles.
    began = time.process_time()
    chosen = RIVALS[rival](rows, int(total))
    seconds, units = time.process_time() - began, _unit(rows)
    return {"seconds": seconds, "value": float((units @ units[chosen].T).max(axis=1).clip(0).sum())}


if __name__ == "__main__":
    print(json.dumps(_contest(*sys.argv[1:])))
