"""A small network, drawn whole. A vertex's area and colour show its spend or units."""

from collections.abc import Hashable

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import to_rgb

from drsub_cli.arrays import Matrix, Reals
from drsub_cli.labelled.network import Network
from drsub_cli.reports.answer.allocation import Allocation, positions
from drsub_cli.reports.answer.layout import place_vertices
from drsub_cli.reports.answer.marks import discs, label_discs
from drsub_cli.reports.answer.sheet import INK, MUTED, Sheet

_LABELS = 10
_LINE = "#a9b4bf"


def draw_network(
    sheet: Sheet,
    box: Reals,
    network: Network,
    allocation: Allocation,
    colours: ScalarMappable,
    hues: dict[Hashable, str],
) -> None:
    """`hues` has the colour of each group that is to show."""
    axes, room = sheet.overlay(box), box[2:]
    places, joined = positions(allocation.elements, network.labels), network.matrix("unit")
    spends = np.zeros(len(network.labels))
    spends[places] = allocation.spends
    radii = _radii(spends, room)
    centres = place_vertices(joined, radii, room)
    _draw_edges(axes, joined, centres, radii, directed=network.directed)

    rims = np.tile(to_rgb(MUTED), (len(spends), 1))
    for group, hue in hues.items():
        members = places[allocation.limits.members[group]]
        rims[members], pale = to_rgb(hue), 1 - 0.17 * (1 - np.array([to_rgb(hue)]))
        discs(axes, centres[members], radii[members] + 8, pale, linewidths=0, zorder=0)
    rims[spends > 0] = to_rgb(INK)
    fills = np.where(spends[:, None] > 0, colours.to_rgba(spends), 1.0)
    fills[np.setdiff1d(np.arange(len(spends)), places), :3] = 0.72  # Profit's targets.
    discs(axes, centres, radii, fills, edgecolors=rims, linewidths=0.6, zorder=3)
    names = {places[e]: allocation.elements[e] for e in allocation.top(_LABELS)}
    label_discs(sheet, axes, names, centres, radii, fills)


def _radii(spends: Reals, room: Reals) -> Reals:
    """Return radii for areas that grow with spend, and cover at most a twelfth of the room."""
    shares = spends / (spends.max() or 1)
    largest = min(13.0, np.sqrt(room.prod() / 12 / np.pi / max(shares.sum(), 1)))
    least = np.clip(32 / np.sqrt(len(spends)), 2, 4)
    radii: Reals = np.sqrt(least**2 + shares * (largest**2 - least**2))
    return radii


def _draw_edges(
    axes: Axes, joined: Matrix, centres: Reals, radii: Reals, *, directed: bool
) -> None:
    tails, heads = joined.tocoo().coords
    if not directed:
        tails, heads = tails[tails < heads], heads[tails < heads]
    is_sparse = len(tails) < 1000
    lines = np.stack([centres[tails], centres[heads]], axis=1)
    width = 0.5 if is_sparse else 0.25
    axes.add_collection(LineCollection(list(lines), colors=_LINE, linewidths=width, zorder=1))
    if directed:
        along = centres[heads] - centres[tails]
        along /= np.maximum(np.hypot(*along.T), 1e-9)[:, None]
        tips, length = centres[heads] - along * radii[heads, None], 6 if is_sparse else 3.5
        bases, across = tips - length * along, 0.28 * length * along[:, ::-1] * [1, -1]
        arrows = np.stack([tips, bases + across, bases - across], axis=1)
        axes.add_collection(PolyCollection(list(arrows), color=MUTED, alpha=0.7, lw=0, zorder=2))
