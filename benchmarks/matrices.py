"""Facility location and log-det: our exact greedy, and the lazy greedy of two other libraries."""

import json
import sys
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.measure import Row, python

TOTAL = 100
TARGETS = {"facility-location": 5, "log-det": 3}


def matrices(scratch: Path) -> Iterator[Row]:
    """Each contestant has a process of its own, so that its peak memory is its own."""
    from sklearn.datasets import load_digits

    random = np.random.default_rng(0).random((10_000, 64))
    for name, rows in (("the digits", load_digits().data / 16), ("10,000 random rows", random)):
        np.save(file := scratch / "rows.npy", rows)
        for objective, target in TARGETS.items():
            found = {}
            for rival in (each for each, kind in RIVALS if kind == objective):
                cost = python("-m", "benchmarks.matrices", rival, objective, file)
                found[rival] = json.loads(cost.said.splitlines()[-1]) | {"peak": cost.gigabytes}
            ours, what = found.pop("drsub"), f"{objective} on {name}"
            same = all(np.isclose(each["value"], ours["value"], 1e-6) for each in found.values())
            for part, words in (("search", "the search"), ("whole", "with the similarities")):
                speed = min(each[part] for each in found.values()) / ours[part]
                every = {"drsub": ours, **found}
                shown = ", ".join(f"{rival} {each[part]:.3f} s" for rival, each in every.items())
                title = f"Speed against the faster peer, {what}, {words}"
                yield Row(title, f"{speed:.1f} ({shown})", f"≥ {target}", speed >= target)
            shown = (f"{k} {each['value']:.6f}, {each['peak']:.2f} GB" for k, each in every.items())
            yield Row(f"Value and peak memory, {what}", "; ".join(shown), "one value", same)


def _cosines(rows: np.ndarray) -> np.ndarray:
    units = rows / np.linalg.norm(rows, axis=1, keepdims=True)
    return units @ units.T


def _ours(objective: str, rows: np.ndarray) -> tuple[float, list[int]]:
    from drsub_cli import FacilityLocation, LogDet, maximize

    built = LogDet(rows) if objective == "log-det" else FacilityLocation(rows)
    result = maximize(built, 1, "greedy", total=TOTAL, epsilon=1e-6)
    return result.seconds, np.flatnonzero(result.x).tolist()


def _submodlib(objective: str, rows: np.ndarray) -> tuple[float, list[int]]:
    from submodlib import FacilityLocationFunction, LogDeterminantFunction

    if objective == "log-det":
        f = LogDeterminantFunction(len(rows), "dense", lambdaVal=1, sijs=rows @ rows.T)
    else:
        f = FacilityLocationFunction(len(rows), "dense", separate_rep=False, sijs=_cosines(rows))
    began = time.perf_counter()
    chosen = f.maximize(TOTAL, optimizer="LazyGreedy", show_progress=False)
    return time.perf_counter() - began, [row for row, _ in chosen]


def _apricot(objective: str, rows: np.ndarray) -> tuple[float, list[int]]:
    from apricot import FacilityLocationSelection

    from benchmarks.greedy import clocked_search

    search = clocked_search()
    search.function = FacilityLocationSelection(TOTAL, "precomputed", optimizer=search)
    search.function.fit(_cosines(rows))
    return search.seconds, search.function.ranking.tolist()


RIVALS = {
    **{("drsub", objective): _ours for objective in TARGETS},
    **{("submodlib", objective): _submodlib for objective in TARGETS},
    ("apricot", "facility-location"): _apricot,
}


def _contest(rival: str, objective: str, file: str) -> dict[str, float]:
    """The best of three rounds, with the choice scored by plain NumPy."""
    rows, searches, wholes = np.load(file), [], []
    for _ in range(3):
        began = time.perf_counter()
        seconds, chosen = RIVALS[rival, objective](objective, rows)
        wholes.append(time.perf_counter() - began)
        searches.append(seconds)
    if objective == "log-det":
        value = np.linalg.slogdet(np.eye(rows.shape[1]) + rows[chosen].T @ rows[chosen])[1]
    else:
        units = rows / np.linalg.norm(rows, axis=1, keepdims=True)
        value = (units @ units[chosen].T).max(axis=1).sum()
    return {"search": min(searches), "whole": min(wholes), "value": float(value)}


if __name__ == "__main__":
    print(json.dumps(_contest(*sys.argv[1:])))
