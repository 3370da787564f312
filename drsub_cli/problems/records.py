"""A run's flat row, as `--json`, `--csv` and `runs.csv` give it."""

import json
from collections.abc import Iterable
from typing import NamedTuple

from drsub_cli.parameters import Settings
from drsub_cli.problems.model import Model
from drsub_cli.problems.problem import MEASURES, Problem, Record, Run
from drsub_cli.solving.methods import Method

_OF_THE_MODEL = ("p", "weights", "self_weight", "cost")
_OF_THE_METHOD = ("epsilon", "sweeps")


class Facts(NamedTuple):
    """What a row says of a problem. It holds nothing large."""

    graph: str
    vertices: int
    edges: int
    model: Model
    settings: Settings
    caps_file: str | None
    vertices_file: str | None

    @classmethod
    def of(cls, problem: Problem) -> "Facts":
        network, files = problem.network, (problem.caps_file, problem.vertices_file)
        size = len(network.labels), network.edges
        return cls(network.name, *size, problem.model, problem.settings, *files)


def record(problem: Facts, run: Run, measured: Record, **sweeps_own: object) -> Record:
    """What is not in `measured` is None. A field keeps its place, so new ones go last."""
    assert isinstance(run.method, Method)
    model, method = dict(problem.settings), dict(run.method.settings)
    row = {
        "graph": problem.graph,
        "vertices": problem.vertices,
        "edges": problem.edges,
        "objective": problem.model.name,
        **{name: model.pop(name, None) for name in _OF_THE_MODEL},
        "algorithm": run.method.name,
        **{name: measured.get(name, method.pop(name, None)) for name in _OF_THE_METHOD},
        "B": run.cap,
        "caps": problem.caps_file,
        "total": run.total,
        "seed": run.seed,
        **{name: measured.get(name) for name in MEASURES},
    }
    if "upper_bound" in measured:
        bound = measured["upper_bound"]
        row |= {"upper_bound": bound, "gap": _gap(measured.get("value"), bound)}
    by_group = isinstance(run.group_total, dict)
    row |= sweeps_own | {
        "spent_cost": measured.get("spent_cost", row["spent"]),
        "group_total": json.dumps(run.group_total, ensure_ascii=False)
        if by_group
        else run.group_total,
        "vertices_file": problem.vertices_file,
        "label": run.method.label,
    }
    for owner, settings in (("objective", model), ("algorithm", method)):
        for name, value in settings.items():  # A user may call a parameter `seed` or `value`.
            row[f"{owner}_{name}" if name in row else name] = value
    return row


def _gap(value: float | None, bound: float | None) -> float | None:
    """A loss is no share of a bound of 0."""
    if value is None or bound is None or value < bound == 0:
        return None
    return 1 - value / bound if bound else 0.0


def fields(records: Iterable[Record]) -> Record:
    """Return a row of None with every field, as each method has parameters of its own."""
    return {name: None for each in records for name in each}
