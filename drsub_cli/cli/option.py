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


class Sectioned(click.Command):
    """A command whose help lists its options under the titles that `section` gave them."""

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        sections: dict[str, list[tuple[str, str]]] = {}
        for parameter in self.get_params(ctx):
            if isinstance(parameter, click.Option) and (line := parameter.get_help_record(ctx)):
                sections.setdefault(getattr(parameter, "section", "Other"), []).append(line)
        for title in sorted(sections, key=lambda title: title == "Other"):
            with formatter.section(title):
                formatter.write_dl(sections[title])


def section(title: str, *options: Callable[[Any], Any]) -> Callable[[F], F]:
    def decorate(command: Any) -> Any:
        before = len(getattr(command, "__click_params__", ()))
        command = together(*options)(command)
        for parameter in command.__click_params__[before:]:
            parameter.section = title
        return command

    return decorate
