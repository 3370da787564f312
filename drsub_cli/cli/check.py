"""`drsub check`: look for violations of what the guarantees need."""

import json
import sys
from collections.abc import Hashable, Sequence
from contextlib import redirect_stdout
from functools import partial
from typing import TYPE_CHECKING, Any

import click

from drsub_cli import values
from drsub_cli.cli import problem_options, screen
from drsub_cli.cli.option import Sectioned, flags_of, gathered, option, section
from drsub_cli.cli.problem_options import ProblemOptions
from drsub_cli.inputs.options import ReadOptions
from drsub_cli.options import LimitOptions, RunOptions

if TYPE_CHECKING:
    from drsub_cli.objectives.violations import Witness

_TITLES = {
    "dr_submodular": "Diminishing returns (DR-submodular)",
    "lattice_submodular": "Lattice submodular",
    "monotone": "Monotone",
}
_MOST_SHOWN = 40


@click.command(cls=Sectioned, short_help="Test whether an objective has diminishing returns.")
@problem_options.argument
@section("Objective", problem_options.objective)
@section("Limits", flags_of(LimitOptions, "cap"), problem_options.tables)
@option(
    "--samples",
    parse=partial(values.count, name="samples", least=1),
    default="1000",
    metavar="N",
    help="How many points to try.",
)
@flags_of(RunOptions, "seed")
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
@section("Reading INPUT", flags_of(ReadOptions))
@gathered(
    reading=ReadOptions, request=ProblemOptions, limit_options=LimitOptions, options=RunOptions
)
def check(
    request: ProblemOptions,
    limit_options: LimitOptions,
    options: RunOptions,
    samples: int,
    as_json: bool,
) -> None:
    """Try random points to test three properties that guarantees and bounds rest on: diminishing
    returns, lattice submodularity and monotonicity. For each that fails, print the points that
    show it. Finding none proves nothing.

    \b
    Example:
      drsub check karate -B 50000
    """
    from drsub_cli.objectives.violations import check
    from drsub_cli.problems import words

    with redirect_stdout(sys.stderr):  # What an objective prints is no result.
        model = request.model()
        request.refuse_unknown(model.settings)
        problem = request.problem(model)
        limit_options = limit_options.with_default_cap(model.default_cap)
        objective = problem.objective.with_costs(problem.costs)
        with screen.progress("Sampling") as progress:
            caps = problem.limits(limit_options).caps
            findings = check(objective, caps, samples=samples, seed=options.seed, progress=progress)
    witnesses = {name: _facts(each, problem.elements) for name, each in findings.witnesses.items()}
    if as_json:
        facts = {"graph": problem.input.name, "objective": model.name, "B": limit_options.cap}
        facts |= {name: name not in witnesses for name in _TITLES}
        facts |= {"samples": findings.samples, "tolerance": findings.tolerance}
        print(json.dumps(facts | {"witnesses": witnesses}))
        return
    screen.show([words.headline(problem), words.model_line(problem, limit_options)])
    for name, title in _TITLES.items():
        screen.say()
        if name in witnesses:
            screen.say(f"{title}: violated")
            _show(witnesses[name])
        else:
            screen.say(f"{title}: none found in {findings.samples:,} samples")
    screen.say()
    screen.say(f"Violations up to {findings.tolerance:.2g} were put down to rounding.")
    screen.say("Sampling can disprove a property, but cannot prove it.")


def _facts(witness: "Witness", labels: Sequence[Hashable]) -> dict[str, Any]:
    """Give each point by the vertices at which it is not 0."""
    points = {
        name: None if x is None else {str(labels[e]): int(x[e]) for e in x.nonzero()[0].tolist()}
        for name, x in (("x", witness.x), ("y", witness.y))
    }
    step = {"vertex": str(labels[witness.element]), "step": witness.step}
    return points | step | {"values": witness.values, "excess": witness.excess}


def _show(facts: dict[str, Any]) -> None:
    claim = "loses value at x" if facts["y"] is None else "gains less at x than at y ≥ x"
    step = f"{facts['step']:,} unit{'s' * (facts['step'] != 1)}"
    screen.say(f"  Adding s = {step} to vertex {facts['vertex']} {claim}.")
    for name, before, after in zip("xy", facts["values"][::2], facts["values"][1::2], strict=False):
        units = [f"{label}: {count}" for label, count in facts[name].items()]
        rest = "0 elsewhere" if units else "all 0"
        if len(units) > _MOST_SHOWN:
            rest = "more in --json"
        screen.say(f"  {name} = {{{', '.join(units[:_MOST_SHOWN])}}}, {rest}")
        screen.say(
            f"    f({name}+s) − f({name}) = {after:.13g} − {before:.13g} = {after - before:.6g}"
        )
