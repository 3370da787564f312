"""Do the runs of `drsub run` in turn, and show what has finished, however it ends."""

import json
import math
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from dataclasses import dataclass

from drsub_cli.algorithms.exact import is_quick
from drsub_cli.arrays import Units
from drsub_cli.bounds.upper import has_form
from drsub_cli.cli import interrupt, outputs, screen
from drsub_cli.engine.algorithm import Algorithm
from drsub_cli.engine.task import Progress
from drsub_cli.jit import COMPILING, route, when_compiling
from drsub_cli.problems import notes as doubts
from drsub_cli.problems import time_estimate as pace
from drsub_cli.problems import words
from drsub_cli.problems.problem import Problem
from drsub_cli.problems.records import Facts, fields, record, users_parameters
from drsub_cli.problems.runs import Outcome, Record, Run, forecast, perform, score_plan
from drsub_cli.reports.answer.answer import Answer, against_plan, best_of
from drsub_cli.reports.answer.plan_changes import plan_changes
from drsub_cli.reports.answer.spending import spending, what_if
from drsub_cli.reports.answer.summary import summary
from drsub_cli.solving.bounding import least
from drsub_cli.solving.method import Method
from drsub_cli.solving.what_if import extra_earnings, require_budget
from drsub_cli.values import Amount

_WIDE_GAP = 0.02


@dataclass
class Race:
    problem: Problem
    runs: list[Run]
    bounding: Run | None
    plan: Units | None
    what_if: Amount | None
    is_default: bool
    """Whether the command named no method."""

    def __post_init__(self) -> None:
        """Refuse what cannot be done, before any work."""
        self._allowance, self._answers = self.runs[0].allowance, list[Answer]()
        self._limits, self._facts = self.problem.limits(self._allowance), Facts.of(self.problem)
        if self.what_if is not None:
            require_budget(self._limits)
        screen.note(doubts.on_limits(self.problem, self._allowance))
        self._algorithms: dict[str, Algorithm] = {}
        self._kept: dict[str, Outcome] = {}
        for run in filter(None, [self.bounding, *self.runs]):
            calls = forecast(self.problem, run, self._algorithms).calls
            screen.warn_if_slow(run.method.label, pace.warning(self.problem, run, calls))

    @property
    def _provers(self) -> list[Run]:
        exact = [run for run in self.runs if self._algorithms[run.method.name].proves]
        return [self.bounding, *exact] if self.bounding else exact

    def hold(self, files: dict[str, str], *, as_json: bool) -> None:
        stdout, problem, self._is_traced = sys.stdout, self.problem, "trace" in files
        self._as_json, self._printed = as_json, 0
        for_people = not as_json and "-" not in files.values()

        def show_finished() -> None:
            screen.end_aside()
            with redirect_stdout(stdout):
                self._print_records()
                if self._answers and for_people:
                    self._show()

        if for_people:
            screen.show([words.headline(problem), words.model_line(problem, self._allowance)])
        try:
            with interrupt.on_interrupt(show_finished):
                self._run_all()
            self._print_records()
            outputs.write(files, problem, self._answers)
            with redirect_stdout(sys.stderr):
                self._explain_leftovers()
        finally:  # Last, as showing runs the objective again and so may fail.
            show_finished()

    def _run_all(self) -> None:
        """The bound takes a route of its own, as it has no seconds to compare."""
        if self.bounding:
            self._perform(self.bounding)
        route.either_way(self._run_methods, len({run.method.name for run in self.runs}))

    def _run_methods(self) -> None:
        self._answers.clear()
        shared: Record = {} if self.what_if is None else {"what_if": None}
        # What finds a bound goes first, as every record has the best one.
        self._early = {run.method.label: self._perform(run) for run in self._provers}
        if self._early:
            bounds = (measured.get("upper_bound") for measured, *_ in self._early.values())
            shared["upper_bound"] = least(*bounds)
        proven = [each["value"] for each, *_ in self._early.values() if each.get("guarantee") == 1]
        optimum = max(proven, default=math.nan)
        methods = [run.method for run in self.runs if isinstance(run.method, Method)]
        users = users_parameters(self.problem.model, methods)
        blank = fields((record(self._facts, run, shared, users) for run in self.runs), users)
        for answer in self._finishing(shared):
            row = blank | record(self._facts, answer.run, answer.record, users)
            is_optimal = answer.is_feasible and answer.value >= optimum - 1e-12 * abs(optimum)
            self._answers.append(answer._replace(record=row, is_optimal=is_optimal))
            if not answer.is_feasible and "gap" in row:
                row["gap"] = None
            if route.current().is_settled:
                self._print_records()

    def _print_records(self) -> None:
        for answer in self._answers[self._printed :] if self._as_json else []:
            self._printed += 1
            print(json.dumps(answer.record), flush=True)

    def _finishing(self, shared: Record) -> Iterator[Answer]:
        """Yield each answer with what was measured, and last the plan."""
        for run in self.runs:
            measured, x, trace = self._early.get(run.method.label) or self._perform(run)
            assert x is not None
            measured, earnings = measured | shared, None
            if self.what_if is not None:
                with _working("What if") as progress:
                    objective = self.problem.fresh_objective()
                    earnings = extra_earnings(objective, self._limits, x, self.what_if, progress)
                measured["what_if"] = json.dumps(earnings, ensure_ascii=False)
            is_plain = self.problem.objective.compiled and not measured["compiled"]
            yield Answer(run, measured, x, measured["unproven"], earnings, trace, is_plain)
        if self.plan is not None:
            with _working("Plan"):
                run, measured, faults = score_plan(self.problem, self.runs, self.plan)
            screen.note(f"{fault}. It is scored all the same." for fault in faults)
            yield Answer(run, measured | shared, self.plan, is_plan=True, is_feasible=not faults)

    def _perform(self, run: Run) -> Outcome:
        """If the runs start again by the other route, those that it cannot change are kept."""
        label = run.method.label
        if label in self._kept:
            return self._kept[label]
        with _working(label) as progress:
            outcome = perform(self.problem, run, progress, traced=self._is_traced)
        if run is self.bounding or (run.method.source and not outcome.measured["compiled"]):
            self._kept[label] = outcome
        return outcome

    def _explain_leftovers(self) -> None:
        """For the best answer, and for each method that is known to stop early."""
        answers = self._answers[: len(self.runs)]
        for answer in answers:
            stops = self._algorithms[answer.run.method.name].stops
            if stops or answer is best_of(answers):
                remedy = stops or "it stopped while units would still earn. Try -a priced"
                if doubt := doubts.on_leftover(self.problem, self._limits, answer.x, remedy):
                    screen.note([f"{answer.label} {doubt}"])

    def _show(self) -> None:
        screen.show(summary(self._answers))
        if len(self._answers) < len(self.runs):
            return
        best = best_of(self._answers[: len(self.runs)])
        is_asked = any(run.method.name in ("anneal", "priced") for run in self.runs)
        is_detailed = is_asked or self._allowance.is_budgeted
        with redirect_stdout(sys.stderr):
            blocks = list(spending(self.problem, best)) if is_detailed else []
        if pair := against_plan(self._answers):
            blocks += plan_changes(self.problem, *pair)
        if self.what_if is not None:
            blocks.append(what_if(self.problem, best, self.what_if))
        screen.show(blocks)
        if hint := self._hint(best, is_detailed=is_detailed):
            screen.tell(hint)

    def _hint(self, best: Answer, *, is_detailed: bool) -> str | None:
        objective = self.problem.objective
        if self.is_default and not self._allowance.is_budgeted:
            screen.tell("Fast-DG is the paper's method. -a priced usually earns more.")
        if not has_form(objective) or any(
            self._algorithms[r.method.name].proves for r in self.runs
        ):
            return None
        if not self.bounding:
            is_open = is_detailed and best.unproven
            return "To learn how near the optimum this is, add --bound." if is_open else None
        if (best.record["gap"] or 0) > _WIDE_GAP and is_quick(objective, self._limits):
            return "This problem is small, so -a exact can find the optimum and prove it."
        return None


@contextmanager
def _working(title: str) -> Iterator[Progress]:
    with (
        redirect_stdout(sys.stderr),
        screen.aside(),
        when_compiling(lambda: screen.tell(COMPILING)),
        screen.progress(title) as progress,
    ):
        yield progress
