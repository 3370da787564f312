"""Decide whether a declared property still holds of an objective.

A subclass or a wrapper that replaces `value` or `point` is another function, so it does not inherit
what was proven. That is decided from what a class overrides, as no sample of points can show that
two functions are equal.
"""

import inspect
from typing import Any

import numpy as np

from drsub_cli.objectives.oracle import Oracle
from drsub_cli.objectives.protocol import Objective
from drsub_cli.objectives.shifted import Shifted

_VALUES = ("value", "point", "__call__")
_FREE_TO_OVERRIDE = ("submodularity", "monotone_within", "non_negative")


def alteration(objective: object) -> str | None:
    """Return which method a subclass of a built-in objective overrides, in words, or None."""
    if isinstance(objective, Shifted):
        return alteration(objective.inner)
    kinds = (kind for kind in type(objective).__mro__ if issubclass(kind, Oracle))
    ours = next((kind for kind in kinds if kind.__module__.startswith("drsub_cli.")), None)
    if ours is None or inspect.isabstract(ours):
        return None
    added = [vars(kind) for kind in type(objective).__mro__ if kind not in ours.__mro__]
    for name in sorted(set(vars(objective)).union(*added)):
        member = inspect.getattr_static(ours, name, None)
        is_code = inspect.isfunction(member) or isinstance(member, property)
        if not is_code or name.startswith("__") or name in _FREE_TO_OVERRIDE:
            continue
        if inspect.getattr_static(objective, name) is not member:
            return f"{type(objective).__name__} overrides `{name}` of {ours.__name__}"
    return None


def claim(objective: object, name: str) -> Any:
    """Return that member, or None if `value` or `point` was overridden after it was declared."""
    scopes = [getattr(objective, "__dict__", {}), *map(vars, type(objective).__mro__)]
    depth = next((depth for depth, scope in enumerate(scopes) if name in scope), len(scopes))
    is_delegated = depth == len(scopes)  # It comes through `__getattr__`, if at all.
    for member in _VALUES:
        if any(member in scope for scope in scopes[:depth]):
            earlier = [scope[member] for scope in scopes[depth:] if member in scope]
            if is_delegated or any(map(_is_concrete, earlier)):
                return None
    return getattr(objective, name, None)


def declares(objective: object, name: str) -> bool:
    """Say whether it claims a property, such as `monotone`, with a True of its own."""
    is_own = inspect.getattr_static(objective, name, None) is not None
    claimed = claim(objective, name) if is_own else None
    return isinstance(claimed, bool | np.bool_) and bool(claimed)


def _is_concrete(member: object) -> bool:
    """An abstract method, or one of the protocol, leaves the values to subclasses."""
    is_protocol = getattr(member, "__module__", "") == Objective.__module__
    return not (is_protocol or getattr(member, "__isabstractmethod__", False))
