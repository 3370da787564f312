"""The figures. No two lines share a colour, a marker and a dash, so they survive grey print."""

import io
import math
import textwrap
import warnings
from collections.abc import Iterator
from typing import Any

import matplotlib
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from drsub_cli.experiments.reports.tables import Cell, Grid

_COLOURS = (
    "#E69F00",
    "#56B4E9",
    "#000000",
    "#009E73",
    "#D55E00",
    "#0072B2",
    "#CC79A7",
)  # Okabe–Ito
_MARKERS = "osD^vP<X>h"
_DASHES = ("-", "-", (0, (4, 3)), (0, (6, 2, 1, 2)), (0, (1, 1.5)), (0, (2, 3)))
_STYLE: Any = {"font.size": 9, "pdf.fonttype": 42, "text.usetex": False, "savefig.dpi": 200}


def figures(values: Grid, calls: Grid) -> Iterator[tuple[str, bytes]]:
    """Yield the name and the content of each file."""
    plots = {"oracle_calls": calls, "objective": values}
    if values.totals:
        plots["budget"] = values.by_total()
    order = list(dict.fromkeys(line.algorithm for line in calls.lines))
    for name, grid in plots.items():
        for kind, stamp in (("png", {}), ("pdf", {"CreationDate": None})):
            content = io.BytesIO()
            with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
                warnings.simplefilter("ignore")  # Of a glyph that the font lacks, or an empty axis.
                draw(grid, order).savefig(content, format=kind, metadata=stamp)
            yield f"{name}.{kind}", content.getvalue()


def draw(grid: Grid, order: list[str]) -> Figure:
    panels, across = grid.blocks(), "Cap B" if grid.across == "B" else "Total budget K"
    columns = 2 if len(panels) == 4 else min(len(panels), 3)
    rows = math.ceil(len(panels) / columns)
    figure = Figure(figsize=(max(4.8, 2.9 * columns), 2.7 * rows + 0.6), layout="constrained")
    handles = {}
    for place, (title, block) in enumerate(panels.items()):
        lines = {line: grid.lines[line] for line in block}
        axes = figure.add_subplot(rows, columns, place + 1)
        axes.set_title(textwrap.fill(title, 34 if columns > 1 else 56), parse_math=False, size=10)
        for line, cells in lines.items():
            style = _style(order.index(line.algorithm), len(order)) if not line.is_bound else {}
            handles[line.algorithm] = _plot(axes, cells, style or {"color": "0.5", "marker": "_"})
        _scale(axes, "x", [x for cells in lines.values() for x in cells])
        if grid.measure == "oracle_calls":
            _scale(axes, "y", [cell.mean for cells in lines.values() for cell in cells.values()])
        axes.set(xlabel=across, ylabel=grid.title if place % columns == 0 else None)
        axes.grid(color="0.9", linewidth=0.6)
        axes.spines[["top", "right"]].set_visible(False)
    labels = [name.replace("_", "$_{") + "}$" * ("_" in name) for name in handles]
    wide = math.ceil(len(labels) / math.ceil(len(labels) / max(4, 2 * columns)))
    legend: Any = {"frameon": False, "handlelength": 3.2, "columnspacing": 1.4}
    figure.legend(handles.values(), labels, loc="outside lower center", ncols=wide, **legend)
    return figure


def _style(index: int, count: int) -> dict[str, Any]:
    """Later lines are thinner and have smaller markers, so the ones that they cover still show."""
    size = 1 - index / max(count - 1, 1) if count > 1 else 0.3
    return {
        "color": _COLOURS[index % len(_COLOURS)],
        "marker": _MARKERS[index % len(_MARKERS)],
        "linestyle": _DASHES[index % len(_DASHES)],
        "linewidth": 1 + 2 * size**3,
        "markersize": 3.5 + 7.5 * size**1.5,
        "markerfacecolor": "none",
    }


def _plot(axes: Axes, cells: dict[float, Cell], style: dict[str, Any]) -> Any:
    xs = sorted(cells)
    means, spreads = [cells[x].mean for x in xs], [cells[x].deviation or 0 for x in xs]
    if any(spreads):
        axes.errorbar(xs, means, spreads, fmt="none", color=style["color"], elinewidth=0.8)
    return axes.plot(xs, means, **style)[0]


def _scale(axes: Axes, name: str, numbers: list[float]) -> None:
    """Make an axis logarithmic, with room for a 0, and label the decades."""
    if not numbers:
        return
    axes.set(**{f"{name}scale": "log" if min(numbers) > 0 else "symlog"})
    if min(numbers) > 0 and max(numbers) >= 10 * min(numbers):
        axis = axes.xaxis if name == "x" else axes.yaxis
        axis.set_major_locator(ticker.LogLocator(numticks=9))
        axis.set_minor_locator(ticker.NullLocator())
