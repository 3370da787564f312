"""The wait for the compiler, and the speed of what it makes, beside release 0.3.0.

All figures are CPU time. The release comes from the repository's history, and both versions run
the commands of its manual, on its example files.
"""

import io
import re
import shlex
import shutil
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, chdir
from functools import partial
from os import environ
from pathlib import Path

import numpy as np
from sklearn.datasets import load_digits

from benchmarks.measure import Row, at_most, best, drsub, python

ROOT = Path(__file__).parents[1]
RELEASE = "32b5005"
_PAGES = ("README.md", "docs/methods.md", "docs/walkthrough.md", "docs/subsets.md")
_DIGITS = "run digits.npy --objective facility-location --total 100"
_REPEATED = (
    "run les-miserables -a sg -a dg -a fast-dg",
    "run les-miserables -p 0.3 -B 3 --total 20 -a exact -a priced -a greedy",
    "run les-miserables -B 5000 --total 5e4 --bound -a sg -a greedy -a priced",
)
_SAME = 1.05  # Two runs of the same code differ by about so much.

_COMPILE_PRICED = """
import time
from drsub_cli import Revenue, maximize, read_graph
revenue, began = Revenue(read_graph("karate")), time.process_time()
maximize(revenue, 1000, "priced", total=5000)
print(time.process_time() - began)
"""
_TIMER = """
import sys, time, numpy as np
from drsub_cli import *
from benchmarks import copies
graph, digits = read_graph("advogato"), np.load("digits.npy")
revenue, cut = Revenue(graph, weights="rows", self_weight=1), Revenue(graph, 1)
unequal = Revenue(graph, np.linspace(1e-4, 2e-4, len(graph)), values=np.linspace(1, 2, len(graph)))
users, facility, log_det = copies.Revenue(graph), FacilityLocation(digits), LogDet(digits)
time.perf_counter = time.process_time  # A result's seconds are then the method's CPU time.
for arguments in sys.stdin:
    result = eval(f"maximize({arguments})")
    print(result.seconds / result.oracle_calls, flush=True)
"""
_SPEEDS = {
    "DG": "revenue, 10**4, 'dg'",
    "SG": "revenue, 10**4, 'sg'",
    "Lattice-DG": "revenue, 10**4, 'lattice-dg'",
    "Fast-DG at B = 10^6": "revenue, 10**6, 'fast-dg'",
    "Fast-DG at B = 10^12": "revenue, 10**12, 'fast-dg'",
    "Bisect-DG at B = 10^6": "revenue, 10**6, 'bisect-dg'",
    "Bisect-DG at B = 10^12": "revenue, 10**12, 'bisect-dg'",
    "A user's SG": "revenue, 10**4, copies.single_greedy",
    "A user's revenue": "users, 10**6, 'bisect-dg'",
    "`anneal`": "revenue, 10**6, 'anneal', sweeps=2000",
    "`anneal` with a total": "revenue, 10**6, 'anneal', sweeps=1000, total=1e6",
    "`anneal`, unequal": "unequal, 10**6, 'anneal', sweeps=1000, total=1e6",
    "`priced`": "revenue, 10**4, 'priced', total=1e6",
    "`greedy`, a cut": "cut, 1, 'greedy', total=500",
    "`greedy`, facility location": "facility, 1, 'greedy', total=100, epsilon=1e-6",
    "`greedy`, log-det": "log_det, 1, 'greedy', total=100, epsilon=1e-6",
}


def _set_up(scratch: Path) -> list[Path]:
    """Return folders to import today's drsub and the release from. `scratch` gets the inputs."""
    today, release = scratch / "today", scratch / "release"
    archive = subprocess.run(["git", "-C", ROOT, "archive", RELEASE], capture_output=True)
    if archive.returncode:
        sys.exit(f"This needs commit {RELEASE} of the repository's history.")
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(release, filter="data")
    for name in ("drsub_cli", "data", "benchmarks"):
        shutil.copytree(ROOT / name, today / name)
    for name in ("configs", "examples"):
        shutil.copytree(release / name, scratch / name)
    np.save(scratch / "digits.npy", load_digits().data)
    python("-m", "compileall", "-q", today / "drsub_cli", release / "drsub_cli")
    return [today, release]


def _empty_cache(version: Path, choice: str) -> dict[str, str]:
    """Return the environment of a process that has this version, and no machine code yet."""
    cache = tempfile.mkdtemp(dir=version)
    return {"PYTHONPATH": str(version), "NUMBA_CACHE_DIR": cache, "DRSUB_COMPILE": choice}


def _side_by_side(trial, versions: list[Path]) -> list[float]:
    """Run both at once, so that a busy spell hurts them alike."""
    with ThreadPoolExecutor() as pool:
        return list(pool.map(trial, versions))


def _commands(release: Path) -> list[str]:
    text = "".join((release / page).read_text("utf-8") for page in _PAGES).replace("\\\n", " ")
    lines = re.findall(r"(?m)^(?:\$ )?drsub ((?:run|sweep|info) .*)", text)
    return list(dict.fromkeys(" ".join(shlex.split(line, comments=True)) for line in lines))


def _first_run(command: str, version: Path) -> float:
    words = command.split()
    if words[0] == "sweep":
        words += ["--out", tempfile.mkdtemp(dir=version)]
    return drsub(*words, **_empty_cache(version, "auto")).cpu_seconds


def first_runs(scratch: Path) -> Iterator[Row]:
    versions = _set_up(scratch)
    with chdir(scratch):
        for command in (*_commands(versions[1]), _DIGITS):
            now, then = _side_by_side(partial(_first_run, command), versions)
            what = f"Empty cache, against 0.3.0: `drsub {command}`"
            detail = f"{now:.1f} s and {then:.1f} s"
            if then > 4:
                yield at_most(what, now / then, 0.6, detail)
            else:
                yield Row(what, f"{now / then:.2f} ({detail})")
        now, then = best(*(partial(_first_run, "run karate", each) for each in versions), rounds=9)
        what = "Empty cache, against 0.3.0: `drsub run karate`"
        yield at_most(what, now / then, _SAME, f"{now:.2f} s and {then:.2f} s")


def _fifth_against_compiled(command: str, version: Path) -> float:
    environment = _empty_cache(version, "auto")
    *_, fifth = (drsub(*command.split(), **environment).cpu_seconds for _ in range(5))
    environment["DRSUB_COMPILE"] = "always"
    _, compiled = (drsub(*command.split(), **environment).cpu_seconds for _ in range(2))
    return fifth / compiled


def repeats(scratch: Path) -> Iterator[Row]:
    versions = _set_up(scratch)
    with chdir(scratch):
        for command in _REPEATED:
            now, then = _side_by_side(partial(_fifth_against_compiled, command), versions)
            what = f"The fifth `drsub {command}`, against a compiled one"
            yield at_most(what, now, 1.5, f"0.3.0: {then:.2f}")


def compile_time(scratch: Path) -> Iterator[Row]:
    def seconds(version: Path) -> float:
        return float(python("-c", _COMPILE_PRICED, **_empty_cache(version, "always")).said)

    versions = _set_up(scratch)
    with chdir(scratch):
        now, then = _side_by_side(seconds, versions)
    detail = f"{now:.1f} s and {then:.1f} s"
    yield at_most("Compiling `priced` for revenue, against 0.3.0", now / then, 0.6, detail)


def compiled_speeds(scratch: Path) -> Iterator[Row]:
    def per_call(timer: subprocess.Popen[str], arguments: str) -> float:
        print(arguments, file=timer.stdin, flush=True)
        return float(timer.stdout.readline())

    with ExitStack() as stack:
        command = [sys.executable, "-W", "ignore", "-c", _TIMER]
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "cwd": scratch}
        timers = [
            stack.enter_context(
                subprocess.Popen(command, env=environ | _empty_cache(each, "always"), **pipes)
            )
            for each in _set_up(scratch)
        ]
        for what, arguments in _SPEEDS.items():
            rounds = 3 if "anneal" in arguments else 15
            now, then = best(*(partial(per_call, t, arguments) for t in timers), rounds=rounds)
            detail = f"{now * 1e9:,.1f} ns and {then * 1e9:,.1f} ns"
            yield at_most(f"Compiled, a call against 0.3.0: {what}", now / then, _SAME, detail)
