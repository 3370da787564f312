"""The built-in objectives as sums over a networkx graph's `weight`s, and brute-force properties."""

import itertools
import math

import networkx as nx
from hypothesis import strategies as st

from tests.helpers import box, moved


def plain(objective):
    """Have methods run on it as plain Python, which spares a test the seconds of compiling."""
    objective.compiled = False
    return objective


def arcs(graph):
    """An undirected edge runs both ways."""
    return [(u, v, w) for u, v, w in graph.to_directed().edges(data="weight", default=1) if u != v]


def revenue(graph, p, d=0):
    edges = arcs(graph)

    def f(x):
        u = {v: (1 - p) ** int(k) for v, k in zip(graph, x, strict=True)}
        own = sum((1 - each) * each for each in u.values())
        return sum(w * (1 - u[i]) * u[j] for i, j, w in edges) + d * own

    return f


def profit(graph, p, cost, costs=None):
    sources = [v for v, side in graph.nodes(data="bipartite") if side != 1]
    edges = arcs(graph)

    def f(x):
        units, missed = dict(zip(sources, map(int, x), strict=True)), dict.fromkeys(graph, 1)
        for s, t, w in edges:
            missed[t] *= (1 - p * w) ** units.get(s, 0)
        paid = sum(x) if costs is None else sum(c * k for c, k in zip(costs, x, strict=True))
        return sum(1 - chance for chance in missed.values()) - cost * paid

    return f


def concave_revenue(graph, alpha=0.5):
    edges = arcs(graph)

    def f(x):
        units = dict(zip(graph, map(int, x), strict=True))
        return sum(
            math.fsum(w * units[u] for u, head, w in edges if head == v) ** alpha
            for v in graph
            if units[v] == 0
        )

    return f


def properties(f, caps, slack=1e-11):
    """Which of "dr", "lattice", "monotone" and "non-negative" hold on the whole box."""
    value = {tuple(x): f(x) for x in box(caps)}

    def steps(table, e):
        up = {x: tuple(moved(x, e, x[e] + 1)) for x in table}
        return {x: table[y] - table[x] for x, y in up.items() if y in table}

    gains = [steps(value, e) for e in range(len(caps))]
    rising = {
        (e, other)
        for e, other in itertools.product(range(len(caps)), repeat=2)
        if any(change > slack for change in steps(gains[e], other).values())
    }
    holds = {
        "dr": not rising,
        "lattice": all(e == other for e, other in rising),
        "monotone": all(gain >= -slack for line in gains for gain in line.values()),
        "non-negative": min(value.values()) >= -slack,
    }
    return {name for name in holds if holds[name]}


@st.composite
def graphs(draw, most, weights=(0.25, 1, 3, 50)):
    """Directed or not, with isolated vertices, loops and edges that weigh 0."""
    graph = nx.empty_graph(
        draw(st.integers(1, most)), draw(st.sampled_from([nx.DiGraph, nx.Graph]))
    )
    for pair in itertools.product(graph, repeat=2):
        if draw(st.booleans()):
            graph.add_edge(*pair, weight=draw(st.sampled_from([*weights, 0])))
    return graph
