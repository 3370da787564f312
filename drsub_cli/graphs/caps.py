"""Read a table of vertex and cap."""

from collections.abc import Container, Hashable, Sequence
from dataclasses import replace
from functools import partial
from unicodedata import normalize

import numpy as np
from numpy.typing import NDArray

from drsub_cli.errors import DrsubError, suggest
from drsub_cli.files import inert
from drsub_cli.graphs.detect import detect
from drsub_cli.graphs.dialect import Dialect, Schema
from drsub_cli.graphs.numbers import readings
from drsub_cli.graphs.options import ReadOptions
from drsub_cli.graphs.table import Table
from drsub_cli.graphs.text import LineError, opened
from drsub_cli.values import MAX_CAP

_CAPS = Schema(
    (
        "(vertex|node)(?:id|name)?|(id)|(label|name|user)",
        "(caps?)|(b|capacity|limit|max|budget|units)",
    ),
    advice="To be safe, save it as UTF-8 CSV with the header vertex,cap and labels in quotes.",
)


def read_caps(
    path: str,
    elements: Sequence[Hashable],
    vertices: Sequence[Hashable],
    graph_options: ReadOptions,
) -> tuple[dict[int, int], list[str]]:
    """Return the cap at each position in `elements` that the file names, and notes for the user.

    A vertex that is no element, such as a target of `profit`, may only have a cap of 0.
    """
    options = ReadOptions(comments=graph_options.comments, max_size=graph_options.max_size)
    # A label may come back with the apostrophe of --solution, or with its accents recomposed.
    position = dict.fromkeys(map(str, vertices), -1)
    position |= {str(label): index for index, label in enumerate(elements)}
    aliases = (inert, partial(normalize, "NFC"), partial(normalize, "NFD"))
    position = {
        str(alias(k)): index for k, index in position.items() for alias in aliases
    } | position
    with opened(path, options) as text:
        dialect = _dialect(text.data, options, position)
        table = Table(text.data, dialect, options)
        if not len(table):
            raise DrsubError("has no rows. Each should hold a vertex and its cap.")
        names, cells = (column.tolist() for column in table.columns)
        numbers, *others = readings(cells, ".,", _is_cap)
        caps: dict[int, int] = {}
        for row, (name, cell, fits) in enumerate(zip(names, cells, _is_cap(numbers), strict=True)):
            if name not in position:
                hint = suggest(name, position if len(position) < 10**5 else (), listed=False)
                fault = f"the graph has no vertex '{name:.40}'. {hint or 'Remove the row.'}"
            elif not fits:
                fault = f"the cap '{cell:.40}' is not a whole number from 0 to 10^15."
            elif others and others[0][row] != numbers[row]:
                fault = f"the cap '{cell}' can be read two ways. Write it with digits only."
            elif position[name] < 0:
                if numbers[row] == 0:
                    continue
                fault = f"'{name:.40}' takes no units under this objective. Remove the row."
            elif caps.setdefault(position[name], int(numbers[row])) != numbers[row]:
                fault = f"'{name:.40}' already has another cap. Keep one of the rows."
            else:
                continue
            raise LineError(table.line(row), fault)
        return caps, [f"{text.name}: {note}" for note in dialect.notes]


def _dialect(data: bytes, options: ReadOptions, known: Container[str]) -> Dialect:
    """A caps file has no options, but the graph's labels settle what they would."""
    dialect = detect(data, _CAPS, options)
    if dialect.header and not dialect.named and dialect.header[0] in known:
        return detect(data, _CAPS, replace(options, header=False))
    first = dialect.sample[0][0] if dialect.sample and dialect.sample[0] else ""
    if not dialect.header and first not in known and first.partition(" ")[0] in known:
        return detect(data, _CAPS, replace(options, separator=" "))
    return dialect


def _is_cap(numbers: NDArray[np.float64]) -> NDArray[np.bool_]:
    whole: NDArray[np.bool_] = numbers == np.floor(numbers)
    return whole & (numbers >= 0) & (numbers <= MAX_CAP)
