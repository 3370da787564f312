"""An objective as commands and configs name it, before there is a graph to build it on."""

from collections.abc import Callable, Mapping
from contextlib import nullcontext
from dataclasses import dataclass, field, replace
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any

from drsub_cli import values
from drsub_cli.catalogue import OBJECTIVES
from drsub_cli.errors import DrsubError, UsageError, suggest
from drsub_cli.inputs.network import Network
from drsub_cli.objectives.oracle import Oracle
from drsub_cli.objectives.protocol import is_objective
from drsub_cli.objectives.user import wrapped
from drsub_cli.parameters import Parameter, Settings, declared, settle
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

    @classmethod
    def named(cls, name: str = "revenue", base: Path = Path()) -> "Model":
        """Return a built-in objective, or a user's FILE.py:NAME, with its defaults."""
        source = Source.find(name, "objective", base)
        if not source and (name := name.lower().replace("_", "-")) not in OBJECTIVES:
            hint = suggest(name, OBJECTIVES, listed=False)
            choices = f"Use {', '.join(OBJECTIVES)} or FILE.py:NAME."
            raise UsageError(f"Unknown objective '{name}'. {hint or choices}")
        parameters = cls(name, source=source).parameters()
        defaults = {key: each.default for key, each in parameters.items()}
        return cls(name, defaults, defaults, source)

    def parameters(self) -> dict[str, Parameter]:
        """Every objective has `directed`, as a user's can be given a DiGraph without asking."""
        own = declared(self._maker(), skip=1)
        return own | {"directed": own.get("directed", _DIRECTED)}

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
        return replace(self, settings=settings)

    def view(self, network: Network) -> Network:
        """Return the network with its direction, if this model keeps it."""
        if not self.is_directed:
            return network
        has_only_sides = network.left is not None and not network.has_direction
        if has_only_sides and getattr(self._maker(), "left_to_right", False):
            return network
        return network.as_directed()

    def build(self, network: Network) -> Oracle:
        """Ours and a user's are called alike. A user's file is run afresh each time."""
        make, network = self._maker(), self.view(network)
        settings = {k: v for k, v in self.changed.items() if k in declared(make, skip=1)}
        if settings.get("directed") is True:
            settings["directed"] = network.directed
        graph = network.to_networkx() if self.source else network.for_objective()
        with self.source.blamed() if self.source else nullcontext():
            built = make(graph, **settings)
        if not (is_objective(built) or callable(built)):
            raise DrsubError(
                f"{self.name} returned a {type(built).__name__}. It is given the graph, and must "
                "return a function of x, or an objective."
            )
        return wrapped(built, len(network.labels))

    @property
    def is_directed(self) -> bool:
        return self.settings.get("directed") is True

    @property
    def changed(self) -> Settings:
        """The settings that are not the defaults."""
        return {key: value for key, value in self.settings.items() if value != self.defaults[key]}

    def _maker(self) -> Callable[..., Any]:
        return self.source.load() if self.source else built_in(self.name)
