"""Read and check a sweep's TOML file."""

import re
import tomllib
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import BaseModel, BeforeValidator, Field, ValidationError, model_validator

from drsub_cli import values
from drsub_cli.errors import DrsubError, suggest
from drsub_cli.graphs.options import READING_OPTIONS, ReadOptions
from drsub_cli.graphs.tables.text import opened
from drsub_cli.objectives.model import Model

_MODEL_KEYS = ("p", "weights", "self_weight", "cost")


def _each(parse: Callable[[Any], Any]) -> BeforeValidator:
    """Accept one value for a list of one, and drop repeats."""

    def check(given: Any) -> list[Any]:
        parsed = [parse(item) for item in (given if isinstance(given, list) else [given])]
        if not parsed:
            raise ValueError("the list is empty.")
        return [item for index, item in enumerate(parsed) if item not in parsed[:index]]

    return BeforeValidator(check)


def _only(given: Any, keys: Any, where: str = "") -> dict[str, Any]:
    if not isinstance(given, dict):
        raise ValueError(f"expected a name in quotes or a table, not {given!r}.")
    for key in given:
        if key not in keys:
            misplaced = where and key in Config.model_fields
            hint = f"Move it above {where}." if misplaced else suggest(key, keys)
            if not where and key in (*_MODEL_KEYS, "as_published"):
                hint = "Put it under [objective]."
            raise ValueError(f"unknown key '{key}'. {hint}")
    return given


def _graph(given: Any) -> dict[str, Any]:
    graph = {"path": given} if isinstance(given, str) else given
    if not isinstance(graph, dict) or "generator" not in graph:
        _only(graph, ("path", "generator", "name", "caps", *READING_OPTIONS), "[[graphs]]")
        ReadOptions.among(graph)
        if "path" not in graph:
            raise ValueError("a graph's table needs a path or a generator.")
    for key in ("path", "generator", "name", "caps"):
        if key in graph and not (isinstance(graph[key], str) and graph[key]):
            raise ValueError(f"{key} must be text in quotes, not {graph[key]!r}.")
    return dict(graph)


def _objective(given: Any) -> dict[str, Any]:
    objective = {"name": given} if isinstance(given, str) else given
    _only(objective, ("name", "as_published", *_MODEL_KEYS), "[objective]")
    if not isinstance(objective.get("name", ""), str):
        raise ValueError("name must be text in quotes.")
    if not isinstance(objective.get("as_published", False), bool):
        raise ValueError("as_published must be true or false.")
    return dict(objective)


def _reference(given: Any) -> str:
    if given != "table1":
        raise ValueError(f"unknown reference '{given}'. {suggest(str(given), ['table1'])}")
    return "table1"


class Config(BaseModel):
    graphs: Annotated[list[dict[str, Any]], _each(_graph)]
    B: Annotated[list[int], _each(partial(values.count, name="B"))] = [10**4]
    algorithms: Annotated[list[str], _each(str)] = []
    epsilon: Annotated[list[float], _each(values.epsilon)] = []
    total: Annotated[list[int | float], _each(values.total)] = []
    sweeps: Annotated[int | None, BeforeValidator(values.sweeps)] = None
    repeats: Annotated[
        int, BeforeValidator(partial(values.count, name="repeats", least=1, most=10**5))
    ] = 1
    seed: Annotated[int, BeforeValidator(values.seed)] = 0
    bound: bool = Field(False, strict=True)
    reference: Annotated[str | None, BeforeValidator(_reference)] = None
    objective: Annotated[dict[str, Any], BeforeValidator(_objective)] = {}

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, given: Any) -> Any:
        return _only(given, cls.model_fields)

    @classmethod
    def read(cls, path: Path) -> Self:
        if path.is_dir():
            raise DrsubError(f"{path}: is a folder. Name the config's TOML file.")
        # With a format given, the text is only decoded, and not judged as a graph file.
        with opened(str(path), ReadOptions(format="toml", max_size=2**24)) as text:
            source = text.data.decode()
            try:
                return cls.model_validate(tomllib.loads(source))
            except tomllib.TOMLDecodeError as error:
                raise DrsubError(f"is not valid TOML: {error}.{_toml_hint(source)}") from error
            except ValidationError as error:
                first = error.errors()[0]
                cause = first["msg"].removeprefix("Value error, ").rstrip(".")
                cause = "this key is missing" if first["type"] == "missing" else cause
                cause += "" if cause.endswith("?") else "."
                raise DrsubError(": ".join([*map(str, first["loc"][:1]), cause])) from error

    def model(self, base: Path) -> Model:
        given = dict(self.objective)
        name, as_published = given.pop("name", "revenue"), given.pop("as_published", False)
        return Model.named(name, base).with_settings(given, as_published=as_published)


def _toml_hint(source: str) -> str:
    source = re.sub(r"(?m)#.*", "", source)
    if re.search(r'(?<!["\d])10\^\d', source):
        return ' Write 10^6 as 1e6, or as "10^6".'
    if "\\" in source:
        return " Write a path with / in place of a backslash."
    return " Use straight quotes and plain spaces." if re.search("[“”‘’\u00a0]", source) else ""
