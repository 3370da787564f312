"""Slow and obvious versions of things, which owe nothing to the code under test."""

import csv
import itertools
import os
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from unittest import mock

import networkx as nx
import numpy as np
from hypothesis import strategies as st

from drsub_cli import Revenue, read_graph

COMMAND = [sys.executable, "-m", "drsub_cli"]


def write(name, content):
    Path(name).write_bytes(content.encode() if isinstance(content, str) else content)
    return str(name)


def read_csv(path):
    with Path(path).open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


@contextmanager
def held_open(*names):
    """Refuse to replace or remove these files, as Windows does while Excel has them open."""

    def guarded(operation):
        def attempt(*paths, **options):
            if Path(paths[-1]).name in names:
                raise PermissionError(13, "Access is denied")
            return operation(*paths, **options)

        return attempt

    with mock.patch.multiple(os, replace=guarded(os.replace), unlink=guarded(os.unlink)):
        yield


@cache
def published_model(name):
    return Revenue(read_graph(name), weights="rows", self_weight=1)


def naive_revenue(graph, p, d=0):
    edges = [
        (list(graph).index(u), list(graph).index(v), w)
        for u, v, w in graph.edges(data="weight", default=1)
    ]

    def f(x):
        u = [(1 - p) ** int(k) for k in x]
        pairs = sum(w * ((1 - u[i]) * u[j] + (1 - u[j]) * u[i]) for i, j, w in edges if i != j)
        return pairs + d * sum((1 - each) * each for each in u)

    return f


def naive_profit(graph, p, cost):
    sources = [v for v, side in graph.nodes(data="bipartite") if side != 1]

    def f(x):
        units = dict(zip(sources, map(int, x), strict=True))
        missed = [np.prod([(1 - p) ** units.get(s, 0) for s in graph[t]]) for t in graph]
        return sum(1 - chance for chance in missed) - cost * sum(units.values())

    return f


def box(caps):
    return [np.array(x) for x in itertools.product(*(range(cap + 1) for cap in caps))]


def optimum(f, caps, total=None):
    return max(f(x) for x in box(caps) if total is None or x.sum() <= total)


def moved(x, e, k):
    y = np.array(x)
    y[e] = k
    return y


class ListLine:
    """A line that counts its own calls, and refuses any outside it."""

    def __init__(self, gains):
        self.gains, self.calls = list(gains), 0

    def gain(self, k):
        assert 0 <= k < len(self.gains)
        self.calls += 1
        return self.gains[k]


class Interpreted:
    """Hides an objective's type, so that the rules run on it as plain Python, and counts calls."""

    def __init__(self, objective, largest):
        self.objective, self.size, self.calls = objective, objective.size, 0
        self.submodularity, self.largest = objective.submodularity, largest

    def value(self, x):
        self.calls += 1
        return self.objective.value(x)

    def point(self, x):
        outer, point = self, self.objective.point(x, self.largest)

        class Counted:
            move = staticmethod(point.move)

            def line(self, e):
                line = Counted()
                line.inner = point.line(e)
                return line

            def gain(self, k):
                outer.calls += 1
                return self.inner.gain(k)

        return Counted()


@st.composite
def weighted_graphs(draw, most=4):
    graph = nx.empty_graph(draw(st.integers(2, most)))
    for pair in itertools.combinations(graph, 2):
        if weight := draw(st.sampled_from([0, 0.25, 1, 1, 3, 50])):
            graph.add_edge(*pair, weight=weight)
    return graph


def dr_function(rng, caps):
    """A random non-negative DR-submodular function: concave terms, less products of coordinates."""
    n = len(caps)
    slopes = [np.sort(rng.normal(1, 2, cap))[::-1] for cap in caps]
    products, mix = rng.exponential(0.5, (n, n)) * rng.integers(2, size=(n, n)), rng.random(n)
    ceiling = rng.random() * (mix @ caps)

    def f(x):
        own = sum(slopes[e][: x[e]].sum() for e in range(n))
        return own - x @ products @ x + 3 * min(mix @ x, ceiling)

    table = {tuple(x): f(x) for x in box(caps)}
    least = min(table.values())
    return lambda x: table[tuple(x)] - least


@contextmanager
def started(*arguments, command=COMMAND):
    """Run a command in a process group of its own, as a terminal would."""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(
        [*command, *map(str, arguments)], start_new_session=True, **pipes
    ) as process:
        try:
            yield process
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, 9)


def wait_for(condition):
    """The limit only stops a broken test from hanging."""
    deadline = time.monotonic() + 120
    while not (found := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)
    return found
