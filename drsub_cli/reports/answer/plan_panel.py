"""Where to move the money: an arrow from the plan's spend to the answer's, for each element."""

from typing import Any

import numpy as np
from matplotlib import ticker

from drsub_cli.arrays import Reals
from drsub_cli.reports.answer.allocation import Allocation
from drsub_cli.reports.answer.plan_changes import change_texts
from drsub_cli.reports.answer.sheet import CUT, GRID_LINE, INK, MUTED, RISE, Sheet

_MOST_ROWS = 22


def draw_moves(sheet: Sheet, box: Reals, allocation: Allocation) -> None:
    """Draw the largest changes, with the rises above the cuts."""
    moved = sorted(allocation.largest_changes(_MOST_ROWS), key=lambda e: -allocation.changes[e])
    names = [sheet.fit(allocation.elements[e], 130) for e in moved]
    figures = [sheet.fit(text, 150) for text in change_texts(allocation, moved)]
    left, right = (max(sheet.measure(text)[0] for text in each) + 10 for each in (names, figures))
    height = min(box[3] - 60, 30 * len(moved))
    bottom = box[1] + box[3] - 22 - height
    axes = sheet.axes(box[0] + left, bottom, box[2] - left - right - 14, height)
    sheet.write(box[0], box[1] + box[3] - 10, "Largest changes from the plan", size=10.5)

    after = allocation.spends[moved]
    before, rows = after - allocation.changes[moved], np.arange(len(moved))
    colours = [RISE if change > 0 else CUT for change in allocation.changes[moved]]
    axes.hlines(rows, before, after, colors=colours, linewidth=2.2)
    axes.scatter(before, rows, 30, "white", edgecolors=MUTED, zorder=3, clip_on=False)
    for row, colour in enumerate(colours):
        head: Any = {"marker": ">" if colour == RISE else "<", "zorder": 4, "clip_on": False}
        axes.plot(after[row], row, color=colour, markersize=7, **head)
        baseline = bottom + height * (1 - (row + 0.5) / len(moved)) - 3
        sheet.write(box[0], baseline, names[row], color=INK)
        sheet.write(box[0] + box[2] - 14, baseline, figures[row], color=colour, ha="right")
    most = max(before.max(), after.max())
    axes.set(xlim=(-0.02 * most, 1.02 * most), ylim=(len(moved) - 0.5, -0.5), yticks=[])
    axes.set_xlabel(
        f"{allocation.measure.capitalize()}, from the plan (ring) to the answer (arrow)"
    )
    is_whole = not allocation.is_in_money
    axes.xaxis.set_major_locator(ticker.MaxNLocator(4, integer=is_whole, min_n_ticks=4))
    axes.xaxis.set_major_formatter(lambda number, _: f"{number:,.10g}")
    axes.spines[["top", "right", "left"]].set_visible(False)
    axes.grid(axis="x", color=GRID_LINE, linewidth=0.7)
    axes.set_axisbelow(True)
