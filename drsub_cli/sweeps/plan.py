"""Expand a config into its runs, with every graph read and checked."""

import gc
import pickle
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

from drsub_cli.engine.given import own_limits
from drsub_cli.engine.task import Progress, unwatched
from drsub_cli.errors import DrsubError
from drsub_cli.inputs import datasets
from drsub_cli.inputs.download import Downloading
from drsub_cli.inputs.options import ReadOptions
from drsub_cli.problems import identity, notes, words
from drsub_cli.problems.model import Model
from drsub_cli.problems.problem import Problem, TableFiles, is_large
from drsub_cli.problems.records import FIXED_FIELDS, Facts
from drsub_cli.problems.runs import Bound, Forecast, Record, Run, forecast
from drsub_cli.problems.sparsity import fitting_problem
from drsub_cli.solving.method import Method, default_method, labelled
from drsub_cli.solving.notes import about_limits
from drsub_cli.solving.solve import check_method, check_options
from drsub_cli.sweeps import axes, choices, instances
from drsub_cli.sweeps.axes import Axis, Value
from drsub_cli.sweeps.config import OF_ANY_GRAPH, Config, Table, under
from drsub_cli.sweeps.figure_options import check_xscale
from drsub_cli.sweeps.scored_plan import PlanSource, ScoredPlan
from drsub_cli.sweeps.spool import PROTOCOL, Slot, Spool, unpack
from drsub_cli.sweeps.workers.messages import Order
from drsub_cli.usercode.source import Source


class PlannedProblem(NamedTuple):
    """What a plan keeps in memory of a problem."""

    facts: Facts
    family: str
    """What tables call it. Instances that `vary` made share one."""
    identity: Record
    description: list[str]
    rows_digest: str | None
    """If there is a reference to compare with."""
    slots: tuple[Slot, Slot]
    scored_plan: ScoredPlan | None = None
    """Today's allocation, if the config names one."""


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
    averaged: list[Axis]
    baseline: str | None
    """The label of the line that ratios are taken to."""
    notes: list[str]
    problems: list[PlannedProblem] = field(default_factory=list)
    jobs: list[Job] = field(default_factory=list)
    stand_ins: list[datasets.Dataset] = field(default_factory=list)
    spool: Spool = field(default_factory=Spool)

    def parcel(self, problem: int) -> bytes:
        return self.spool.parcel(*self.problems[problem].slots)

    def order(self, job: Job) -> Order:
        config = self.config
        return Order(
            pickle.dumps(job.run, PROTOCOL), config.solutions, config.trace, config.timeout
        )

    def problem(self, index: int) -> Problem:
        return unpack(self.parcel(index))

    def place(self, job: Job) -> dict[str, Value]:
        """Return its value on each axis but those of algorithms, which its label shows."""
        facts = self.problems[job.problem].facts
        return {axis.name: axis.place(facts, job.run) for axis in self.axes if axis.of}

    def describe(self, job: Job) -> str:
        parts = [f"{name} = {axes.shown(at)}" for name, at in self.place(job).items() if at != ""]
        if self.config.repeats > 1 and not job.is_bound:
            parts.append(f"repeat {job.repeat}")
        graph = self.problems[job.problem].family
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
    planning: Progress = unwatched,
) -> Plan:
    """`source` is a TOML file, or a dict of its keys."""
    if not isinstance(source, Path):
        return _plan(Config.of(source), Path(), stand_ins, progress, planning)
    config = Config.read(source)
    with under(source):
        return _plan(config, source.parent, stand_ins, progress, planning)


def _plan(
    config: Config, base: Path, stand_ins: bool, progress: Downloading | None, planning: Progress
) -> Plan:
    with under("algorithms"):
        lengths = choices.lengths(config, base)
    count = choices.refuse_too_many(lengths)
    with under("objective"):
        models = choices.models(config, base)
    with under("algorithms"):
        methods = choices.methods(config, base)
    unread = choices.unread(config, methods, models[0])
    runs, inputs = _runs(config, methods, models[0].default_cap), instances.expand(config)
    taken = {*FIXED_FIELDS, *models[0].settings, *(name for m in methods for name in m.settings)}
    arguments = [
        {f"graph_{name}" if name in taken else name: value for name, value in each.varied.items()}
        for each in inputs
    ]
    varied = axes.find(models, methods, runs, arguments)
    plan = Plan(config, models, methods, varied, *_layout(config, varied, methods), unread)

    # All the names are needed before any problem is, as a user's objective can read its graph's.
    names, slots = [], []
    of_limits = tuple({name: None for run in runs for name in run.limit_options.columns})
    with under("plan"):
        sources = [PlanSource.of(config, instance.table, base) for instance in inputs]
    for instance, source in zip(inputs, sources, strict=True):
        columns = of_limits + source.columns
        with under("matrices" if instance.is_matrix else "graphs"):
            given, dataset = instances.load(instance, models[0], base, stand_ins, progress, columns)
        plan.stand_ins += [dataset] if dataset else []
        names.append(given.name)
        slots.append(plan.spool.put(given))
        if is_large(given):
            gc.collect()  # The networkx graph that it may have come from is a cycle.
        del given
    for index, family in enumerate(instances.named_apart(names, inputs)):
        table, slot = inputs[index].table, slots[index]
        name = names[index] if "vary" in table else family
        columns = of_limits + sources[index].columns
        for model in models:
            make = partial(_problem, plan.spool, slot, name, table, base=base, columns=columns)
            every_limit = choices.limit_options(config, model.default_cap)
            problem = fitting_problem(make, model, every_limit)
            if not config.algorithms and own_limits(problem.objective):  # Start again, knowing it.
                config = replace(config, algorithms=[{"name": default_method(is_budgeted=True)}])
                return _plan(config, base, stand_ins, progress, planning)
            for _ in _added(plan, problem, Facts.of(problem, arguments[index]), family, slot, runs):
                planning(len(plan.jobs) / count)
            with under("plan"):
                scored = sources[index].score(problem, every_limit)
            plan.problems[-1] = plan.problems[-1]._replace(scored_plan=scored)
            plan.notes += problem.input.notes
            problem.release(has_users_code=any(run.sources(model) for run in runs))
    plan.notes = list(dict.fromkeys(plan.notes))
    return plan


def _layout(
    config: Config, varied: list[Axis], methods: list[Method]
) -> tuple[Axis, list[Axis], str | None]:
    """Return the axis across, those that are averaged, and the baseline."""
    with under("average"):
        averaged = [axes.pick(varied, name) for name in config.average]
        shown = [axis for axis in varied if axis not in averaged]
        if not shown or config.across in config.average:
            raise DrsubError("the axis across cannot be averaged.")
    with under("across"):
        across = axes.pick(shown, config.across)
    with under("figure"):
        check_xscale(config.figure, across)
    if config.relative_to is None:
        return across, averaged, None
    with under("relative_to"):
        lines = axes.series(methods, across, averaged)
        return (
            across,
            averaged,
            axes.baseline(methods, lines, config.relative_to, bound=config.bound),
        )


def _runs(config: Config, methods: list[Method], default_cap: int) -> list[Run]:
    limits = choices.limit_options(config, default_cap)
    pairs = product(limits, labelled(methods))
    runs = [Run(method, each, what_if=config.what_if) for each, method in pairs]
    if config.bound and "target" in config.limit_lists:
        return [run._replace(bound_effort=config.bound_effort) for run in runs]
    return runs + [Run(Bound(config.bound_effort), each) for each in limits if config.bound]


def _problem(
    spool: Spool,
    slot: Slot,
    name: str,
    graph: Table,
    model: Model,
    base: Path,
    columns: tuple[str, ...],
) -> Problem:
    given = spool.input(slot)
    given.name = name
    with under("objective"):
        problem = Problem(given, model)
        problem.elements  # noqa: B018 (built here, so that its failure has this heading)
    with under("graphs"):
        files = TableFiles(**{k: str(base / graph[k]) for k in TableFiles._fields if k in graph})
        of_tables = {key: graph[key] for key in OF_ANY_GRAPH if key in graph}
        reading = ReadOptions.among(graph if "path" in graph else of_tables)
        problem.read_tables(files, replace(reading, other_columns=columns))
    return problem


def _added(
    plan: Plan, problem: Problem, facts: Facts, family: str, slot: Slot, runs: list[Run]
) -> Iterator[None]:
    """Check a problem's runs and add them, yielding after each."""
    config, index, shared = plan.config, len(plan.problems), identity.of_problem(problem)
    for run in runs:
        is_bound = isinstance(run.method, Bound)
        if run.method is runs[0].method:  # The first run within these limits.
            with under(problem.input.name):
                instance = problem.instance(run.limit_options)
                check_options(instance, plan.methods, config)
            plan.notes += about_limits(instance)
            plan.notes += notes.about_tables(problem, instance, run.limit_options)
        if isinstance(run.method, Method):
            with under("algorithms"):
                check_method(instance, run.method)
        limit_options = problem.with_own_limits(run.limit_options)
        weights = identity.of_weights(problem, limit_options)
        sources, expected = run.sources(problem.model), forecast(problem, run)
        for repeat in range(1 if is_bound else config.repeats):
            whole = shared | identity.of_run(run, 0 if is_bound else config.seed, repeat)
            whole |= identity.of_twin(run.method, plan.methods) | weights
            seeded = run._replace(limit_options=limit_options, seed=identity.seed_of(whole))
            plan.jobs.append(
                Job(index, seeded, repeat, whole, identity.key_of(whole), sources, expected)
            )
            yield
    rows = datasets.rows_digest(problem.network) if config.reference and problem.network else None
    slots = slot, plan.spool.put_problem(problem)
    plan.problems.append(
        PlannedProblem(facts, family, shared, words.model_parts(problem), rows, slots)
    )
    plan.notes += notes.about_problem(problem)
