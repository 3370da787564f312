"""The figures. No two methods share a colour, a marker and a dash, so they survive grey print."""

import io
import math
import textwrap
import warnings
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from drsub_cli.engine.trace import Moment
from drsub_cli.files import legal_text
from drsub_cli.reports.canvas import FONT, UNDATED, font_for, has
from drsub_cli.reports.sweep.charts import scales
from drsub_cli.reports.sweep.tables import TITLES, Cell, Grid, Line, in_blocks
from drsub_cli.sweeps.axes import shown

MOST_PANELS = 24
_OKABE_ITO = ("#E69F00", "#0072B2", "#009E73", "#CC79A7", "#56B4E9", "#D55E00")
_DARKEST = ("#000000", "#8c2d04", "#3f007d", "#00441b")
_MARKERS = "osD^vP<X>h"
_DASHES = ("-", (0, (4, 3)), (0, (6, 2, 1, 2)), (0, (1, 1.5)), (0, (2, 3)))
_BOUND = {"color": "0.78", "marker": "none", "linestyle": "-", "linewidth": 3.5, "zorder": 1.8}
_SETTINGS = {"font.size": 9, "text.usetex": False, "savefig.dpi": 250}
_HEIGHT = 2.5
_MOST_MARKERS, _MOST_BARS = 12, 50

Style = dict[str, Any]
Traces = Mapping[Line, list[Moment]]


@dataclass
class Drawn:
    files: dict[str, bytes] = field(default_factory=dict)
    remarks: list[str] = field(default_factory=list)


def figures(
    grids: Mapping[str, Grid], traces: Traces, kinds: Sequence[str] = ("png", "pdf")
) -> Drawn:
    """Draw each grid as NAME.KIND, and any traces as trace.KIND."""
    lines = [*(line for grid in grids.values() for line in grid.lines), *traces]
    drawn, looks, pictures = Drawn(), styles(lines), dict[int, dict[str, bytes]]()
    fonts, has_all = _fonts(grids.values(), lines)
    # Type 42 keeps text searchable, but suits only TrueType, which another font may not be.
    settings: Any = _SETTINGS | {"font.family": fonts, "pdf.fonttype": 3 if fonts[1:] else 42}
    with matplotlib.rc_context(settings), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # Of a glyph that the fonts lack, or an empty axis.
        for name, grid in grids.items():
            if id(grid) not in pictures:
                pictures[id(grid)] = _saved(draw(grid, looks), kinds)
            drawn.files |= {f"{name}.{kind}": data for kind, data in pictures[id(grid)].items()}
        if traces:
            saved = _saved(draw_traces(traces, looks), kinds)
            drawn.files |= {f"trace.{kind}": data for kind, data in saved.items()}
    if not has_all:
        drawn.remarks.append(
            "No installed font has all the letters of the names, so the figures show boxes. "
            "Install one, such as Noto Sans CJK, or give another name or label."
        )
    count = max([len(in_blocks(traces)), *(len(_panels(grid)) for grid in grids.values())])
    if count > MOST_PANELS:
        drawn.remarks.append(f"A figure shows the first {MOST_PANELS} of its {count} panels.")
    return drawn


def _fonts(grids: Iterable[Grid], lines: list[Line]) -> tuple[list[str], bool]:
    """Return the fonts that users' text needs, and whether they are enough."""
    marks = {mark for line in lines for mark in line.heading + line.label}
    for grid in grids:
        marks.update(grid.across.title, *map(shown, grid.columns))
    needed = [font_for(mark) for mark in sorted(marks) if mark.isalpha() and not has(FONT, mark)]
    return list(dict.fromkeys([FONT, *filter(None, needed)])), None not in needed


def styles(lines: Sequence[Line]) -> dict[str, Style]:
    """Give each label one look for all the figures.

    A user's own methods get the darkest and thickest lines. Of the others, later ones are thinner
    and have smaller markers, so the ones that they cover still show.
    """
    methods = {line.label: line.is_users for line in lines if not line.is_bound}
    labels = sorted(methods, key=lambda label: not methods[label])
    found, users = {line.label: _BOUND for line in lines if line.is_bound}, sum(methods.values())
    for index, label in enumerate(labels):
        size = 1 - index / max(len(labels) - 1, 4) if len(labels) > 1 else 0.4
        size *= min(1, (len(labels) + 2) / 8)
        colours, place = (_DARKEST, index) if methods[label] else (_OKABE_ITO, index - users)
        found[label] = {
            "color": colours[place % len(colours)],
            "marker": _MARKERS[index % len(_MARKERS)],
            "linestyle": _DASHES[index % len(_DASHES)],
            "linewidth": 2.2 if methods[label] else 1.1 + (0.5 if users else 1.1) * size**2,
            "markersize": 3.5 + 5 * size**1.5,
            "markerfacecolor": "none",
        }
    return found


def draw(grid: Grid, looks: Mapping[str, Style]) -> Figure:
    panels, as_bars = _panels(grid)[:MOST_PANELS], len(grid.columns) == 1
    height = 1.0 + 0.24 * max(map(len, panels)) if as_bars else _HEIGHT
    figure, frames = _frames(panels, height, 1.0 if as_bars else 0.0)
    for axes, panel in zip(frames, panels, strict=True):
        is_mixed, is_first = panel[0].heading != panel[-1].heading, _is_first(axes)
        if as_bars:
            _bars(axes, grid, panel, looks, is_mixed)
            axes.tick_params(labelleft=is_mixed or is_first)
        else:
            _curves(axes, grid, panel, looks)
            axes.yaxis.label.set_visible(is_first)
        column = [f"{grid.across.name} = {shown(grid.columns[0])}"] if as_bars else []
        if is_mixed:
            title = ", ".join([_name(panel[0]), *column])
        else:
            title = _title(panel[0].graph, column + panel[0].conditions)
        axes.set_title(legal_text(title), parse_math=is_mixed and panel[0].is_ours, size=9)
    if not as_bars:
        named = {line.label: line for panel in panels for line in panel}.values()
        _legend(figure, {line: _look(looks, line, grid) for line in named})
    if grid.footnotes:
        text = "\n".join(
            textwrap.fill(each, int(17 * figure.get_figwidth())) for each in grid.footnotes
        )
        figure.suptitle(text, size=7)
    return figure


def draw_traces(traces: Traces, looks: Mapping[str, Style]) -> Figure:
    """Value against calls. A marker shows where each run ended."""
    panels = in_blocks(traces)[:MOST_PANELS]
    figure, frames = _frames(panels, _HEIGHT, 0.0)
    for axes, panel in zip(frames, panels, strict=True):
        moments = [moment for line in panel for moment in traces[line]]
        scales.of_calls(axes, [moment.oracle_calls for moment in moments])
        scales.of_measure(axes, "y", [moment.value for moment in moments], is_logarithmic=False)
        for line in panel:
            calls, _, values = zip(*traces[line], strict=True)
            axes.plot(calls, values, **looks[line.label], markevery=[-1])
        axes.set(xlabel=TITLES["oracle_calls"], ylabel=TITLES["value"] if _is_first(axes) else "")
        axes.set_title(
            legal_text(_title(panel[0].graph, panel[0].conditions)), parse_math=False, size=9
        )
        axes.grid(color="0.9", linewidth=0.6)
    named = {line.label: line for panel in panels for line in panel}.values()
    _legend(figure, {line: looks[line.label] for line in named})
    return figure


def _frames(panels: list[list[Line]], height: float, margin: float) -> tuple[Figure, list[Axes]]:
    """One panel is as wide as a journal's column, so its text keeps its size there."""
    columns = _columns(panels)
    rows = math.ceil(len(panels) / columns)
    figure = Figure((0.4 + 3.1 * columns + margin, height * rows + 0.2), layout="constrained")
    frames = [figure.add_subplot(rows, columns, place + 1) for place in range(len(panels))]
    for axes in frames:
        axes.spines[["top", "right"]].set_visible(False)
        axes.set_axisbelow(True)
    return figure, frames


def _is_first(axes: Axes) -> bool:
    place = axes.get_subplotspec()
    return place is None or place.is_first_col()


def _panels(grid: Grid) -> list[list[Line]]:
    """With one column and one method, a block is a single point, so all share a panel."""
    blocks = grid.blocks()
    if len(grid.columns) == 1 and all(len(block) == 1 for block in blocks):
        lines = [line for (line,) in blocks]
        return [lines[start : start + _MOST_BARS] for start in range(0, len(lines), _MOST_BARS)]
    return blocks


def _columns(panels: Sequence[list[Line]]) -> int:
    """Give each graph a row of its own where that fits."""
    each = sum(panel[0].graph == panels[0][0].graph for panel in panels)
    if each < len(panels) and 2 <= each <= 4:
        return each
    if len(panels) == 4:
        return 2
    return min(len(panels), 3 if len(panels) <= 12 else 4)


def _curves(axes: Axes, grid: Grid, panel: list[Line], looks: Mapping[str, Style]) -> None:
    """Along numbers, a line with a band for the spread. Along names, points side by side."""
    is_numeric = grid.across.is_numeric
    _measure_axis(axes, "y", grid, [cell for line in panel for cell in grid.lines[line].values()])
    for index, line in enumerate(panel):
        style, shift = _look(looks, line, grid), 0.5 * ((index + 0.5) / len(panel) - 0.5)
        found = {at: grid.lines[line][at] for at in grid.columns if at in grid.lines[line]}
        xs: list[Any] = [at if is_numeric else grid.columns.index(at) + shift for at in found]
        low, means, high = _spread(found.values())
        if low != high and is_numeric and len(xs) > 1:
            alpha = min(0.18, 0.7 / len(panel))
            axes.fill_between(xs, low, high, color=style["color"], alpha=alpha, linewidth=0)
        elif low != high:
            axes.vlines(xs, low, high, color=style["color"], linewidth=1)
        for at, x, mean in zip(found, xs, means, strict=True):
            if mark := grid.marks.get((line, at)):
                axes.annotate(mark, (x, mean), (3, 3), textcoords="offset points", size=7)
        axes.plot(xs, means, **style, markevery=math.ceil(len(xs) / _MOST_MARKERS) or None)
    scales.of_columns(axes, grid.columns, is_numeric)
    axes.set_xlabel(legal_text(grid.across.title), parse_math=False)
    axes.grid(axis="both" if is_numeric else "y", color="0.9", linewidth=0.6)


def _look(looks: Mapping[str, Style], line: Line, grid: Grid) -> Style:
    look = looks[line.label]
    if grid.across.is_numeric:
        return look
    marker = "_" if line.is_bound else look["marker"]
    filled = {"markerfacecolor": look["color"], "markeredgewidth": 2 if line.is_bound else 1}
    return look | filled | {"linestyle": "none", "marker": marker, "markersize": 6}


def _bars(
    axes: Axes, grid: Grid, panel: list[Line], looks: Mapping[str, Style], by_heading: bool
) -> None:
    """With nothing to run along, compare the lines, and write each one's figure beside it."""
    found = {row: cell for row, line in enumerate(panel) for cell in grid.lines[line].values()}
    _measure_axis(axes, "x", grid, list(found.values()))
    low, means, high = _spread(found.values())
    colours = [looks[panel[row].label]["color"] for row in found]
    axes.barh(list(found), means, height=0.62, color=colours)
    axes.hlines(list(found), low, high, color="0.45", linewidth=1.2)
    for row, mean, end in zip(found, means, high, strict=True):
        text = f"{mean:.2g}" if grid.measure == "seconds" else grid.write(mean)
        text += grid.marks.get((panel[row], grid.columns[0]), "")
        beside: Any = {"textcoords": "offset points", "va": "center", "size": 8}
        axes.annotate(text, (max(end, 0), row), (3, 0), **beside)
    for row, line in enumerate(panel):
        if row not in found:
            axes.annotate(
                grid.marks.get((line, grid.columns[0]), ""),
                (0.01, row),
                xycoords=("axes fraction", "data"),
                va="center",
            )
    names = [legal_text(line.heading) if by_heading else _name(line) for line in panel]
    axes.set_yticks(range(len(panel)), names)
    for tick, line in zip(axes.get_yticklabels(), panel, strict=True):
        tick.set_parse_math(line.is_ours and not by_heading)
    axes.set_ylim(len(panel) - 0.4, -0.6)
    axes.margins(x=0.3)
    axes.tick_params(axis="y", length=0)


def _spread(cells: Collection[Cell]) -> tuple[list[float], list[float], list[float]]:
    bands = [cell.band for cell in cells]
    return [low for low, _ in bands], [cell.mean for cell in cells], [high for _, high in bands]


def _measure_axis(axes: Axes, name: str, grid: Grid, cells: Sequence[Cell]) -> None:
    """Scale the axis, and label it."""
    axis = axes.xaxis if name == "x" else axes.yaxis
    base = next((line for line in grid.lines if line.label == grid.baseline), None)
    title = TITLES[grid.measure] + (f"\nrelative to {_name(base)}" if base else "")
    axis.set_label_text(title, parse_math=bool(base and base.is_ours))
    ends = [end for cell in cells for end in cell.band]
    scales.of_measure(axes, name, ends, is_logarithmic=scales.spans_decades(grid))


def _legend(figure: Figure, looks: Mapping[Line, Style]) -> None:
    lines = list(looks)
    inches = 0.5 + 0.056 * max(len(line.label) for line in lines)
    rows = math.ceil(len(lines) / max(1, figure.get_figwidth() // inches))
    figure.set_figheight(figure.get_figheight() + 0.2 * rows + 0.1)
    below: Any = "outside lower center"
    legend = figure.legend(
        [Line2D([], [], **looks[line]) for line in lines],
        ["–"] * len(lines),  # matplotlib may drop a label that starts with an underscore.
        loc=below,
        ncols=math.ceil(len(lines) / rows),
        frameon=False,
        handlelength=2.8,
        columnspacing=1,
        fontsize=8,
    )
    for text, line in zip(legend.get_texts(), lines, strict=True):
        text.set(text=_name(line), parse_math=line.is_ours)


def _name(line: Line) -> str:
    head, subscript, tail = line.typeset
    return legal_text(head + (subscript and rf"$_\mathregular{{{subscript}}}$") + tail)


def _title(graph: str, conditions: list[str], width: int = 34) -> str:
    """The graph has a line of its own, and no NAME = VALUE is broken."""
    whole = ", ".join(each.replace(" = ", "\u00a0=\u00a0") for each in conditions)
    return "\n".join([*textwrap.wrap(graph, width), *textwrap.wrap(whole, width)])


def _saved(figure: Figure, kinds: Sequence[str]) -> dict[str, bytes]:
    files = {}
    for kind in kinds:
        figure.savefig(content := io.BytesIO(), format=kind, metadata=UNDATED[kind])
        files[kind] = content.getvalue()
        figure.set_layout_engine("none")  # Laying out is the slow part, and is done.
    return files
