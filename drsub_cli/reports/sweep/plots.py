"""A sweep's figures, as the contents of files."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from matplotlib.figure import Figure

from drsub_cli.errors import DrsubError
from drsub_cli.reports import canvas
from drsub_cli.reports.sweep.charts.bars import draw_bars
from drsub_cli.reports.sweep.charts.curves import Traces, draw_curves, draw_traces
from drsub_cli.reports.sweep.charts.panels import MOST_PANELS, panels_of
from drsub_cli.reports.sweep.charts.styles import Styles, styles
from drsub_cli.reports.sweep.tables import Grid, in_blocks
from drsub_cli.sweeps.axes import shown
from drsub_cli.sweeps.figure_options import FigureOptions


@dataclass
class Drawn:
    files: dict[str, bytes] = field(default_factory=dict)
    """The content of each, by its name."""
    remarks: list[str] = field(default_factory=list)
    errors: dict[str, str] = field(default_factory=dict)
    """Why a figure could not be drawn, by its name."""


def figures(
    grids: Mapping[str, Grid],
    traces: Traces,
    options: Mapping[str, FigureOptions],
    kinds: Sequence[str] = ("png", "pdf"),
) -> Drawn:
    """Draw each grid as NAME.KIND, and any traces as trace.KIND. `options` go by NAME too."""
    lines = [*(line for grid in grids.values() for line in grid.lines), *traces]
    drawn, line_styles = Drawn(), styles(lines)
    texts = [line.heading + line.label for line in lines]
    texts += [text for each in options.values() for text in each if isinstance(text, str)]
    for grid in grids.values():
        texts += [grid.across.title, *map(shown, grid.columns)]
    contents: dict[object, dict[str, bytes]] = {}  # budget.png often repeats objective.png.
    with canvas.drawing(kinds[0], {"savefig.dpi": 250}):
        if missing := canvas.add_fonts("".join(texts)):
            drawn.remarks.append(f"Note: {canvas.missing_font_note(missing)}")
        for name in [*grids, *(["trace"] if traces else [])]:
            own = options.get(name, FigureOptions())
            if (key := (id(grids.get(name)), own)) not in contents:
                try:
                    if name in grids:
                        figure = draw(grids[name], line_styles, own)
                    else:
                        figure = draw_traces(traces, line_styles, own)
                except DrsubError as error:
                    drawn.errors[name] = str(error)
                    continue
                contents[key] = {kind: canvas.file_content(figure, kind) for kind in kinds}
            drawn.files |= {f"{name}.{kind}": data for kind, data in contents[key].items()}
    count = max([len(in_blocks(traces)), *(len(panels_of(grid)) for grid in grids.values())])
    if count > MOST_PANELS:
        drawn.remarks.append(f"A figure shows the first {MOST_PANELS} of its {count} panels.")
    return drawn


def draw(grid: Grid, line_styles: Styles, options: FigureOptions | None = None) -> Figure:
    """Draw curves along the grid's columns, or bars if it has only one column."""
    how = draw_bars if len(grid.columns) == 1 else draw_curves
    return how(grid, line_styles, options or FigureOptions())
