"""Non-monotone DR-submodular maximisation on the integer lattice."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from drsub_cli.engine.rule import rule
    from drsub_cli.engine.task import Task
    from drsub_cli.errors import DrsubError
    from drsub_cli.inputs.load import read_graph
    from drsub_cli.objectives.concave_revenue import ConcaveRevenue
    from drsub_cli.objectives.profit import Profit
    from drsub_cli.objectives.protocol import Line, Objective, Point
    from drsub_cli.objectives.revenue import Revenue
    from drsub_cli.objectives.violations import check
    from drsub_cli.solving.baselines import baselines
    from drsub_cli.solving.maximize import Result, maximize
    from drsub_cli.sweeping import sweep

__version__ = "0.2.0"
__all__ = [
    "ConcaveRevenue",
    "DrsubError",
    "Line",
    "Objective",
    "Point",
    "Profit",
    "Result",
    "Revenue",
    "Task",
    "baselines",
    "check",
    "maximize",
    "read_graph",
    "rule",
    "sweep",
]

# Each name is imported on first use, so that `drsub --help` does not wait for numba and pandas.
_HOMES = {
    "ConcaveRevenue": "objectives.concave_revenue",
    "DrsubError": "errors",
    "Line": "objectives.protocol",
    "Objective": "objectives.protocol",
    "Point": "objectives.protocol",
    "Profit": "objectives.profit",
    "Result": "solving.maximize",
    "Revenue": "objectives.revenue",
    "Task": "engine.task",
    "rule": "engine.rule",
    "baselines": "solving.baselines",
    "check": "objectives.violations",
    "maximize": "solving.maximize",
    "read_graph": "inputs.load",
    "sweep": "sweeping",
}

if not TYPE_CHECKING:  # Hidden, so that a type checker still catches a misspelt name.

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
