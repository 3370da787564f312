"""Do the runs of `drsub run` in turn, and show what has finished, however it ends."""

import json
import sys
from contextlib import redirect_stdout, suppress

from drsub_cli.arrays import Units
from drsub_cli.bounds.upper import require_bound
from drsub_cli.cli import interrupt, outputs, screen
from drsub_cli.engine.algorithm import Algorithm
from drsub_cli.errors import UsageError
from drsub_cli.jit import COMPILING, when_compiling
from drsub_cli.problems import doubts, words
from drsub_cli.problems.problem import Problem
from drsub_cli.problems.records import Facts, fields, record
from drsub_cli.problems.runs import Record, Run, forecast, perform
from drsub_cli.reports.answer.answer import Answer, best_of
from drsub_cli.reports.answer.spending import spending
from drsub_cli.reports.answer.summary import summary


class Race:
    def __init__(self, problem: Problem, runs: list[Run], bounding: Run | None) -> None:
        """Refuse what cannot be done, before any work."""
        self._problem, self._runs, self._bounding = problem, runs, bounding
        self._allowance, self._answers = runs[0].allowance, list[Answer]()
        screen.note(doubts.on_limits(problem, self._allowance))
        self._algorithms: dict[str, Algorithm] = {}
        for run in filter(None, [bounding, *runs]):
            seconds = forecast(problem, run, self._algorithms).seconds
            screen.warn_if_slow(run.method.label, run.method, seconds)

    def hold(self, files: dict[str, str], *, as_json: bool) -> None:
        stdout, problem = sys.stdout, self._problem
        for_people = not as_json and "-" not in files.values()

        def show_finished() -> None:
            with redirect_stdout(stdout):
                if self._answers and for_people:
                    self._show()

        if for_people:
            screen.show([words.headline(problem), words.model_line(problem, self._allowance)])
        try:
            with interrupt.on_interrupt(show_finished):
                self._run_all(as_json=as_json)
            outputs.write(files, problem, self._answers)
            with redirect_stdout(sys.stderr):
                self._explain_leftovers()
        finally:  # Last, as showing runs the objective again and so may fail.
            show_finished()

    def _run_all(self, *, as_json: bool) -> None:
        facts = Facts.of(self._problem)
        bounded = self._perform(self._bounding)[0] if self._bounding else {}
        blank = fields(record(facts, run, bounded) for run in self._runs)
        for run in self._runs:
            measured, x = self._perform(run)
            assert x is not None
            row = blank | record(facts, run, measured | bounded)
            self._answers.append(Answer(run, row, x, measured["unproven"]))
            if as_json:
                print(json.dumps(row), flush=True)

    def _perform(self, run: Run) -> tuple[Record, Units | None]:
        with (
            redirect_stdout(sys.stderr),
            when_compiling(lambda: screen.tell(COMPILING)),
            screen.progress(run.method.label) as progress,
        ):
            return perform(self._problem, run, progress)

    def _explain_leftovers(self) -> None:
        """For the best answer, and for each method that is known to stop early."""
        limits, best = self._problem.limits(self._allowance), best_of(self._answers)
        for answer in self._answers:
            stops = self._algorithms[answer.run.method.name].stops
            if stops or answer is best:
                remedy = stops or "it stopped while units would still earn. Try -a priced"
                if doubt := doubts.on_leftover(self._problem, limits, answer.x, remedy):
                    screen.note([f"{answer.label} {doubt}"])

    def _show(self) -> None:
        screen.show(summary(self._answers))
        is_whole, best = len(self._answers) == len(self._runs), best_of(self._answers)
        is_asked = any(run.method.name in ("anneal", "priced") for run in self._runs)
        if not (is_whole and (is_asked or self._allowance.is_budgeted)):
            return
        with redirect_stdout(sys.stderr):
            blocks = list(spending(self._problem, best))
        screen.show(blocks)
        if best.unproven and not self._bounding:
            with suppress(UsageError):
                require_bound(self._problem.objective)
                screen.tell("To learn how near the optimum this is, add --bound.")
