"""Find an objective's `planes`, and check those that a user's code gives."""

import inspect
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any

import numpy as np

from drsub_cli.errors import DrsubError
from drsub_cli.objectives.claims import claim
from drsub_cli.objectives.oracle import Oracle
from drsub_cli.objectives.planes import Plane, Search
from drsub_cli.objectives.user import UsersObjective
from drsub_cli.usercode.blame import blamed, where

Planes = Callable[[Search], Iterable[Plane]]
_ROUNDING = 1e-9


def planes_of(objective: Oracle) -> Planes | None:
    """Return the objective's `planes`. An attribute of that name with another shape is ignored."""
    owner = objective.given if isinstance(objective, UsersObjective) else objective
    planes = claim(owner, "planes")
    try:
        inspect.signature(planes).bind("search")
    except (TypeError, ValueError):
        return None
    if type(owner).__module__.startswith("drsub_cli."):
        return planes  # type: ignore[no-any-return]
    return partial(_checked_planes, planes, objective)


def _checked_planes(planes: Planes, objective: Oracle, search: Search) -> Iterator[Plane]:
    """Yield a user's planes, each checked for its shape and against f at two points."""
    known = [(x.copy(), objective.value(x.copy())) for x in (search.minimum, search.start)]
    with blamed(planes, remedy=""):
        for given in planes(search):
            plane = _as_plane(given, objective.size, where(planes))
            for x, value in known:
                terms = plane.slopes * plane.units_by_piece(x)
                height = plane.height + terms.sum()
                if height < value - _ROUNDING * (abs(plane.height) + np.abs(terms).sum()):
                    raise DrsubError(
                        f"{where(planes)}: a plane must lie above f, but one is {height:.12g} "
                        f"where f is {value:.12g}, at x = {np.array2string(x, threshold=20)}."
                    )
            yield plane


def _as_plane(given: Any, size: int, place: str) -> Plane:
    try:
        height, slopes, widths = Plane(*given)
        slopes = np.array(slopes, dtype=float)
        plane = Plane(float(height), slopes, np.broadcast_to(widths, slopes.shape).astype(float))
    except (TypeError, ValueError):
        raise DrsubError(
            f"{place}: a plane is (height, slopes), or (height, slopes, widths) with as many "
            f"widths as slopes, not {' '.join(repr(given).split()):.60}."
        ) from None
    if slopes.ndim not in (1, 2) or len(slopes) != size:
        raise DrsubError(
            f"{place}: a plane needs a slope, or a row of slopes, for each of the {size:,} "
            f"elements. These have the shape {slopes.shape}."
        )
    if not (
        np.isfinite(plane.height)
        and np.isfinite(slopes).all()
        and np.min(plane.widths, initial=0) >= 0
    ):
        raise DrsubError(
            f"{place}: a plane's height and slopes must be finite, and its widths 0 or more."
        )
    return plane.by_piece()
