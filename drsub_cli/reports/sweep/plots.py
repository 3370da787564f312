"""A sweep's figures, as the contents of files."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from matplotlib.figure import Figure

from drsub_cli.reports import canvas
from drsub_cli.reports.sweep.charts.bars import draw_bars
from drsub_cli.reports.sweep.charts.curves import Traces, draw_curves, draw_traces
from drsub_cli.reports.sweep.charts.panels import MOST_PANELS, panels_of
from drsub_cli.reports.sweep.charts.styles import Styles, styles
from drsub_cli.reports.sweep.tables import Grid, in_blocks
from drsub_cli.sweeps.axes import shown


@dataclass
class Drawn:
    files: dict[str, bytes] = field(default_factory=dict)
    """The content of each, by its name."""
    remarks: list[str] = field(default_factory=list)


def figures(
    grids: Mapping[str, Grid], traces: Traces, kinds: Sequence[str] = ("png", "pdf")
) -> Drawn:
    """Draw each grid as NAME.KIND, and any traces as trace.KIND."""
    lines = [*(line for grid in grids.values() for line in grid.lines), *traces]
    drawn, line_styles = Drawn(), styles(lines)
    texts = [line.heading + line.label for line in lines]
    for grid in grids.values():
        texts += [grid.across.title, *map(shown, grid.columns)]

    def save(name: str, figure: Figure) -> None:
        drawn.files |= {f"{name}.{kind}": canvas.file_content(figure, kind) for kind in kinds}

    with canvas.drawing(kinds[0], {"savefig.dpi": 250}):
        if missing := canvas.add_fonts("".join(texts)):
            drawn.remarks.append(f"Note: {canvas.missing_font_note(missing)}")
        for name, grid in grids.items():
            first = next(other for other in grids if grids[other] is grid)
            if first == name:
                save(name, draw(grid, line_styles))
            else:
                drawn.files |= {f"{name}.{kind}": drawn.files[f"{first}.{kind}"] for kind in kinds}
        if traces:
            save("trace", draw_traces(traces, line_styles))
    count = max([len(in_blocks(traces)), *(len(panels_of(grid)) for grid in grids.values())])
    if count > MOST_PANELS:
        drawn.remarks.append(f"A figure shows the first {MOST_PANELS} of its {count} panels.")
    return drawn


def draw(grid: Grid, line_styles: Styles) -> Figure:
    """Draw curves along the grid's columns, or bars if it has only one column."""
    if len(grid.columns) == 1:
        return draw_bars(grid, line_styles)
    return draw_curves(grid, line_styles)
