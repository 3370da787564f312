"""Print the answers of `drsub run`: JSON as each one comes, or tables at the end."""

import json
import sys
from collections.abc import Sequence
from contextlib import redirect_stdout
from dataclasses import dataclass, field
from typing import Literal, TextIO

from drsub_cli.cli import screen
from drsub_cli.options import RunOptions
from drsub_cli.problems import words
from drsub_cli.problems.problem import Problem
from drsub_cli.problems.runs import Run
from drsub_cli.reports.answer import terminal
from drsub_cli.reports.answer.answer import Answer
from drsub_cli.reports.answer.summary import summary


@dataclass
class Printer:
    problem: Problem
    runs: Sequence[Run]
    options: RunOptions
    form: Literal["tables", "json", "nothing"]
    is_default_method: bool
    stdout: TextIO
    """Where results go. Meanwhile `sys.stdout` is standard error, for what users' code prints."""
    answers: list[Answer] = field(default_factory=list)
    is_complete: bool = False
    """Whether every run has ended."""

    def print_heading(self) -> None:
        if self.form == "tables":
            model = words.model_line(self.problem, self.runs[0].limit_options)
            with redirect_stdout(self.stdout):
                screen.show([words.headline(self.problem), model])

    def add(self, answer: Answer) -> None:
        self.answers.append(answer)
        if self.form == "json":
            print(json.dumps(answer.record), file=self.stdout, flush=True)

    def print_tables(self) -> None:
        """Show the runs that have finished, even if a later one failed or was interrupted."""
        if self.form != "tables" or not self.answers:
            return
        with redirect_stdout(self.stdout):
            screen.show(summary(self.answers))
        if not self.is_complete:
            return
        with redirect_stdout(sys.stderr):
            details = list(terminal.details(self.problem, self.answers, self.options))
        with redirect_stdout(self.stdout):
            screen.show(details)
        for hint in terminal.hints(
            self.problem, self.answers, self.options, is_default_method=self.is_default_method
        ):
            screen.tell(hint)
