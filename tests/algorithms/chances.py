"""The exact expectation of a random method, by following every outcome of each draw."""

import math
from functools import partial
from unittest import mock

import numpy as np

from drsub_cli import maximize
from drsub_cli.algorithms import dg, fast_dg


class Unscripted(BaseException):
    """A draw beyond the script. It has the chance of each outcome."""


class Script:
    """A Generator whose draws have the outcomes that it is given."""

    def __init__(self, outcomes):
        self.outcomes = iter(outcomes)

    def choose(self, chances):
        possible = {outcome: chance for outcome, chance in chances.items() if chance > 0}
        for outcome in possible if len(possible) == 1 else self.outcomes:
            return outcome
        raise Unscripted(possible)

    def random(self):
        return Uniform(self)

    def integers(self, count):
        return self.choose(dict.fromkeys(range(count), 1 / count))

    def binomial(self, counts, p):
        def chances(n):
            return {k: math.comb(n, k) * p**k * (1 - p) ** (n - k) for k in range(n + 1)}

        return np.array([self.choose(chances(n)) for n in counts])


class Uniform:
    """A draw from [0, 1), times a factor. It is settled only by what is asked of it."""

    def __init__(self, script, factor=1.0):
        self.script, self.factor = script, factor

    def __mul__(self, factor):
        return Uniform(self.script, self.factor * factor)

    def __lt__(self, number):
        chance = min(max(number / self.factor, 0), 1) if self.factor else float(number > 0)
        return self.script.choose({True: chance, False: 1 - chance})

    def __le__(self, number):
        return self < number if self.factor else number >= 0

    def __int__(self):
        return self.script.integers(int(self.factor))


def stepwise(ups, downs, cap, rng):
    """Fast-DG's walk a unit at a time. Another test gives the batched one its distribution."""
    x = 0
    for taken in range(cap):
        up, down = (
            min(step for step in steps if step[0] > at)[1]
            for steps, at in ((ups, x), (downs, taken - x))
        )
        x += up > 0 and rng.random() * (up + down) < up
    return x


def expectation(score, objective, caps, algorithm, **options):
    """Return the mean score of a method's answer. The objective must run as plain Python."""

    if algorithm in ("exact", "priced"):  # Their ratios hold whatever they draw.
        return score(maximize(objective, caps, algorithm, **options).x)
    if algorithm == "stochastic-greedy":  # It may draw without end. test_fair has its exact mean.
        runs = (maximize(objective, caps, algorithm, seed=seed, **options) for seed in range(20))
        return np.mean([score(run.x) for run in runs])

    def follow(outcomes):
        try:
            with mock.patch.object(np.random, "default_rng", lambda seed: Script(outcomes)):
                return score(run().x)
        except Unscripted as draw:
            chances = draw.args[0]
        return sum(chance * follow([*outcomes, each]) for each, chance in chances.items())

    run = partial(maximize, objective, caps, algorithm, **options)
    streams = {"new_stream": lambda rng: rng, "uniform": lambda rng: (rng.random(), rng)}
    with mock.patch.multiple(dg, **streams), mock.patch.object(fast_dg, "walk", stepwise):
        return follow([])
