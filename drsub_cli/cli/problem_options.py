"""The options that several commands share, and the problem that they describe."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, fields
from functools import partial
from typing import TYPE_CHECKING, Any

import click

from drsub_cli import values
from drsub_cli.catalogue import OBJECTIVES
from drsub_cli.cli import screen
from drsub_cli.cli.option import FILE, option, together
from drsub_cli.errors import UsageError, suggest
from drsub_cli.inputs.options import ReadOptions

if TYPE_CHECKING:
    from drsub_cli.problems.model import Model
    from drsub_cli.problems.problem import Problem

_SHORT_FORMS = ("p", "weights", "self_weight", "cost", "directed")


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
seed = option("--seed", parse=values.seed, default="0", metavar="N", help="The random seed.")
caps = together(
    option(
        "-B",
        "--cap",
        parse=partial(values.count, name="B"),
        metavar="N",
        help="The most that one element may get.  [default: 1e4; for facility-location, 1]",
    ),
    option("--caps", type=FILE, metavar="FILE", help="A table of vertex and cap. Others get B."),
    option(
        "--vertices",
        type=FILE,
        metavar="FILE",
        help="A table of vertex and any of cap, cost and group. See also --vertex-columns.",
    ),
)
objective = together(
    option(
        "--objective",
        default="revenue",
        metavar="NAME",
        help=f"{', '.join(OBJECTIVES)} or FILE.py:NAME.",
    ),
    option(
        "--size",
        parse=partial(values.count, name="size", least=1, most=10**8),
        metavar="N",
        help="With no INPUT: how many elements your function has.",
    ),
    click.option(
        "--directed",
        is_flag=True,
        help="Keep direction: a row `i j` lets i reach j, and not the reverse.",
    ),
    option("-p", metavar="P", help="The chance that one unit converts a user.  [default: 1e-4]"),
    option(
        "--weights",
        metavar="MODE",
        help="unit: 1 per joined pair. rows: 1 per row. file: the weight column. random: from "
        "U(0,1). For profit, an edge's chance is p times its weight.  [default: unit]",
    ),
    option("--self-weight", metavar="D", help="Each vertex's weight to itself.  [default: 0]"),
    click.option(
        "--as-published", is_flag=True, help="Table 1's model: --weights rows --self-weight 1."
    ),
    option("--cost", metavar="C", help="The price of a unit, for profit.  [default: p]"),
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
class Request:
    """The problem that a command's options describe."""

    graph: str | None
    size: int | None
    reading: ReadOptions
    objective: str
    short_forms: dict[str, object]
    """The objective's parameters that have options of their own."""
    as_published: bool
    settings: dict[str, list[str]]
    """Of --set, for the objective or for algorithms."""
    cap: int | None
    caps: str | None
    vertices: str | None
    plan: str | None

    @classmethod
    def among(cls, given: Mapping[str, Any]) -> "Request":
        short = {name: given[name] for name in _SHORT_FORMS if given[name] not in (None, False)}
        made = {
            "reading": ReadOptions.among(given),
            "short_forms": short,
            "plan": given.get("plan"),
        }
        return cls(**{each.name: {**given, **made}[each.name] for each in fields(cls)})

    @property
    def inputs(self) -> list[str]:
        return [name for name in (self.graph, self.caps, self.vertices, self.plan) if name]

    def model(self) -> "Model":
        from drsub_cli.problems.model import Model

        model = Model.named(self.objective, has_input=self.graph is not None)
        settings = dict(self.short_forms)
        for name in self.settings.keys() & model.settings.keys():
            first, *others = self.settings[name]
            if others or str(settings.setdefault(name, first)).lower() != first.lower():
                raise UsageError(f"{name} takes one value. To compare several, use drsub sweep.")
        return model.with_settings(settings, as_published=self.as_published)

    def cap_for(self, model: "Model") -> int:
        return model.default_cap if self.cap is None else self.cap

    def refuse_unknown(self, parameters: Iterable[str]) -> None:
        """Refuse a `--set` that nothing reads."""
        known = list(dict.fromkeys(parameters))
        if unread := [name for name in self.settings if name not in known]:
            hint = suggest(unread[0], known) if known else ""
            raise UsageError(f"Nothing in this run has a parameter '{unread[0]}'. {hint}".strip())

    def problem(self, model: "Model") -> "Problem":
        from drsub_cli.problems import notes as doubts
        from drsub_cli.problems.origin import Input, Nothing, load_input
        from drsub_cli.problems.problem import Problem, TableFiles

        if self.inputs.count("-") > 1:
            raise UsageError("Only one of the input and the tables can be standard input.")
        given: Input = Nothing(model.name, range(self.size or 0))
        if self.graph is not None:
            if self.size:
                raise UsageError("--size is for an objective with no input. Leave out one of them.")
            with screen.downloads() as progress:
                given = load_input(self.graph, self.reading, model.takes, progress)
        screen.note(given.notes)
        problem = Problem(given, model)
        problem.read_tables(TableFiles(self.caps, self.vertices), self.reading)
        screen.note(doubts.on_problem(problem))
        return problem
