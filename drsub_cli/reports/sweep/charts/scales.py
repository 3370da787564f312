"""The scales and ticks of a figure's axes."""

import math
import textwrap
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from matplotlib import ticker
from matplotlib.axes import Axes

from drsub_cli.reports.sweep.charts.panels import literal
from drsub_cli.reports.sweep.tables import Grid
from drsub_cli.sweeps.axes import Axis, shown

_LETTERS = 26
"""The digits that fit between the first and the last tick."""


def scale_measure(axes: Axes, name: str, numbers: Sequence[float], *, is_log: bool) -> None:
    """Set the scale and ticks of the axis, "x" or "y", on which these numbers will be drawn."""
    if any(numbers) and is_log:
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


def scale_columns(axes: Axes, across: Axis) -> None:
    """Choose the scale on which the columns stand more evenly. Label them if there is room."""
    columns: list[Any] = across.values
    if not across.is_numeric:
        texts = [literal(shown(column)) for column in columns]
        names = [textwrap.fill(text, max(8, _LETTERS // len(texts))) for text in texts]
        if _fit(range(len(names)), names):
            axes.set_xticks(range(len(texts)), names)
        else:
            axes.set_xticks(range(len(texts)), [textwrap.fill(t, 40) for t in texts], rotation=90)
        axes.set_xlim(-0.5, len(columns) - 0.5)
        return
    positive, names = [column for column in columns if column > 0], list(map(shown, columns))
    spans_a_decade = columns[0] >= 0 and positive[-1] >= 9.99 * positive[0]
    logarithms = list(map(math.log, positive))
    if spans_a_decade and _widest(logarithms) <= _widest(positive):
        _logarithmic(axes, "x", columns)
        if positive == columns and max(columns) < 1e5 and _fit(logarithms, names):
            axes.set_xticks(columns, names)
    elif _fit(columns, names):
        axes.set_xticks(columns, names)
    else:
        whole = all(isinstance(column, int) for column in columns)
        bins = max(1, min(5, _LETTERS // (max(map(len, names)) + 4)))
        axes.xaxis.set_major_locator(ticker.MaxNLocator(bins, integer=whole, steps=[1, 2, 5, 10]))
        axes.xaxis.set_major_formatter(lambda number, _: f"{number:,.12g}")


def _fit(places: Sequence[float], names: Sequence[str]) -> bool:
    """Say whether these labels stay apart on the narrowest axis that a figure has."""
    widths = [max(map(len, name.splitlines()), default=0) + 1 for name in names]
    scale = _LETTERS / (places[-1] - places[0] or 1)
    gaps = ((b - a) * scale for a, b in pairwise(places))
    return all(gap >= (u + v) / 2 for gap, (u, v) in zip(gaps, pairwise(widths), strict=True))


def _widest(numbers: Sequence[float]) -> float:
    """Return the largest gap's share of the whole."""
    return max(b - a for a, b in pairwise(numbers)) / (numbers[-1] - numbers[0])


def _logarithmic(axes: Axes, name: str, numbers: Sequence[float]) -> None:
    """Label the decades, or more if they are few. Leave room for a 0 if there is one."""
    axis, scale = (axes.xaxis, axes.set_xscale) if name == "x" else (axes.yaxis, axes.set_yscale)
    least = min(number for number in numbers if number > 0)
    if min(numbers) <= 0:
        scale("symlog", linthresh=10.0 ** math.floor(math.log10(least)))
        axis.get_major_locator().set_params(numticks=5)  # type: ignore[call-arg]
    elif name == "y" and max(numbers) < 100 * least:
        scale("log")
        axis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5)))
    else:
        scale("log")
        axis.set_major_locator(ticker.LogLocator(numticks=6 if name == "x" else 9))
    axis.set_major_formatter(_tick)
    axis.set_minor_locator(ticker.NullLocator())


def _tick(number: float, _: object) -> str:
    """100 and 1,000 are written so, and only longer numbers as powers of ten."""
    if number == 0 or 1e-3 <= abs(number) < 1e4:
        return f"{number:,.6g}"
    digits, _, power = f"{number:.2e}".partition("e")
    factor = "" if float(digits) == 1 else rf"{float(digits):g}{{\times}}"
    return rf"$\mathregular{{{factor}10^{{{int(power)}}}}}$"
