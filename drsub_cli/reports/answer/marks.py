"""Discs and their labels, on axes that are measured in points."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from drsub_cli.arrays import Reals
from drsub_cli.reports.answer.layout import place_labels
from drsub_cli.reports.answer.sheet import INK, Sheet

_INSIDE = 8.0
_BACKING = {"boxstyle": "round,pad=0.15", "facecolor": "white", "alpha": 0.85, "linewidth": 0}
_CENTRED: Any = {"ha": "center", "va": "center_baseline", "zorder": 5}


def framed(sheet: Sheet, box: Reals, title: str) -> tuple[Axes, Reals]:
    """Return axes with room for their ticks and titles, and the box that they fill."""
    box = box + np.array([56, 34, -66, -56])
    axes = sheet.axes(*box)
    axes.set(xlabel=title, axisbelow=True)
    axes.spines[["top", "right"]].set_visible(False)
    return axes, box


def discs(axes: Axes, centres: Reals, radii: Reals, fills: Reals, **style: Any) -> None:
    axes.scatter(centres[:, 0], centres[:, 1], (2 * radii) ** 2, fills, clip_on=False, **style)


def label_discs(
    sheet: Sheet, axes: Axes, names: dict[int, Any], centres: Reals, radii: Reals, fills: Reals
) -> None:
    """Write each name in its disc if it fits, and otherwise near it."""
    texts, outside = {disc: sheet.fit(name, 100) for disc, name in names.items()}, {}
    for disc, text in texts.items():
        if np.hypot(*sheet.measure(text, _INSIDE)) > 2 * radii[disc]:
            outside[disc] = sheet.measure(text)
            continue
        (x, y), is_dark = centres[disc], fills[disc, :3] @ [0.3, 0.6, 0.1] < 0.55
        axes.text(x, y, text, size=_INSIDE, color="white" if is_dark else INK, **_CENTRED)
    room = np.array([axes.get_xlim()[1], axes.get_ylim()[1]])
    for disc, middle in place_labels(outside, centres, radii, room).items():
        axes.text(middle[0], middle[1], texts[disc], bbox=_BACKING, **_CENTRED)
        nearest = centres[disc].clip(middle - outside[disc] / 2, middle + outside[disc] / 2)
        axes.plot(*np.transpose([centres[disc], nearest]), color=INK, linewidth=0.8, zorder=2)
