"""The files that have a row for each run."""

from drsub_cli.files import csv_text
from drsub_cli.problems import records
from drsub_cli.problems.problem import Record
from drsub_cli.sweeps.plan import Task
from drsub_cli.sweeps.runner import Sweep


def runs_csv(sweep: Sweep) -> str:
    plan = sweep.plan

    def limits(task: Task) -> object:
        return task.problem, task.run.cap, task.run.total, repr(task.run.group_total)

    bounds = {
        limits(task): sweep.measured(task) or {"upper_bound": None}
        for task in plan.tasks
        if task.is_bound
    }

    def record(task: Task) -> Record:
        measured = sweep.measured(task) | bounds.get(limits(task), {})
        facts = plan.problems[task.problem].facts
        version = sweep.results[task.key].version if task.key in sweep.results else None
        own = {"repeat": task.repeat, "key": task.key, "drsub": version}
        return records.record(facts, task.run, measured, **own)

    tasks = [task for task in plan.tasks if not task.is_bound]
    blank = records.fields(map(record, {task.run.method.label: task for task in tasks}.values()))
    done = (task for task in tasks if task.key in sweep.results)
    return csv_text(list(blank), ((blank | record(task)).values() for task in done))


def failures_csv(sweep: Sweep) -> str:
    rows = [
        [
            sweep.plan.problems[task.problem].facts.graph,
            getattr(task.run.method, "name", "bound"),
            *(task.identity[name] for name in ("cap", "epsilon", "sweeps", "total")),
            *(task.run.seed, task.repeat, error, task.key, sweep.plan.describe(task)),
        ]
        for task in sweep.plan.tasks
        if (error := sweep.failures.get(task.key))
    ]
    header = ["graph", "algorithm", "B", "epsilon", "sweeps", "total", "seed", "repeat", "error"]
    return csv_text([*header, "key", "run"], rows)
