"""The options that overrule the reader's guesses."""

import io
import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, fields
from typing import Any

from drsub_cli.errors import UsageError, suggest

FORMATS = (
    *("edges", "konect", "mtx", "gset", "counted", "metis", "adjlist", "pajek", "dimacs"),
    *("graphml", "gexf", "gml", "json", "matrix"),
)
SEPARATORS = {"tab": "\t", "semicolon": ";", "comma": ",", "pipe": "|", "space": " "}
ROLES = ("vertex", "cap", "cost", "group", "p", "value", "min")
MAX_SIZE = 2**30
_FOR_ANY = ("max_size", "vertex_columns", "skip_unknown")
_SIZE = re.compile(r"([\d_]{1,24}(?:\.\d+)?(?:e\+?\d\d?)?) ?([kmgt]?)i?b?")


@dataclass(frozen=True)
class ReadOptions:
    """None leaves a choice to the reader. Build one with `checked`."""

    format: str | None = None
    header: bool | None = None
    columns: tuple[str, ...] | None = None
    separator: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    comments: bool | None = None
    max_size: int = MAX_SIZE
    sheet: str | None = None
    row_labels: bool | None = None
    bipartite: bool | None = None
    vertex_columns: tuple[tuple[str, str], ...] | None = None
    """Pairs of a role and the column of a vertex table that has it."""
    skip_unknown: bool | None = None

    @classmethod
    def checked(cls, **given: object) -> "ReadOptions":
        if name := min(given.keys() - _CHECKS.keys(), default=None):
            raise UsageError(f"Unknown reading option '{name}'. {suggest(name, _CHECKS)}")
        return cls(**{k: _CHECKS[k](value) for k, value in given.items() if value is not None})

    @classmethod
    def among(cls, given: Mapping[str, object]) -> "ReadOptions":
        """Pick the reading options out of a command's or a config's others."""
        return cls.checked(**{name: given.get(name) for name in READING_OPTIONS})

    def for_tables(self) -> "ReadOptions":
        """Return those that also hold for a table of vertices."""
        return ReadOptions(**{name: getattr(self, name) for name in (*_FOR_ANY, "comments")})

    def refuse_all_but(self, *allowed: str, what: str) -> None:
        """Refuse an option that would otherwise be ignored."""
        for option in fields(self):
            if option.name not in (*allowed, *_FOR_ANY) and getattr(self, option.name) is not None:
                flag = option.name.replace("_", "-")
                raise UsageError(f"--{flag} does not apply to {what}. Leave it out.")


def _format(value: object) -> str:
    name = str(value).lower()
    name = "edges" if name in ("csv", "tsv", "snap") else name
    if name not in FORMATS:
        raise UsageError(f"Unknown format '{value}'. {suggest(name, FORMATS)}")
    return name


def _flag(value: object) -> bool:
    if not isinstance(value, bool):
        raise UsageError(f"A switch such as header must be true or false, not '{value}'.")
    return value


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


_CHECKS: dict[str, Callable[[object], Any]] = {
    "format": _format,
    "header": _flag,
    "columns": _columns,
    "separator": _separator,
    "decimal": _decimal,
    "encoding": _encoding,
    "comments": _flag,
    "max_size": _size,
    "sheet": str,
    "row_labels": _flag,
    "bipartite": _flag,
    "vertex_columns": _vertex_columns,
    "skip_unknown": _flag,
}
READING_OPTIONS = tuple(_CHECKS)
