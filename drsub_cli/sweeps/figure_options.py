"""The table `[figure]` of a config. It changes how results are drawn, and never a run."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from drsub_cli import values
from drsub_cli.errors import DrsubError, UsageError, suggest
from drsub_cli.sweeps.axes import Axis

VALUE_FIGURES = ("objective", "budget", "trace")
"""The figures that have the objective's value on their y axis."""
FIGURES = (
    *(*VALUE_FIGURES, "spent", "oracle_calls", "seconds"),
    *("objective_ratio", "spent_ratio", "oracle_calls_ratio"),
)
_ABOUT_THE_VALUE = ("title", "ylabel", "yscale")
_ABOUT_THE_COLUMNS = ("xlabel", "xscale")
_LEAST_INCHES, _MOST_INCHES = 1.5, 40


class FigureOptions(NamedTuple):
    """What a config says of one figure. None leaves the choice to drsub."""

    title: str | None = None
    xlabel: str | None = None
    ylabel: str | None = None
    xscale: str | None = None
    yscale: str | None = None
    width: float | None = None
    height: float | None = None


def checked_figure_table(given: object, *, may_name_figures: bool = True) -> dict[str, Any]:
    """Return the table with its values parsed. It may hold a table for each of `FIGURES`."""
    if not isinstance(given, Mapping):
        raise UsageError(f"expected a table, such as {{ xscale = 'log' }}, not {given!r}.")
    known = [*FigureOptions._fields, *(FIGURES if may_name_figures else ())]
    table: dict[str, Any] = {}
    for key, value in given.items():
        if key not in known:
            hint = suggest(str(key), known, cutoff=0.75)
            raise UsageError(f"unknown key '{key}'. {hint} Other keys go above [figure].")
        if key in FIGURES:
            table[key] = checked_figure_table(value, may_name_figures=False)
        elif key in ("xscale", "yscale"):
            table[key] = values.choice(value, key, ("linear", "log"))
        elif key in ("width", "height"):
            if not (isinstance(value, int | float) and _LEAST_INCHES <= value <= _MOST_INCHES):
                raise UsageError(
                    f"{key} is in inches, from {_LEAST_INCHES} to {_MOST_INCHES}, not {value!r}."
                )
            table[key] = float(value)
        elif isinstance(value, str):
            table[key] = value
        else:
            raise UsageError(f"{key} must be text in quotes, not {value!r}.")
    return table


def options_for(
    name: str, table: Mapping[str, Any], *, main: str, is_along_across: bool
) -> FigureOptions:
    """Return the options of the figure of this name: those of its own table, over the shared ones.

    A shared label would be wrong on an axis that shows something else. So the title and the y axis
    are those of the `main` figure, and of others with the same measure. The x axis is that of the
    figures which run along the sweep's axis `across`.
    """
    keys = ["width", "height", *(_ABOUT_THE_COLUMNS if is_along_across else ())]
    if name == main or {name, main} <= set(VALUE_FIGURES):
        keys += _ABOUT_THE_VALUE
    elif name == f"{main}_ratio":
        keys.append("title")
    shared = {key: table[key] for key in keys if key in table}
    return FigureOptions(**shared | table.get(name, {}))


def check_xscale(table: Mapping[str, Any], across: Axis) -> None:
    """Refuse a log scale for an axis that cannot have one. This can be known before any run."""
    tables = [table, *(table.get(name, {}) for name in FIGURES if name not in ("budget", "trace"))]
    if len(across.values) > 1 and any(each.get("xscale") == "log" for each in tables):
        if not across.is_numeric:
            raise DrsubError(f'xscale = "log" needs numbers, and {across.name} has names.')
        require_positive(float(across.values[0]), "xscale", f"{across.name} has the value")


def require_positive(number: float, key: str, subject: str) -> None:
    """Refuse a number that a log scale cannot show. `subject` leads up to it in the error."""
    if number <= 0:
        raise DrsubError(
            f'{key} = "log" can show only numbers above 0, and {subject} {number:g}. '
            f'Use {key} = "linear".'
        )
