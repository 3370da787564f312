"""Expand a config into its runs, with every graph read and checked."""

import gc
import pickle
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

from drsub_cli.engine.algorithm import Algorithm
from drsub_cli.errors import DrsubError
from drsub_cli.inputs import datasets
from drsub_cli.inputs.download import Downloading
from drsub_cli.inputs.options import ReadOptions
from drsub_cli.problems import identity, words
from drsub_cli.problems.model import Model
from drsub_cli.problems.problem import FEW_ROWS, Allowance, Problem, TableFiles
from drsub_cli.problems.records import Facts
from drsub_cli.problems.runs import Bound, Forecast, Record, Run, forecast
from drsub_cli.solving.method import Method, labelled
from drsub_cli.sweeps import axes, choices, networks
from drsub_cli.sweeps.axes import Axis, Value
from drsub_cli.sweeps.config import Config, Table
from drsub_cli.sweeps.shelf import PROTOCOL, Shelf, Slot
from drsub_cli.sweeps.workers.messages import Order
from drsub_cli.usercode.source import Source


class Subject(NamedTuple):
    """What a plan keeps in memory of a problem."""

    facts: Facts
    identity: Record
    description: list[str]
    rows_digest: str | None
    """If there is a reference to compare with."""
    slots: tuple[Slot, Slot]


@dataclass(frozen=True, slots=True)
class Job:
    """One run of a plan."""

    problem: int
    """An index into the plan's problems."""
    run: Run
    repeat: int
    identity: Record
    """All that decides the answer. Stored results are found by it, so its form must not change."""
    key: str
    sources: list[Source]
    forecast: Forecast

    @property
    def is_bound(self) -> bool:
        return isinstance(self.run.method, Bound)


@dataclass
class Plan:
    config: Config
    models: list[Model]
    methods: list[Method]
    """Before they are labelled, as a line's label depends on the axis that it runs along."""
    axes: list[Axis]
    across: Axis
    baseline: str | None
    """The label of the line that ratios are taken to."""
    notes: list[str]
    problems: list[Subject] = field(default_factory=list)
    jobs: list[Job] = field(default_factory=list)
    stand_ins: list[datasets.Dataset] = field(default_factory=list)
    shelf: Shelf = field(default_factory=Shelf)

    def parcel(self, problem: int) -> bytes:
        return self.shelf.parcel(*self.problems[problem].slots)

    def order(self, job: Job) -> Order:
        return Order(pickle.dumps(job.run, PROTOCOL), self.config.solutions)

    def place(self, job: Job) -> dict[str, Value]:
        """Return its value on each axis but those of algorithms, which its label shows."""
        model = self.problems[job.problem].facts.model
        return {axis.name: axis.place(model, job.run) for axis in self.axes if axis.of}

    def describe(self, job: Job) -> str:
        parts = [f"{name} = {axes.shown(value)}" for name, value in self.place(job).items()]
        if self.config.repeats > 1 and not job.is_bound:
            parts.append(f"repeat {job.repeat}")
        graph = self.problems[job.problem].facts.graph
        return f"{job.run.method.label} on {graph} at {', '.join(parts)}"

    def describe_model(self) -> str:
        """Say in words what all the models share."""
        first, *others = (problem.description for problem in self.problems)
        shared = [part for part in first if all(part in other for other in others)]
        settings = [model.settings for model in self.models]
        varied = [name for name in settings[0] if len({each[name] for each in settings}) > 1]
        return ", ".join([*shared, *(f"{name} varies" for name in varied)])


def make_plan(
    source: Path | Mapping[str, Any],
    *,
    stand_ins: bool = False,
    progress: Downloading | None = None,
) -> Plan:
    """`source` is a TOML file, or a dict of its keys."""
    if not isinstance(source, Path):
        return _plan(Config.checked(source), Path(), stand_ins, progress)
    config = Config.read(source)
    with _under(source):
        return _plan(config, source.parent, stand_ins, progress)


@contextmanager
def _under(heading: object) -> Iterator[None]:
    try:
        yield
    except DrsubError as error:
        raise DrsubError(f"{heading}: {error}") from error


def _plan(config: Config, base: Path, stand_ins: bool, progress: Downloading | None) -> Plan:
    with _under("objective"):
        models = choices.models(config, base)
    with _under("algorithms"):
        methods = choices.methods(config, base)
    notes, runs = choices.unread(config, methods, models[0]), _runs(config, methods)
    varied, baseline = axes.find(models, methods, runs), None
    with _under("across"):
        across = axes.pick(varied, config.across)
    if config.relative_to is not None:
        with _under("relative_to"):
            baseline = axes.baseline(methods, across, config.relative_to, bound=config.bound)
    plan = Plan(config, models, methods, varied, across, baseline, notes)

    # All the names are needed before any problem is, as a user's objective can read its graph's.
    names, slots = [], []
    for graph in config.graphs:
        with _under("graphs"):
            network, dataset = networks.network(graph, base, stand_ins, progress)
        plan.stand_ins += [dataset] if dataset else []
        names.append(network.name)
        slots.append(plan.shelf.put(network))
        if len(network.source) > FEW_ROWS:
            gc.collect()  # The networkx graph that it may have come from is a cycle.
        del network
    names = networks.named_apart(names, config.graphs)
    for graph, name, slot in zip(config.graphs, names, slots, strict=True):
        for model in models:
            problem = _problem(plan.shelf, slot, name, graph, model, base)
            _add(plan, problem, slot, runs)
            problem.release(has_users_code=any(run.sources(model) for run in runs))
    plan.notes = list(dict.fromkeys(plan.notes))
    return plan


def _runs(config: Config, methods: list[Method]) -> list[Run]:
    totals: list[float | None] = [*sorted(config.total)] or [None]
    every = product(choices.group_totals(config), totals, sorted(config.B))
    allowances = [Allowance(cap, total, group_total) for group_total, total, cap in every]
    runs = [Run(method, each) for each, method in product(allowances, labelled(methods))]
    return runs + [Run(Bound(config.bound_effort), each) for each in allowances if config.bound]


def _problem(
    shelf: Shelf, slot: Slot, name: str, graph: Table, model: Model, base: Path
) -> Problem:
    network = shelf.network(slot)
    network.name = name
    with _under("objective"):
        problem = Problem(network, model)
        problem.objective  # noqa: B018 (built here, so that its failure has this heading)
    with _under("graphs"):
        files = TableFiles(**{k: str(base / graph[k]) for k in TableFiles._fields if k in graph})
        problem.read_tables(files, ReadOptions.among(graph if "path" in graph else {}))
    return problem


def _add(plan: Plan, problem: Problem, network: Slot, runs: list[Run]) -> None:
    """Check a problem's runs, and add them."""
    config, index, shared = plan.config, len(plan.problems), identity.of_problem(problem)
    with _under(f"group_total: {problem.network.name}"):
        for each in {repr(run.allowance.group_total): run.allowance for run in runs}.values():
            problem.limits(each)
    algorithms: dict[str, Algorithm] = {}
    for run in runs:
        is_bound = isinstance(run.method, Bound)
        with _under("bound" if is_bound else "algorithms"):
            about = run.sources(problem.model), forecast(problem, run, algorithms)
        for repeat in range(1 if is_bound else config.repeats):
            whole = shared | identity.of_run(run, 0 if is_bound else config.seed, repeat)
            whole |= identity.of_twin(run.method, plan.methods)
            seeded = run._replace(seed=identity.seed_of(whole))
            plan.jobs.append(Job(index, seeded, repeat, whole, identity.key_of(whole), *about))
    rows = datasets.rows_digest(problem.network) if config.reference else None
    slots = network, plan.shelf.put_problem(problem)
    plan.problems.append(
        Subject(Facts.of(problem), shared, words.model_parts(problem), rows, slots)
    )
    plan.notes += words.notes(problem)
