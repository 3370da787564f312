"""The layout of a figure: its panels, their titles, the legend and the footnotes."""

import math
import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from drsub_cli.reports.canvas import drawable
from drsub_cli.reports.sweep.charts.styles import Style
from drsub_cli.reports.sweep.tables import TITLES, Grid, Line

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
    panels: Sequence[Panel], *, panel_height: float = 2.5, margin: float = 0.0
) -> tuple[Figure, list[Axes]]:
    """Return a figure, and axes for each panel. Lengths are in inches.

    One panel is as wide as a journal's column, so its text keeps its size there.
    """
    columns = _panels_in_a_row(panels)
    rows = math.ceil(len(panels) / columns)
    figure = Figure((0.4 + 3.1 * columns + margin, panel_height * rows + 0.2), layout="constrained")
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
    unbroken = ", ".join(each.replace(" = ", "\u00a0=\u00a0") for each in conditions)
    lines = [*textwrap.wrap(graph, _TITLE_WIDTH), *textwrap.wrap(unbroken, _TITLE_WIDTH)]
    axes.set_title("\n".join(map(literal, lines)), size=9)


def add_legend(figure: Figure, styles: Mapping[Line, Style]) -> None:
    """Put it below the panels, and make the figure taller by as much."""
    entries = {name_of(line): style for line, style in styles.items()}
    entry_width = 0.5 + 0.056 * max(len(line.label) for line in styles)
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


def add_footnotes(figure: Figure, footnotes: Sequence[str]) -> None:
    if footnotes:
        width = int(17 * figure.get_figwidth())
        figure.suptitle("\n".join(textwrap.fill(each, width) for each in footnotes), size=7)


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
