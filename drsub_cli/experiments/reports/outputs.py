"""Write the tables, the figures and the manifest of a sweep, from whatever has finished."""

import json
import platform
from importlib import metadata
from pathlib import Path

from drsub_cli import __version__
from drsub_cli.experiments import identity
from drsub_cli.experiments.reports import markup, reference, tables
from drsub_cli.experiments.runner import Sweep
from drsub_cli.experiments.store import FORMAT_VERSION, MANIFEST, OUTPUTS
from drsub_cli.experiments.workers.local import cores
from drsub_cli.files import csv_text, write_whole
from drsub_cli.solving.methods import Method

_PACKAGES = ("numpy", "scipy", "numba", "pandas", "networkx", "matplotlib")


def write_outputs(sweep: Sweep, *, figures: bool) -> tuple[list[tables.Grid], list[str]]:
    """Return the tables, and what must be said of them. No file of an earlier config is left."""
    plan, folder = sweep.plan, sweep.store.folder
    values, calls = (tables.grid(sweep, measure) for measure in tables.TITLES)
    grids = [values.for_reading(), calls.for_reading()]
    files: dict[str, str | bytes] = {
        "runs.csv": tables.runs_csv(sweep),
        "objective.csv": values.csv(),
        "oracle_calls.csv": calls.csv(),
        "table.tex": markup.latex(grids),
    }
    remarks = []
    if sweep.failures:
        files["failures.csv"] = tables.failures_csv(sweep)
    if missing := len(sweep.missing):
        remarks.append(
            f"The tables lack {missing} of {missing + len(sweep.results)} runs, of which "
            f"{len(sweep.failures)} failed. Run the sweep again to do them."
        )
    if plan.config.reference:
        comparisons = reference.compare(plan, values)
        files["comparison.csv"] = csv_text(reference.Comparison._fields, comparisons)
        remarks += reference.verdict(plan, comparisons)
    for dataset in plan.stand_ins:
        what = "Table 1 was not reproduced" if plan.config.reference else "There are no results"
        remarks.append(
            f"{what} for {dataset.name}: a random stand-in ran instead. {dataset.remedy}"
        )
    preface = [f"Objective: {plan.problems[0].describe()}. The best of each column is in bold."]
    if plan.config.repeats > 1:
        preface[0] += (
            f" Cells are the mean ± the standard deviation of {plan.config.repeats} repeats."
        )
    names = ["oracle_calls", "objective", *["budget"] * bool(plan.config.total)]
    figures = figures and bool(sweep.results)
    files["report.md"] = markup.markdown(grids, preface + remarks, names if figures else [])
    write_manifest(sweep)
    for name in set(OUTPUTS) - {MANIFEST, *files}:
        (folder / name).unlink(missing_ok=True)
    for name, content in files.items():
        write_whole(folder / name, content)
    if figures:
        from drsub_cli.experiments.reports import plots  # matplotlib is slow to import.

        for name, content in plots.figures(values, calls):
            write_whole(folder / name, content)
    return grids, remarks


def write_manifest(sweep: Sweep) -> None:
    plan, model = sweep.plan, sweep.plan.problems[0].model
    methods = [task.run.method for task in plan.tasks if isinstance(task.run.method, Method)]
    epsilons = (method.settings.get("epsilon") for method in methods)
    resolved = {
        "algorithms": list(dict.fromkeys(method.name for method in methods)),
        "epsilon": list(dict.fromkeys(filter(None, epsilons))),
        "objective": identity.of_model(model) | {"name": model.name},
    }
    manifest = {
        "format_version": FORMAT_VERSION,
        "config": plan.config.model_dump() | resolved,
        "graphs": [
            {
                "name": problem.network.name,
                "vertices": len(problem.network.labels),
                "edges": problem.network.edges,
                "digest": identity.of_problem(problem)["graph"],
                "caps_digest": identity.of_problem(problem)["caps"],
            }
            for problem in plan.problems
        ],
        "stand_ins": [dataset.name for dataset in plan.stand_ins],
        "runs": {
            "done": len(sweep.results),
            "failed": len(sweep.failures),
            "missing": len(sweep.missing),
        },
        "versions": {"drsub": __version__, "python": platform.python_version()}
        | {name: metadata.version(name) for name in _PACKAGES},
        "hardware": hardware(),
    }
    write_whole(sweep.store.folder / MANIFEST, json.dumps(manifest, indent=2, default=str) + "\n")


def hardware() -> dict[str, object]:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    models = (line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    return {
        "processor": next(models, None) or platform.processor() or platform.machine(),
        "cores": cores(),
        "system": f"{platform.system()} {platform.machine()}",
    }
