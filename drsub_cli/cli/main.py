"""The `drsub` command: its subcommands, errors and exit status."""

import gc
import io
import os
import sys
from collections.abc import Sequence
from contextlib import suppress

import click

from drsub_cli import __version__
from drsub_cli.cli import interrupt, screen
from drsub_cli.cli.check import check
from drsub_cli.cli.data import data
from drsub_cli.cli.info import info
from drsub_cli.cli.listing import list_
from drsub_cli.cli.run import run
from drsub_cli.cli.sweep import sweep
from drsub_cli.errors import DrsubError, UsageError, notes_to, one_line, suggest


class _Commands(click.Group):
    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        if args[0] not in self.commands and not ctx.resilient_parsing:
            raise UsageError(f"No command '{args[0]}'. {suggest(args[0], self.commands)}")
        return super().resolve_command(ctx, args)


@click.group(
    cls=_Commands,
    commands=[run, sweep, info, check, data, list_],
    context_settings={
        "help_option_names": ["-h", "--help"],
        "show_default": True,
        "max_content_width": 100,
    },
)
@click.version_option(__version__, prog_name="drsub", message="%(prog)s %(version)s")
def drsub() -> None:
    """Split a budget, or select rows of a table, where each further unit earns less than the last.
    Learn how near the best the answer is, or race your own method against ours.

    \b
    Examples:
      drsub run karate -p 0.01 -B 50 --total 200 --bound
      drsub run table.csv --objective facility-location --total 10 --chosen picks.csv
      drsub sweep configs/demo.toml
    """


def execute(arguments: Sequence[str] | None = None) -> int:
    """Run a command, and return its exit status."""
    screen.said.clear()
    try:
        with notes_to(screen.tell):
            status = drsub.main(arguments, prog_name="drsub", standalone_mode=False) or 0
        sys.stdout.flush()
        return int(status)
    except click.exceptions.NoArgsIsHelpError as error:
        error.show()
        return 2
    except click.ClickException as error:
        screen.tell(f"Error: {error.format_message()}")
        return error.exit_code
    except BrokenPipeError:  # The reader has had enough, as `head` does.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except (DrsubError, OSError, MemoryError) as error:
        screen.tell(f"Error: {one_line(error)}")
        return 2 if isinstance(error, UsageError) else 1


def _reserve_standard_output() -> None:
    """Keep standard output for results, on a file descriptor of its own.

    A library in C writes to descriptor 1 whenever it likes, as HiGHS does whatever it is told, and
    may flush only at exit. So for the life of the process that leads to standard error.
    """
    if not isinstance(original := sys.stdout, io.TextIOWrapper):
        return
    original.reconfigure(errors="backslashreplace")
    with suppress(OSError):  # One of the two may be closed.
        results = os.dup(1)
        os.dup2(2, 1)
        sys.stdout = os.fdopen(results, "w", encoding=original.encoding, errors=original.errors)


def main() -> None:
    _reserve_standard_output()
    # Imports and graphs are millions of objects and no garbage. Sweeping them costs a second.
    gc.set_threshold(200_000)
    status = interrupt.guarded(execute)
    gc.freeze()
    sys.exit(status)
