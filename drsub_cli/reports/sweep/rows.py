"""The files that have a row for each run."""

from drsub_cli.files import csv_text
from drsub_cli.problems import records
from drsub_cli.problems.runs import Record
from drsub_cli.solving.bounding import is_refuted, least
from drsub_cli.sweeps.plan import Job, Plan
from drsub_cli.sweeps.runner import Sweep

_PLAN_FIELDS = ("graph", "value", "spent_cost")


def best_bounds(sweep: Sweep) -> dict[str, float | None]:
    """Return, by each job's key, the least bound found for its limits, unless an answer refutes it.

    It is empty if the sweep seeks no bound.
    """
    if not any(job.run.method.proves for job in sweep.plan.jobs):
        return {}
    alike: dict[object, list[Job]] = {}
    for job in sweep.plan.jobs:
        total = sweep.measured(job).get("total")  # Under a target, a run ends at one of its own.
        alike.setdefault((job.problem, repr(job.run.limit_options), total), []).append(job)
    bounds: dict[str, float | None] = {}
    for jobs in alike.values():
        measured = [sweep.measured(job) for job in jobs]
        bound = least(*(each.get("upper_bound") for each in measured))
        values = [each["value"] for each in measured if each.get("value") is not None]
        if bound is not None and values and is_refuted(bound, max(values)):
            bound = None
        bounds |= {job.key: bound for job in jobs}
    return bounds


def runs_csv(sweep: Sweep) -> str:
    """Return a record for each finished run, with the least bound found for its limits."""
    plan = sweep.plan
    users = records.users_parameters(plan.models[0], plan.methods)

    bounds = best_bounds(sweep)

    def record(job: Job) -> Record:
        measured = sweep.measured(job) | ({"upper_bound": bounds[job.key]} if bounds else {})
        facts = plan.problems[job.problem].facts
        version = sweep.results[job.key].version if job.key in sweep.results else None
        own = {"repeat": job.repeat, "key": job.key, "drsub": version}
        return records.record(facts, job.run, measured, users, **own)

    jobs = [job for job in plan.jobs if not job.is_bound]
    kinds = {(job.run.method.label, plan.problems[job.problem].family): job for job in jobs}
    varied = dict.fromkeys(name for each in plan.problems for name in each.facts.varied)
    blank = records.fields(map(record, kinds.values()), users, varied)
    done = (job for job in jobs if job.key in sweep.results)
    return csv_text(list(blank), ((blank | record(job)).values() for job in done))


def failures_csv(sweep: Sweep) -> str:
    reasons = {key: f"timed out after {limit:g} s." for key, limit in sweep.timed_out.items()}
    reasons |= sweep.failures
    rows = [
        [
            sweep.plan.problems[job.problem].facts.graph,
            job.run.method.name,
            *(job.identity[name] for name in ("cap", "epsilon", "sweeps", "total")),
            *(job.run.seed, job.repeat, error, job.key, sweep.plan.describe(job)),
        ]
        for job in sweep.plan.jobs
        if (error := reasons.get(job.key))
    ]
    header = ["graph", "algorithm", "B", "epsilon", "sweeps", "total", "seed", "repeat", "error"]
    return csv_text([*header, "key", "run"], rows)


def plan_csv(plan: Plan) -> str:
    """Return a row for each problem that has a plan: its settings, and the plan's score."""
    rows = []
    for problem in plan.problems:
        if scored := problem.scored_plan:
            facts = problem.facts
            settings = {
                f"objective_{k}" if k in _PLAN_FIELDS else k: v for k, v in facts.settings.items()
            }
            row = {"graph": facts.graph, "value": scored.value, "spent_cost": scored.spent["total"]}
            rows.append(row | settings | facts.varied)
    header = list(dict.fromkeys(name for row in rows for name in row))
    return csv_text(header, ([row.get(name) for name in header] for row in rows))
