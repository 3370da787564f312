"""The options that overrule the reader's guesses."""

import io
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, fields, replace
from functools import partial
from typing import Annotated

from drsub_cli.errors import UsageError, suggest
from drsub_cli.labelled.options import FeatureOptions
from drsub_cli.parameters import Usage
from drsub_cli.values import switch

FORMATS = (
    *("edges", "konect", "mtx", "gset", "counted", "metis", "adjlist", "pajek", "dimacs"),
    *("graphml", "gexf", "gml", "json", "matrix"),
)
SEPARATORS = {"tab": "\t", "semicolon": ";", "comma": ",", "pipe": "|", "space": " "}
ROLES = ("vertex", "cap", "cost", "group", "p", "value", "min")
MAX_SIZE = 2**30
_FOR_ANY = ("max_size", "vertex_columns", "skip_unknown", "other_columns")
_SIZE = re.compile(r"([\d_]{1,24}(?:\.\d+)?(?:e\+?\d\d?)?) ?([kmgt]?)i?b?")


def _format(value: object) -> str:
    name = str(value).lower()
    name = "edges" if name in ("csv", "tsv", "snap") else name
    if name not in FORMATS:
        raise UsageError(f"Unknown format '{value}'. {suggest(name, FORMATS)}")
    return name


def _columns(value: object) -> tuple[str, ...]:
    parts = value.split(",") if isinstance(value, str) else value
    names = tuple(str(part).strip() for part in parts) if isinstance(parts, Sequence) else ()
    if len(names) not in (2, 3) or len(set(names)) < len(names) or not all(names):
        raise UsageError(
            "columns must give the source, the target and perhaps the weight, by name or by "
            f"number from 1, such as from,to or 2,3,5. Got '{value}'."
        )
    return names


def _vertex_columns(value: object) -> tuple[tuple[str, str], ...]:
    if isinstance(value, Mapping):
        given = list(value.items())
    else:  # A column's name may hold a comma.
        given = [part.partition("=")[::2] for part in re.split(r",(?=\s*\w+\s*=)", str(value))]
    columns = {str(role).strip().lower(): str(column).strip() for role, column in given}
    if len(columns) < len(given) or not all(columns.values()):
        raise UsageError(
            "vertex-columns must give each role one column, by name or by number from 1, such as "
            f"vertex=Id,cost=3. Got '{value}'."
        )
    if unknown := [role for role in columns if role not in ROLES]:
        raise UsageError(f"Unknown role '{unknown[0]}'. {suggest(unknown[0], ROLES)}")
    return tuple(columns.items())


def _separator(value: object) -> str:
    character = SEPARATORS.get(str(value).lower(), str(value).replace("\\t", "\t"))
    if not re.fullmatch(r"::|[\t !#-/:-@\[-`{-~]", character):
        raise UsageError(f"separator must be {', '.join(SEPARATORS)} or one mark, not '{value}'.")
    return character


def _decimal(value: object) -> str:
    mark = {"point": ".", "comma": ","}.get(str(value).lower(), str(value))
    if mark not in (".", ","):
        raise UsageError(f"decimal must be point or comma, not '{value}'.")
    return mark


def _encoding(value: object) -> str:
    try:
        return io.TextIOWrapper(io.BytesIO(), str(value)).encoding
    except (LookupError, ValueError):
        raise UsageError(f"Unknown encoding '{value}'. Try utf-8, cp1252 or utf-16.") from None


def _size(value: object) -> int:
    if match := _SIZE.fullmatch(str(value).lower()):
        with suppress(ValueError):
            if size := int(float(match[1]) * 1024 ** " kmgt".index(match[2] or " ")):
                return size
    raise UsageError(f"max-size must be a size such as 500MB or 4GB, not '{value}'.")


@dataclass(frozen=True)
class ReadOptions(FeatureOptions):
    """Each field is a flag, a key of a config's input and an argument of `read_graph`.

    None leaves the choice to the reader. Build one with `checked`.
    """

    format: Annotated[str | None, _format, f"One of {', '.join(FORMATS)}.", Usage("NAME")] = None
    header: Annotated[
        bool | None,
        partial(switch, name="header"),
        "Whether the first row names columns.",
        Usage(flags=("--header/--no-header",)),
    ] = None
    columns: Annotated[
        tuple[str, ...] | None,
        _columns,
        "Source, target and weight: names, or numbers from 1.",
        Usage("S,T[,W]"),
    ] = None
    separator: Annotated[
        str | None, _separator, "tab, comma, semicolon, space, or a character.", Usage("MARK")
    ] = None
    decimal: Annotated[
        str | None, _decimal, "The decimal mark of weights: point or comma.", Usage("MARK")
    ] = None
    encoding: Annotated[str | None, _encoding, "Such as utf-8 or cp1250.", Usage("NAME")] = None
    comments: Annotated[
        bool | None,
        partial(switch, name="comments"),
        "Whether # and % start comments.",
        Usage(flags=("--comments/--no-comments",)),
    ] = None
    sheet: Annotated[
        str | None, str, "The sheet of a workbook, or matrix of a .mat or .npz.", Usage("NAME")
    ] = None
    row_labels: Annotated[
        bool | None,
        partial(switch, name="row_labels"),
        "Whether the first column of a matrix labels its rows.",
        Usage(flags=("--row-labels/--no-row-labels",)),
    ] = None
    bipartite: Annotated[
        bool | None,
        partial(switch, name="bipartite"),
        "Whether sources and targets are two sides, even where they share an id.",
        Usage(flags=("--bipartite/--no-bipartite",)),
    ] = None
    vertex_columns: Annotated[
        tuple[tuple[str, str], ...] | None,
        _vertex_columns,
        "The columns of --vertices, or else of a table of features, such as vertex=Id,cost=3. "
        f"Roles: {', '.join(ROLES)}.",
        Usage("ROLE=NAME,..."),
    ] = None
    skip_unknown: Annotated[
        bool | None,
        partial(switch, name="skip_unknown"),
        "Leave out a table's rows that name no vertex.",
    ] = None
    max_size: Annotated[
        int, _size, "The most that a file may unpack to.  [default: 1GB]", Usage("SIZE")
    ] = MAX_SIZE

    def for_input(self, *, has_vertices: bool) -> "ReadOptions":
        """`vertex_columns` is about the input itself only if there is no table of vertices."""
        return replace(self, vertex_columns=None) if has_vertices else self

    def for_tables(self) -> "ReadOptions":
        """Return those that also hold for a table of vertices."""
        return ReadOptions(**{name: getattr(self, name) for name in (*_FOR_ANY, "comments")})

    def refuse_all_but(self, *allowed: str, what: str) -> None:
        """Refuse an option that would otherwise be ignored."""
        for option in fields(self):
            if option.name not in (*allowed, *_FOR_ANY) and getattr(self, option.name) is not None:
                flag = option.name.replace("_", "-")
                raise UsageError(f"--{flag} does not apply to {what}. Leave it out.")
