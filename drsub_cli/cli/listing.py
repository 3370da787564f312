"""`drsub list`: the algorithms and the objectives."""

import inspect
from typing import TYPE_CHECKING

import click

from drsub_cli.catalogue import ALGORITHMS, OBJECTIVES
from drsub_cli.cli import screen

if TYPE_CHECKING:
    from drsub_cli.parameters import Parameter


@click.command("list", short_help="Show the algorithms and objectives, with their parameters.")
def list_() -> None:
    """Show every algorithm and objective: its parameters, the limits that it honours, and its
    guarantee. Set a parameter with `--set NAME=VALUE`.

    \b
    Example:
      drsub list
    """
    from drsub_cli.problems import model
    from drsub_cli.solving import method as methods

    screen.say("Algorithms (-a NAME, or your own as FILE.py:NAME)")
    for name in ALGORITHMS:
        algorithm = methods.built_in(name)
        limits = [
            kind for kind in ("total", "costs", "groups", "limits") if kind in algorithm.honours
        ]
        promises = [
            f"{each.formula} if {', '.join(need.value for need in each.needs)}"
            for each in algorithm.guarantees
        ]
        if algorithm.proves:
            promises = ["1 if it proves the optimum in time"]
        facts = [("limits", ", ".join(["caps", *limits]))]
        facts += [("guarantee", promise) for promise in promises or ["none"]]
        if algorithm.offer:
            able = [each for each in OBJECTIVES if algorithm.offer.is_made_by(model.built_in(each))]
            facts.append(("only for", ", ".join(able)))
        _entry(name, algorithm.function, facts, algorithm.parameters)
    screen.say()
    screen.say("Objectives (--objective NAME, or your own as FILE.py:NAME)")
    for name in OBJECTIVES:
        objective = model.built_in(name)
        _, _, properties = (inspect.getdoc(objective) or "").partition("Properties:")
        declares = " ".join(properties.split("\n\n")[0].split()).removesuffix(".")
        facts = [("declares", declares or "nothing")]
        _entry(name, objective, facts, model.Model.named(name).parameters())


def _entry(
    name: str, code: object, facts: list[tuple[str, str]], parameters: dict[str, "Parameter"]
) -> None:
    from drsub_cli.parameters import written

    screen.say()
    screen.say(f"{name}: {(inspect.getdoc(code) or '').splitlines()[0]}")
    settings = [
        (f"{key}={written(each.default)}", each.meaning) for key, each in parameters.items()
    ]
    for title, text in facts + settings:
        screen.say(f"  {title:16} {text}")
