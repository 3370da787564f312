"""Declared parameters: of a method, of an objective, and the options of a command or a config.

A method's or an objective's are its keyword arguments, and a type comes from the default.
`Annotated[float, check, "meaning"]` adds a stricter check, and a meaning for `drsub list`. Options
are the fields of a dataclass, and are annotated in the same way.
"""

import inspect
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, fields
from functools import partial, wraps
from typing import Any, NamedTuple, ParamSpec, Self

from drsub_cli import values
from drsub_cli.errors import UsageError, suggest

P = ParamSpec("P")
Settings = dict[str, Any]
"""A value for each parameter, by name."""


class Usage(NamedTuple):
    """How an option is written on the command line and in a config."""

    metavar: str = ""
    """What stands for its value in the help. An option with none is a switch."""
    flags: tuple[str, ...] = ()
    """By default, --its-name."""
    key: str = ""
    """Its name in a config and in a record, if that is not the field's."""
    title: str = ""
    """For a limit: the label of its axis in a sweep."""
    by_name: bool = False
    """Whether it takes several amounts: NAME=K repeated, or a table in a config."""


class Parameter(NamedTuple):
    default: Any
    check: Callable[[Any], Any]
    """Reads text, or a value from a config or from Python."""
    meaning: str = ""
    usage: Usage = Usage()

    def read(self, value: object) -> Any:
        return None if value is None and self.default is None else self.check(value)


def declared(function: Callable[..., Any], skip: int) -> dict[str, Parameter]:
    """Return the arguments after the first `skip` whose default is a number, text or None."""
    try:
        arguments = list(inspect.signature(function).parameters.values())[skip:]
    except ValueError:  # A function written in C need not have a signature.
        return {}
    return {
        each.name: _parameter(each.name, each.annotation, each.default)
        for each in arguments
        if type(each.default) in _CHECKS and each.kind != each.POSITIONAL_ONLY
    }


def _parameter(name: str, annotation: object, default: Any) -> Parameter:
    extras = getattr(annotation, "__metadata__", ())
    check = next(filter(callable, extras), None) or partial(_CHECKS[type(default)], name=name)
    meaning = next((extra for extra in extras if isinstance(extra, str)), "")
    usage = next((extra for extra in extras if isinstance(extra, Usage)), Usage())
    return Parameter(default, check, meaning, usage)


@dataclass(frozen=True)
class Options:
    """A typed value of several options. Each `Annotated` field of a subclass declares one."""

    @classmethod
    def parameters(cls) -> dict[str, Parameter]:
        return {
            each.name: _parameter(each.name, each.type, each.default)
            for each in fields(cls)
            if hasattr(each.type, "__metadata__")
        }

    @classmethod
    def checked(cls, **given: object) -> Self:
        """Parse the options that are given. None leaves the default."""
        known = cls.parameters()
        if name := min(given.keys() - known.keys(), default=None):
            raise UsageError(f"Unknown option '{name}'. {suggest(name, known)}")
        return cls(**{k: known[k].check(value) for k, value in given.items() if value is not None})

    @classmethod
    def among(cls, given: Mapping[str, object]) -> Self:
        """Pick these options out of a command's or a config's others, and parse them."""
        return cls.checked(**{name: given.get(name) for name in cls.parameters()})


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
