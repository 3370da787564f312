"""How each method's line looks. Markers and dashes differ too, so that grey print can be read."""

import zlib
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from drsub_cli.reports.sweep.tables import Line

Style = dict[str, Any]
"""Keyword arguments of matplotlib's `plot`."""
Styles = Mapping[str, Style]
"""The style of each line, by its label."""

_BUILT_IN = {
    "sg": ("#E69F00", "x"),
    "dg": ("#EE3377", "+"),
    "lattice-dg": ("#999933", "1"),
    "fast-dg": ("#0072B2", "d"),
    "bisect-dg": ("#009E73", "h"),
    "game-dg": ("#AA4499", "X"),
    "dr-dg": ("#CC6677", "P"),
    "greedy": ("#4466BB", "^"),
    "twin-greedy": ("#228833", "v"),
    "random-greedy": ("#CC79A7", "<"),
    "sample-greedy": ("#33BBBB", ">"),
    "stochastic-greedy": ("#B8A000", "p"),
    "anneal": ("#7B4FBF", "*"),
    "priced": ("#D55E00", "D"),
    "exact": ("#666666", "H"),
}
"""The colour and the marker of each of our methods, which are the same in every sweep."""
_USERS_COLOURS = ("#000000", "#8c2d04", "#3f007d", "#00441b")
_USERS_MARKERS = "osD^vPX"
_DASHES = ("-", (0, (4, 3)), (0, (6, 2, 1, 2)), (0, (1, 1.5)), (0, (2, 3)))
_FILLS = ("none", "full", "left", "right", "bottom", "top")
_BOUND = {"color": "0.78", "marker": "none", "linestyle": "-", "linewidth": 3.5, "zorder": 1.8}
PLAN_POINT: Style = {"color": "black", "marker": "*", "markersize": 11, "linestyle": "none"}
PLAN_LEVEL: Style = {"color": "0.3", "linestyle": (0, (1, 1)), "linewidth": 1.2}


def styles(lines: Sequence[Line]) -> Styles:
    """Give each label one style for all the figures.

    A user's own methods get the darkest and thickest lines. Of the others, later ones are thinner
    and have smaller markers, so the ones that they cover still show. Variants of one of our
    methods differ in their dashes, and in how the marker is filled.
    """
    methods = {line.label: line for line in lines if not line.is_bound}.values()
    has_users, variants = any(line.is_users for line in methods), Counter[str]()
    found = {line.label: _BOUND for line in lines if line.is_bound}
    for index, line in enumerate(sorted(methods, key=lambda line: not line.is_users)):
        size = 1 - index / max(len(methods) - 1, 4) if len(methods) > 1 else 0.4
        size *= min(1, (len(methods) + 2) / 8)
        if line.is_users:
            colour = _USERS_COLOURS[index % len(_USERS_COLOURS)]
            marker, variant = _USERS_MARKERS[index % len(_USERS_MARKERS)], 0
        else:
            (colour, marker), variant = _colour_and_marker(line.method), variants[line.method]
            variants[line.method] += 1
        found[line.label] = {
            "color": colour,
            "marker": marker,
            "fillstyle": _FILLS[variant % len(_FILLS)],
            "linestyle": _DASHES[index % len(_DASHES)],
            "linewidth": 2.2 if line.is_users else 1.1 + (0.5 if has_users else 0.7) * size**2,
            "markersize": 4 + 2.5 * size**1.5,
        }
    return found


def _colour_and_marker(method: str) -> tuple[str, Any]:
    """A method that the table lacks gets a star, and a colour that depends on its name alone."""
    colours, number = [colour for colour, _ in _BUILT_IN.values()], zlib.crc32(method.encode())
    return _BUILT_IN.get(method, (colours[number % len(colours)], (4 + number % 3, 1, 0)))
