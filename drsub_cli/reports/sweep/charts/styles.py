"""How each method's line looks. No two share a colour, a marker and a dash, for grey print."""

from collections.abc import Mapping, Sequence
from typing import Any

from drsub_cli.reports.sweep.tables import Line

Style = dict[str, Any]
"""Keyword arguments of matplotlib's `plot`."""
Styles = Mapping[str, Style]
"""The style of each line, by its label."""

_OKABE_ITO = ("#E69F00", "#0072B2", "#009E73", "#CC79A7", "#56B4E9", "#D55E00")
_DARKEST = ("#000000", "#8c2d04", "#3f007d", "#00441b")
_MARKERS = "osD^vP<X>h"
_DASHES = ("-", (0, (4, 3)), (0, (6, 2, 1, 2)), (0, (1, 1.5)), (0, (2, 3)))
_BOUND = {"color": "0.78", "marker": "none", "linestyle": "-", "linewidth": 3.5, "zorder": 1.8}


def styles(lines: Sequence[Line]) -> Styles:
    """Give each label one style for all the figures.

    A user's own methods get the darkest and thickest lines. Of the others, later ones are thinner
    and have smaller markers, so the ones that they cover still show.
    """
    is_users = {line.label: line.is_users for line in lines if not line.is_bound}
    labels, users = sorted(is_users, key=lambda label: not is_users[label]), sum(is_users.values())
    found = {line.label: _BOUND for line in lines if line.is_bound}
    for index, label in enumerate(labels):
        size = 1 - index / max(len(labels) - 1, 4) if len(labels) > 1 else 0.4
        size *= min(1, (len(labels) + 2) / 8)
        colours, place = (_DARKEST, index) if is_users[label] else (_OKABE_ITO, index - users)
        found[label] = {
            "color": colours[place % len(colours)],
            "marker": _MARKERS[index % len(_MARKERS)],
            "linestyle": _DASHES[index % len(_DASHES)],
            "linewidth": 2.2 if is_users[label] else 1.1 + (0.5 if users else 1.1) * size**2,
            "markersize": 3.5 + 5 * size**1.5,
            "markerfacecolor": "none",
        }
    return found
