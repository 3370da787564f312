"""A method as commands and configs name it: an algorithm, and values for its parameters."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from importlib import import_module
from itertools import product
from pathlib import Path
from typing import Any, TypeVar

from drsub_cli.catalogue import ALGORITHMS
from drsub_cli.engine.algorithm import Algorithm
from drsub_cli.engine.limits import Limits
from drsub_cli.errors import UsageError, listed, suggest
from drsub_cli.objectives.oracle import Oracle
from drsub_cli.objectives.shifted import above
from drsub_cli.options import left_to_users
from drsub_cli.parameters import Settings, settle, written
from drsub_cli.usercode.source import Source

T = TypeVar("T")
_LIMITS = {
    "total": "a total budget",
    "groups": "groups' budgets",
    "costs": "unequal costs",
    "limits": "named limits",
}


def built_in(name: str) -> Algorithm:
    algorithm: Algorithm = import_module(f"drsub_cli.algorithms.{name.replace('-', '_')}").ALGORITHM
    return algorithm


@dataclass(frozen=True)
class Method:
    """Unless it holds a `function`, it is plain data and can be sent to a worker."""

    name: str
    label: str
    settings: Settings
    """A value for each of its parameters."""
    defaults: Settings
    source: Source | None = None
    """The file of a user's method that is named as FILE.py:NAME."""
    function: Callable[..., Any] | None = None
    """A user's method that is given to `maximize` as a function."""

    @classmethod
    def of(cls, function: Callable[..., Any]) -> "Method":
        """Return a user's function as a method, with its defaults."""
        algorithm = Algorithm.of_user(function)
        defaults = {key: each.default for key, each in algorithm.parameters.items()}
        return cls(algorithm.label, algorithm.label, defaults, defaults, function=function)

    @classmethod
    def named(cls, name: str, base: Path = Path()) -> "Method":
        """Return a built-in method, or a user's FILE.py:NAME, with its defaults."""
        source = Source.find(name := str(name).strip(), "algorithm", base)
        if not source and (name := name.lower().replace("_", "-")) not in ALGORITHMS:
            hint = suggest(name, ALGORITHMS, listed=False)
            choices = f"Use {', '.join(ALGORITHMS)} or FILE.py:NAME."
            raise UsageError(f"Unknown algorithm '{name}'. {hint or choices}")
        algorithm = cls(name, name, {}, {}, source).algorithm()
        defaults = {key: each.default for key, each in algorithm.parameters.items()}
        return cls(name, source.function if source else algorithm.label, defaults, defaults, source)

    def algorithm(self) -> Algorithm:
        """A user's file is run afresh each time."""
        function = self.source.load() if self.source else self.function
        return built_in(self.name) if function is None else Algorithm.of_user(function)

    def with_settings(self, given: Mapping[str, Any]) -> "Method":
        """Return it with these values checked, and the defaults of its other parameters."""
        return replace(self, settings=settle(self.algorithm().parameters, given, self.name))

    def variants(self, given: Mapping[str, Sequence[Any]]) -> list["Method"]:
        """Return a method for each distinct choice of one value from each list."""
        parameters, variants = self.algorithm().parameters, []
        for choice in product(*given.values()):
            chosen = self.settings | dict(zip(given, choice, strict=True))
            variant = replace(self, settings=settle(parameters, chosen, self.name))
            if variant not in variants:
                variants.append(variant)
        return variants

    @property
    def is_users(self) -> bool:
        return self.source is not None or self.function is not None

    @property
    def proves(self) -> bool:
        """Whether it finds an upper bound of its own, as `exact` does."""
        return self.name in ALGORITHMS and not self.is_users and built_in(self.name).proves

    @property
    def stops(self) -> str:
        """Why it may leave a budget unspent while units would still earn, and the remedy."""
        return "" if self.is_users else built_in(self.name).stops

    @property
    def has_our_label(self) -> bool:
        """Whether it is built in, and no config has given it a label."""
        return not self.source and self.label == built_in(self.name).label

    @property
    def changed(self) -> Settings:
        """The settings that are not the defaults."""
        return {key: value for key, value in self.settings.items() if value != self.defaults[key]}


def default_method(*, is_budgeted: bool, otherwise: str = "fast-dg") -> str:
    """Return the name of the method to use when none is named."""
    return "priced" if is_budgeted else otherwise


def chosen(
    names: Sequence[str], given: Mapping[str, Sequence[Any]], model: Collection[str]
) -> list[Method]:
    """Return the methods that a command names. Each takes those of `given` that it has."""
    named = [Method.named(name) for name in names]
    return [
        each for method in named for each in method.variants(share(given, method, named, model))
    ]


def share(
    given: Mapping[str, T], method: Method, methods: Sequence[Method], model: Collection[str] = ()
) -> dict[str, T]:
    """Return those of the parameters that are given for all which go to this method.

    `model` has the parameters of a user's objective that they may be for.
    """
    own = {name: each for name, each in given.items() if name in method.settings}
    users = {*model, *(name for each in methods if each.source for name in each.settings)}
    theirs = {} if method.is_users else left_to_users(own, users, method.name)
    return {name: each for name, each in own.items() if name not in theirs}


def idle(methods: Sequence[Method], given: Iterable[str]) -> list[str]:
    """Say which of the parameters that were given no method reads."""
    notes = []
    for name in given:
        if not any(name in each.settings for each in methods):
            readers = [each for each in ALGORITHMS if name in built_in(each).parameters]
            verb = "reads" if len(readers) == 1 else "read"
            notes.append(f"{name} has no effect: only {listed(readers, 'and')} {verb} it.")
    return notes


def labelled(methods: Sequence[Method]) -> list[Method]:
    """Drop repeats, and give each method a label that tells it from the others.

    A built-in method always shows its ε, as in the paper. Other parameters show where they vary.
    """
    distinct = [method for index, method in enumerate(methods) if method not in methods[:index]]
    owners = Counter(label for label, _ in {(each.label, each.name) for each in distinct})

    def label(method: Method) -> str:
        text = method.name if owners[method.label] > 1 and method.source else method.label
        kin = [each for each in distinct if (each.label, each.name) == (method.label, method.name)]
        shown = dict(method.settings)
        if "epsilon" in shown and method.has_our_label:
            text += f"_{written(shown.pop('epsilon'))}"
        varied = [
            f"{name}={written(value)}"
            for name, value in shown.items()
            if any(each.settings[name] != value for each in kin)
        ]
        return f"{text} ({', '.join(varied)})" if varied else text

    return [replace(method, label=label(method)) for method in distinct]


def require(method: Method, objective: Oracle, limits: Limits) -> None:
    """Refuse one of our methods if it cannot do what is asked. A user's is judged by its answer."""
    if method.is_users:
        return
    name, algorithm = method.name, method.algorithm()
    if unmet := [kind for kind in _LIMITS if kind in limits.kinds - algorithm.honours]:
        able = [each for each in ALGORITHMS if _suits(built_in(each), objective, limits)]
        raise UsageError(f"{name} cannot honour {_LIMITS[unmet[0]]}. Use {listed(able, 'or')}.")
    if algorithm.offer and not algorithm.offer.is_made_by(objective):
        raise UsageError(
            f"{name} needs a {algorithm.offer.name.replace('_', ' ')}, which this objective lacks. "
            f"Use {default_method(is_budgeted=bool(limits.budgets), otherwise='bisect-dg')}."
        )
    algorithm.refuse(above(objective, limits.minimum), limits.above_minimum)


def _suits(algorithm: Algorithm, objective: Oracle, limits: Limits) -> bool:
    has_offer = not algorithm.offer or algorithm.offer.is_made_by(objective)
    return has_offer and limits.kinds <= algorithm.honours
