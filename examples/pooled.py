"""An objective of one's own at compiled speed. docs/objectives.md explains it."""

import math
from typing import NamedTuple

import numpy as np


class Pooled:
    """f(x) = √Σx − price · Σx, with an element for each vertex. A point need only keep the sum."""

    compiled = True

    def __init__(self, graph, price=0.01):
        self.size, self.price = len(graph), price

    def value(self, x):
        return math.sqrt(x.sum()) - self.price * x.sum()

    def point(self, x):
        return PooledPoint(x, np.array([x.sum()]), self.price)

    def submodularity(self, caps):
        return "dr"


class PooledPoint(NamedTuple):
    x: np.ndarray
    pool: np.ndarray  # One number. What changes must be in an array.
    price: float

    def line(self, e):
        return PooledLine(self.pool[0] - self.x[e], self.price)

    def move(self, e, k):
        self.pool[0] += k - self.x[e]
        self.x[e] = k


class PooledLine(NamedTuple):
    others: int
    price: float

    def gain(self, k):
        return math.sqrt(self.others + k + 1) - math.sqrt(self.others + k) - self.price
