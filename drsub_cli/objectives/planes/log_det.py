"""Planes above log-det: its tangents, as it is concave in a real x.

For M = I + Σ x_e v_e v_eᵀ and any positive definite W, log det M ≤ trace(WM) − log det W − d. That
is the tangent at the x whose M is W⁻¹. It holds for any W, so errors in inverting M do no harm.
"""

import math
from collections.abc import Iterator

import numpy as np

from drsub_cli.arrays import Reals
from drsub_cli.objectives.planes import Plane, Search

_ROUNDING = 1e-14
_MOST_STEPS, _MOST_PRODUCTS = 300, 2e10  # At an effort of 1.
_PATIENCE = 20


def log_det_planes(vectors: Reals, prices: Reals, search: Search) -> Iterator[Plane]:
    """Yield the tangents along a projected gradient ascent of a real x, from greedy's answer.

    Args:
        vectors: v_e in row e.
        prices: What f loses with each unit of an element.
    """
    # The tangent at 0 needs no allowance in its height, which would swamp a tiny f.
    yield Plane(0.0, (vectors**2).sum(axis=1) * (1 + _ROUNDING) - prices)
    (size, dimensions), x, length = vectors.shape, search.start.astype(float), 1.0
    affordable = _MOST_PRODUCTS / ((size + 10 * dimensions) * dimensions**2 + 1)
    steps = math.ceil(search.effort * np.clip(affordable, 2, _MOST_STEPS))
    for step in range(steps):
        design = np.vstack([np.sqrt(x[x > 0])[:, None] * vectors[x > 0], np.eye(dimensions)])
        root = np.triu(np.linalg.inv(np.linalg.qr(design, mode="r")))
        images = vectors @ root
        leverages = (images**2).sum(axis=1)
        yield tangent(vectors, prices, root)
        overpriced = (leverages > prices) & (prices > 0)
        if overpriced.any():  # A slope of next to nothing, times a huge cap, would ruin the bound.
            shrinking = float((prices[overpriced] / leverages[overpriced]).min()) * (1 - 1e-8)
            yield tangent(vectors, prices, root * math.sqrt(shrinking))
        search.progress(step / steps)
        if search.stalled >= _PATIENCE:
            return

        lengths = length / np.maximum(leverages**2, 1e-200)  # Newton's, for each element alone.
        direction = search.project(x + lengths * (leverages - prices), lengths, search.caps)[0] - x
        share = _line_search(images, direction, float(prices @ direction))
        x = np.maximum(x + share * direction, 0)
        length *= 2.0 if share == 1 else max(2 * share, 0.1)


def tangent(vectors: Reals, prices: Reals, root: Reals) -> Plane:
    """Return the plane at W = root · rootᵀ, for any triangular root with no 0 on its diagonal."""
    dimensions = len(root)
    logs, trace = 2 * np.log(np.abs(root.diagonal())), float((root**2).sum())
    height = trace - dimensions - float(logs.sum())
    height += _ROUNDING * (trace + dimensions + float(np.abs(logs).sum()))
    # A product may cancel, so its error goes by the sizes of its terms.
    errors = dimensions * np.finfo(float).eps * np.abs(vectors) @ np.abs(root)
    leverages = ((np.abs(vectors @ root) + errors) ** 2).sum(axis=1)
    return Plane(height, leverages * (1 + _ROUNDING) - prices)


def _line_search(images: Reals, direction: Reals, price: float) -> float:
    """Return the t in [0, 1] that maximises f(x + t · direction), by bisection on its slope."""
    moved = direction != 0
    growths = np.linalg.eigvalsh(images[moved].T * direction[moved] @ images[moved])

    def rises(t: float) -> bool:
        return bool((growths / np.maximum(1 + t * growths, 1e-100)).sum() >= price)

    if rises(1.0):
        return 1.0
    low, high = 0.0, 1.0
    for _ in range(30):
        middle = (low + high) / 2
        low, high = (middle, high) if rises(middle) else (low, middle)
    return low
