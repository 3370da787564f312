"""Choose `neighbours` and `candidates` for a table that is too large to hold every similarity."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from drsub_cli.bounds.budgets import Budgets
from drsub_cli.engine.limits import Limits
from drsub_cli.errors import DrsubError
from drsub_cli.objectives.sparsity import TooManySimilaritiesError, fitting_settings
from drsub_cli.options import LimitOptions
from drsub_cli.problems.model import Model
from drsub_cli.problems.problem import Problem

_ROUNDING = 1e-3  # Of a sum of shares that should be a whole number.


def fitting_problem(
    make: Callable[[Model], Problem], model: Model, limit_options: Sequence[LimitOptions]
) -> Problem:
    """Return `make(model)`. If that is too large, keep enough similarities for the largest budget.

    `make` returns the problem with its tables read.
    """
    try:
        problem = make(model)
        problem.elements  # noqa: B018 (this builds the objective)
        return problem
    except DrsubError as error:
        too_many = error.__cause__ or error  # A sweep puts a config's heading before an error.
        is_ours = isinstance(too_many, TooManySimilaritiesError) and not model.source
        if not is_ours or model.settings["neighbours"] or model.settings["candidates"]:
            raise
    assert isinstance(too_many, TooManySimilaritiesError)
    too_many.__traceback__ = None  # Its frames hold the table.
    # The limits need the elements and the tables. No neighbours are searched for yet.
    problem = make(model.with_settings({"neighbours": 1}))
    size = len(problem.elements)
    most = max((most_chosen(problem.limits(each)) for each in limit_options), default=size)
    if most >= size:
        raise DrsubError(f"{too_many} Or give --total, and both are set from it.") from None
    settings = fitting_settings(too_many.rows, size, most)
    problem.input.notes.append(
        f"{too_many.rows:,} rows are too many to hold every similarity. So "
        f"{settings['candidates']:,} {problem.noun[1]} are candidates, for up to {most:,} to be "
        f"chosen, and each row keeps its {settings['neighbours']} most similar ones. To change "
        "that, set neighbours and candidates."
    )
    return replace(problem, model=model.with_settings(settings))


def most_chosen(limits: Limits) -> int:
    """Return how many elements can have units, if a share of a first unit may be bought."""
    above = limits.above_minimum
    is_open = (above.reach > 0) & (limits.minimum == 0)
    elements = np.flatnonzero(is_open)
    ones = np.ones(len(elements))
    shares, _ = Budgets(above, is_open.astype(np.int64)).knapsack(elements, ones, ones)
    return int(np.count_nonzero(limits.minimum) + shares.sum() + _ROUNDING)
