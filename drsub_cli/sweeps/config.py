"""Read a sweep's config, and check all that can be checked without a graph or a user's file."""

import os
import re
import tomllib
from collections.abc import Callable, Collection, Iterable, Mapping
from functools import partial
from pathlib import Path
from typing import Annotated, Any, Self

import networkx as nx
import numpy as np
from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError, model_validator

from drsub_cli import values
from drsub_cli.errors import DrsubError, suggest
from drsub_cli.inputs.options import READING_OPTIONS, ReadOptions
from drsub_cli.inputs.tables.text import opened
from drsub_cli.values import Amount

Table = dict[str, Any]
OF_ANY_GRAPH = ("name", "caps", "vertices")
"""The keys of a graph's table that do not say how to read or make the graph."""


def _listed(given: Any, parse: Callable[[Any], Any]) -> list[Any]:
    """Accept one value for a list of one, and drop repeats."""
    is_one = isinstance(given, str | Mapping | nx.Graph) or not isinstance(given, Iterable)
    parsed = [parse(item) for item in ([given] if is_one else given)]
    if not parsed:
        raise ValueError("the list is empty.")
    return list({repr(item): item for item in parsed}.values())  # A table has no hash.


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
        plain = given.item() if isinstance(given, np.generic) else given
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
    graph = {"graph": given} if isinstance(given, nx.Graph) else _table(given, "path")
    if "generator" not in graph:
        in_memory = isinstance(graph.get("graph"), nx.Graph)
        known = ("graph",) if in_memory else ("path", "generator", *READING_OPTIONS)
        if strangers := [key for key in graph if key not in (*known, *OF_ANY_GRAPH)]:
            key = strangers[0]
            if key in ("directed", "weights"):
                raise ValueError(f"unknown key '{key}'. Put it under [objective].")
            raise ValueError(unknown(key, (*known, *OF_ANY_GRAPH), "[[graphs]]"))
        ReadOptions.among(graph)
        if "path" not in graph and not in_memory:
            raise ValueError("a graph's table needs a path or a generator.")
    _texts(graph, "path", "generator", *OF_ANY_GRAPH)
    return graph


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

    graphs: Annotated[list[Table], _each(_graph)]
    B: Annotated[list[int], _each(partial(values.count, name="B"))] = [10**4]
    algorithms: Annotated[list[Table], _each(_algorithm)] = []
    epsilon: Annotated[list[float], _each(values.epsilon)] = []
    total: Annotated[list[Amount], _each(values.total)] = []
    group_total: Annotated[list[Amount | dict[str, list[Amount]]], _each(_group_total)] = []
    sweeps: Annotated[list[int], _each(values.sweeps)] = []
    repeats: Annotated[
        int, BeforeValidator(partial(values.count, name="repeats", least=1, most=10**5))
    ] = 1
    seed: Annotated[int, BeforeValidator(values.seed)] = 0
    bound: bool = Field(False, strict=True)
    bound_effort: Annotated[float, BeforeValidator(values.effort)] = 1.0
    reference: Annotated[str | None, BeforeValidator(_reference)] = None
    across: str | None = None
    relative_to: str | None = None
    solutions: bool = Field(True, strict=True)
    objective: Annotated[Table, BeforeValidator(_objective)] = {}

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
            if "graphs" not in given and suggest(str(key), ["graphs"], listed=False):
                raise ValueError(unknown(key, ["graphs"]))
        return {"bound": "bound_effort" in given} | given

    @property
    def parameters(self) -> dict[str, list[Any]]:
        """Those that stand outside any algorithm's table."""
        short: Table = {"epsilon": self.epsilon, "sweeps": self.sweeps}
        return {name: each for name, each in short.items() if each} | (self.model_extra or {})

    @classmethod
    def checked(cls, given: Mapping[str, Any]) -> Self:
        try:
            return cls.model_validate(dict(given))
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
                return cls.checked(tomllib.loads(source))
            except tomllib.TOMLDecodeError as error:
                raise DrsubError(f"is not valid TOML: {error}.{_toml_hint(source)}") from error


def _toml_hint(source: str) -> str:
    source = re.sub(r"(?m)#.*", "", source)
    if re.search(r'(?<!["\d])10\^\d', source):
        return ' Write 10^6 as 1e6, or as "10^6".'
    if "\\" in source:
        return " Write a path with / in place of a backslash."
    return " Use straight quotes and plain spaces." if re.search("[“”‘’\u00a0]", source) else ""
