"""What each method, objective and the bound answer at their present revisions.

To record them again:  python -m tests.sweeps.revisions

It refuses answers that have changed under the same revision. While that revision is still
unreleased, add --unreleased.
"""

import json
import random
import sys
from pathlib import Path

import networkx as nx
import numpy as np

from drsub_cli.bounds import upper
from drsub_cli.catalogue import ALGORITHMS, OBJECTIVES
from drsub_cli.engine.limits import Limits
from drsub_cli.problems import model
from drsub_cli.solving import method as methods
from drsub_cli.solving.bounding import best_bound
from drsub_cli.solving.maximize import maximize

FILE = Path(__file__).with_name("revisions.json")
NAMES = [*OBJECTIVES, *ALGORITHMS, "bound"]
SIZE = 20


def graph(kind=nx.Graph):
    """Its weights are irregular, so that no choice hangs on a tie or on a last digit."""
    draw, made = random.Random(1).random, nx.empty_graph(SIZE, kind)
    for u in range(SIZE):
        made.add_weighted_edges_from(
            (u, v, 0.1 + draw()) for v in range(SIZE) if u != v and draw() < 0.2
        )
    return made


def all_limits():
    draw = random.Random(2).random
    caps = [3 + int(25 * draw()) for _ in range(SIZE)]
    costs, groups = [round(0.5 + draw(), 3) for _ in caps], [e % 3 or None for e in range(SIZE)]
    budgets = {"total": 70.5, "costs": costs, "groups": groups, "group_total": {1: 12}}
    return [{"caps": caps}, {"caps": caps, "total": 60}, {"caps": caps, **budgets}]


def objective(name, kind=nx.Graph, **settings):
    """As plain Python, which gives the compiled answers and needs no compiling."""
    made = model.built_in(name)
    chances = {"p": 0.07} if "p" in model.Model.named(name).settings else {}
    if made.takes == "matrix":
        built = made(nx.to_numpy_array(graph(kind)), **settings)
    else:
        built = made(graph(kind), **{"weights": "file"} | chances | settings)
    built.compiled = False
    return built


def revision(name):
    if name in OBJECTIVES:
        return [model.built_in(name).revision]
    own = upper.REVISION if name == "bound" else methods.built_in(name).revision
    return [own, *revision("revenue"), *revision("profit")]


def answers(name):
    """Return a list of numbers."""
    found = _values(name) if name in OBJECTIVES else _bounds() if name == "bound" else _runs(name)
    return [float(f"{number:.10g}") for number in found]


def _values(name):
    x = np.array(all_limits()[0]["caps"]) // 2 * (np.arange(SIZE) % 3 > 0)
    if model.built_in(name).takes == "matrix":
        kinds = [objective(name, similarity=each) for each in ("cosine", "dot", "gaussian")]
    else:
        kinds = [objective(name, weights=each) for each in ("file", "unit", "random")]
        kinds.append(objective(name, nx.DiGraph, directed=True))
    for f in kinds:
        yield from (f.value(x), *(f.point(x.copy()).line(e).gain(e) for e in (0, 7)))


def _bounds():
    for limits in all_limits():
        for name in ("revenue", "profit"):
            checked = Limits.checked(**limits | {"caps": np.array(limits["caps"])})
            f = (
                objective(name)
                if checked.costs is None
                else objective(name).with_costs(checked.costs)
            )
            yield best_bound(f, checked)
    for name in ("concave-revenue", "facility-location", "log-det"):
        yield best_bound(objective(name), Limits.checked(np.full(SIZE, 2), total=3))


def _runs(name):
    algorithm = methods.built_in(name)
    for limits in all_limits():
        if algorithm.proves:
            limits["caps"] = np.minimum(limits["caps"], 2)
        for f in (objective("revenue"), objective("profit")):
            is_offered = not algorithm.offer or algorithm.offer.is_made_by(f)
            if Limits.checked(**limits).kinds <= algorithm.honours and is_offered:
                result = maximize(f, algorithm=name, seed=5, sweeps=4, **limits)
                yield from (result.value, result.oracle_calls, result.x @ np.arange(1, SIZE + 1))


def are_alike(name, then, now):
    """The bound iterates in floating point, so machines differ in more than its last digit."""
    tolerance = 1e-4 if name == "bound" else 1e-7
    return len(then) == len(now) and np.allclose(then, now, rtol=tolerance, atol=1e-12)


def record(*, unreleased):
    entries = json.loads(FILE.read_text()) if FILE.exists() else {}
    for name in NAMES:
        then, now = entries.get(name), {"revision": revision(name), "answers": answers(name)}
        if then and then["revision"] == now["revision"]:
            if are_alike(name, then["answers"], now["answers"]):
                continue
            if not unreleased:
                sys.exit(f"{name} answers otherwise. Raise its revision, or add --unreleased.")
        entries[name] = now
    lines = (f"{json.dumps(name)}: {json.dumps(entries[name])}" for name in NAMES)
    FILE.write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    record(unreleased="--unreleased" in sys.argv)
