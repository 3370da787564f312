"""Figures for a sweep with nothing to run along: a bar for each line, with its number beside it."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from drsub_cli.reports.sweep.charts import panels, scales
from drsub_cli.reports.sweep.charts.styles import Styles
from drsub_cli.reports.sweep.tables import Grid
from drsub_cli.sweeps.axes import shown


def draw_bars(grid: Grid, styles: Styles) -> Figure:
    """Draw a grid that has one column."""
    drawn = panels.panels_of(grid)[: panels.MOST_PANELS]
    height = 1.0 + 0.24 * max(map(len, drawn))
    figure, all_axes = panels.new_figure(drawn, panel_height=height, margin=1.0)
    column = f"{grid.across.name} = {shown(grid.columns[0])}"
    for axes, panel in zip(all_axes, drawn, strict=True):
        _draw_panel(axes, grid, panel, styles)
        if panel[0].heading == panel[-1].heading:  # Methods on one problem
            axes.set_yticks(range(len(panel)), [panels.name_of(line) for line in panel])
            axes.tick_params(labelleft=panels.is_leftmost(axes))
            panels.set_panel_title(axes, panel[0].graph, [column, *panel[0].conditions])
        else:  # One method on several problems
            axes.set_yticks(range(len(panel)), [panels.literal(line.heading) for line in panel])
            axes.set_title(f"{panels.name_of(panel[0])}, {panels.literal(column)}", size=9)
        axes.set_ylim(len(panel) - 0.4, -0.6)
    panels.add_footnotes(figure, grid.footnotes)
    return figure


def _draw_panel(axes: Axes, grid: Grid, panel: panels.Panel, styles: Styles) -> None:
    (column,) = grid.columns
    scales.scale_measure(axes, "x", grid.extent(panel), is_log=scales.spans_decades(grid))
    for row, line in enumerate(panel):
        cell, mark = grid.lines[line].get(column), grid.marks.get((line, column), "")
        if cell is None:
            axes.annotate(mark, (0.01, row), xycoords=("axes fraction", "data"), va="center")
            continue
        axes.barh(row, cell.mean, height=0.62, color=styles[line.label]["color"])
        axes.hlines(row, cell.low, cell.high, color="0.45", linewidth=1.2)
        text = f"{cell.mean:.2g}" if grid.measure == "seconds" else grid.format(cell.mean)
        beside: Any = {"textcoords": "offset points", "va": "center", "size": 8}
        axes.annotate(text + mark, (max(cell.high, 0), row), (3, 0), **beside)
    axes.set_xlabel(panels.measure_title(grid))
    axes.margins(x=0.3)
    axes.tick_params(axis="y", length=0)
