"""Figures in which each method is a curve: along a sweep's axis, or along its oracle calls."""

import math
from collections.abc import Mapping
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from drsub_cli.engine.trace import Moment
from drsub_cli.reports.sweep.charts import panels, scales
from drsub_cli.reports.sweep.charts.styles import PLAN_LEVEL, PLAN_POINT, Style, Styles
from drsub_cli.reports.sweep.tables import TITLES, Grid, Line, PlanMark, in_blocks
from drsub_cli.sweeps.figure_options import FigureOptions, require_positive

Traces = Mapping[Line, list[Moment]]

_MOST_MARKERS = 12
_GRID_LINES: Any = {"color": "0.9", "linewidth": 0.6}


def draw_curves(grid: Grid, styles: Styles, options: FigureOptions) -> Figure:
    """Along numbers, draw lines with a band for the spread. Along names, points side by side."""
    shown, is_numeric = panels.panels_of(grid)[: panels.MOST_PANELS], grid.across.is_numeric
    style_of = {line: styles[line.label] for panel in shown for line in panel}
    if not is_numeric:
        style_of = {line: _as_points(line, style) for line, style in style_of.items()}
    is_x_log = scales.are_columns_log(grid.across, options.xscale)
    is_y_log = scales.is_measure_log(grid, options.yscale, along_log=is_x_log)
    figure, all_axes = panels.new_figure(shown, options)
    columns: list[Any] = grid.columns
    for axes, panel in zip(all_axes, shown, strict=True):
        for line in panel:
            _draw_curve(axes, grid, panel, line, style_of[line])
        if mark := grid.plans.get(panel[0].problem):
            _draw_plan(axes, mark)
        scales.set_scale(axes, "y", grid.means(panel), is_log=is_y_log)
        if is_numeric:
            axes.update_datalim([(column, 0) for column in columns], updatey=False)
            scales.set_scale(axes, "x", columns, is_log=is_x_log, prefer_numbers=True)
        else:
            scales.set_names(axes, columns)
        axes.set_xlabel(panels.axis_label(options.xlabel, panels.literal(grid.across.title)))
        ylabel = panels.axis_label(options.ylabel, panels.measure_title(grid))
        axes.set_ylabel(ylabel, visible=panels.is_leftmost(axes))
        axes.grid(axis="both" if is_numeric else "y", **_GRID_LINES)
        panels.set_panel_title(axes, panel[0].graph, panel[0].conditions)
    entries = {panels.name_of(line): style for line, style in style_of.items()}
    if mark := next(iter(grid.plans.values()), None):
        entries["Today's plan"] = PLAN_LEVEL if mark.x is None else PLAN_POINT
    panels.add_legend(figure, entries)
    panels.finish(figure, options, grid.footnotes)
    return figure


def _draw_curve(axes: Axes, grid: Grid, panel: panels.Panel, line: Line, style: Style) -> None:
    cells = {at: grid.lines[line][at] for at in grid.columns if at in grid.lines[line]}
    xs: list[Any] = list(cells)
    if not grid.across.is_numeric:
        offset = 0.5 * ((panel.index(line) + 0.5) / len(panel) - 0.5)
        xs = [grid.columns.index(at) + offset for at in cells]
    lows, highs = [cell.low for cell in cells.values()], [cell.high for cell in cells.values()]
    if lows != highs and grid.across.is_numeric and len(xs) > 1:
        alpha = min(0.18, 0.7 / len(panel))
        axes.fill_between(xs, lows, highs, color=style["color"], alpha=alpha, linewidth=0)
    elif lows != highs:
        axes.vlines(xs, lows, highs, color=style["color"], linewidth=1)
    for x, (at, cell) in zip(xs, cells.items(), strict=True):
        if mark := grid.marks.get((line, at)):
            axes.annotate(mark, (x, cell.mean), (3, 3), textcoords="offset points", size=7)
    means = [cell.mean for cell in cells.values()]
    axes.plot(xs, means, **style, markevery=math.ceil(len(xs) / _MOST_MARKERS) or None)


def _draw_plan(axes: Axes, mark: PlanMark) -> None:
    if mark.x is None:
        axes.axhline(mark.y, **PLAN_LEVEL)
    else:
        axes.plot(mark.x, mark.y, **PLAN_POINT)


def _as_points(line: Line, style: Style) -> Style:
    """Return the style with markers alone. A bound becomes a dash."""
    points = style | {"linestyle": "none", "markersize": 6, "markeredgewidth": 1.4}
    return points | {"marker": "_", "markeredgewidth": 2} if line.is_bound else points


def draw_traces(traces: Traces, styles: Styles, options: FigureOptions) -> Figure:
    """Draw value against oracle calls. A marker shows where each run ended."""
    shown = in_blocks(traces)[: panels.MOST_PANELS]
    figure, all_axes = panels.new_figure(shown, options)
    for axes, panel in zip(all_axes, shown, strict=True):
        for line in panel:
            xs, _, ys = zip(*traces[line], strict=True)
            axes.plot(xs, ys, **styles[line.label], markevery=[-1])
            for key, scale, numbers in (
                ("xscale", options.xscale, xs),
                ("yscale", options.yscale, ys),
            ):
                if scale == "log":
                    require_positive(min(numbers), key, f"the trace of {line.label} has")
        calls = [moment.oracle_calls for line in panel for moment in traces[line]]
        values = [moment.value for line in panel for moment in traces[line]]
        xscale = options.xscale or ("log" if max(calls) >= 30 * max(min(calls), 1) else "linear")
        scales.set_scale(axes, "x", calls, is_log=xscale == "log")
        scales.set_scale(axes, "y", values, is_log=options.yscale == "log")
        axes.set_xlabel(panels.axis_label(options.xlabel, TITLES["oracle_calls"]))
        ylabel = panels.axis_label(options.ylabel, TITLES["value"])
        axes.set_ylabel(ylabel, visible=panels.is_leftmost(axes))
        axes.grid(**_GRID_LINES)
        panels.set_panel_title(axes, panel[0].graph, panel[0].conditions)
    lines = [line for panel in shown for line in panel]
    panels.add_legend(figure, {panels.name_of(line): styles[line.label] for line in lines})
    panels.finish(figure, options)
    return figure
