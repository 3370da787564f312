"""Expand a config into its runs, with every graph read and checked."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import product
from pathlib import Path
from typing import Any

from drsub_cli.errors import DrsubError
from drsub_cli.experiments import identity
from drsub_cli.experiments.config import Config
from drsub_cli.experiments.problem import Bound, Problem, Record, Run
from drsub_cli.graphs import datasets
from drsub_cli.graphs.download import Downloading, UnavailableError
from drsub_cli.graphs.generate import generate, stand_in
from drsub_cli.graphs.load import load
from drsub_cli.graphs.network import Network
from drsub_cli.graphs.options import ReadOptions
from drsub_cli.solving.methods import chosen, idle, labelled


@dataclass(frozen=True)
class Task:
    problem: int
    """An index into the plan's problems."""
    run: Run
    repeat: int
    identity: Record
    """All that decides the answer. Stored results are found by it, so its form must not change."""
    key: str
    calls: float
    seconds: float

    @property
    def is_bound(self) -> bool:
        return isinstance(self.run.method, Bound)


@dataclass
class Plan:
    config: Config
    problems: list[Problem] = field(default_factory=list)
    tasks: list[Task] = field(default_factory=list)
    stand_ins: list[datasets.Dataset] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def describe(self, task: Task) -> str:
        run, name = task.run, self.problems[task.problem].network.name
        total = "" if run.total is None else f", total = {run.total:,}"
        repeat = f", repeat {task.repeat}" if self.config.repeats > 1 and not task.is_bound else ""
        return f"{run.method.label} on {name} at B = {run.cap:,}{total}{repeat}"


def make_plan(path: Path, *, stand_ins: bool = False, progress: Downloading | None = None) -> Plan:
    config = Config.read(path)
    plan = Plan(config)
    totals: list[float | None] = [*sorted(config.total)] or [None]
    with _under(path, "objective"):
        model = config.model(path.parent)
    knobs: dict[str, list[Any]] = {
        "epsilon": config.epsilon,
        "sweeps": [config.sweeps] * bool(config.sweeps),
    }
    given = {name: each for name, each in knobs.items() if each}
    with _under(path, "algorithms"):
        methods = chosen(config.algorithms, given, budgeted=bool(config.total), base=path.parent)
    limits = [(cap, total) for total, cap in product(totals, sorted(config.B))]
    runs = [Run(method, *each) for each in limits for method in labelled(methods)]
    bounds = [Run(Bound(), *each) for each in limits if config.bound]
    plan.notes += idle(methods, given)
    for graph in config.graphs:
        with _under(path, "graphs"):
            problem = Problem(_network(graph, plan, path.parent, stand_ins, progress), model)
            if "caps" in graph:
                problem.read_tables(
                    str(path.parent / graph["caps"]), None, ReadOptions.among(graph)
                )
        with _under(path, "objective"):
            problem.caps(0)  # Builds the objective.
        with _under(path, "algorithms"):
            for run in runs + bounds:
                problem.require(run)
        plan.problems.append(problem)
        plan.notes += problem.notes
    _name_apart(plan)
    for index, problem in enumerate(plan.problems):
        shared = identity.of_problem(problem)
        for run in runs:
            plan.tasks += _tasks(plan, index, shared, run, config.repeats, config.seed)
        for run in bounds:
            plan.tasks += _tasks(plan, index, shared, run, 1, 0)
    return plan


@contextmanager
def _under(path: Path, key: str) -> Iterator[None]:
    try:
        yield
    except DrsubError as error:
        raise DrsubError(f"{path}: {key}: {error}") from error


def _network(
    graph: dict[str, Any], plan: Plan, base: Path, stand_ins: bool, progress: Downloading | None
) -> Network:
    if "generator" in graph:
        ours = ("generator", "name", "caps")
        network = generate(graph["generator"], {k: v for k, v in graph.items() if k not in ours})
    else:
        try:
            network = load(graph["path"], ReadOptions.among(graph), progress, base)
        except UnavailableError as error:
            dataset = datasets.lookup(graph["path"])
            if not dataset or not dataset.rows:
                raise
            if not stand_ins:
                raise DrsubError(f"{error} Or pass --stand-ins.") from error
            plan.stand_ins.append(dataset)
            return stand_in(dataset)  # Under no other name.
    network.name = graph.get("name", network.name)
    return network


def _name_apart(plan: Plan) -> None:
    """Tables tell graphs apart by name, so namesakes get their paths, or failing that, numbers."""
    networks = [problem.network for problem in plan.problems]
    for by_path in (True, False):
        names = [network.name for network in networks]
        for index, (network, graph) in enumerate(zip(networks, plan.config.graphs, strict=True)):
            if names.count(network.name) > 1 and not by_path:
                network.name += f" #{index + 1}"
            elif names.count(network.name) > 1 and not network.name.startswith("stand-in"):
                network.name = graph.get("name") or graph.get("path", network.name)


def _tasks(
    plan: Plan, index: int, shared: Record, run: Run, repeats: int, seed: int
) -> Iterator[Task]:
    problem = plan.problems[index]
    cost = problem.cost(run)
    for repeat in range(repeats):
        whole = shared | identity.of_run(run, seed, repeat)
        key = identity.key_of(whole)
        # 48 bits keep all their digits in a spreadsheet.
        yield Task(index, run._replace(seed=int(key[:12], 16)), repeat, whole, key, *cost)
