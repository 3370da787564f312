"""A matrix's chosen rows among the rest, on the first two principal components."""

import numpy as np
from matplotlib.cm import ScalarMappable
from scipy.sparse.linalg import svds

from drsub_cli.arrays import Reals
from drsub_cli.reports.answer.allocation import Allocation
from drsub_cli.reports.answer.marks import discs, framed, label_discs
from drsub_cli.reports.answer.sheet import INK, MUTED, Sheet

_LABELS = 10
_MOST_DECOMPOSED = 500


def draw_rows(
    sheet: Sheet, box: Reals, rows: Reals, allocation: Allocation, colours: ScalarMappable
) -> None:
    scores, shares = principal_components(rows)
    titles = [f"Component {n} ({share:.0%} of the variance)" for n, share in enumerate(shares, 1)]
    axes, box = framed(sheet, box, titles[0])
    spends, size = allocation.spends, np.clip(20_000 / len(rows), 2, 20)
    rest = axes.scatter(scores[:, 0], scores[:, 1], size, "#a9b4bf", alpha=0.7, linewidths=0)
    rest.set_rasterized(len(rows) > 5000)
    axes.set_ylabel(titles[1])
    axes.autoscale_view()
    chosen = np.flatnonzero(spends)
    centres = (axes.transScale + axes.transLimits).transform(scores[chosen]) * box[2:]
    largest = np.clip(45 / np.sqrt(len(chosen) + 1), 2.5, 8)
    radii = np.sqrt(4 + (largest**2 - 4) * spends[chosen] / (spends.max() or 1))
    fills, overlay = colours.to_rgba(spends[chosen]), sheet.overlay(box)
    discs(overlay, centres, radii, fills, edgecolors=INK, linewidths=0.5, zorder=3)
    if top := allocation.top(_LABELS):
        names = {int(np.searchsorted(chosen, e)): allocation.elements[e] for e in top}
        label_discs(sheet, overlay, names, centres, radii, fills)
    key = "Grey dots are the rows. Discs are the chosen ones, and size and colour show "
    key += f"{allocation.measure}."
    sheet.write(box[0], 10, key, color=MUTED, size=8)


def principal_components(rows: Reals) -> tuple[Reals, Reals]:
    """Return each row's two scores, and each component's share of the variance."""
    centred = rows - rows.mean(axis=0)
    scores, scale = np.zeros((len(rows), 2)), np.abs(centred).max()
    if scale == 0:
        return scores, np.zeros(2)
    centred /= scale
    if min(rows.shape) <= _MOST_DECOMPOSED:
        left, sizes, _ = np.linalg.svd(centred, full_matrices=False)
    else:
        left, sizes, _ = svds(centred, 2, v0=np.random.default_rng(0).random(min(rows.shape)))
    order = np.argsort(-sizes)[:2]
    scores[:, : len(order)] = left[:, order] * sizes[order]
    return scores * scale, (scores**2).sum(axis=0) / (centred**2).sum()
