"""Rules: methods that visit the elements in turn, and fix each one from its two lines."""

import inspect
from collections.abc import Callable
from contextlib import suppress
from functools import partial, wraps
from typing import Any, NamedTuple, TypeVar, overload

import numpy as np
from numpy.random import Generator

from drsub_cli import values
from drsub_cli.arrays import Units
from drsub_cli.engine.counting import CountedLine, CountedPoint, OutsideError
from drsub_cli.engine.ledger import Ledger
from drsub_cli.engine.rehearsal import UnfinishedError, run_briefly
from drsub_cli.engine.task import Task
from drsub_cli.errors import UsageError, note, one_line
from drsub_cli.jit import counter
from drsub_cli.jit.frozen import positional
from drsub_cli.jit.primitives import is_number
from drsub_cli.parameters import Parameter
from drsub_cli.usercode.blame import where

F = TypeVar("F", bound=Callable[..., Any])

_TRIAL_STEPS = 50_000
ORDER = Parameter(
    "given",
    partial(values.choice, name="order", choices=("given", "random", "degree")),
    "The visiting order: given, random or degree.",
)


class RuleOptions(NamedTuple):
    """The arguments that `rule` was given."""

    compiled: bool
    jumps: bool


@overload
def rule(function: F, /) -> F: ...
@overload
def rule(*, compiled: bool = False, jumps: bool = False) -> Callable[[F], F]: ...
def rule(function: Any = None, /, *, compiled: bool = False, jumps: bool = False) -> Any:
    """Mark `function(lower, upper, cap, rng, *, parameters…)` as a rule.

    A rule is called once for each element, and returns that element's units, from 0 to `cap`.
    `lower` is the element's line through a vector that starts at 0, and `upper` is its line through
    one that starts at the caps. Both vectors then take those units. Under a budget, `cap` is the
    room that is left. `rng` is the run's numpy Generator.

    Args:
        function: The rule. Its keyword arguments become its parameters.
        compiled: Compile it with numba, whenever the objective is compiled too.
        jumps: It asks for gains far apart, as a bisection does. This is a hint for speed.

    Returns:
        A marked copy of the function, to pass as the `algorithm` of `maximize`. If no function is
        given, a decorator that makes one.

    Example:
        >>> from drsub_cli import maximize, rule
        >>> @rule
        ... def all_or_nothing(lower, upper, cap, rng):
        ...     return cap if cap and lower.gain(0) > 0 else 0
        >>> maximize(lambda x: x[0] - x[1], [3, 3], all_or_nothing).x.tolist()
        [3, 0]
    """
    if function is None:
        return partial(rule, compiled=compiled, jumps=jumps)
    function = getattr(function, "py_func", function)  # The source of one under numba.njit.
    if inspect.isfunction(function):
        marked = wraps(function)(positional(function))  # A copy, and not a wrapper, for numba.
    else:
        marked = wraps(function)(lambda *arguments, **keywords: function(*arguments, **keywords))
    vars(marked)["rule"] = RuleOptions(compiled and inspect.isfunction(function), jumps)
    return marked


def marks(function: object) -> RuleOptions | None:
    """Return the options with which a function was marked as a rule, or None if it was not."""
    found = getattr(function, "rule", None)
    return found if isinstance(found, RuleOptions) else None


def run_rule(
    task: Task, function: Callable[..., int], options: RuleOptions, given: dict[str, Any]
) -> Units:
    """Let a rule fix each element in turn, and return the x that it makes."""
    keywords = dict(given)
    order = _visiting_order(task, keywords.pop("order"))
    lower, upper, ledger = _start(task, options)
    done = np.zeros(1, np.int64)  # An array, so that a kernel that fails leaves its place in it.
    visit: Callable[..., None]
    if options.compiled:  # As arguments, the parameters' values need no machine code of their own.
        visit = partial(task.call, _kernel_for(function))
        settings = _positional_settings(function, keywords)
    else:
        visit, settings = _kernel_for(partial(function, **keywords)), ()
    for length in task.batches():
        if done[0] == task.size:
            break
        visit(lower, upper, ledger, order[: done[0] + length], done, task.rng, settings)
        task.progress(int(done[0]) / task.size)
        task.log(ledger.x)
    return ledger.x


def compare_routes(
    task: Task, function: Callable[..., int], options: RuleOptions, given: dict[str, Any]
) -> None:
    """Try a compiled rule as plain Python too, on one line, and say if the two differ.

    The line has its whole cap if that is quick, since only then may a number overflow.
    """
    keywords = {name: value for name, value in given.items() if name != "order"}
    e, settings = int(task.limits.reach.argmax()), _positional_settings(function, keywords)
    visit = _kernel_for(function)

    def outcome(call: Callable[..., None], cap: int) -> str:
        lower, upper, ledger = _start(task, options)
        calls, rng = task.calls, np.random.default_rng(0)
        ledger.caps[e] = min(ledger.caps[e], cap)
        call(visit, lower, upper, ledger, np.array([e]), np.zeros(1, np.int64), rng, settings)
        return f"{ledger.x[e]:,} units in {task.calls - calls:,} calls"

    def plainly(kernel: Callable[..., None], *arguments: Any) -> None:
        run_briefly(partial(kernel, *arguments), _TRIAL_STEPS)

    for cap in (values.MAX_CAP, 100):
        try:
            plain = outcome(plainly, cap)
        except UnfinishedError:
            continue
        except Exception as error:
            plain = f"the error '{one_line(error):.100}'"
        with suppress(Exception):  # The run itself has not failed.
            if (compiled := outcome(task.call, cap)) != plain:
                note(
                    f"{where(function)}: on a trial line it gives {compiled} when compiled, and "
                    f"{plain} as plain Python. numba's integers overflow, and its 10 ** -1 is 0."
                )
        return


def _start(task: Task, options: RuleOptions) -> tuple[CountedPoint, CountedPoint, Ledger]:
    """Return the lower point, the upper point and the ledger, before any element is fixed."""
    zero = np.zeros(task.size, np.int64)
    lower, upper = (task.point(x, scans=not options.jumps) for x in (zero, task.caps))
    return lower, upper, task.limits.ledger(zero)


def _positional_settings(function: Callable[..., int], keywords: dict[str, Any]) -> tuple[Any, ...]:
    """Return the values of a rule's parameters, in the order of its signature."""
    call = inspect.signature(function).bind(*[None] * 4, **keywords)
    call.apply_defaults()
    return tuple(call.arguments.values())[4:]


def _visiting_order(task: Task, order: str) -> Units:
    if order == "given":
        return np.arange(task.size)
    if order == "random":
        return task.rng.permutation(task.size)
    if (degrees := task.degrees) is None:
        raise UsageError("order = degree needs an objective on a graph. Use given or random.")
    return np.argsort(-degrees, kind="stable")


def _kernel_for(decide: Callable[..., int]) -> Callable[..., None]:
    """Return a kernel that lets the rule `decide` the elements of `order`, from `done[0]` on."""

    def visit(
        lower: CountedPoint,
        upper: CountedPoint,
        ledger: Ledger,
        order: Units,
        done: Units,
        rng: Generator,
        settings: tuple[Any, ...],
    ) -> None:
        calls = counter()  # Local, so that compiled code can keep the count in a register.
        for e in order[done[0] :]:
            below, above = lower.line(e), upper.line(e)
            # The two lines have one cap, and the room is within it. Once the compiler can see
            # that, it drops the range checks from a rule's loop.
            cap = min(ledger.room(e), below.cap)
            below = CountedLine(below.inner, below.cap, calls)
            above = CountedLine(above.inner, below.cap, calls)
            units = _checked_units(decide(below, above, cap, rng, *settings), cap)
            ledger.add(e, units)
            lower.move(e, units)
            upper.move(e, units)
            done[0] += 1
        lower.calls[0] += calls[0]

    return visit


def _checked_units(units: Any, cap: int) -> int:
    if not (is_number(units) and 0 <= units <= cap and units == int(units)):
        raise OutsideError("Within its cap, what a rule returns", units, cap)
    return int(units)
