"""The options that choose the methods of `drsub run`."""

import textwrap
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import chain
from typing import TYPE_CHECKING, Any, Self

import click

from drsub_cli import values
from drsub_cli.catalogue import ALGORITHMS
from drsub_cli.cli import screen
from drsub_cli.cli.option import option, together
from drsub_cli.cli.problem_options import ProblemOptions

if TYPE_CHECKING:
    from drsub_cli.problems.model import Model
    from drsub_cli.solving.method import Method

# Wrapped here, as click would break a name at its hyphen.
_NAMES = textwrap.fill(
    f"{', '.join(ALGORITHMS)} or FILE.py:NAME. Repeatable.", 46, break_on_hyphens=False
)
flags = together(
    click.option(
        "-a",
        "--algorithm",
        "algorithms",
        multiple=True,
        metavar="NAME",
        shell_complete=lambda _, __, start: [name for name in ALGORITHMS if name.startswith(start)],
        help=f"\b\n{_NAMES}\n[default: fast-dg; under a budget, priced]",
    ),
    click.option(
        "-e",
        "--epsilon",
        multiple=True,
        metavar="E",
        help="The accuracy: smaller is closer and slower. Repeatable.  "
        "[default: 0.5 for fast-dg, else 0.1]",
    ),
    option(
        "--sweeps",
        parse=values.sweeps,
        metavar="N",
        help="How many passes anneal makes.  [default: fewer for a larger graph]",
    ),
)


@dataclass(frozen=True)
class MethodOptions:
    algorithms: tuple[str, ...]
    epsilon: tuple[str, ...]
    sweeps: int | None

    @classmethod
    def among(cls, given: Mapping[str, Any]) -> Self:
        return cls(**given)

    def methods(
        self, request: ProblemOptions, model: "Model", *, is_budgeted: bool
    ) -> list["Method"]:
        """Return a labelled method for each algorithm and each choice of its parameters."""
        from drsub_cli.solving.method import chosen, default_method, idle, labelled

        own_flags: dict[str, list[Any]] = {}
        if self.epsilon:
            own_flags["epsilon"] = [values.epsilon(each) for each in self.epsilon]
        if self.sweeps:
            own_flags["sweeps"] = [self.sweeps]
        settings = request.settings | {
            name: each + request.settings.get(name, []) for name, each in own_flags.items()
        }
        names = self.algorithms or [default_method(is_budgeted=is_budgeted)]
        methods = labelled(chosen(names, settings, model.settings))
        request.refuse_unknown(chain(model.settings, *(each.settings for each in methods)))
        screen.note(idle(methods, own_flags))
        return methods
