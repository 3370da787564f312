"""All that decides a run's answer. Stored runs are found by it, so its form must not change.

Whatever format 1 did not know is left out while it has its default, so that old keys stay valid.
"""

import hashlib
import json
from collections.abc import Mapping, Sequence

from drsub_cli.options import LimitOptions
from drsub_cli.problems.model import Model
from drsub_cli.problems.problem import Problem
from drsub_cli.problems.runs import Bound, Record, Run
from drsub_cli.solving.method import Method

NAME = "graph_name"
"""A user's objective can read it, so it is part of the key. It is no part of the seed."""
TWIN = "file"
_ONLY_ASKED = ("what_if", "bound_effort")
"""They change no answer, so they are part of the key and no part of the seed."""
_ALWAYS_NAMED = {"revenue": ("p", "weights", "self_weight"), "profit": ("p", "cost")}
_COLUMN_KEYS = {
    "cost": "costs",
    "group": "groups",
    "p": "chances",
    "min": "minimums",
    "value": "values",
}


def of_model(model: Model) -> Record:
    if model.source:
        return model.source.identity | _unless_empty(parameters=model.changed)
    always = {name: model.settings[name] for name in _ALWAYS_NAMED.get(model.name, ())}
    return {"name": model.name} | always | model.changed


def of_problem(problem: Problem) -> Record:
    table = problem.table
    identity = {
        "graph": problem.input.digest(),
        "objective": of_model(problem.model),
        "caps": _digest(table.cells("cap")),
    }
    if problem.model.source and problem.network:
        identity[NAME] = problem.network.name
    columns = {key: _digest(table.cells(role)) for role, key in _COLUMN_KEYS.items()}
    return identity | _unless_empty(**columns)


def of_run(run: Run, seed: int, repeat: int) -> Record:
    """`seed` is the config's, as the run's own comes from the key."""
    method, limits = run.method, run.limit_options
    if isinstance(method, Bound):
        name: object = "bound"
        settings, changed = {}, {} if method.effort == 1 else {"effort": method.effort}
    else:
        name = method.source.identity if method.source else method.name
        settings, changed = method.settings, method.changed
    always_named = {key: settings.get(key) for key in ("epsilon", "sweeps")}
    others = {key: value for key, value in changed.items() if key not in always_named}
    identity = {"algorithm": name, "cap": limits.cap, **always_named, "total": limits.total}
    identity |= {"seed": seed, "repeat": repeat}
    asked = {name: getattr(run, name) for name in _ONLY_ASKED}
    return identity | _unless_empty(parameters=others, **limits.budgets, **asked)


def of_weights(problem: Problem, limit_options: LimitOptions) -> Record:
    """Return a digest of the weights that each named limit takes from a table."""
    digests = {}
    for name in (limit_options.limits or {}).keys() - (limit_options.own_limits or {}).keys():
        weights = problem.limit_weights(name).weights
        digests[name] = hashlib.sha256(weights.astype("<f8").tobytes()).hexdigest()
    return _unless_empty(limit_weights=digests)


def of_twin(method: Method | Bound, methods: Sequence[Method]) -> Record:
    """Tell a user's file from an earlier one of the same text, which has other files beside it."""
    if not (source := method.source):
        return {}
    twins = (m.source for m in methods if m.source and m.source.identity == source.identity)
    return {} if next(twins).beside(".") == source.beside(".") else {TWIN: source.name}


def key_of(identity: Record) -> str:
    return hashlib.sha256(json.dumps(identity, sort_keys=True).encode()).hexdigest()[:32]


def seed_of(identity: Record) -> int:
    """48 bits keep all their digits in a spreadsheet."""
    deciding = {
        part: value for part, value in nameless(identity).items() if part not in _ONLY_ASKED
    }
    return int(key_of(deciding)[:12], 16)


def nameless(identity: Record) -> Record:
    """Return it without the names of files, as format 1 had it."""
    return {part: value for part, value in identity.items() if part not in (NAME, TWIN)}


def _digest(column: Mapping[int, object]) -> str | None:
    text = json.dumps(sorted(column.items()))
    return hashlib.sha256(text.encode()).hexdigest() if column else None


def _unless_empty(**parts: object) -> Record:
    return {name: part for name, part in parts.items() if part not in (None, {})}
