"""The tables as Markdown, ready to paste."""

import re
from collections.abc import Sequence

from drsub_cli.files import legal_text
from drsub_cli.reports.sweep.tables import Grid

# An underscore between two letters or digits is no markup.
_MARKUP = re.compile(r"[\\`*\[\]<>|#$~&!]|(?<![^\W_])_|_(?![^\W_])")


def markdown(grids: Sequence[Grid], preface: Sequence[str], figures: Sequence[str]) -> str:
    parts = ["# Results", *map(_text, preface)]
    for grid in grids:
        parts += [f"## {_text(grid.title)}", _text(grid.explanation)]
        headings = [_text(f"{grid.across.name} = {column}") for column in grid.headings()]
        for block in grid.blocks():
            rows = [["Algorithm", *headings], [":--", *["--:"] * len(headings)]]
            for line, cells in grid.written(block).items():
                rows.append([_text(line.label)])
                for mean, spread, best, mark in cells:
                    number = f"**{mean}**" if best else mean
                    rows[-1].append(number + (spread and f" ± {spread}") + _text(mark))
            parts.append(f"### {_text(block[0].heading)}")
            parts.append("\n".join(f"| {' | '.join(row)} |" for row in rows))
        parts += map(_text, grid.footnotes)
    parts += [f"![{name.replace('_', ' ')}]({name}.png)" for name in figures]
    return "\n\n".join(parts) + "\n"


def _text(text: str) -> str:
    return _MARKUP.sub(r"\\\g<0>", legal_text(" ".join(text.split())))
