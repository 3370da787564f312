"""The options that several commands share, and the problem that they describe."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Self

import click

from drsub_cli import values
from drsub_cli.catalogue import OBJECTIVES
from drsub_cli.cli import screen
from drsub_cli.cli.option import FILE, option, together
from drsub_cli.errors import UsageError, suggest
from drsub_cli.inputs.options import ReadOptions
from drsub_cli.options import LimitOptions, PlanOptions

if TYPE_CHECKING:
    from drsub_cli.problems.model import Model
    from drsub_cli.problems.problem import Problem
    from drsub_cli.solving.instance import Instance

_OWN_FLAGS = ("p", "weights", "self_weight", "cost", "directed")
"""The parameters of objectives that have a flag of their own, besides --set."""


def _settings(_: object, __: object, texts: Sequence[str]) -> dict[str, list[str]]:
    """Return the distinct values of each name, which may be written with - for _."""
    found: dict[str, list[str]] = {}
    for text in texts:
        name, equals, value = (part.strip() for part in text.partition("="))
        if not (name and equals):
            raise UsageError(f"Write --set NAME=VALUE, not '{text}'.")
        found.setdefault(name.replace("-", "_"), []).append(value)
    return {name: list(dict.fromkeys(each)) for name, each in found.items()}


argument = click.argument("graph", type=FILE, required=False, metavar="[INPUT]")
tables = together(
    option(
        "--caps",
        type=FILE,
        metavar="FILE",
        help="A table of vertex and cap. A vertex that it omits has the cap B.",
    ),
    option(
        "--vertices",
        type=FILE,
        metavar="FILE",
        help="A table with a row for each vertex, and columns such as cap, cost and group.",
    ),
)
objective = together(
    option(
        "--objective",
        default="revenue",
        metavar="NAME",
        help=f"What an answer earns: {', '.join(OBJECTIVES)} or FILE.py:NAME.",
    ),
    option(
        "--size",
        parse=values.size,
        metavar="N",
        help="With no INPUT: how many elements your function has.",
    ),
    click.option(
        "--directed",
        is_flag=True,
        help="Keep direction: a row `i j` lets i reach j, and not the reverse.",
    ),
    option(
        "-p",
        metavar="P",
        help="The chance that one unit succeeds, for revenue and profit.  [default: 1e-4]",
    ),
    option(
        "--weights",
        metavar="MODE",
        help="What an edge weighs. unit: 1. rows: the number of its rows. file: the weight column. "
        "random: from 0 to 1. For profit, an edge's chance is p times its weight.  [default: unit]",
    ),
    option(
        "--self-weight",
        metavar="D",
        help="For revenue, what a vertex weighs as its own neighbour.  [default: 0]",
    ),
    click.option(
        "--as-published",
        is_flag=True,
        help="The model of Soma and Yoshida's Table 1: --weights rows --self-weight 1.",
    ),
    option("--cost", metavar="C", help="What profit charges for each unit.  [default: p]"),
    click.option(
        "--set",
        "settings",
        multiple=True,
        callback=_settings,
        metavar="NAME=VALUE",
        help="Any parameter of the objective or of an algorithm. Repeatable. See `drsub list`.",
    ),
)


@dataclass(frozen=True)
class ProblemOptions:
    """The problem that a command's options describe."""

    graph: str | None
    size: int | None
    reading: ReadOptions
    objective: str
    directed: bool
    p: str | None
    weights: str | None
    self_weight: str | None
    as_published: bool
    cost: str | None
    settings: dict[str, list[str]]
    """Of --set, for the objective or for algorithms."""
    caps: str | None
    vertices: str | None
    planning: PlanOptions | None

    @classmethod
    def among(cls, given: Mapping[str, Any]) -> Self:
        return cls(**given)

    @property
    def inputs(self) -> list[str]:
        plan = self.planning and self.planning.plan
        return [name for name in (self.graph, self.caps, self.vertices, plan) if name]

    def with_columns(self, names: tuple[str, ...]) -> Self:
        """Return the options, with columns of the tables set aside for the limits and the plan."""
        from drsub_cli.problems.plans import columns_of_table

        if self.planning:
            names += columns_of_table(self.planning, self.vertices or self.graph)
        reading = replace(self.reading, other_columns=(*self.reading.other_columns, *names))
        return replace(self, reading=reading)

    def model(self) -> "Model":
        from drsub_cli.problems.model import Model

        model = Model.named(self.objective, has_input=self.graph is not None)
        given = {name: getattr(self, name) for name in _OWN_FLAGS}
        settings = {name: each for name, each in given.items() if each not in (None, False)}
        for name in self.settings.keys() & model.settings.keys():
            first, *others = self.settings[name]
            if others or str(settings.setdefault(name, first)).lower() != first.lower():
                raise UsageError(f"{name} takes one value. To compare several, use drsub sweep.")
        return model.with_settings(settings, as_published=self.as_published)

    def refuse_unknown(self, parameters: Iterable[str]) -> None:
        """Refuse a `--set` that nothing reads."""
        known = list(dict.fromkeys(parameters))
        if unread := [name for name in self.settings if name not in known]:
            hint = suggest(unread[0], known) if known else ""
            raise UsageError(f"Nothing in this run has a parameter '{unread[0]}'. {hint}".strip())

    def problem(self, model: "Model", limit_options: LimitOptions | None = None) -> "Problem":
        """Read the input and the tables. The budgets decide how a huge table is thinned."""
        from drsub_cli.problems import notes
        from drsub_cli.problems.origin import Input, Nothing, load_input
        from drsub_cli.problems.problem import Problem, TableFiles
        from drsub_cli.problems.sparsity import fitting_problem

        if self.inputs.count("-") > 1:
            raise UsageError("Only one of the input and the tables can be standard input.")
        given: Input = Nothing(model.name, range(self.size or 0))
        if self.graph is not None:
            if self.size:
                raise UsageError("--size is for an objective with no input. Leave out one of them.")
            with screen.downloads() as progress:
                reading = self.reading.for_input(has_vertices=self.vertices is not None)
                given = load_input(self.graph, reading, model.takes, progress)
        screen.note(given.notes)

        def make(model: "Model") -> Problem:
            problem = Problem(given, model)
            problem.read_tables(TableFiles(self.caps, self.vertices), self.reading)
            return problem

        problem = fitting_problem(make, model, [limit_options] if limit_options else [])
        screen.note(notes.about_problem(problem))
        return problem

    def instance(self, problem: "Problem", limit_options: LimitOptions) -> "Instance":
        """Return the problem within its limits, with the plan if there is one."""
        from drsub_cli.problems import notes
        from drsub_cli.problems.plans import planned_units

        plan = planned_units(problem, self.planning or PlanOptions(), self.reading, self.graph)
        screen.note(problem.input.notes)
        instance = problem.instance(limit_options, plan)
        screen.note(notes.about_tables(problem, instance, limit_options))
        return instance
