"""Where a small network's vertices and labels go. Lengths are in points."""

import networkx as nx
import numpy as np
from scipy.sparse.csgraph import shortest_path

from drsub_cli.arrays import Matrix, Reals

_GAP = 5.0
_ROTATIONS = np.radians(np.arange(0, 180, 5))
_TURNS = np.radians([90, 270, 0, 180, 45, 135, 315, 225])
_DIRECTIONS = np.column_stack([np.cos(_TURNS), np.sin(_TURNS)])
_REACHES = (4, 12, 22, 34)


def place_vertices(joined: Matrix, radii: Reals, room: Reals) -> Reals:
    """Return each vertex's centre within `room`, a width and a height, by Kamada–Kawai layout."""
    hops = shortest_path(joined.toarray(), directed=False, unweighted=True)
    apart = np.isinf(hops)
    hops[apart] = 0.75 * hops[~apart].max() + 1  # Separate pieces stay in sight of each other.
    graph = nx.from_scipy_sparse_array(joined)
    start = nx.spring_layout(graph, seed=0, weight=None)
    lengths = {v: dict(enumerate(row)) for v, row in enumerate(hops.tolist())}
    centres = np.array(list(nx.kamada_kawai_layout(graph, lengths, start).values()))
    inner = room - 2 * (radii.max() + 6)
    turned = (centres @ [[np.cos(a), np.sin(a)], [-np.sin(a), np.cos(a)]] for a in _ROTATIONS)
    centres = max(turned, key=lambda each: _scales(each, inner).prod())
    middle = (centres.min(axis=0) + centres.max(axis=0)) / 2
    return _pushed_apart(room / 2 + (centres - middle) * _scales(centres, inner), radii, room)


def _scales(centres: Reals, room: Reals) -> Reals:
    """Return the factors for x and y that fill the room, one at most 1.4 times the other."""
    scales = room / np.maximum(np.ptp(centres, axis=0), 1e-9)
    return np.asarray(np.minimum(scales, 1.4 * scales.min()))


def _pushed_apart(centres: Reals, radii: Reals, room: Reals) -> Reals:
    """Return the centres after repeatedly moving overlapping discs away from each other."""
    centres = centres + np.random.default_rng(0).normal(0, 0.01, centres.shape)  # Twins coincide.
    for _ in range(60):
        offsets = centres[:, None] - centres
        distances = np.hypot(offsets[..., 0], offsets[..., 1])
        np.fill_diagonal(distances, np.inf)
        overlaps = np.maximum(radii[:, None] + radii + _GAP - distances, 0)
        if overlaps.max() < 0.3:
            break
        centres += 0.4 * np.einsum("ij,ijk->ik", overlaps / np.maximum(distances, 1e-9), offsets)
        centres = centres.clip(radii[:, None] + 1, room - radii[:, None] - 1)
    return centres


def place_labels(
    sizes: dict[int, Reals], centres: Reals, radii: Reals, room: Reals
) -> dict[int, Reals]:
    """Return the middle of each vertex's label. Each in turn takes the spot that covers least."""
    middles, halves = centres, np.column_stack([radii, radii])
    harms, placed = 1 + 3 * radii / radii.max(), {}
    for vertex, size in sizes.items():
        half, reaches = size / 2 + 1, np.repeat(_REACHES, len(_DIRECTIONS))
        directions = np.tile(_DIRECTIONS, (len(_REACHES), 1))
        spots = centres[vertex] + directions * (radii[vertex] + reaches)[:, None]
        spots = (spots + np.sign(directions.round(6)) * half).clip(half, room - half)
        shared = np.minimum(spots[:, None] + half, middles + halves)
        shared -= np.maximum(spots[:, None] - half, middles - halves)
        best = np.argmin(np.maximum(shared, 0).prod(axis=2) @ harms + 4 * reaches)
        placed[vertex] = spots[best]
        middles, halves = np.vstack([middles, spots[best]]), np.vstack([halves, half])
        harms = np.append(harms, 50)
    return placed
