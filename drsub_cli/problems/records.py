"""A run's flat row, as `--json`, `--csv` and `runs.csv` give it."""

import json
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from drsub_cli.arrays import Units
from drsub_cli.files import Table
from drsub_cli.options import LATER_NAMES, VARIED, RunOptions
from drsub_cli.parameters import Settings
from drsub_cli.problems.model import Model
from drsub_cli.problems.problem import Problem, TableFiles
from drsub_cli.problems.runs import MEASURES, Record, Run
from drsub_cli.solving.bounding import gap
from drsub_cli.solving.method import Method
from drsub_cli.solving.result import Outcome

_OF_THE_MODEL = ("p", "weights", "self_weight", "cost")
_OF_THE_METHOD = ("epsilon", "sweeps")
_LATER_MEASURES = ("what_if", "compiled", "least_total", "full_value")
FIXED_FIELDS = (
    *("graph", "vertices", "edges", "objective", *_OF_THE_MODEL, "algorithm", *_OF_THE_METHOD),
    *("B", "caps", "total", "seed", *MEASURES, "upper_bound", "gap", "repeat", "key", "drsub"),
    *("spent_cost", "group_total", "vertices_file", "label", *_LATER_MEASURES),
)


class Facts(NamedTuple):
    """What a row says of a problem. It holds nothing large."""

    graph: str
    vertices: int
    edges: int | None
    model: Model
    settings: Settings
    files: TableFiles
    varied: Settings
    """The arguments of its generator that a config varies, by the names of their fields."""

    @classmethod
    def of(cls, problem: Problem, varied: Settings | None = None) -> "Facts":
        network = problem.network
        size = len(network.labels if network else problem.elements)
        edges = network.edges if network else None
        parts = problem.model, problem.settings, problem.files
        return cls(problem.input.name, size, edges, *parts, varied or {})


def measurements(outcome: Outcome, options: RunOptions) -> Record:
    """Return what was measured of a run, as a sweep stores it."""
    result, names = outcome.result, ("sweeps", *MEASURES, "spent_cost", "unproven", "compiled")
    measured = {name: getattr(result, name) for name in names}
    if outcome.is_plan:
        measured["compiled"] = None
    if options.bound or result.upper_bound is not None:
        measured["upper_bound"] = result.upper_bound
    if "kicks" in result.parameters and not outcome.method.is_users:
        measured["kicks"] = result.parameters["kicks"]
    if result.target is not None:
        measured |= {"total": result.total, "least_total": result.least_total}
    if result.full_value is not None:
        measured["full_value"] = result.full_value
    if options.what_if is not None:
        measured["what_if"] = _cell(result.what_if)
    return measured


def record(
    problem: Facts, run: Run, measured: Record, users: set[str], **sweeps_own: object
) -> Record:
    """Return a run's row, in which what is not in `measured` is None.

    A later field gives way to a parameter of its name among the `users`, and becomes drsub_NAME.
    """
    assert isinstance(run.method, Method)
    model, method = dict(problem.settings), dict(run.method.settings)
    budgets = {name: _cell(each) for name, each in run.limit_options.budgets.items()}
    if named := run.limit_options.all_limits:
        budgets["limits"] = _cell(named)
    if "kicks" in measured:
        method["kicks"] = measured["kicks"]
    row = {
        "graph": problem.graph,
        "vertices": problem.vertices,
        "edges": problem.edges,
        "objective": problem.model.name,
        **{name: model.pop(name, None) for name in _OF_THE_MODEL},
        "algorithm": run.method.name,
        **{name: measured.get(name, method.pop(name, None)) for name in _OF_THE_METHOD},
        "B": run.limit_options.cap,
        "caps": problem.files.caps,
        "total": measured.get("total", budgets.pop("total", None)),
        "seed": run.seed,
        **{name: measured.get(name) for name in MEASURES},
    }
    if "upper_bound" in measured:
        bound = measured["upper_bound"]
        row |= {"upper_bound": bound, "gap": gap(measured.get("value"), bound)}
    row |= sweeps_own | {
        "spent_cost": measured.get("spent_cost", row["spent"]),
        "group_total": budgets.pop("group_total", None),
        "vertices_file": problem.files.vertices,
        "label": run.method.label,
    }
    for owner, settings in (("objective", model), ("algorithm", method)):
        for name, value in settings.items():  # A user may call a parameter `seed` or `value`.
            row[f"{owner}_{name}" if name in row else name] = value
    later = {"compiled": None} | {
        name: measured[name] for name in _LATER_MEASURES if name in measured
    }
    later |= budgets
    return row | problem.varied | {_apart(name, users): each for name, each in later.items()}


def _cell(value: object) -> object:
    """Write a table of amounts as JSON text."""
    return json.dumps(value, ensure_ascii=False) if isinstance(value, dict) else value


def users_parameters(model: Model, methods: Iterable[Method]) -> set[str]:
    names = {name for method in methods if method.source for name in method.settings}
    return names | set(model.settings if model.source else ())


def _apart(name: str, users: set[str]) -> str:
    return f"drsub_{name}" if name in users else name


def fields(records: Iterable[Record], users: set[str], varied: Iterable[str] = ()) -> Record:
    """Return a row of None with every field, as each method has parameters of its own.

    A field keeps its place from release to release, so those with later names go last.
    """
    found = {name: None for each in records for name in each}
    last: list[str] = []
    for name in LATER_NAMES:
        last += varied if name == VARIED else [_apart(name, users)]
    places = {name: place for place, name in enumerate(last, start=1)}
    return dict.fromkeys(sorted(found, key=lambda name: places.get(name, 0)))


def units_table(problem: Problem, answers: Mapping[str, Units]) -> Table:
    """List every vertex. One that is no element of the objective, such as a target, gets 0."""
    labels, elements = problem.input.labels, problem.elements
    rows = list(zip(elements, *(x.tolist() for x in answers.values()), strict=True))
    if len(elements) < len(labels) and problem.is_on_vertices:
        by_label, zeros = {row[0]: row for row in rows}, [0] * len(answers)
        rows = [by_label.get(label, (label, *zeros)) for label in labels]
    return ["vertex", *answers], rows
