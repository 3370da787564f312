"""Each element's spend or units against its degree in a large network, or against its number."""

from typing import Any

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.lines import Line2D

from drsub_cli.arrays import Reals, Units
from drsub_cli.reports.answer.allocation import Allocation
from drsub_cli.reports.answer.marks import discs, framed, label_discs
from drsub_cli.reports.answer.sheet import GRID_LINE, MUTED, Sheet

_CELL = 6.0  # points
_LABELS = 5
_BANDS = 10


def draw_degrees(
    sheet: Sheet, box: Reals, allocation: Allocation, colours: ScalarMappable, title: str
) -> None:
    (axes, box), chosen = framed(sheet, box, title), allocation.spends[allocation.x > 0]
    if len(chosen) > _LABELS and chosen.min() >= 0.9 * chosen.max():
        _bars(axes, allocation, colours)
    else:
        degrees = allocation.degrees
        least = degrees[degrees > 0].min(initial=np.inf)
        if degrees.max() > 30 * least:
            axes.set_xscale("symlog", linthresh=10 ** np.floor(np.log10(least)), linscale=0.5)
        _dots(sheet, axes, box, allocation, degrees, colours)


def draw_in_order(
    sheet: Sheet, box: Reals, allocation: Allocation, colours: ScalarMappable
) -> None:
    """Draw each element against its number, for a problem with no graph and no rows."""
    axes, box = framed(sheet, box, "Element")
    axes.xaxis.set_major_locator(ticker.MaxNLocator(integer=True))
    _dots(sheet, axes, box, allocation, np.arange(len(allocation.x), dtype=float), colours)


def _bars(axes: Axes, allocation: Allocation, colours: ScalarMappable) -> None:
    """Draw the share of vertices that get units, by degree, for an all-or-nothing answer."""
    degrees, is_chosen = allocation.degrees, allocation.x > 0
    positive = degrees[degrees > 0] if degrees.any() else np.ones(1)
    starts = np.geomspace(np.quantile(positive, 0.01), positive.max(), _BANDS, endpoint=False)
    bands, ranges = np.digitize(degrees, [positive.min(), *np.sort(starts[1:])]), []
    for place, band in enumerate(np.unique(bands)):
        inside = bands == band
        ends = _tick(degrees[inside].min()), _tick(degrees[inside].max())
        ranges.append("\nto ".join(dict.fromkeys(ends)))
        bar = axes.bar(place, is_chosen[inside].mean(), color=colours.cmap(1.0))
        count = f"{is_chosen[inside].sum():,} of\n{inside.sum():,}"
        axes.bar_label(bar, [count], padding=3, color=MUTED, size=8)
    axes.set_xticks(range(len(ranges)), ranges, size=8)
    middle, half = (len(ranges) - 1) / 2, max(len(ranges), 6) / 2 + 0.2  # A lone bar stays a bar.
    axes.set(ylabel="Vertices that get units", xlim=(middle - half, middle + half), ylim=(0, 1.08))
    axes.yaxis.set_major_formatter(ticker.PercentFormatter(1))
    axes.grid(axis="y", color=GRID_LINE, linewidth=0.7)


def _dots(
    sheet: Sheet,
    axes: Axes,
    box: Reals,
    allocation: Allocation,
    places: Reals,
    colours: ScalarMappable,
) -> None:
    """Draw a scatter plot in which overlapping elements share a dot, so a million draw quickly."""
    spends = allocation.spends
    axes.update_datalim([(places.min(), 0), (places.max(), spends.max() or 1)])
    axes.margins(0.05, 0.07)
    axes.autoscale_view()
    axes.set(ylabel=allocation.measure.capitalize(), autoscale_on=False)
    is_whole = not allocation.is_in_money
    axes.yaxis.set_major_locator(ticker.MaxNLocator(6, integer=is_whole, steps=[1, 2, 5, 10]))
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(lambda number, _: _tick(number))
    axes.grid(color=GRID_LINE, linewidth=0.7)

    to_share = axes.transScale + axes.transLimits
    points = to_share.transform(np.column_stack([places, spends])) * box[2:]
    column, row = (points // _CELL).astype(np.int64).T
    keys = (column * 10_000 + row) * 2 + (spends > 0)
    _, cell, counts = np.unique(keys, return_inverse=True, return_counts=True)
    across, up, means = (np.bincount(cell, each) / counts for each in (*points.T, spends))
    centres, radii = np.column_stack([across, up]), _radius(counts)
    fills, overlay = np.where(means[:, None] > 0, colours.to_rgba(means), 1.0), sheet.overlay(box)
    order = np.argsort(-counts, kind="stable")  # Small dots lie on large ones.
    rims: Any = {"edgecolors": MUTED, "linewidths": 0.4, "zorder": 3}
    discs(overlay, centres[order], radii[order], fills[order], **rims)
    names = {int(cell[e]): allocation.elements[e] for e in reversed(allocation.top(_LABELS))}
    label_discs(sheet, overlay, names, centres, radii, fills)
    _legend(axes, counts.max(), allocation.noun[1])


def _legend(axes: Axes, most: int, plural: str) -> None:
    samples = 10 ** np.arange(len(str(most)))
    style: Any = {"marker": "o", "linestyle": "", "color": MUTED, "mfc": "white", "mew": 0.6}
    dots = [Line2D([], [], markersize=2 * radius, **style) for radius in _radius(samples)]
    axes.legend(
        [Line2D([], [], linestyle=""), *dots],
        [f"{plural.capitalize()} in a dot:", *(f"{sample:,}" for sample in samples)],
        loc="lower right",
        bbox_to_anchor=(1, 1),
        ncols=len(dots) + 1,
        frameon=False,
        labelcolor=MUTED,
        handletextpad=0.2,
        columnspacing=0.7,
    )


def _tick(number: float) -> str:
    if 100 <= abs(number) < 1e7:
        return f"{number:,.0f}"
    return f"{number:.3g}".replace("+0", "").replace("+", "")


def _radius(counts: Units) -> Reals:
    radii: Reals = 2 + 1.3 * np.log10(counts)
    return radii
