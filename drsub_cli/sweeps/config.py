"""Read a sweep's config, and check all that can be checked without a graph or a user's file."""

import os
import re
import tomllib
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Annotated, Any, Literal, Self

import networkx as nx
import numpy as np

from drsub_cli import values
from drsub_cli.errors import DrsubError, suggest
from drsub_cli.inputs.options import ReadOptions
from drsub_cli.inputs.tables.text import opened
from drsub_cli.labelled.options import FeatureOptions
from drsub_cli.options import LATER_NAMES, LimitOptions, PlanOptions, RunOptions, left_to_users
from drsub_cli.parameters import Parameter
from drsub_cli.solving.method import Method
from drsub_cli.sweeps.figure_options import checked_figure_table

Table = dict[str, Any]
OF_ANY_GRAPH = (
    *("name", "caps", "vertices", "vertex_columns", "skip_unknown", "vary"),
    *PlanOptions.parameters(),
)
"""The keys of a graph's table that do not say how to read or make the graph."""
LIMIT_KEYS = {
    each.usage.key or name: (name, each) for name, each in LimitOptions.parameters().items()
}
"""The field of `LimitOptions` that each key of a limit stands for."""


@contextmanager
def under(heading: object) -> Iterator[None]:
    """Put a key or a file's name before the message of an error."""
    try:
        yield
    except DrsubError as error:
        raise DrsubError(f"{heading}: {error}") from error


def _listed(given: Any, parse: Callable[[Any], Any]) -> list[Any]:
    """Accept one value for a list of one, and drop repeats."""
    is_one = isinstance(given, str | Mapping | nx.Graph) or not isinstance(given, Iterable)
    parsed = [parse(item) for item in ([given] if is_one or _is_array(given) else given)]
    if not parsed:
        raise DrsubError("the list is empty.")
    return list({_mark(item): item for item in parsed}.values())


def _mark(item: Any) -> object:
    """A table has no hash, and two large arrays can have one repr."""
    return repr(item), id(item.get("matrix")) if isinstance(item, dict) else None


def _each(parse: Callable[[Any], Any]) -> Callable[[Any], list[Any]]:
    return partial(_listed, parse=parse)


def unknown(key: str, known: Collection[str], inside: str = "") -> str:
    """Say what to do about a key. TOML puts one that follows a table's heading inside it."""
    if key in FeatureOptions.parameters():
        return f"unknown key '{key}'. Put it beside a matrix's path, under [[matrices]]."
    misplaced = inside and key in KEYS
    hint = f"Move it above {inside}." if misplaced else suggest(str(key), known)
    return f"unknown key '{key}'. {hint}"


def _table(given: Any, short: str) -> Table:
    """Text is short for a table with only the key `short`."""
    if callable(given):
        raise DrsubError(
            "workers cannot be given a function. Put it in a file, and write 'FILE.py:NAME'."
        )
    table = {short: given} if isinstance(given, str | os.PathLike) else given
    if not isinstance(table, Mapping):
        raise DrsubError(f"expected a name in quotes or a table, not {given!r}.")
    return {key: os.fspath(v) if isinstance(v, os.PathLike) else v for key, v in table.items()}


def _texts(table: Table, *keys: str) -> Table:
    for key in keys:
        if key in table and not (isinstance(table[key], str) and table[key].strip()):
            raise DrsubError(f"{key} must be text in quotes, not {table[key]!r}.")
    return {key: table[key] for key in keys if key in table}


def _parameters(table: Table, *others: str) -> Table:
    """Return a list of values for each key but the others."""

    def value(given: Any) -> Any:
        plain = _python(given)
        if not isinstance(plain, bool | int | float | str | None):
            raise DrsubError(f"expected a number, text, true or false, not {given!r}.")
        return plain

    lists = {}
    for name in table:
        if name not in others:
            with under(name):
                lists[name] = _listed(table[name], value)
    return lists


def _graph(given: Any) -> Table:
    graph: Table = {"graph": given} if isinstance(given, nx.Graph) else _table(given, "path")
    vary = graph.get("vary", {})
    if not isinstance(vary, Mapping) or (vary and "generator" not in graph):
        raise DrsubError("vary is a table of a generator's arguments, such as { n = [50, 100] }.")
    if twice := [key for key in vary if key in graph]:
        raise DrsubError(f"{twice[0]} is both given and varied. Keep it only in vary.")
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
    known = (in_memory,) if in_memory else ("path", "generator", *ReadOptions.parameters())
    if in_memory == "matrix":
        known += tuple(FeatureOptions.parameters())
    if strangers := [key for key in table if key not in (*known, *OF_ANY_GRAPH)]:
        if strangers[0] in ("directed", "weights"):
            raise DrsubError(f"unknown key '{strangers[0]}'. Put it under [objective].")
        raise DrsubError(unknown(strangers[0], (*known, *OF_ANY_GRAPH), heading))
    ReadOptions.among(table)
    if "path" not in table and not in_memory:
        raise DrsubError("a graph's table needs a path or a generator, and a matrix's a path.")


def _is_array(given: Any) -> bool:
    return getattr(given, "ndim", None) == 2


def _python(given: Any) -> Any:
    return given.item() if isinstance(given, np.generic) else given


def _algorithm(given: Any) -> Table:
    table = _table(given, "name")
    if "name" not in table:
        raise DrsubError("an algorithm's table needs a name.")
    return _texts(table, "name", "label") | _parameters(table, "name", "label")


def _objective(given: Any) -> Table:
    table = _table(given, "name")
    if not isinstance(table.get("as_published", False), bool):
        raise DrsubError("as_published must be true or false.")
    _texts(table, "name")
    return table | _parameters(table, "name", "as_published")


def _limit(parameter: Parameter, given: Any) -> Any:
    """Return one amount, or for a table of amounts by name, a list for each name."""
    if not (parameter.usage.by_name and isinstance(given, Mapping)):
        return parameter.check(given)
    if not given:
        raise DrsubError("the table is empty.")

    def amount(name: str, each: Any) -> Any:
        return parameter.check({name: each})[name]

    return {str(k): _listed(amounts, partial(amount, str(k))) for k, amounts in given.items()}


def _text(given: Any) -> str:
    if not isinstance(given, str):
        raise DrsubError(f"expected text in quotes, not {given!r}.")
    return given


def _reference(given: Any) -> str:
    if given != "table1":
        raise DrsubError(f"unknown reference '{given}'. {suggest(str(given), ['table1'])}")
    return "table1"


@dataclass(frozen=True)
class Config(RunOptions, PlanOptions):
    """A key is one of these fields, or a limit, or a parameter of each algorithm that has it."""

    graphs: Annotated[Sequence[Table], _each(_graph)] = ()
    matrices: Annotated[Sequence[Table], _each(_matrix)] = ()
    size: Annotated[Sequence[int], _each(values.size)] = ()
    objective: Annotated[Table, _objective] = field(default_factory=dict)
    algorithms: Annotated[Sequence[Table], _each(_algorithm)] = ()
    epsilon: Annotated[Sequence[float], _each(values.epsilon)] = ()
    sweeps: Annotated[Sequence[int], _each(values.sweeps)] = ()
    repeats: Annotated[int, partial(values.count, name="repeats", least=1, most=10**9)] = 1
    reference: Annotated[str | None, _reference] = None
    across: Annotated[str | None, _text] = None
    relative_to: Annotated[str | None, _text] = None
    average: Annotated[Sequence[str], _each(str)] = ()
    solutions: Annotated[bool, partial(values.switch, name="solutions")] = True
    trace: Annotated[bool, partial(values.switch, name="trace")] = False
    timeout: Annotated[float | None, partial(values.amount, name="timeout", least=0.001)] = None
    figure: Annotated[Table, checked_figure_table] = field(default_factory=dict)
    limit_lists: dict[str, list[Any]] = field(default_factory=dict)
    """The values of each limit that is given, by its key."""
    other_parameters: dict[str, list[Any]] = field(default_factory=dict)

    @property
    def shared_parameters(self) -> dict[str, Sequence[Any]]:
        """The algorithms' parameters that stand outside any algorithm's table."""
        own_keys: Table = {"epsilon": self.epsilon, "sweeps": self.sweeps}
        return {name: each for name, each in own_keys.items() if each} | self.other_parameters

    def as_table(self) -> Table:
        """Return every key with its value, as the manifest keeps them."""
        own = {name: getattr(self, name) for name in self.parameters()}
        return own | {key: [] for key in LIMIT_KEYS} | self.limit_lists | self.other_parameters

    @classmethod
    def of(cls, table: Mapping[str, Any], base: Path = Path()) -> Self:
        """Check the keys of a config whose paths start at `base`."""
        given = {key: value for key, value in table.items() if value is not None}
        theirs = left_to_users(given, _users_parameters(given, base), "the sweep")
        others = {key: given.pop(key) for key in list(given) if key in theirs or key not in KEYS}
        _check_keys(given, others)
        own: Table = {"bound": "bound_effort" in given}
        limits = {}
        for key, value in given.items():
            with under(key):
                if key in LIMIT_KEYS:
                    limits[key] = _listed(value, partial(_limit, LIMIT_KEYS[key][1]))
                else:
                    own[key] = cls.parameters()[key].check(value)
        return cls(**own, limit_lists=limits, other_parameters=_parameters(others))

    @classmethod
    def read(cls, path: Path) -> Self:
        if path.is_dir():
            raise DrsubError(f"{path}: is a folder. Name the config's TOML file.")
        # With a format given, the text is only decoded, and not judged as a graph file.
        with opened(str(path), ReadOptions(format="toml", max_size=2**24)) as text:
            source = text.data.decode()
            try:
                return cls.of(tomllib.loads(source), path.parent)
            except tomllib.TOMLDecodeError as error:
                raise DrsubError(f"is not valid TOML: {error}.{_toml_hint(source)}") from error


KEYS = (*Config.parameters(), *LIMIT_KEYS)


def _users_parameters(config: Table, base: Path) -> list[str]:
    """Return the keys with later names that a user's method takes, and could have those values."""
    found = []
    for key in config.keys() & set(LATER_NAMES) & set(KEYS):
        with suppress(DrsubError):  # Whatever is wrong with the algorithms is told in its turn.
            _parameters({key: config[key]})
            tables = _listed(config.get("algorithms"), _algorithm)
            if any(key in Method.named(table["name"], base).settings for table in tables):
                found.append(key)
    return found


def _check_keys(known: Table, others: Table) -> None:
    """Refuse a config with no problem in it, and another key that must be a misspelt one."""
    has_input = bool(known.keys() & {"graphs", "matrices"})
    for key, value in others.items():
        try:
            _parameters({key: value})
        except DrsubError:
            if suggest(str(key), KEYS, listed=False):
                raise DrsubError(unknown(key, KEYS)) from None
            raise
        if not has_input and suggest(str(key), ["graphs", "matrices"], listed=False):
            raise DrsubError(unknown(key, ["graphs", "matrices"]))
    if has_input and "size" in known:
        raise DrsubError("size is for an objective with no input. Leave out one of them.")
    if not has_input and "objective" not in known:
        raise DrsubError("graphs: this key is missing.")


def _toml_hint(source: str) -> str:
    source = re.sub(r"(?m)#.*", "", source)
    if re.search(r'(?<!["\d])10\^\d', source):
        return ' Write 10^6 as 1e6, or as "10^6".'
    if "\\" in source:
        return " Write a path with / in place of a backslash."
    return " Use straight quotes and plain spaces." if re.search("[“”‘’\u00a0]", source) else ""
