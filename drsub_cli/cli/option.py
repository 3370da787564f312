"""How options become flags of a command, and reach it as typed values."""

from collections.abc import Callable, Sequence
from dataclasses import fields
from functools import partial, wraps
from typing import Any, TypeVar

import click

from drsub_cli.errors import UsageError
from drsub_cli.parameters import Options, Parameter
from drsub_cli.values import OTHERS

F = TypeVar("F", bound=Callable[..., Any])
FILE = click.Path(allow_dash=True, readable=False)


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


def flags_of(options: type[Options], *names: str) -> Callable[[F], F]:
    """Add a flag for each of the declared options that is named, or else for all of them.

    The command gets text, or None if the flag is not given. `Options.checked` parses it.
    """
    declared = options.parameters()
    return together(*(_flag(name, declared[name]) for name in names or declared))


def _flag(name: str, parameter: Parameter) -> Callable[[F], F]:
    usage = parameter.usage
    flags = usage.flags or ("--" + name.replace("_", "-"),)
    if not usage.metavar:
        return click.option(*flags, name, is_flag=True, default=None, help=parameter.meaning)
    shown: dict[str, Any] = {"metavar": usage.metavar, "help": parameter.meaning}
    if usage.by_name:
        collect = partial(_amounts_by_name, flags[0])
        return click.option(*flags, name, multiple=True, callback=collect, **shown)
    return option(*flags, name, type=FILE if usage.metavar == "FILE" else str, **shown)


def _amounts_by_name(
    flag: str, context: click.Context, parameter: click.Parameter, texts: Sequence[str]
) -> str | dict[str, str] | None:
    """Return the K of each NAME=K, or a bare K if there is nothing else.

    Beside named ones, a bare K gets the name "*".
    """
    if len(set(texts)) == 1 and "=" not in texts[0]:
        return texts[0]
    amounts: dict[str, str] = {}
    for text in texts:
        name, equals, amount = (part.strip() for part in text.rpartition("="))
        if amounts.setdefault(name if equals else OTHERS, amount) != amount:
            twice = f"{name} has two budgets" if equals else f"{flag} has two amounts with no name"
            raise UsageError(f"{twice}. To compare several, use drsub sweep.")
    return amounts or None


def gathered(**classes: Any) -> Callable[[F], F]:
    """Pass a command one argument for each of these dataclasses, in place of its fields' flags.

    Each is made by its `among`, in the order given, so a later one can have an earlier as a field.
    """

    def decorate(command: Any) -> Any:
        @wraps(command)
        def with_values(**given: Any) -> Any:
            for name, kind in classes.items():
                own = {each.name: given.pop(each.name, None) for each in fields(kind)}
                given[name] = kind.among(own)
            return command(**given)

        return with_values

    return decorate


def together(*options: Callable[[Any], Any]) -> Callable[[F], F]:
    def decorate(command: F) -> F:
        for each in reversed(options):
            command = each(command)
        return command

    return decorate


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
    """List these options under a title in the help."""

    def decorate(command: Any) -> Any:
        before = len(getattr(command, "__click_params__", ()))
        command = together(*options)(command)
        for parameter in command.__click_params__[before:]:
            parameter.section = title
        return command

    return decorate
