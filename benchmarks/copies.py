"""SG and revenue as a user would write them, with nothing but drsub's public names."""

import math
from typing import NamedTuple

import networkx as nx
import numpy as np

from drsub_cli import rule

P = 1e-4
LOG_Q = math.log1p(-P)


@rule(compiled=True)
def single_greedy(lower, upper, cap, rng):
    for x in range(cap):
        if lower.gain(x) <= 0:
            return x
    return cap


class Revenue:
    compiled = True

    def __init__(self, graph):
        self.size, self.matrix = len(graph), nx.adjacency_matrix(graph, weight=None, dtype=float)

    def value(self, x):
        unmoved = np.exp(x * LOG_Q)
        return (1 - unmoved) @ (self.matrix @ unmoved)

    def point(self, x):
        matrix = self.matrix
        return Point(matrix.indptr, matrix.indices, matrix.data, 2 * np.exp(x * LOG_Q) - 1)


class Point(NamedTuple):
    starts: np.ndarray
    neighbours: np.ndarray
    weights: np.ndarray
    lean: np.ndarray

    def line(self, e):
        pull = 0.0
        for slot in range(self.starts[e], self.starts[e + 1]):
            pull += self.weights[slot] * self.lean[self.neighbours[slot]]
        return Line(P * pull)

    def move(self, e, k):
        self.lean[e] = 2 * math.exp(k * LOG_Q) - 1


class Line(NamedTuple):
    first: float

    def gain(self, k):
        return self.first * math.exp(k * LOG_Q)
