"""Timers, and the rows of the table."""

import os
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple

SHARED = Path(__file__).parents[2] / "shared"
"""Other people's graphs, which are not in the repository."""


class Row(NamedTuple):
    what: str
    measured: str
    target: str = ""
    met: bool | None = None


def at_most(what: str, ratio: float, target: float, detail: str = "") -> Row:
    return Row(
        what, f"{ratio:.2f}" + (detail and f" ({detail})"), f"≤ {target:g}", bool(ratio <= target)
    )


class Cost(NamedTuple):
    seconds: float
    gigabytes: float
    said: str


def python(*arguments: object, **environment: str) -> Cost:
    """Time a new Python process from start to end, and take its peak memory."""
    command, began = [sys.executable, *map(str, arguments)], time.perf_counter()
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    with subprocess.Popen(command, env=os.environ | environment, text=True, **pipes) as process:
        said = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"{' '.join(command)} failed:\n{said}")
    unit = 1 if sys.platform == "darwin" else 1024
    return Cost(time.perf_counter() - began, usage.ru_maxrss * unit / 1e9, said)


def drsub(*arguments: object, **environment: str) -> Cost:
    return python("-m", "drsub_cli", *arguments, **environment)


def best(*trials, rounds: int = 3) -> list:
    """Take turns, so that a busy spell hurts all alike, and keep the least of each."""
    return [min(each) for each in zip(*([t() for t in trials] for _ in range(rounds)), strict=True)]
