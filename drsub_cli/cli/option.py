"""How an option is declared."""

from collections.abc import Callable
from typing import Any, TypeVar

import click

from drsub_cli.errors import UsageError

F = TypeVar("F", bound=Callable[..., Any])


def option(
    *names: str, parse: Callable[[Any], Any] = str, default: str | None = None, **more: Any
) -> Callable[[F], F]:
    """An option with one value. Where click would keep the last of several, this refuses."""

    def once(context: click.Context, parameter: click.Parameter, given: tuple[str, ...]) -> Any:
        if len(set(given)) > 1:
            raise UsageError(f"{names[0]} takes one value. To compare several, use drsub sweep.")
        text = given[0] if given else default
        return None if text is None else parse(text)

    if default:
        more["help"] += f"  [default: {default}]"
    return click.option(*names, multiple=True, callback=once, **more)


def together(*options: Callable[[Any], Any]) -> Callable[[F], F]:
    def decorate(command: F) -> F:
        for each in reversed(options):
            command = each(command)
        return command

    return decorate


FILE = click.Path(allow_dash=True, readable=False)
