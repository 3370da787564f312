"""An objective as commands and configs name it, before there is a graph to build it on."""

import hashlib
import inspect
import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from types import ModuleType
from typing import Any

from drsub_cli import values
from drsub_cli.errors import DrsubError, UsageError, one_line, suggest
from drsub_cli.graphs.network import Network
from drsub_cli.objectives.profit import Profit
from drsub_cli.objectives.protocol import BuiltIn, Function, Objective
from drsub_cli.objectives.revenue import Revenue

OBJECTIVES: dict[str, Callable[..., BuiltIn]] = {"revenue": Revenue, "profit": Profit}
PARAMETERS: dict[str, Callable[[object], object]] = {
    "p": values.probability,
    "weights": values.weights,
    "self_weight": partial(values.amount, name="self_weight"),
    "cost": partial(values.amount, name="cost"),
}
AS_PUBLISHED = {"weights": "rows", "self_weight": 1.0}


@dataclass(frozen=True)
class Model:
    name: str
    parameters: dict[str, Any] = field(default_factory=dict)
    path: Path | None = None
    source: bytes | None = None
    """A user's file as it was when it was named. Workers run this text, wherever they are."""

    @classmethod
    def checked(
        cls, name: str = "revenue", base: Path = Path(), as_published: bool = False, **given: Any
    ) -> "Model":
        """A parameter that is None takes its default. One that does not apply is refused."""
        given = {key: PARAMETERS[key](value) for key, value in given.items() if value is not None}
        for key, value in AS_PUBLISHED.items() if as_published else ():
            if given.setdefault(key, value) != value:
                raise UsageError(f"as-published means {key} = {value}. Leave out one of the two.")
        file, _, function = name.rpartition(":")
        is_file = bool(file) and function.isidentifier()
        if not is_file and name.lower() not in OBJECTIVES:
            hint = suggest(name, OBJECTIVES, listed=False) or "Use revenue, profit or FILE.py:NAME."
            raise UsageError(f"Unknown objective '{name}'. {hint}")
        signature = (
            () if is_file else inspect.signature(OBJECTIVES[name.lower()]).parameters.values()
        )
        defaults = {each.name: each.default for each in signature if each.name != "graph"}
        for key in sorted(given.keys() - defaults.keys()):
            option = (
                "as-published" if as_published and key in AS_PUBLISHED else key.replace("_", "-")
            )
            raise UsageError(f"{option} does not apply to the objective {name}. Leave it out.")
        if not is_file:
            return cls(name.lower(), defaults | given)
        path = base / Path(file).expanduser()
        try:
            return cls(name, {}, path.absolute(), path.read_bytes())
        except OSError as error:
            raise DrsubError(f"Cannot read the objective {path}: {error.strerror}.") from error

    @property
    def identity(self) -> dict[str, Any]:
        """All that decides the objective's values."""
        if self.source is None:
            return {"name": self.name, **self.parameters}
        return {
            "name": self.name.rpartition(":")[2],
            "sha256": hashlib.sha256(self.source).hexdigest(),
        }

    def build(self, network: Network) -> Objective | Function:
        if self.source is None or self.path is None:
            return OBJECTIVES[self.name](network.for_objective(), **self.parameters)
        name = self.name.rpartition(":")[2]
        module = sys.modules["drsub_objective"] = ModuleType("drsub_objective")
        module.__file__ = str(self.path)
        if str(self.path.parent) not in sys.path:  # As for a script, the files beside it import.
            sys.path.append(str(self.path.parent))
        with self._blamed():
            exec(compile(self.source, self.path, "exec", dont_inherit=True), vars(module))
        names = [key for key, value in vars(module).items() if callable(value)]
        if name not in names:
            raise DrsubError(f"{self.path.name} has no function '{name}'. {suggest(name, names)}")
        graph = network.to_networkx()
        with self._blamed():
            built = vars(module)[name](graph)
        if isinstance(built, Objective) or callable(built):
            return built  # type: ignore[no-any-return]
        raise DrsubError(
            f"{self.name} returned a {type(built).__name__}. It is given the graph, and must "
            "return a function of x, or an objective."
        )

    @contextmanager
    def _blamed(self) -> Iterator[None]:
        try:
            yield
        except (Exception, SystemExit) as error:
            frames = traceback.extract_tb(error.__traceback__)
            lines = [f", line {f.lineno}" for f in frames if f.filename == str(self.path)]
            raise DrsubError(f"{self.name}{''.join(lines[-1:])}: {one_line(error)}") from error
