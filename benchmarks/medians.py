"""The p-median problems of Beasley's OR-Library: `priced` and `exact`, against FasterPAM."""

import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from scipy.sparse.csgraph import shortest_path

from benchmarks.measure import SHARED, Row, at_most
from drsub_cli import FacilityLocation, maximize

FOLDER = SHARED / "benchmarks" / "p-median"
OPTIMA = {
    "pmed1": 5819,
    "pmed5": 1355,
    "pmed10": 1255,
    "pmed20": 1789,
    "pmed30": 1989,
    "pmed40": 5128,
}
SEEDS = range(10)


def read_problem(file: Path) -> tuple[np.ndarray, int]:
    """Return the lengths of the shortest paths, and p. A repeated edge has its last length."""
    (size, _, p), *edges = np.loadtxt(file, dtype=int).tolist()
    lengths = np.zeros((size, size))
    for u, v, length in edges:
        lengths[u - 1, v - 1] = lengths[v - 1, u - 1] = length
    return shortest_path(lengths), p


def total_distance(distances: np.ndarray, chosen: np.ndarray) -> float:
    return float(distances[:, chosen].min(axis=1).sum())


def medians(scratch: Path) -> Iterator[Row]:
    import kmedoids

    if not FOLDER.is_dir():
        yield Row("The p-median problems", "skipped: no ../shared/benchmarks/p-median")
        return
    excesses = []
    for name, optimum in OPTIMA.items():
        distances, p = read_problem(FOLDER / f"{name}.txt")
        objective = FacilityLocation(distances, "distance")
        runs = [maximize(objective, 1, "priced", total=p, seed=seed) for seed in SEEDS]
        ours = [total_distance(distances, run.x > 0) for run in runs]
        excesses += [100 * (each / optimum - 1) for each in ours]
        began = time.perf_counter()
        starts = [kmedoids.fasterpam(distances, p, random_state=s, n_cpu=1) for s in SEEDS]
        seconds = (time.perf_counter() - began) / len(SEEDS)
        theirs = [total_distance(distances, start.medoids) for start in starts]
        yield Row(
            f"Total distance on {name}, mean and best of ten seeds (the least is {optimum})",
            f"priced {np.mean(ours):.1f}, {min(ours):.0f} in "
            f"{1000 * np.median([run.seconds for run in runs]):.0f} ms; "
            f"FasterPAM {np.mean(theirs):.1f}, {min(theirs):.0f} in {1000 * seconds:.1f} ms",
            "a mean that is no higher",
            bool(np.mean(ours) <= np.mean(theirs)),
        )
        proof = maximize(objective, 1, "exact", total=p)
        is_proven = proof.guarantee == 1 and total_distance(distances, proof.x > 0) == optimum
        shown = f"{proof.seconds:.2f}" + ("" if is_proven else ", not proven")
        yield Row(f"Seconds for exact on {name}", shown, "≤ 10", is_proven and proof.seconds <= 10)
    yield at_most("Priced, % over the least distance, on average", np.mean(excesses), 0.5)
    yield at_most("The same, at worst", max(excesses), 1)
