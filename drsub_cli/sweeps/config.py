"""Read a sweep's config, and check all that can be checked without a graph or a user's file."""

import os
import re
import tomllib
from collections.abc import Callable, Collection, Iterable, Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Annotated, Any, Literal, Self

import networkx as nx
import numpy as np
from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PrivateAttr,
    ValidationError,
    model_validator,
)

from drsub_cli import values
from drsub_cli.errors import DrsubError, suggest
from drsub_cli.inputs.options import READING_OPTIONS, ReadOptions
from drsub_cli.inputs.tables.text import opened
from drsub_cli.solving.method import Method
from drsub_cli.values import Amount

Table = dict[str, Any]
OF_ANY_GRAPH = ("name", "caps", "vertices", "vertex_columns", "skip_unknown", "vary")
"""The keys of a graph's table that do not say how to read or make the graph."""
_NEWER_KEYS = ("matrices", "size", "average", "trace", "timeout")
"""A user's method that has a parameter of such a name keeps it, as it did before the key came."""


def _listed(given: Any, parse: Callable[[Any], Any]) -> list[Any]:
    """Accept one value for a list of one, and drop repeats."""
    is_one = isinstance(given, str | Mapping | nx.Graph) or not isinstance(given, Iterable)
    parsed = [parse(item) for item in ([given] if is_one or _is_array(given) else given)]
    if not parsed:
        raise ValueError("the list is empty.")
    return list({_mark(item): item for item in parsed}.values())


def _mark(item: Any) -> object:
    """A table has no hash, and two large arrays can have one repr."""
    return repr(item), id(item.get("matrix")) if isinstance(item, dict) else None


def _each(parse: Callable[[Any], Any]) -> BeforeValidator:
    return BeforeValidator(partial(_listed, parse=parse))


def unknown(key: str, known: Collection[str], inside: str = "") -> str:
    """Say what to do about a key. TOML puts one that follows a table's heading inside it."""
    misplaced = inside and key in Config.model_fields
    hint = f"Move it above {inside}." if misplaced else suggest(str(key), known)
    return f"unknown key '{key}'. {hint}"


def _table(given: Any, short: str) -> Table:
    """Text is short for a table with only the key `short`."""
    if callable(given):
        raise ValueError(
            "workers cannot be given a function. Put it in a file, and write 'FILE.py:NAME'."
        )
    table = {short: given} if isinstance(given, str | os.PathLike) else given
    if not isinstance(table, Mapping):
        raise ValueError(f"expected a name in quotes or a table, not {given!r}.")
    return {key: os.fspath(v) if isinstance(v, os.PathLike) else v for key, v in table.items()}


def _texts(table: Table, *keys: str) -> Table:
    for key in keys:
        if key in table and not (isinstance(table[key], str) and table[key].strip()):
            raise ValueError(f"{key} must be text in quotes, not {table[key]!r}.")
    return {key: table[key] for key in keys if key in table}


def _parameters(table: Table, *others: str) -> Table:
    """Return a list of values for each key but the others."""

    def value(given: Any) -> Any:
        plain = _python(given)
        if not isinstance(plain, bool | int | float | str | None):
            raise ValueError(f"expected a number, text, true or false, not {given!r}.")
        return plain

    lists = {}
    for name in [name for name in table if name not in others]:
        try:
            lists[name] = _listed(table[name], value)
        except ValueError as error:
            raise ValueError(f"{name}: {error}") from None
    return lists


def _graph(given: Any) -> Table:
    graph: Table = {"graph": given} if isinstance(given, nx.Graph) else _table(given, "path")
    vary = graph.get("vary", {})
    if not isinstance(vary, Mapping) or (vary and "generator" not in graph):
        raise ValueError("vary is a table of a generator's arguments, such as { n = [50, 100] }.")
    if twice := [key for key in vary if key in graph]:
        raise ValueError(f"{twice[0]} is both given and varied. Keep it only in vary.")
    if vary:
        graph["vary"] = {key: _listed(each, _python) for key, each in vary.items()}
    if "generator" not in graph:
        _check_source(graph, isinstance(graph.get("graph"), nx.Graph) and "graph", "[[graphs]]")
    _texts(graph, "path", "generator", "name", "caps", "vertices")
    return graph


def _matrix(given: Any) -> Table:
    table = {"matrix": given} if _is_array(given) else _table(given, "path")
    _check_source(table, "matrix" in table and "matrix", "[[matrices]]")
    _texts(table, "path", "name", "caps", "vertices")
    return table


def _check_source(table: Table, in_memory: str | Literal[False], heading: str) -> None:
    """`in_memory` is the key of a graph or a matrix that needs no reading."""
    known = (in_memory, *OF_ANY_GRAPH) if in_memory else ("path", "generator", *READING_OPTIONS)
    if strangers := [key for key in table if key not in (*known, *OF_ANY_GRAPH)]:
        if strangers[0] in ("directed", "weights"):
            raise ValueError(f"unknown key '{strangers[0]}'. Put it under [objective].")
        raise ValueError(unknown(strangers[0], (*known, *OF_ANY_GRAPH), heading))
    ReadOptions.among(table)
    if "path" not in table and not in_memory:
        raise ValueError("a graph's table needs a path or a generator, and a matrix's a path.")


def _is_array(given: Any) -> bool:
    return getattr(given, "ndim", None) == 2


def _python(given: Any) -> Any:
    return given.item() if isinstance(given, np.generic) else given


def _algorithm(given: Any) -> Table:
    table = _table(given, "name")
    if "name" not in table:
        raise ValueError("an algorithm's table needs a name.")
    return _texts(table, "name", "label") | _parameters(table, "name", "label")


def _objective(given: Any) -> Table:
    table = _table(given, "name")
    if not isinstance(table.get("as_published", False), bool):
        raise ValueError("as_published must be true or false.")
    _texts(table, "name")
    return table | _parameters(table, "name", "as_published")


def _group_total(given: Any) -> Amount | dict[str, list[Amount]]:
    if not isinstance(given, Mapping):
        return values.total(given, "group_total")
    if not given:
        raise ValueError("the table is empty.")
    return {
        str(group): _listed(amounts, partial(values.total, name=f"group {group}'s budget"))
        for group, amounts in given.items()
    }


def _reference(given: Any) -> str:
    if given != "table1":
        raise ValueError(f"unknown reference '{given}'. {suggest(str(given), ['table1'])}")
    return "table1"


class Config(BaseModel):
    """Any other key is a parameter, for each algorithm that has it."""

    model_config = ConfigDict(extra="allow")

    graphs: Annotated[list[Table], _each(_graph)] = []
    B: Annotated[list[int], _each(partial(values.count, name="B"))] = []
    algorithms: Annotated[list[Table], _each(_algorithm)] = []
    epsilon: Annotated[list[float], _each(values.epsilon)] = []
    total: Annotated[list[Amount], _each(values.total)] = []
    group_total: Annotated[list[Amount | dict[str, list[Amount]]], _each(_group_total)] = []
    sweeps: Annotated[list[int], _each(values.sweeps)] = []
    repeats: Annotated[
        int, BeforeValidator(partial(values.count, name="repeats", least=1, most=10**9))
    ] = 1
    seed: Annotated[int, BeforeValidator(values.seed)] = 0
    bound: bool = Field(False, strict=True)
    bound_effort: Annotated[float, BeforeValidator(values.effort)] = 1.0
    reference: Annotated[str | None, BeforeValidator(_reference)] = None
    across: str | None = None
    relative_to: str | None = None
    solutions: bool = Field(True, strict=True)
    objective: Annotated[Table, BeforeValidator(_objective)] = {}
    matrices: Annotated[list[Table], _each(_matrix)] = []
    size: Annotated[list[int], _each(partial(values.count, name="size", least=1, most=10**8))] = []
    average: Annotated[list[str], _each(str)] = []
    trace: bool = Field(False, strict=True)
    timeout: Annotated[
        float | None, BeforeValidator(partial(values.amount, name="timeout", least=0.001))
    ] = None
    _kept_by_users: dict[str, list[Any]] = PrivateAttr({})

    @model_validator(mode="before")
    @classmethod
    def _prepare(cls, given: Table) -> Table:
        given = {key: value for key, value in given.items() if value is not None}
        for key in [key for key in given if key not in cls.model_fields]:
            try:
                given |= _parameters({key: given[key]})
            except ValueError:
                if suggest(str(key), cls.model_fields, listed=False):
                    raise ValueError(unknown(key, cls.model_fields)) from None
                raise
            is_alone = not given.keys() & {"graphs", "matrices"}
            if is_alone and suggest(str(key), ["graphs", "matrices"], listed=False):
                raise ValueError(unknown(key, ["graphs", "matrices"]))
        if "size" in given and given.keys() & {"graphs", "matrices"}:
            raise ValueError("size is for an objective with no input. Leave out one of them.")
        if not given.keys() & {"graphs", "matrices", "objective"}:
            raise ValueError("graphs: this key is missing.")
        return {"bound": "bound_effort" in given} | given

    @property
    def parameters(self) -> dict[str, list[Any]]:
        """Those that stand outside any algorithm's table."""
        short: Table = {"epsilon": self.epsilon, "sweeps": self.sweeps}
        given = {name: each for name, each in short.items() if each}
        return given | (self.model_extra or {}) | self._kept_by_users

    @property
    def notes(self) -> list[str]:
        return [
            f"{key} goes to your method, which has that parameter, and not to the sweep."
            for key in self._kept_by_users
        ]

    @classmethod
    def checked(cls, given: Mapping[str, Any], base: Path = Path()) -> Self:
        try:
            theirs = {k: given[k] for k in _NEWER_KEYS if k in given and _is_users(k, given, base)}
            config = cls.model_validate({k: v for k, v in given.items() if k not in theirs})
            config._kept_by_users = _parameters(theirs)
            return config
        except ValidationError as error:
            first = error.errors()[0]
            cause = first["msg"].removeprefix("Value error, ").rstrip(".")
            cause = "this key is missing" if first["type"] == "missing" else cause
            cause += "" if cause.endswith("?") else "."
            raise DrsubError(": ".join([*map(str, first["loc"][:1]), cause])) from None

    @classmethod
    def read(cls, path: Path) -> Self:
        if path.is_dir():
            raise DrsubError(f"{path}: is a folder. Name the config's TOML file.")
        # With a format given, the text is only decoded, and not judged as a graph file.
        with opened(str(path), ReadOptions(format="toml", max_size=2**24)) as text:
            source = text.data.decode()
            try:
                return cls.checked(tomllib.loads(source), path.parent)
            except tomllib.TOMLDecodeError as error:
                raise DrsubError(f"is not valid TOML: {error}.{_toml_hint(source)}") from error


def _is_users(key: str, config: Mapping[str, Any], base: Path) -> bool:
    with suppress(ValueError):  # Whatever is wrong with the algorithms is told in its turn.
        _parameters({key: config[key]})
        tables = _listed(config.get("algorithms"), _algorithm)
        return any(key in Method.named(table["name"], base).settings for table in tables)
    return False


def _toml_hint(source: str) -> str:
    source = re.sub(r"(?m)#.*", "", source)
    if re.search(r'(?<!["\d])10\^\d', source):
        return ' Write 10^6 as 1e6, or as "10^6".'
    if "\\" in source:
        return " Write a path with / in place of a backslash."
    return " Use straight quotes and plain spaces." if re.search("[“”‘’\u00a0]", source) else ""
