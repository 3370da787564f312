"""What every command shows. Users' text is never read as markup or as a control sequence."""

import os
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text
from tqdm import tqdm

if TYPE_CHECKING:
    from drsub_cli.reports.answer.answer import Block

said: set[str] = set()
_BAR = "{desc} {percentage:3.0f}%|{bar}| {elapsed} gone, {remaining} left"


def plain(text: object) -> str:
    return "".join(mark if mark.isprintable() else ascii(mark)[1:-1] for mark in str(text))


def say(text: str = "") -> None:
    """Print a result."""
    print(plain(text), flush=True)


def tell(text: str) -> None:
    """Print a note or an error, once, and above any bar."""
    if text not in said:
        said.add(text)
        tqdm.write(plain(text), file=sys.stderr)


def note(notes: Iterable[str]) -> None:
    for text in notes:
        tell(f"Note: {text}")


def table(header: Sequence[str], rows: Iterable[Sequence[object]], left: int = 1) -> None:
    """Print a table whose first `left` columns are words. No cell is ever cut short."""
    shown = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for index, title in enumerate(header):
        shown.add_column(Text(plain(title)), justify="left" if index < left else "right")
    for row in rows:
        shown.add_row(*(cell if isinstance(cell, Text) else Text(plain(cell)) for cell in row))
    console = Console(width=10_000, color_system=None if os.environ.get("NO_COLOR") else "auto")
    with console.capture() as captured:
        console.print(shown)
    print("\n".join(line.rstrip() for line in captured.get().splitlines()), flush=True)


def show(blocks: Iterable["Block"]) -> None:
    for block in blocks:
        if isinstance(block, str):
            say(block)
        else:
            say()
            table(list(block.cells), zip(*block.cells.values(), strict=True), left=block.words)


def _bar(**options: object) -> "tqdm[None]":
    # disable=None draws on a terminal only.
    shared = {
        "file": sys.stderr,
        "disable": None,
        "delay": 1,
        "leave": False,
        "dynamic_ncols": True,
    }
    return tqdm(**shared, **options, miniters=0)  # type: ignore[call-overload,no-any-return]


@contextmanager
def progress(title: str) -> Iterator[Callable[[float], None]]:
    """Yield a function to call with the share that is done."""
    with _bar(desc=plain(title), total=1.0, bar_format=_BAR, smoothing=0) as bar:

        def advance(share: float) -> None:
            bar.update(min(share, 1 - 1e-9) - bar.n)

        yield advance


@contextmanager
def downloads() -> Iterator[Callable[[str, int, int], None]]:
    bars: dict[str, tqdm[None]] = {}

    def advance(name: str, done: int, total: int) -> None:
        if name not in bars:
            bars[name] = _bar(desc=name, total=total or None, unit="B", unit_scale=True)
        bars[name].update(done - bars[name].n)

    try:
        yield advance
    finally:
        for bar in bars.values():
            bar.close()


def duration(seconds: float) -> str:
    for unit, length in (("years", 31_557_600), ("days", 86_400), ("hours", 3600), ("min", 60)):
        if seconds >= 2 * length:
            return f"{seconds / length:,.0f} {unit}"
    return f"{seconds:.0f} s" if seconds >= 10 else f"{seconds:.1f} s"


def warn_if_slow(what: str, warning: tuple[float, str] | None) -> None:
    if warning:
        tell(f"Warning: {what} may take about {duration(warning[0])}. {warning[1]}".strip())
