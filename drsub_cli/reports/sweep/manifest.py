"""What a sweep was run with, and on."""

import json
import platform
from collections import Counter
from functools import cache
from importlib import metadata
from pathlib import Path

from drsub_cli import __version__
from drsub_cli.problems import identity
from drsub_cli.solving.method import labelled
from drsub_cli.sweeps.runner import Sweep
from drsub_cli.sweeps.store import FORMAT_VERSION
from drsub_cli.sweeps.workers.local import cores

_PACKAGES = ("numpy", "scipy", "numba", "pandas", "networkx", "matplotlib")


def manifest(sweep: Sweep) -> str:
    plan, config = sweep.plan, sweep.plan.config
    first, settings = plan.models[0], [model.settings for model in plan.models]
    listed = {name: list(dict.fromkeys(each[name] for each in settings)) for name in first.settings}
    epsilons = (method.settings.get("epsilon") for method in plan.methods)
    resolved = {
        "B": config.limit_lists.get("B", [first.default_cap]),
        "algorithms": list(dict.fromkeys(method.name for method in plan.methods)),
        "epsilon": list(dict.fromkeys(filter(None, epsilons))),
        "sweeps": config.sweeps if len(config.sweeps) > 1 else next(iter(config.sweeps), None),
        "across": plan.across.name,
        "objective": identity.of_model(first)
        | {"name": first.name}
        | {name: values for name, values in listed.items() if len(values) > 1},
    }
    graphs = {
        (problem.facts.graph, problem.identity["graph"]): {
            "name": problem.facts.graph,
            "vertices": problem.facts.vertices,
            "edges": problem.facts.edges,
            "digest": problem.identity["graph"],
            "caps_digest": problem.identity["caps"],
        }
        for problem in plan.problems
    }
    content = {
        "format_version": FORMAT_VERSION,
        "config": config.as_table() | resolved,
        "methods": [
            {"label": method.label, "name": method.name, "parameters": method.settings}
            | ({"sha256": method.source.identity["sha256"]} if method.source else {})
            for method in labelled(plan.methods)
        ],
        "graphs": list(graphs.values()),
        "stand_ins": [dataset.name for dataset in plan.stand_ins],
        "runs": {
            "done": len(sweep.results),
            "failed": len(sweep.failures),
            "missing": sweep.missing,
            "timed_out": len(sweep.timed_out),
            "by_version": Counter(stored.version for stored in sweep.results.values()),
        },
        "versions": _versions(),
        "hardware": hardware(),
    }
    if sweep.store.format_1_names:
        content["format_1_names"] = sweep.store.format_1_names
    return json.dumps(content, indent=2, default=str) + "\n"


@cache
def _versions() -> dict[str, str]:
    ours = {"drsub": __version__, "python": platform.python_version()}
    return ours | {name: metadata.version(name) for name in _PACKAGES}


def hardware() -> dict[str, object]:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    models = (line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    return {
        "processor": next(models, None) or platform.processor() or platform.machine(),
        "cores": cores(),
        "system": f"{platform.system()} {platform.machine()}",
    }
