"""Timers, and the rows of the table."""

import os
import subprocess
import sys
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
    cpu_seconds: float
    """Of the process and of those that it started."""


# A process starts with the peak memory of the one that made it. So a small one makes it.
_LAUNCH = """
import os, sys, time
began = time.perf_counter()
_, status, usage = os.wait4(os.spawnv(os.P_NOWAIT, sys.argv[1], sys.argv[1:]), 0)
cpu = usage.ru_utime + usage.ru_stime
print(f"\\n{time.perf_counter() - began} {usage.ru_maxrss} {cpu}", end="")
sys.exit(bool(status))
"""


def python(*arguments: object, **environment: str) -> Cost:
    """Time a new Python process from start to end, and take its peak memory."""
    command = [sys.executable, *map(str, arguments)]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    launch = [sys.executable, "-S", "-c", _LAUNCH, *command]
    done = subprocess.run(launch, env=os.environ | environment, text=True, check=False, **pipes)
    said, _, figures = done.stdout.rpartition("\n")
    if done.returncode:
        sys.exit(f"{' '.join(command)} failed:\n{said}")
    seconds, peak, cpu_seconds = map(float, figures.split())
    return Cost(seconds, peak * (1 if sys.platform == "darwin" else 1024) / 1e9, said, cpu_seconds)


def drsub(*arguments: object, **environment: str) -> Cost:
    return python("-m", "drsub_cli", *arguments, **environment)


def best(*trials, rounds: int = 3) -> list:
    """Take turns, so that a busy spell hurts all alike, and keep the least of each."""
    return [min(each) for each in zip(*([t() for t in trials] for _ in range(rounds)), strict=True)]
