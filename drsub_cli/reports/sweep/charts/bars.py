"""Figures for a sweep with nothing to run along: a bar for each line, with its number beside it."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from drsub_cli.reports.sweep.charts import panels, scales
from drsub_cli.reports.sweep.charts.styles import PLAN_LEVEL, Styles
from drsub_cli.reports.sweep.tables import Grid
from drsub_cli.sweeps.axes import shown
from drsub_cli.sweeps.figure_options import FigureOptions


def draw_bars(grid: Grid, styles: Styles, options: FigureOptions) -> Figure:
    """Draw a grid that has one column. The options of the y axis go to the bars' lengths."""
    drawn = panels.panels_of(grid)[: panels.MOST_PANELS]
    height = 1.0 + 0.24 * max(map(len, drawn))
    figure, all_axes = panels.new_figure(drawn, options, panel_height=height, margin=1.0)
    is_log = scales.is_measure_log(grid, options.yscale)
    column = f"{grid.across.name} = {shown(grid.columns[0])}"
    for axes, panel in zip(all_axes, drawn, strict=True):
        _draw_panel(axes, grid, panel, styles)
        scales.set_scale(axes, "x", grid.means(panel), is_log=is_log)
        axes.set_xlabel(panels.axis_label(options.ylabel, panels.measure_title(grid)))
        if panel[0].heading == panel[-1].heading:  # Methods on one problem
            axes.set_yticks(range(len(panel)), [panels.name_of(line) for line in panel])
            axes.tick_params(labelleft=panels.is_leftmost(axes))
            panels.set_panel_title(axes, panel[0].graph, [column, *panel[0].conditions])
        else:  # One method on several problems
            axes.set_yticks(range(len(panel)), [panels.literal(line.heading) for line in panel])
            axes.set_title(f"{panels.name_of(panel[0])}, {panels.literal(column)}", size=9)
        axes.set_ylim(len(panel) - 0.4, -0.6)
    panels.finish(figure, options, grid.footnotes)
    return figure


def _draw_panel(axes: Axes, grid: Grid, panel: panels.Panel, styles: Styles) -> None:
    (column,) = grid.columns
    for row, line in enumerate(panel):
        cell, mark = grid.lines[line].get(column), grid.marks.get((line, column), "")
        if cell is None:
            axes.annotate(mark, (0.01, row), xycoords=("axes fraction", "data"), va="center")
            continue
        axes.barh(row, cell.mean, height=0.62, color=styles[line.label]["color"])
        axes.hlines(row, cell.low, cell.high, color="0.45", linewidth=1.2)
        beside: Any = {"textcoords": "offset points", "va": "center", "size": 8}
        axes.annotate(grid.format(cell.mean) + mark, (max(cell.high, 0), row), (3, 0), **beside)
    if plan := grid.plans.get(panel[0].problem):
        axes.axvline(plan.y, **PLAN_LEVEL)
        above: Any = {"xycoords": ("data", "axes fraction"), "va": "top", "size": 7}
        axes.annotate(" Today's plan", (plan.y, 1), **above)
    axes.margins(x=0.3)
    axes.tick_params(axis="y", length=0)
