"""The parameters of a method or an objective, which are its keyword arguments.

A parameter's type comes from its default. `Annotated[float, check, "meaning"]` adds a stricter
check, and a meaning for `drsub list`.
"""

import inspect
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial, wraps
from typing import Any, NamedTuple, ParamSpec

from drsub_cli import values
from drsub_cli.errors import UsageError, suggest

P = ParamSpec("P")
Settings = dict[str, Any]
"""A value for each parameter, by name."""


class Parameter(NamedTuple):
    default: Any
    check: Callable[[Any], Any]
    """Reads text, or a value from a config or from Python."""
    meaning: str = ""

    def read(self, value: object) -> Any:
        return None if value is None and self.default is None else self.check(value)


def declared(function: Callable[..., Any], skip: int) -> dict[str, Parameter]:
    """Return the arguments after the first `skip` whose default is a number, text or None."""
    try:
        arguments = list(inspect.signature(function).parameters.values())[skip:]
    except ValueError:  # A function written in C need not have a signature.
        return {}
    parameters = {}
    for each in arguments:
        if type(each.default) in _CHECKS and each.kind != each.POSITIONAL_ONLY:
            extras = getattr(each.annotation, "__metadata__", ())
            by_type = partial(_CHECKS[type(each.default)], name=each.name)
            meaning = next((extra for extra in extras if isinstance(extra, str)), "")
            parameters[each.name] = Parameter(
                each.default, next(filter(callable, extras), by_type), meaning
            )
    return parameters


def settle(parameters: Mapping[str, Parameter], given: Mapping[str, Any], owner: str) -> Settings:
    """Check the values that are given, and give the other parameters their defaults."""
    for name in given:
        if name not in parameters:
            hint = suggest(name, parameters) if parameters else "It has none."
            raise UsageError(f"{owner} has no parameter '{name}'. {hint}")
    return {
        name: each.read(given[name]) if name in given else each.default
        for name, each in parameters.items()
    }


def checked(initialiser: Callable[P, None]) -> Callable[P, None]:
    """Have an objective's `__init__(self, graph, …)` get its parameters already checked."""
    signature, parameters = inspect.signature(initialiser), declared(initialiser, skip=2)

    @wraps(initialiser)
    def initialise(*arguments: P.args, **keywords: P.kwargs) -> None:
        call = signature.bind(*arguments, **keywords)
        for name in call.arguments:
            if name in parameters:
                call.arguments[name] = parameters[name].read(call.arguments[name])
        initialiser(*call.args, **call.kwargs)

    return initialise


def written(value: object) -> str:
    """Write a value as `--set` reads it."""
    if isinstance(value, bool) or value is None:
        return str(value).lower()
    return f"{value:.15g}" if isinstance(value, float) else str(value)


def _whole(value: object, name: str) -> int:
    try:
        return values.count(value, name, least=-values.MAX_TOTAL, most=values.MAX_TOTAL)
    except UsageError:
        raise UsageError(
            f"{name} must be a whole number, as its default is, not '{value}'."
        ) from None


def _anything(value: object, name: str) -> Any:
    """With a default of None there is no type to go by. Text is a number if it is plainly one."""
    if isinstance(value, str) and values.as_typed(value) == value.strip() and "%" not in value:
        for check in (_whole, values.real, values.flag):
            with suppress(UsageError):
                return check(value, name)
    return None if isinstance(value, str) and value.lower() == "none" else value


_CHECKS: dict[type, Callable[..., Any]] = {
    bool: values.flag,
    int: _whole,
    float: values.real,
    str: lambda value, name: str(value),
    type(None): _anything,
}
