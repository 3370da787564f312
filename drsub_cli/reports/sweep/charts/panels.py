"""The layout of a figure: its panels, their titles, the legend and the footnotes."""

import math
import re
import textwrap
from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D

from drsub_cli.reports.canvas import drawable
from drsub_cli.reports.sweep.charts.styles import Style
from drsub_cli.reports.sweep.tables import TITLES, Grid, Line
from drsub_cli.sweeps.figure_options import FigureOptions

MOST_PANELS = 24
_MOST_BARS = 50
_TITLE_WIDTH = 34  # characters

Panel = list[Line]


def panels_of(grid: Grid) -> list[Panel]:
    """Return a panel for each block. Blocks that are each a single point share one instead."""
    blocks = grid.blocks()
    if len(grid.columns) == 1 and all(len(block) == 1 for block in blocks):
        lines = [line for (line,) in blocks]
        return [lines[start : start + _MOST_BARS] for start in range(0, len(lines), _MOST_BARS)]
    return blocks


def new_figure(
    panels: Sequence[Panel],
    options: FigureOptions,
    *,
    panel_height: float = 2.5,
    margin: float = 0.0,
) -> tuple[Figure, list[Axes]]:
    """Return a figure, and axes for each panel. Lengths are in inches.

    One panel is as wide as a journal's column, so its text keeps its size there.
    """
    columns = _panels_in_a_row(panels)
    rows = math.ceil(len(panels) / columns)
    width = options.width or 0.4 + 3.1 * columns + margin
    figure = Figure((width, panel_height * rows + 0.2), layout="constrained")
    for place in range(len(panels)):
        axes = figure.add_subplot(rows, columns, place + 1)
        axes.spines[["top", "right"]].set_visible(False)
        axes.set_axisbelow(True)
    return figure, figure.axes


def _panels_in_a_row(panels: Sequence[Panel]) -> int:
    """Give each graph a row of its own where that fits."""
    per_graph = sum(panel[0].graph == panels[0][0].graph for panel in panels)
    if per_graph < len(panels) and 2 <= per_graph <= 4:
        return per_graph
    if len(panels) == 4:
        return 2
    return min(len(panels), 3 if len(panels) <= 12 else 4)


def is_leftmost(axes: Axes) -> bool:
    place = axes.get_subplotspec()
    return place is None or place.is_first_col()


def set_panel_title(axes: Axes, graph: str, conditions: Sequence[str]) -> None:
    """The graph has a line of its own, and no NAME = VALUE is broken."""
    graph = re.sub(r".*\.py:", "", graph)  # With no input, it is an objective's FILE.py:NAME.
    unbroken = ", ".join(each.replace(" = ", "\u00a0=\u00a0") for each in conditions)
    lines = [*textwrap.wrap(graph, _TITLE_WIDTH), *textwrap.wrap(unbroken, _TITLE_WIDTH)]
    axes.set_title("\n".join(map(literal, lines)), size=9)


def add_legend(figure: Figure, entries: dict[str, Style]) -> None:
    """Put it below the panels, and make the figure taller by as much."""
    entry_width = 0.5 + 0.056 * max(
        len(re.sub(r"\\mathregular|[${}]", "", name)) for name in entries
    )
    rows = math.ceil(len(entries) / max(1, figure.get_figwidth() // entry_width))
    figure.set_figheight(figure.get_figheight() + 0.2 * rows + 0.1)
    below: Any = "outside lower center"
    legend = figure.legend(
        [Line2D([], [], **style) for style in entries.values()],
        ["–"] * len(entries),  # matplotlib may drop a label that starts with an underscore.
        loc=below,
        ncols=math.ceil(len(entries) / rows),
        frameon=False,
        handlelength=2.8,
        columnspacing=1,
        fontsize=8,
    )
    for text, name in zip(legend.get_texts(), entries, strict=True):
        text.set_text(name)


def finish(figure: Figure, options: FigureOptions, footnotes: Sequence[str] = ()) -> None:
    """Add the title and the footnotes, and give the figure the height that was asked for."""
    width, is_single = figure.get_figwidth(), len(figure.axes) == 1
    if options.title is not None and is_single:  # It takes the place of the graph's name.
        figure.axes[0].set_title(_wrapped(options.title, 12 * (width - 0.8)), size=10)
    elif options.title:
        figure.suptitle(_wrapped(options.title, 12 * width), size=10)
        figure.set_figheight(figure.get_figheight() + 0.25)
    if footnotes:
        text = _wrapped("\n".join(footnotes), 17 * width)
        if figure.legends:
            figure.legends[0].set_title(text, FontProperties(size=7))
        else:
            figure.supxlabel(text, size=7)
    for axes in figure.axes:  # A label that is longer than the figure takes a second line.
        axes.xaxis.label.set_wrap(options.xlabel is not None)
        axes.yaxis.label.set_wrap(options.ylabel is not None)
    if options.height:
        figure.set_figheight(options.height)


def axis_label(given: str | None, default: str) -> str:
    """Return the label that a config gave, ready to draw, or else the default."""
    return default if given is None else _wrapped(given, 200)


def _wrapped(text: str, characters: float) -> str:
    lines = (part for line in text.splitlines() for part in textwrap.wrap(line, int(characters)))
    return "\n".join(map(literal, lines))


def measure_title(grid: Grid) -> str:
    """Return the label of the axis that has the grid's numbers."""
    base = next((line for line in grid.lines if line.label == grid.baseline), None)
    return TITLES[grid.measure] + (f"\nrelative to {name_of(base)}" if base else "")


def name_of(line: Line) -> str:
    """Return a line's label for matplotlib, with the ε of a built-in method as a subscript."""
    head, subscript, tail = line.split_label
    return literal(head) + (subscript and rf"$_\mathregular{{{subscript}}}$") + literal(tail)


def literal(text: str) -> str:
    """Return a user's text for matplotlib, which would take what is between two $ as a formula."""
    return drawable(text).replace("$", r"\$")
