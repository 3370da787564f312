"""The names of the algorithms and objectives. `--help` reads them, so nothing is imported here."""

ALGORITHMS = (
    "sg",
    "dg",
    "lattice-dg",
    "fast-dg",
    "bisect-dg",
    "game-dg",
    "dr-dg",
    "greedy",
    "twin-greedy",
    "random-greedy",
    "sample-greedy",
    "stochastic-greedy",
    "anneal",
    "priced",
    "exact",
)
"""Each is the ALGORITHM of the file of that name in `algorithms/`."""

OBJECTIVES = (
    "revenue",
    "profit",
    "concave-revenue",
    "facility-location",
    "log-det",
)
"""Each is the class of that name in the file of that name in `objectives/`."""
