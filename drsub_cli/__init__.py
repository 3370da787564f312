"""Non-monotone DR-submodular maximisation on the integer lattice."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from drsub_cli.engine.rule import rule as rule
    from drsub_cli.engine.task import Task as Task
    from drsub_cli.errors import DrsubError as DrsubError
    from drsub_cli.inputs.load import read_graph as read_graph
    from drsub_cli.objectives.concave_revenue import ConcaveRevenue as ConcaveRevenue
    from drsub_cli.objectives.facility_location import FacilityLocation as FacilityLocation
    from drsub_cli.objectives.log_det import LogDet as LogDet
    from drsub_cli.objectives.profit import Profit as Profit
    from drsub_cli.objectives.protocol import Line as Line
    from drsub_cli.objectives.protocol import Objective as Objective
    from drsub_cli.objectives.protocol import Point as Point
    from drsub_cli.objectives.revenue import Revenue as Revenue
    from drsub_cli.objectives.violations import check as check
    from drsub_cli.solving.baselines import baselines as baselines
    from drsub_cli.solving.maximize import maximize as maximize
    from drsub_cli.solving.result import Result as Result
    from drsub_cli.sweeping import sweep as sweep

__version__ = "0.4.0"

# Each name is imported on first use, so that `drsub --help` does not wait for numba and pandas.
_HOMES = {
    "ConcaveRevenue": "objectives.concave_revenue",
    "DrsubError": "errors",
    "FacilityLocation": "objectives.facility_location",
    "LogDet": "objectives.log_det",
    "Line": "objectives.protocol",
    "Objective": "objectives.protocol",
    "Point": "objectives.protocol",
    "Profit": "objectives.profit",
    "Result": "solving.result",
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
    __all__ = sorted(_HOMES)

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
