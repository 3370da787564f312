"""A seeded random DR-submodular quadratic, at compiled speed. It needs no input.

drsub run --objective examples/quadratic.py:Quadratic --set n=100 -B 1000 -a bisect-dg
"""

from typing import NamedTuple

import numpy as np


class Quadratic:
    """f(x) = ½ zᵀHz + hᵀz, for z = x / span.

    No entry of H is positive, so returns diminish. Each entry of h is from 0.5 to 0.8 of that of
    −H·1. So f is not monotone, and is not negative while no x is over `span`.
    """

    takes = "nothing"
    compiled = True
    default_cap = 1000

    def __init__(self, n=50, seed=0, span=1000):
        rng = np.random.default_rng(seed)
        draws = rng.uniform(-1, 0, (n, n))
        self.size, self.curvature = n, (draws + draws.T) / 2 / span**2
        self.slopes = -self.curvature.sum(axis=1) * span * rng.uniform(0.5, 0.8, n)

    def value(self, x):
        return x @ (self.curvature @ x / 2 + self.slopes)

    def point(self, x):
        return QuadraticPoint(self.curvature, x, self.slopes + self.curvature @ x)

    def submodularity(self, caps):
        return "dr"


class QuadraticPoint(NamedTuple):
    curvature: np.ndarray
    x: np.ndarray
    gradient: np.ndarray

    def line(self, e):
        bend = self.curvature[e, e]
        return QuadraticLine(self.gradient[e] - bend * self.x[e], bend)

    def move(self, e, k):
        step, self.x[e] = k - self.x[e], k
        for other in range(len(self.x)):
            self.gradient[other] += step * self.curvature[e, other]


class QuadraticLine(NamedTuple):
    slope: float  # at x_e = 0
    bend: float

    def gain(self, k):
        return self.slope + self.bend * (k + 0.5)

    def rise(self, a, b):
        return (b - a) * (self.slope + self.bend * (a + b) / 2)
