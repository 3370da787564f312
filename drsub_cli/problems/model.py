"""An objective as commands and configs name it, before there is an input to build it on."""

import inspect
from collections.abc import Callable, Mapping
from contextlib import nullcontext
from dataclasses import dataclass, field, replace
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any, cast, get_args

from drsub_cli import values
from drsub_cli.catalogue import OBJECTIVES
from drsub_cli.errors import DrsubError, UsageError, suggest
from drsub_cli.labelled.graphs import for_objective, to_networkx
from drsub_cli.labelled.network import Network
from drsub_cli.labelled.rows import Rows
from drsub_cli.objectives.oracle import Oracle, Takes
from drsub_cli.objectives.protocol import is_objective
from drsub_cli.objectives.user import wrapped
from drsub_cli.parameters import Parameter, Settings, declared, settle
from drsub_cli.problems.origin import Input, Nothing
from drsub_cli.usercode.source import Source

AS_PUBLISHED = {"weights": "rows", "self_weight": 1.0}
_DIRECTED = Parameter(False, partial(values.flag, name="directed"))


def built_in(name: str) -> type[Oracle]:
    module = import_module(f"drsub_cli.objectives.{name.replace('-', '_')}")
    objective: type[Oracle] = getattr(module, name.title().replace("-", ""))
    return objective


@dataclass(frozen=True)
class Model:
    name: str
    settings: Settings = field(default_factory=dict)
    """A value for each of its parameters."""
    defaults: Settings = field(default_factory=dict)
    source: Source | None = None
    takes: Takes | None = None
    """None if it takes either a graph or a matrix, whichever it is given."""
    default_cap: int = values.DEFAULT_CAP
    given: frozenset[str] = field(default=frozenset(), compare=False)
    """The parameters that the user set, even if to their defaults."""

    @classmethod
    def named(
        cls, name: str = "revenue", base: Path = Path(), *, has_input: bool = True
    ) -> "Model":
        """Return a built-in objective, or a user's FILE.py:NAME, with its defaults."""
        source = Source.find(name, "objective", base)
        if not source and (name := name.lower().replace("_", "-")) not in OBJECTIVES:
            hint = suggest(name, OBJECTIVES, listed=False)
            choices = f"Use {', '.join(OBJECTIVES)} or FILE.py:NAME."
            raise UsageError(f"Unknown objective '{name}'. {hint or choices}")
        make = source.load() if source else built_in(name)
        takes = _takes(make, name, has_input=has_input)
        cap = values.count(getattr(make, "default_cap", values.DEFAULT_CAP), "default_cap")
        defaults = {key: each.default for key, each in _parameters(make, takes).items()}
        return cls(name, defaults, defaults, source, takes, cap)

    def parameters(self) -> dict[str, Parameter]:
        return _parameters(self._maker(), self.takes)

    def with_settings(self, given: Mapping[str, Any], *, as_published: bool = False) -> "Model":
        """A value of None leaves the default. One that does not apply is refused."""
        given = {key: value for key, value in given.items() if value is not None}
        published = AS_PUBLISHED if as_published else {}
        if foreign := [key for key in (*published, *given) if key not in self.defaults]:
            option = "as-published" if foreign[0] in published else foreign[0].replace("_", "-")
            hint = suggest(foreign[0], self.defaults, listed=False) or "Leave it out."
            raise UsageError(f"{option} does not apply to the objective {self.name}. {hint}")
        if not given and not published:
            return self
        settings = settle(self.parameters(), self.settings | published | given, self.name)
        for key, value in published.items():
            if settings[key] != value:
                raise UsageError(f"as-published means {key} = {value}. Leave out one of the two.")
        return replace(self, settings=settings, given=frozenset(published | given))

    def view(self, given: Input) -> Input:
        """Return a network with its direction, if this model keeps it."""
        if not (self.is_directed and isinstance(given, Network)):
            return given
        has_only_sides = given.left is not None and not given.has_direction
        if has_only_sides and getattr(self._maker(), "left_to_right", False):
            return given
        return given.as_directed()

    def build(self, given: Input, columns: Mapping[str, Any]) -> Oracle:
        """Ours and a user's are called alike. A user's file is run afresh each time.

        `columns` are arguments that a table gives for each vertex.
        """
        make, given = self._maker(), self.view(given)
        own = declared(make, skip=self.takes != "nothing")
        settings = {name: value for name, value in self.changed.items() if name in own}
        arguments: list[object] = []
        if isinstance(given, Network):
            arguments = [to_networkx(given) if self.source else for_objective(given)]
            if settings.get("directed") is True:
                settings["directed"] = given.directed
        elif isinstance(given, Rows):  # Its notes have been shown.
            arguments = [given.dense().copy() if self.source else replace(given, notes=[])]
        with self.source.blamed() if self.source else nullcontext():
            built = make(*arguments, **{**settings, **columns})
        if not (is_objective(built) or callable(built)):
            raise DrsubError(
                f"{self.name} returned a {type(built).__name__}. It must return a function of x, "
                "or an objective."
            )
        if isinstance(given, Nothing) and not (is_objective(built) or given.labels):
            raise UsageError(
                f"{self.name} returned a function, and nothing says how many elements it has. "
                "Give --size N, or size in a config."
            )
        return wrapped(built, len(given.labels))

    @property
    def is_directed(self) -> bool:
        return self.settings.get("directed") is True

    @property
    def changed(self) -> Settings:
        """The settings that are not the defaults."""
        return {key: value for key, value in self.settings.items() if value != self.defaults[key]}

    def _maker(self) -> Callable[..., Any]:
        return self.source.load() if self.source else built_in(self.name)


def _takes(make: Callable[..., Any], name: str, *, has_input: bool) -> Takes | None:
    takes = getattr(make, "takes", None)
    if isinstance(takes, str):
        values.choice(takes, "takes", get_args(Takes))
    else:
        takes = None if has_input else "nothing"
    if has_input:
        return cast(Takes | None, takes)
    if takes != "nothing":
        raise UsageError(f"{name} needs a {takes}. Name its file.")
    try:
        inspect.signature(make).bind()
    except TypeError as error:
        raise UsageError(
            f"{name} is given no input, and is {error}. Name an input, or give that a default."
        ) from None
    return "nothing"


def _parameters(make: Callable[..., Any], takes: Takes | None) -> dict[str, Parameter]:
    """Whatever may get a graph has `directed`, as a user's can get a DiGraph without asking."""
    own = declared(make, skip=takes != "nothing")
    return own | {"directed": own.get("directed", _DIRECTED)} if takes in ("graph", None) else own
