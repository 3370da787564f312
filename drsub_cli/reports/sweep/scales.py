"""The scales and ticks of a figure's axes."""

import math
import textwrap
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from matplotlib import ticker
from matplotlib.axes import Axes

from drsub_cli.reports.sweep.tables import Grid
from drsub_cli.sweeps.axes import shown


def of_measure(axes: Axes, name: str, numbers: Sequence[float], *, is_logarithmic: bool) -> None:
    if any(numbers) and is_logarithmic:
        _logarithmic(axes, name, numbers)
    else:
        axis = axes.xaxis if name == "x" else axes.yaxis
        formatter = ticker.ScalarFormatter(useOffset=False, useMathText=True)
        formatter.set_powerlimits((-4, 6))
        axis.set_major_formatter(formatter)
        axis.set_major_locator(ticker.MaxNLocator(4 if name == "x" else 6, steps=[1, 2, 5, 10]))


def spans_decades(grid: Grid) -> bool:
    """One choice for all the panels. Values are read on a plain scale unless that hides most."""
    spans, has_zero = [], False
    for panel in grid.blocks():
        means = [cell.mean for line in panel for cell in grid.lines[line].values()]
        if min(means, default=0) < 0:
            return False
        has_zero |= 0 in means
        spans += [max(means) / min(filter(None, means))] if any(means) else []
    if grid.measure == "value":
        return min(spans, default=1) >= 200
    return max(spans, default=1) >= (1000 if has_zero else 10)


def of_columns(axes: Axes, columns: Sequence[Any], is_numeric: bool) -> None:
    """Choose the scale on which the columns stand more evenly."""
    if not is_numeric:
        width = max(8, 44 // len(columns))
        names = [textwrap.fill(shown(column), width) for column in columns]
        axes.set_xticks(range(len(columns)), names, parse_math=False)
        axes.set_xlim(-0.5, len(columns) - 0.5)
        return
    positive = [column for column in columns if column > 0]
    spans_a_decade = columns[0] >= 0 and positive[-1] >= 9.99 * positive[0]
    if spans_a_decade and _widest(list(map(math.log, positive))) <= _widest(positive):
        _logarithmic(axes, "x", columns)
        if len(columns) <= 5 and _are_short(positive) and not _are_decades(positive):
            axes.set_xticks(columns, map(shown, columns))
    elif len(columns) <= 6 and _widest(columns) < 2 / len(columns) + 1e-9:
        axes.set_xticks(columns, map(shown, columns))
    else:
        whole = all(isinstance(column, int) for column in columns)
        axes.xaxis.set_major_locator(ticker.MaxNLocator(5, integer=whole, steps=[1, 2, 5, 10]))
        axes.ticklabel_format(axis="x", useMathText=True, scilimits=(-3, 5))


def _widest(numbers: Sequence[float]) -> float:
    """Return the largest gap's share of the whole."""
    return max(b - a for a, b in pairwise(numbers)) / (numbers[-1] - numbers[0])


def _logarithmic(axes: Axes, name: str, numbers: Sequence[float]) -> None:
    """Label the decades, or more if they are few. Leave room for a 0 if there is one."""
    axis, scale = (axes.xaxis, axes.set_xscale) if name == "x" else (axes.yaxis, axes.set_yscale)
    least = min(number for number in numbers if number > 0)
    if min(numbers) <= 0:
        scale("symlog", linthresh=10.0 ** math.floor(math.log10(least)))
        axis.get_major_locator().set_params(numticks=7)  # type: ignore[call-arg]
    elif name == "y" and max(numbers) < 100 * least:
        scale("log")
        axis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5)))
        axis.set_major_formatter("{x:g}" if _are_short([least, max(numbers)]) else _power)
    else:
        scale("log")
        axis.set_major_locator(ticker.LogLocator(numticks=9))
    axis.set_minor_locator(ticker.NullLocator())


def _are_short(numbers: Sequence[float]) -> bool:
    return min(numbers) >= 2e-4 and max(numbers) < 1e5


def _are_decades(numbers: Sequence[float]) -> bool:
    return all(math.log10(number).is_integer() for number in numbers)


def _power(number: float, _: object) -> str:
    digits, _, power = f"{number:.2e}".partition("e")
    factor = "" if float(digits) == 1 else rf"{float(digits):g}{{\times}}"
    return rf"$\mathregular{{{factor}10^{{{int(power)}}}}}$"
